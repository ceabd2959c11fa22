// Package limited finds few exact, flat roles under a limit on the roles of a user, on
// the permissions of a role, or both.
//
// Each row is split into parts, and each part is assigned to a role. A role is nothing
// but its members: it needs the union of their parts, and is allowed the intersection
// of their rows. So it shrinks when a member leaves, and can grow to suit a newcomer.
//
// A move releases a few rows, or all members of a role, and serves them again one by
// one: from the roles that need nothing outside the row, extended as far as they are
// allowed and have room, and with new roles for what is left. It stands unless it adds
// a role. Most moves change only who gets what from where, until some role has nobody.
//
// # An example
//
// Let a role have two permissions at most. Ann holds {a, b, c}, through {a, b} and {c},
// and bob holds {b, c, d}, through {b, d} and the same {c}. The role {c} is allowed
// {b, c}. Let cleo hold {b, c}, through {c} and a role {b} of her own. Released, she
// leaves {b} without a member. The role {c} has room for b, and then serves her alone.
//
// # Invariants
//
//   - Between moves, the parts of a row are disjoint, not empty, and add up to the row.
//   - A role needs no more than it is allowed, so the roles are exact.
//   - Once a chain is complete both limits hold, and the number of roles never rises.
//   - Chains compare results only between rounds, so the number of cores changes nothing.
package limited

import (
	"math"
	"slices"
	"time"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/limits"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/search/poll"
)

// A Problem asks for the fewest exact roles within limits, which must be feasible.
type Problem struct {
	Matrix *reduced.Matrix // with at least one cell
	Limits limits.Flat
	Start  []draft.Role // few exact roles, which may break the limits
	Enough int          // a number of roles at which to stop
}

// The budget of each chain, in steps at an effort of 1.
const (
	stepsPerRow = 3e4   // several moves for each row; ten times as many save about 2% of the roles
	minSteps    = 1.5e7 // a tenth of a second, in which few rows reach their best
	maxSteps    = 3e8   // two or three seconds
	toySteps    = 2e4   // for each permission of each row, at most, which keeps toy inputs quick

	// The first roles get maxSteps whatever the effort, and this for each permission of
	// each row. Ordinary matrices use a small part of it.
	startSteps = 500

	rounds = 8 // after each, one chain that has few enough roles ends the other
)

// The time for each cell that a search takes to set up, and to turn into roles once it
// has ended. Neither can be cut short.
const (
	setUpPerCell     = 500 * time.Nanosecond
	finishingPerCell = 200 * time.Nanosecond
)

// Fewest returns as few roles as it can find. Their columns are those of the matrix that
// it returns, which has the same rows, and parts the permissions that the roles part.
// The result is valid however early the time runs out. The only error is the context's.
func Fewest(run *search.Run, p Problem) (*reduced.Matrix, []draft.Role, error) {
	cells := time.Duration(p.Matrix.Cells())
	if !run.Affords(cells * (setUpPerCell + finishingPerCell)) {
		return withoutSearch(run.Context(), p)
	}
	run = run.Reserve(cells * finishingPerCell)
	m, err := newModel(run.Context(), p)
	if err != nil {
		return nil, nil, err
	}
	grants := 0.0
	for _, size := range m.sizes {
		grants += float64(size)
	}
	chains := startChains(run, m, p.Start, maxSteps+startSteps*grants)
	best := func() *chain { return slices.MinFunc(chains, func(a, b *chain) int { return a.count - b.count }) }
	granted := 0
	for _, r := range best().roles {
		granted += r.needed.count()
	}
	run = run.Reserve(draft.NamingTime(best().count, granted))
	steps := min(max(minSteps, stepsPerRow*float64(len(m.rows))), maxSteps, toySteps*grants)
	for round := 0; round < rounds && best().count > p.Enough && !run.Over(); round++ {
		run.Report("reducing roles within the limits", round, rounds)
		search.Each(len(chains), func(i int) {
			chains[i].budget = run.Budget(run.Effort() * steps / rounds)
			chains[i].walk(p.Enough)
		})
	}
	if err := run.Err(); err != nil {
		return nil, nil, err
	}
	return best().result(run.Context())
}

// startChains returns a chain that repairs the given roles, which is the better where
// the limits are loose. If there is time, it returns another that starts from none.
func startChains(run *search.Run, m *model, start []draft.Role, steps float64) []*chain {
	chains := make([]*chain, 2)
	search.Each(len(chains), func(i int) {
		c := &chain{planner: newPlanner(m, run.Rand(search.Named("rmp limited cover").Task(i)))}
		chains[i] = c
		watch := run.Poll()
		if i == 0 {
			watch = poll.New(run.Context())
			c.budget = run.Budget(math.Inf(1))
			c.adopt(start, watch)
		}
		c.budget = run.Budget(steps)
		c.complete(watch)
	})
	if slices.ContainsFunc(chains[1].assigned, func(a []*assignment) bool { return len(a) == 0 }) {
		return chains[:1]
	}
	return chains
}
