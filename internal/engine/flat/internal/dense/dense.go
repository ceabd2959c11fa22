// Package dense lowers the errors of a budget of roles on a matrix that is small enough
// for bit sets. It solves the problem of package tiling, without limits, and its moves
// take a fraction of the time, which tells most where the roles are many.
//
// Each column knows, as bit sets, the rows that no role gives it: the wanted ones hold
// it, and the barred ones do not. So the best rows for some columns, and the best
// columns for some rows, are found 64 cells at a time. A role grows by finding the two
// in turn. It is then widened by every line that holds all of it, even for no gain, so
// that other roles are free to give up those cells. An annealed search replaces, extends
// and grows again one role at a time.
//
// Matrices differ in the start that suits them. Where users have little in common, the
// best roles are single permissions or single users, which no local search reaches from
// large rectangles. So several starts race, and the worse half drops out in each round.
//
// # An example
//
//	     a  b  c
//	ann  x  .  x
//	bob  .  x  x
//	cleo x  x  x
//
// Two roles for single columns take c and then a, and miss b twice. Widened, the second
// is {a, c}, for ann and cleo. Then all that the first adds is bob's c. A move replaces it
// from the seed {b}, which grows to {b, c} for bob and cleo, and no error is left.
//
// # Invariants
//
//   - Each column agrees with the roles, and the errors are the sum over the columns,
//     counted in users and permissions. Undo restores both.
//   - Under Inside, no role has a cell outside the matrix.
//   - Chains compare results only between rounds, so the number of cores changes nothing.
package dense

import (
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
)

// A Problem asks for the roles that leave the fewest exceptions.
type Problem struct {
	Matrix *reduced.Matrix
	Roles  int          // the most that may be used
	Inside bool         // no role may grant what a member does not hold
	Start  []draft.Role // a solution
	Share  float64      // of the most steps that a large matrix gets
}

// MaxArea is the most rows times columns that the search suits. A move reads the whole
// area, so beyond this a chain would make only a few hundred.
const MaxArea = 4e6

const (
	rounds = 3 // which leave two chains of eight for the last

	// The steps of all chains in one round, at an effort of 1.
	stepsPerRound  = 1e9  // most of a second on two cores
	stepsPerChoice = 6000 // for each cell and role, at most, which keeps small inputs quick

	// Rows and columns are tried both ways round, unless one side is over maxAspect times
	// as long. Then it alone fills the words well.
	maxAspect = 8
)

// Improve returns roles with fewer errors than the start, in which assignments may be
// needless. It reports false if it finds none.
func Improve(run *search.Run, p Problem) ([]draft.Role, bool) {
	if run.Over() {
		return nil, false
	}
	steps := run.Effort() * min(p.Share*stepsPerRound, stepsPerChoice*float64(p.Matrix.Cells())*float64(p.Roles))
	models := orientations(p)
	chains := make([]*chain, len(models)*int(startKinds))
	search.Each(len(chains), func(i int) {
		c := newChain(models[i%len(models)], p.Roles, run.Rand(search.Named("rmp dense tiling").Task(i)))
		c.start(run, startKind(i/len(models)), p.Start, steps/float64(len(chains)))
		chains[i] = c
	})
	before := chains[0].fewest
	for round := 0; round < rounds && !run.Over(); round++ {
		run.Report("reducing errors further", round, rounds)
		chains = chains[:len(models)*int(startKinds)>>round]
		search.Each(len(chains), func(i int) {
			chains[i].budget = run.Budget(steps / float64(len(chains)))
			chains[i].anneal()
			chains[i].budget = run.Budget(steps / float64(len(chains)))
			chains[i].descend()
		})
		slices.SortStableFunc(chains, byErrors)
	}
	best := slices.MinFunc(chains, byErrors)
	return best.result(), best.fewest < before
}

func byErrors(a, b *chain) int { return a.fewest - b.fewest }

// orientations returns two models, which may be the same.
func orientations(p Problem) [2]*model {
	rows, columns := len(p.Matrix.Rows), len(p.Matrix.Columns)
	tall := newModel(p, columns > rows)
	if max(rows, columns) > maxAspect*min(rows, columns) {
		return [2]*model{tall, tall}
	}
	return [2]*model{tall, newModel(p, !tall.transposed)}
}

// result returns the best roles, the right way round.
func (c *chain) result() []draft.Role {
	var roles []draft.Role
	for _, t := range c.best {
		if len(t.columns) > 0 {
			roles = append(roles, c.orient(draft.Role{Rows: t.rows.Members(nil), Columns: t.columns}))
		}
	}
	return roles
}
