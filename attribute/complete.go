package attribute

import (
	"errors"

	"example.com/rolemine/internal/engine/wsc"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// complete adds to a state the rules that pay, and then ordinary roles.
func (c *contest) complete(s *state) error {
	// Where direct grants are dear, what rules leave will go into ordinary roles,
	// so it is not worth any rule at all to cover it.
	exact := s.prices
	s.prices.Direct = min(exact.Direct, exact.Role+exact.User+exact.Permission)
	s.budget = c.run.Budget(max(1e6, 20*c.steps()/c.run.Effort()))
	s.takeRules(c.run)
	s.prices, c.offers = exact, s.offers

	for _, markup := range []float64{4, 1.5} {
		if err := c.addOrdinary(s, markup); err != nil {
			return err
		}
	}
	return nil
}

// addOrdinary anneals roles for the grants that no role gives yet, and keeps
// those that pay. A member costs more under WSCA than under WSC, by a factor that
// differs from role to role, so the annealing is told one such markup.
func (c *contest) addOrdinary(s *state, markup float64) error {
	if s.total.exceptions == len(s.denied) || s.total.roles >= s.maxRoles || c.run.Over() {
		return nil
	}
	p, err := s.rest(c.run)
	if err != nil {
		return err
	}
	p.Prices.User *= markup
	roles, err := wsc.Minimize(c.run.Share(0.4).Scaled(effortOnRest), p)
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

// rest returns the problem of covering the grants that no role gives yet.
func (s *state) rest(run *search.Run) (wsc.Problem, error) {
	cell, stopped := -1, false
	upa := s.upa.Filter(func(matrix.Grant) bool { // in the order of the cells
		if cell++; cell%(1<<16) == 0 {
			stopped = run.Err() != nil
		}
		return !stopped && s.cells[cell].count == 0
	})
	p := wsc.Problem{Prices: s.weights, Limits: s.limits}
	if p.Limits.Keep = nil; p.Limits.MaxRoles > 0 {
		p.Limits.MaxRoles -= s.total.roles
	}
	var taken []int32 // by user of upa
	for u, open := range s.open {
		if open > 0 && p.Limits.MaxRolesPerUser > 0 {
			taken = append(taken, int32(len(s.assigned[u])))
		}
	}
	group := func(u int) int32 { return taken[u] }
	if taken == nil {
		group = nil
	}
	var err error
	if p.Matrix, err = wsc.Reduce(run.Context(), upa, p.Limits, nil, group, nil); err != nil || taken == nil {
		return p, err
	}
	for _, users := range p.Matrix.Users {
		p.Taken = append(p.Taken, taken[users[0]])
	}
	return p, nil
}
