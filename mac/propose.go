package mac

import (
	"math"
	"math/rand/v2"
	"slices"

	"example.com/rolemine/internal/sets"
)

const (
	// proposals is the number of seeds from which a new role is chosen. More find
	// a better first role, at a cost in proportion, but EM improves it anyway.
	proposals = 12

	// refinements bounds the rounds that improve a seed. They also end as soon as one gains nothing.
	refinements = 5
)

// A side is the rows or the columns of a residual. Either is called a line, and
// those of the other side are the lines across.
type side struct {
	weights   []float64
	uncovered [][]int32 // line → the lines across with which it has a grant that no role gives
	covered   [][]int32 // line → the lines across with which a role gives it a cell
	tally     []float64 // line → scratch for a sum; zero between uses
}

func newSide(weights []float64, uncovered, covered [][]int32) side {
	return side{weights: weights, uncovered: uncovered, covered: covered, tally: make([]float64, len(uncovered))}
}

// cover records that a role gives the lines their cells with those across.
func (s *side) cover(lines, across []int32) {
	for _, line := range lines {
		s.uncovered[line] = sets.Minus(s.uncovered[line][:0], s.uncovered[line], across)
		s.covered[line] = sets.Union(nil, sets.Of(s.covered[line]), across)
	}
}

// A residual is what crisp roles leave unexplained, and the source of new roles.
type residual struct {
	noise
	rows, columns side
	users         float64
	linkPrice     float64
	over          func() bool // the run's
	steps         int
}

// A proposal is a role that may be added, with the energy that it would save.
type proposal struct {
	rows, columns []int32
	gain          float64
}

func (f *fit) residual() *residual {
	const stepsPerGrant = 10 // to copy, filter and invert it
	r := &residual{noise: f.noise, users: f.part.Users, linkPrice: f.linkPrice, over: f.run.Over}
	uncovered := make([][]int32, len(f.roleSets))
	covered := make([][]int32, len(f.roleSets))
	given := sets.NewMarks(len(f.widths))
	for row, roleSets := range f.roleSets {
		given.Clear()
		for _, role := range roleSets[0].roles {
			for _, l := range f.roles[role] {
				if given.Add(l.to) {
					covered[row] = append(covered[row], l.to)
				}
			}
		}
		uncovered[row] = slices.DeleteFunc(slices.Clone(f.part.Rows[row]), given.Has)
		r.steps += stepsPerGrant * len(f.part.Rows[row])
	}
	r.rows = newSide(f.part.Weights, uncovered, covered)
	r.columns = newSide(f.widths, sets.Invert(uncovered, len(f.widths)), sets.Invert(covered, len(f.widths)))
	return r
}

// partners returns the lines across that gain more than price from sharing a
// role with the given lines, their weight, and their gain before that price.
func (r *residual) partners(from, across *side, lines []int32, price float64) (found []int32, weight, gain float64) {
	// Every cell is charged as a miss. The tally gives that back where the cell is
	// covered already, and adds a hit where it is an uncovered grant.
	size := 0.0
	for _, line := range lines {
		size += from.weights[line]
		for _, x := range from.uncovered[line] {
			if across.tally[x] == 0 {
				found = append(found, x)
			}
			across.tally[x] += from.weights[line] * (r.hit + r.miss)
		}
		r.steps += 2*len(from.uncovered[line]) + len(from.covered[line])
	}
	for _, line := range lines {
		for _, x := range from.covered[line] {
			if across.tally[x] > 0 {
				across.tally[x] += from.weights[line] * r.miss
			}
		}
	}
	kept := found[:0]
	for _, x := range found {
		saved := across.tally[x] - size*r.miss
		across.tally[x] = 0
		if saved > price {
			kept = append(kept, x)
			weight += across.weights[x]
			gain += saved * across.weights[x]
		}
	}
	slices.Sort(kept)
	return kept, weight, gain
}

// refine finds the best rows for some columns, and the best columns for those, in turn.
func (r *residual) refine(columns []int32) proposal {
	best := proposal{gain: math.Inf(-1)}
	memberPrice := 0.0
	for range refinements {
		rows, members, _ := r.partners(&r.columns, &r.rows, columns, memberPrice)
		// With few members no column repays its full price, and the role could
		// never start. So a third of the most that a column can save is enough.
		columnPrice := min(r.linkPrice, members*r.hit/3)
		next, width, gain := r.partners(&r.rows, &r.columns, rows, columnPrice)
		if len(next) == 0 {
			break
		}
		memberPrice = math.Log(r.users / members)
		gain -= width*r.linkPrice + members*(memberPrice+1-members/r.users)
		if gain <= best.gain {
			break
		}
		best = proposal{rows, next, gain}
		columns = next
	}
	return best
}

// A seedKind says which of a row's uncovered columns a proposal starts from.
type seedKind int

const (
	wholeRow      seedKind = iota // all of them
	singleColumn                  // one
	sharedColumns                 // those that another row has uncovered too
)

// seedKinds are drawn with equal chance. Shared columns count twice, since two
// rows seldom share their noise.
var seedKinds = [...]seedKind{wholeRow, singleColumn, sharedColumns, sharedColumns}

// seed returns columns to refine, for a row that has uncovered ones.
func (r *residual) seed(row int32, random *rand.Rand) []int32 {
	uncovered := r.rows.uncovered[row]
	column := uncovered[random.IntN(len(uncovered))]
	switch seedKinds[random.IntN(len(seedKinds))] {
	case wholeRow:
		return uncovered
	case singleColumn:
		return []int32{column}
	default:
		holders := r.columns.uncovered[column]
		other := holders[random.IntN(len(holders))]
		return sets.Intersect(nil, uncovered, r.rows.uncovered[other])
	}
}

// propose returns the best of some proposals from random rows among seeds, and
// seeds without the rows that it found to be fully covered.
func (r *residual) propose(seeds []int32, random *rand.Rand) (best proposal, left []int32) {
	best.gain = math.Inf(-1)
	for tried := 0; tried < proposals && len(seeds) > 0 && !r.over(); {
		i := random.IntN(len(seeds))
		if len(r.rows.uncovered[seeds[i]]) == 0 {
			seeds[i] = seeds[len(seeds)-1]
			seeds = seeds[:len(seeds)-1]
			continue
		}
		if p := r.refine(r.seed(seeds[i], random)); p.gain > best.gain {
			best = p
		}
		tried++
	}
	return best, seeds
}

// addRoles adds roles for what is unexplained, until there are the given number
// or nothing is left to explain.
func (f *fit) addRoles(total int, random *rand.Rand) {
	if len(f.roles) >= total || f.run.Over() {
		return
	}
	r := f.residual()
	var seeds []int32 // a row for each uncovered cell
	for row, uncovered := range r.rows.uncovered {
		for range uncovered {
			seeds = append(seeds, int32(row))
		}
	}
	f.adopt(r, total, func() (best proposal) {
		best, seeds = r.propose(seeds, random)
		return best
	})
}

// adopt adds the proposals of next as roles, until there are the given number or one has no rows.
func (f *fit) adopt(r *residual, total int, next func() proposal) {
	roles := slices.Clone(f.roles)
	roleSets := slices.Clone(f.roleSets)
	for len(roles) < total && !f.run.Over() {
		best := next()
		if best.rows == nil {
			break
		}
		r.rows.cover(best.rows, best.columns)
		r.columns.cover(best.columns, best.rows)
		for _, row := range best.rows {
			roleSets[row] = certain(append(slices.Clip(roleSets[row][0].roles), int32(len(roles))))
		}
		roles = append(roles, crispRole(best.columns))
	}
	f.setRoles(roles)
	f.roleSets = roleSets
	f.fitPrior()
	f.steps.Add(int64(r.steps))
}
