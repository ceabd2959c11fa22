package attribute

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/engine/wsc"
	"example.com/rolemine/internal/problem"
	"example.com/rolemine/internal/problem/cost"
	"example.com/rolemine/internal/problem/current"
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

// These are the shares of the time that is left which a stage may use. Each leaves
// some for the stages after it.
const (
	timeOnRest   = 0.4
	timeOnWhole  = 0.5
	timeOnSearch = 0.8
)

// The steps of one stage of local search are the least of three amounts.
const (
	smallStepsPerGrant = 2e4 // enough for a small input to reach a local optimum

	// A larger one gets about a second, and a few passes over its grants.
	largeSteps         = 3e8
	largeStepsPerGrant = 200

	mostSteps = 2e9 // beyond this, listing the rules has found nearly all there is
)

// manyExceptions take too long to list once the time has run out.
const manyExceptions = 1 << 20

// A multistart keeps the cheapest outcome of several starts.
type multistart struct {
	*instance
	run *search.Run

	best   *outcome // nil before the first start
	pool   rulePool
	starts int
}

// An outcome is where a start has led.
type outcome struct {
	total tally
	roles []draft.Role
}

func (s *state) outcome() *outcome { return &outcome{s.total, s.drafts()} }

// solve returns the cheapest roles that any start leads to.
func (p *instance) solve(run, lastResort *search.Run, td *miner.TopDown) (*miner.Config, error) {
	c := &multistart{instance: p, run: run}
	err := c.search()
	switch {
	case run.Err() != nil:
		return nil, run.Err()
	case c.isUnfinished():
		return p.withoutRules(lastResort, td)
	case c.feasible():
		return draft.Config(run.Context(), p.matrix, td, c.best.roles)
	case err != nil:
		return nil, err
	}
	return nil, fmt.Errorf("%w: no roles were found that do without what the infinite Weights forbid",
		miner.ErrInfeasible)
}

// search tries the starts that the price of change calls for, and no roles at all. Its
// error explains why a start found nothing, and matters only if none did.
func (c *multistart) search() error {
	var err error
	if c.change > 0 {
		err = c.fromCurrent()
	}
	if c.run.Err() == nil && !c.feasible() {
		err = cmp.Or(err, c.afresh())
	}
	if c.run.Err() == nil && c.change == 0 && c.current != nil {
		// Change is free, but the result must be no worse for it.
		if s, err := c.annealed(c.current, math.Inf(1)); err == nil {
			c.improveAndCompare(s)
		}
	}
	if c.run.Err() == nil && (c.best == nil || !c.isUnfinished()) {
		s := c.newState()
		s.loadKept(c.run)
		c.compare(s)
	}
	return err
}

// isUnfinished reports whether the time ran out on a large input while most of the
// work was still to do, and nothing speaks against ordinary roles in its place.
func (c *multistart) isUnfinished() bool {
	return c.best.total.exceptions > max(manyExceptions, c.grants/4) &&
		c.current == nil && len(limits.Names(c.limits)) == 0 && c.run.Over()
}

// feasible reports whether the best so far is within the limits, at a finite cost.
func (c *multistart) feasible() bool {
	if c.best == nil {
		return false
	}
	w, t := c.weights, c.best.total
	total := cost.Of(w.Role, t.roles) + cost.Of(w.Permission, t.permissions) +
		cost.Of(w.Hierarchy, t.inheritances) + cost.Of(w.Condition, t.conditions) +
		cost.Of(w.Direct, t.exceptions) + cost.Of(w.User, int(math.Round(t.membership)))
	return t.violations == 0 && !math.IsInf(total, 1)
}

func (c *multistart) newState() *state {
	s := newState(c.instance, c.run.Budget(math.Inf(1)))
	s.pool = c.pool
	s.rng = c.run.Rand(search.AttributeStarts.Task(c.starts))
	c.starts++
	return s
}

// steps returns the work of one stage of local search.
func (c *multistart) steps() float64 {
	grants := float64(c.grants)
	return float64(c.run.Steps(min(smallStepsPerGrant*grants, largeSteps+largeStepsPerGrant*grants, mostSteps)))
}

// improveAndCompare improves a state and compares it with the best so far. One that is far
// behind is not worth the work, and one that is still behind after a part of it
// is not worth the rest.
func (c *multistart) improveAndCompare(s *state) {
	const (
		farBehind = 1.5 // times the best cost; local search seldom saves a third
		trial     = 0.2 // of the steps, in which a search makes most of its savings
	)
	leads := func() bool { return !c.feasible() || s.prices.better(s.total, c.best.total) }
	if !leads() && (c.change > 0 || s.prices.of(s.total) < farBehind*s.prices.of(c.best.total)) {
		s.budget = c.run.Share(timeOnSearch).Budget(trial * c.steps())
		s.improve(c.run)
	}
	if leads() {
		s.budget = c.run.Share(timeOnSearch).Budget(c.steps())
		s.improve(c.run)
	}
	c.compare(s)
}

// compare keeps the state if it is the best so far.
func (c *multistart) compare(s *state) {
	if c.run.Err() == nil && c.isBest(s.total) {
		c.best = s.outcome()
	}
}

func (c *multistart) isBest(t tally) bool {
	prices := c.newPrices()
	return c.best == nil || t.violations < c.best.total.violations || prices.better(t, c.best.total)
}

// afresh starts from the rules that pay, from the result of Greedy, and, if the limits
// or weights are in the way, from ordinary roles.
func (c *multistart) afresh() error {
	s := c.newState()
	s.loadKept(c.run)
	if err := c.complete(s); err != nil {
		return err
	}
	c.improveAndCompare(s)
	atLimit := s.total.roles >= s.MaxRoles ||
		slices.ContainsFunc(s.assigned, func(roles []int32) bool { return len(roles) >= s.MaxRolesPerUser })
	if len(limits.Names(c.limits)) == 0 && !c.run.Over() {
		sets, err := defaultSets(c.run, c.upa, c.weights)
		if err != nil {
			return err
		}
		roles := selectGreedily(c.run, c.company, c.weights, sets).roles
		if !c.run.Over() {
			s = c.newState()
			s.load(c.run, c.matrix, roles)
			c.improveAndCompare(s)
		}
	}
	if c.feasible() && (!atLimit || c.run.Over()) {
		return nil
	}
	// Rules may have taken the room that ordinary roles would use better.
	s, err := c.annealed(nil, 0)
	if err == nil {
		s.budget = c.run.Budget(c.steps() / 4) // enough to give the roles their rules
		s.descend(0)
		c.improveAndCompare(s)
	}
	return err
}

// fromCurrent fits the current roles to the matrix with the fewest changes, and
// goes on from there as far as the price of change allows.
func (c *multistart) fromCurrent() error {
	s, err := c.annealed(c.current, math.Inf(1))
	if err != nil {
		return err
	}
	if math.IsInf(c.change, 1) {
		c.compare(s)
		if c.feasible() {
			return nil
		}
	}
	fitted := s.outcome() // complete is guided by other prices, and may end above it
	if err := c.complete(s); err != nil {
		return err
	}
	c.improveAndCompare(s)
	if c.isBest(fitted.total) {
		c.best = fitted
	}
	if c.run.Over() || !slices.ContainsFunc(c.baseline.roles, func(r shape) bool { return !r.ruled }) {
		return nil
	}
	s, err = c.annealed(c.current, c.change)
	if err == nil {
		s.budget = c.run.Budget(c.steps())
		s.descend(0)
		c.improveAndCompare(s)
	}
	return err
}

// annealed returns a state of ordinary roles for the whole matrix, except that
// current roles keep their rules where they can.
func (c *multistart) annealed(inForce *current.Config, change float64) (*state, error) {
	upa := c.upa
	if inForce != nil && c.tolerance > 0 {
		upa = c.withTolerated(c.run)
	}
	m, err := problem.Reduce(c.run.Context(), upa, c.limits, inForce, nil, nil)
	if err != nil {
		return nil, err
	}
	p := wsc.Problem{Matrix: m, Prices: c.weights, Limits: c.limits, Current: inForce, Change: change}
	if inForce != nil && math.IsInf(p.Prices.User, 1) {
		p.Prices.User = 1 // members by rule cost nothing, and the others are removed later
	}
	roles, err := wsc.Minimize(c.run.Share(timeOnWhole).Scaled(effortOnWhole), p)
	if err != nil {
		return nil, err
	}
	s := c.newState()
	s.load(c.run, m, roles)
	s.restoreRules()
	return s, c.run.Err()
}

// withoutRules returns the ordinary roles that can be had without the index.
func (p *instance) withoutRules(run *search.Run, td *miner.TopDown) (*miner.Config, error) {
	m, err := problem.Reduce(run.Context(), p.upa, p.limits, p.current, nil, nil)
	if err != nil {
		return nil, err
	}
	whole := wsc.Problem{Matrix: m, Prices: p.weights, Limits: p.limits, Current: p.current, Change: p.change}
	finishing := wsc.LeastTime(p.upa.Len()) / 2 // the part that comes after the search
	roles, err := wsc.Minimize(run.Reserve(finishing), whole)
	if err != nil {
		return nil, err
	}
	return draft.Config(run.Context(), m, td, roles)
}
