package attribute

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"example.com/rolemine/internal/anneal"
	"example.com/rolemine/internal/cost"
	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/limits"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// Annealing minimises WSC, which only hints at WSCA, so it gets a part of its
// usual effort: this much on the grants that no rule gives, and less on them all.
const (
	effortOnRest  = 0.15
	effortOnWhole = 0.05
)

// A contest keeps the cheapest outcome of several starts.
type contest struct {
	*problem
	run *search.Run

	entered bool
	total   tally
	roles   []draft.Role
	offers  offers
	starts  uint64
}

// solve returns the cheapest roles that any start leads to.
func (p *problem) solve(run *search.Run) ([]draft.Role, error) {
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
	case c.feasible():
		return c.roles, nil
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
	s.offers, s.rng = c.offers, c.run.Rand(c.starts)
	c.starts++
	return s
}

// steps returns the work of one stage of local search.
func (c *contest) steps() float64 {
	grants := float64(c.grants)
	return float64(c.run.Steps(min(2e4*grants, 3e8+200*grants, 2e9)))
}

// enter improves a state and compares it with the best so far. One that is far
// behind is not worth the work.
func (c *contest) enter(s *state) {
	const hopeless = 1.5
	if !c.entered || c.change > 0 || s.prices.of(s.total) < hopeless*s.prices.of(c.total) {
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
	if c.feasible() && (!c.rationed() || c.run.Over()) {
		return nil
	}
	// Rules may have taken the room that ordinary roles would use better.
	s, err := c.annealed(nil, 0)
	if err == nil {
		s.budget = c.run.Budget(c.steps())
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
	m, err := anneal.Reduce(c.run.Context(), upa, c.limits, current, nil, nil)
	if err != nil {
		return nil, err
	}
	p := anneal.Problem{Matrix: m, Prices: c.weights, Limits: c.limits, Current: current, Change: change}
	if current != nil && math.IsInf(p.Prices.User, 1) {
		p.Prices.User = 1 // members by rule cost nothing, and the others are removed later
	}
	roles, err := anneal.Minimize(c.run.Share(0.5).Scaled(effortOnWhole), p)
	if err != nil {
		return nil, err
	}
	s := c.newState()
	s.load(c.run, m, roles)
	s.restoreRules()
	return s, c.run.Err()
}

// loadKept adds the kept roles, with the members who need them.
func (s *state) loadKept(run *search.Run) {
	roles, place := make([]draft.Role, len(s.limits.Keep)), map[string]int32{}
	for i, kept := range s.limits.Keep {
		place[kept.Name] = int32(i)
	}
	for i, kept := range s.limits.Keep {
		roles[i].Name = kept.Name
		roles[i].Columns, roles[i].Foreign = s.numberPermissions(slices.Compact(slices.Sorted(slices.Values(kept.Permissions))))
		for _, junior := range kept.Inherits {
			roles[i].Juniors = append(roles[i].Juniors, place[junior])
		}
	}
	if len(roles) > 0 {
		s.load(run, s.matrix, roles)
	}
	for r := 0; r < len(roles) && !run.Over(); r++ {
		s.enrol(int32(r))
	}
}

// complete adds to a state the rules that pay, and then ordinary roles.
func (c *contest) complete(s *state) error {
	// Where direct grants are dear, what rules leave will go into ordinary roles,
	// so it is not worth any rule at all to cover it.
	exact := s.prices
	s.prices.Direct = min(exact.Direct, exact.Role+exact.User+exact.Permission)
	s.budget = c.run.Budget(max(1e6, 20*c.steps()/c.run.Effort()))
	s.takeRules(c.run.Share(0.6))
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
	roles, err := anneal.Minimize(c.run.Share(0.4).Scaled(effortOnRest), p)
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
func (s *state) rest(run *search.Run) (anneal.Problem, error) {
	cell, stopped := -1, false
	upa := s.upa.Filter(func(matrix.Grant) bool { // in the order of the cells
		if cell++; cell%(1<<16) == 0 {
			stopped = run.Err() != nil
		}
		return !stopped && s.cells[cell].count == 0
	})
	p := anneal.Problem{Prices: s.weights, Limits: s.limits}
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
	if p.Matrix, err = anneal.Reduce(run.Context(), upa, p.Limits, nil, group, nil); err != nil || taken == nil {
		return p, err
	}
	for _, users := range p.Matrix.Users {
		p.Taken = append(p.Taken, taken[users[0]])
	}
	return p, nil
}
