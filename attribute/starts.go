package attribute

import (
	"fmt"
	"math"
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/engine/wsc"
	"example.com/rolemine/internal/problem/cost"
	"example.com/rolemine/internal/problem/limits"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/miner"
)

// Annealing minimises WSC, which only hints at WSCA, so it gets a part of its
// usual effort: this much on the grants that no rule gives, and less on them all.
const (
	effortOnRest  = 0.15
	effortOnWhole = 0.05
)

// manyExceptions take too long to list once the time has run out.
const manyExceptions = 1 << 20

// A contest keeps the cheapest outcome of several starts.
type contest struct {
	*problem
	run *search.Run

	entered bool
	total   tally
	roles   []draft.Role
	offers  offers
	starts  int
}

// solve returns the cheapest roles that any start leads to.
func (p *problem) solve(run, lastResort *search.Run, td *miner.TopDown) (*miner.Config, error) {
	c := &contest{problem: p, run: run}
	var err error
	if p.change > 0 {
		err = c.fromToday()
	} else {
		err = c.afresh()
	}
	switch {
	case run.Err() != nil:
		return nil, run.Err()
	case c.total.exceptions > max(manyExceptions, p.grants/4) && len(limits.Names(p.limits)) == 0 && run.Over():
		return p.withoutRules(lastResort, td)
	case c.feasible():
		return draft.Config(run.Context(), p.matrix, td, c.roles)
	case err != nil:
		return nil, err
	}
	return nil, fmt.Errorf("%w: no roles were found that do without what the infinite Weights forbid", miner.ErrInfeasible)
}

func (c *contest) feasible() bool {
	w, t := c.weights, c.total
	return c.entered && t.faults == 0 && !math.IsInf(cost.Of(w.Role, t.roles)+cost.Of(w.Permission, t.permissions)+
		cost.Of(w.Hierarchy, t.inheritances)+cost.Of(w.Condition, t.conditions)+cost.Of(w.Direct, t.exceptions)+
		cost.Of(w.User, int(math.Round(t.membership))), 1)
}

func (c *contest) newState() *state {
	s := newState(c.problem, c.run.Budget(math.Inf(1)))
	s.offers, s.rng = c.offers, c.run.Rand(search.AttributeStarts.Task(c.starts))
	c.starts++
	return s
}

// steps returns the work of one stage of local search.
func (c *contest) steps() float64 {
	grants := float64(c.grants)
	return float64(c.run.Steps(min(2e4*grants, 3e8+200*grants, 2e9)))
}

// enter improves a state and compares it with the best so far. One that is far
// behind is not worth the work, and one that is still behind after a part of it
// is not worth the rest.
func (c *contest) enter(s *state) {
	const hopeless, trial = 1.5, 0.2
	leads := func() bool { return !c.feasible() || s.prices.better(s.total, c.total) }
	if !leads() && (c.change > 0 || s.prices.of(s.total) < hopeless*s.prices.of(c.total)) {
		s.budget = c.run.Share(0.8).Budget(trial * c.steps())
		s.improve(c.run)
	}
	if leads() {
		s.budget = c.run.Share(0.8).Budget(c.steps())
		s.improve(c.run)
	}
	c.compare(s)
}

func (c *contest) compare(s *state) {
	if c.run.Err() == nil && (!c.entered || s.total.faults < c.total.faults || s.prices.better(s.total, c.total)) {
		c.entered, c.total, c.roles = true, s.total, s.drafts()
	}
}

func (c *contest) afresh() error {
	s := c.newState()
	s.loadKept(c.run)
	if err := c.complete(s); err != nil {
		return err
	}
	c.enter(s)
	cramped := s.total.roles >= s.maxRoles || slices.ContainsFunc(s.assigned, func(roles []int32) bool { return len(roles) >= s.maxAssigned })
	if len(limits.Names(c.limits)) == 0 && !c.run.Over() {
		sets, err := defaultSets(c.run, c.upa, c.weights)
		if err != nil {
			return err
		}
		roles := selectGreedily(c.run, c.company, c.weights, sets).roles
		if !c.run.Over() {
			s = c.newState()
			s.load(c.run, c.matrix, roles)
			c.enter(s)
		}
	}
	if c.feasible() && (!cramped || c.run.Over()) {
		return nil
	}
	// Rules may have taken the room that ordinary roles would use better.
	s, err := c.annealed(nil, 0)
	if err == nil {
		s.budget = c.run.Budget(c.steps() / 4)
		s.descend(0)
		c.enter(s)
	}
	return err
}

// fromToday fits the current roles to the matrix with the fewest changes, and
// goes on from there as far as the price of change allows.
func (c *contest) fromToday() error {
	s, err := c.annealed(c.today.config, math.Inf(1))
	if err != nil {
		return err
	}
	if math.IsInf(c.change, 1) {
		c.compare(s)
		if c.feasible() {
			return nil
		}
	}
	if err := c.complete(s); err != nil {
		return err
	}
	c.enter(s)
	if c.run.Over() || !slices.ContainsFunc(c.today.roles, func(r shape) bool { return !r.ruled }) {
		return nil
	}
	if s, err = c.annealed(c.today.config, c.change); err == nil {
		s.budget = c.run.Budget(c.steps())
		s.descend(0)
		c.enter(s)
	}
	return err
}

// annealed returns a state of ordinary roles for the whole matrix, except that
// current roles keep their rules where they can.
func (c *contest) annealed(current *miner.Config, change float64) (*state, error) {
	upa := c.upa
	if current != nil && c.tolerance > 0 {
		upa = c.withTolerated(c.run)
	}
	m, err := wsc.Reduce(c.run.Context(), upa, c.limits, current, nil, nil)
	if err != nil {
		return nil, err
	}
	p := wsc.Problem{Matrix: m, Prices: c.weights, Limits: c.limits, Current: current, Change: change}
	if current != nil && math.IsInf(p.Prices.User, 1) {
		p.Prices.User = 1 // members by rule cost nothing, and the others are removed later
	}
	roles, err := wsc.Minimize(c.run.Share(0.5).Scaled(effortOnWhole), p)
	if err != nil {
		return nil, err
	}
	s := c.newState()
	s.load(c.run, m, roles)
	s.restoreRules()
	return s, c.run.Err()
}

// withoutRules returns the ordinary roles that can be had with no time left.
func (p *problem) withoutRules(run *search.Run, td *miner.TopDown) (*miner.Config, error) {
	m, err := wsc.Reduce(run.Context(), p.upa, p.limits, td.Current, nil, nil)
	if err != nil {
		return nil, err
	}
	roles, err := wsc.Minimize(run, wsc.Problem{Matrix: m, Prices: p.weights, Limits: p.limits, Current: td.Current, Change: p.change})
	if err != nil {
		return nil, err
	}
	return draft.Config(run.Context(), m, td, roles)
}
