package attribute

import (
	"errors"

	"example.com/rolemine/internal/engine/wsc"
	"example.com/rolemine/internal/problem"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

const (
	// The greedy choice of rules decides most of the result, so it gets the steps of
	// many stages of local search, whatever the effort. They only end a hopeless case.
	stagesOnRules     = 20
	leastStepsOnRules = 1e6

	// Annealing runs twice, with these multiples of the price of a member. The first
	// finds the roles that pay even if their members have little in common, and the
	// second those that pay only if they have much.
	highMarkup = 4
	lowMarkup  = 1.5
)

// complete adds to a state the rules that pay, and then ordinary roles.
func (c *multistart) complete(s *state) error {
	// Where direct grants are dear, what rules leave will go into ordinary roles,
	// so it is not worth any rule at all to cover it.
	exact := s.prices
	s.prices.Direct = min(exact.Direct, exact.Role+exact.User+exact.Permission)
	s.budget = c.run.Budget(max(leastStepsOnRules, stagesOnRules*c.steps()/c.run.Effort()))
	s.takeRules(c.run)
	s.prices = exact
	c.pool = s.pool

	for _, markup := range []float64{highMarkup, lowMarkup} {
		if err := c.addOrdinary(s, markup); err != nil {
			return err
		}
	}
	return nil
}

// addOrdinary anneals roles for the grants that no role gives yet, and keeps
// those that pay. A member costs more under WSCA than under WSC, by a factor that
// differs from role to role, so the annealing is told one such markup.
func (c *multistart) addOrdinary(s *state, markup float64) error {
	if s.total.exceptions == len(s.denied) || s.total.roles >= s.MaxRoles || c.run.Over() {
		return nil
	}
	p, err := s.remainder(c.run)
	if err != nil {
		return err
	}
	p.Prices.User *= markup
	roles, err := wsc.Minimize(c.run.Share(timeOnRest).Scaled(effortOnRest), p)
	if errors.Is(err, miner.ErrInfeasible) {
		return nil // the rules may be to blame, and another start will tell
	} else if err != nil {
		return err
	}
	s.budget = c.run.Budget(c.steps())
	s.try(func() {
		first := len(s.roles)
		s.load(c.run, p.Matrix, roles)
		s.descend(first)
	})
	return nil
}

// remainder returns the problem of covering the grants that no role gives yet.
func (s *state) remainder(run *search.Run) (wsc.Problem, error) {
	cell := -1
	stop := poll.New(run.Context())
	upa := s.upa.Filter(func(matrix.Grant) bool { // in the order of the cells
		cell++
		return !stop.Stop(1) && s.cells[cell].count == 0
	})
	p := wsc.Problem{Prices: s.weights, Limits: s.limits}
	p.Limits.Keep = nil
	if p.Limits.MaxRoles > 0 {
		p.Limits.MaxRoles -= s.total.roles
	}
	var taken []int32 // by user of upa
	for u, open := range s.uncovered {
		if open > 0 && p.Limits.MaxRolesPerUser > 0 {
			taken = append(taken, int32(len(s.assigned[u])))
		}
	}
	group := func(u int) int32 { return taken[u] }
	if taken == nil {
		group = nil
	}
	var err error
	p.Matrix, err = problem.Reduce(run.Context(), upa, p.Limits, nil, group, nil)
	if err != nil || taken == nil {
		return p, err
	}
	for _, users := range p.Matrix.Users {
		p.Taken = append(p.Taken, taken[users[0]])
	}
	return p, nil
}
