// Package wsc searches for the roles of least weighted structural complexity.
//
// The state of the search is a set of column sets, the roles. Each row and each
// role is covered by some of the roles inside it, and holds the rest by itself.
// A move adds a role, drops one, replaces one by a near copy, or covers one node
// afresh; only the nodes that it touches are covered again. Limits are checks on
// a move, and the price of change is a discount on the elements that exist today.
package wsc

import (
	"fmt"
	"math"
	"strings"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/cost"
	"example.com/rolemine/internal/problem/limits"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// A Problem is what [Minimize] solves. Only Matrix and Prices are required.
type Problem struct {
	Matrix  *reduced.Matrix // from [Reduce], if there are Limits or Current
	Prices  cost.Weights    // resolved
	Limits  miner.Limits
	Current *miner.Config // roles to start from, whose names survive
	Change  float64       // the price of each element added to or removed from Current

	Given [][]int32 // row → columns that something else grants, which roles may overlap
	Taken []int32   // row → roles that it has elsewhere, which count toward MaxRolesPerUser

	// Starts are known solutions. The result is no worse than any that keeps the
	// limits, if Change is 0.
	Starts [][]draft.Role
}

// ChangePrice resolves the ChangeCost of a miner.
func ChangePrice(changeCost float64) (float64, error) {
	return cost.Price("ChangeCost", changeCost, 0.5)
}

// Minimize returns the cheapest roles that it finds, the kept ones first. The
// result is valid however early the time runs out. Where it finds none of finite
// cost, it returns an ErrInfeasible.
func Minimize(run *search.Run, p Problem) ([]draft.Role, error) {
	if err := limits.Check(p.Limits); err != nil {
		return nil, err
	}
	var current *rolegraph.Graph
	if p.Current != nil {
		var err error
		if current, err = resolveCurrent(p.Current); err != nil {
			return nil, err
		}
	}
	m, err := newModel(p, current)
	if err != nil {
		return nil, err
	}
	if err := p.refuse(m); err != nil {
		return nil, err
	}
	var best *solution
	if len(p.forbidden()) == 0 && len(m.rows) > 0 {
		best = m.solve(run, m.starts(run, p))
	}
	if err := run.Err(); err != nil {
		return nil, err
	}
	if best == nil {
		best = m.bare()
	}
	if m.noDirect && best.uncovered != none {
		return nil, p.infeasible(run, best.uncovered)
	}
	roles := m.drafts(best)
	if current != nil {
		inheritNames(roles, best, namedRoles(p.Matrix, current))
	}
	return roles, nil
}

func newModel(p Problem, current *rolegraph.Graph) (*model, error) {
	kept, err := limits.Kept(p.Limits)
	if err != nil {
		return nil, err
	}
	m := &model{bounds: newBounds(p.Matrix, p.Limits, kept), given: p.Given, taken: p.Taken}
	if math.IsInf(p.Prices.Hierarchy, 1) {
		m.maxDepth = 1
	}
	grants := 0
	for row, set := range p.Matrix.Rows {
		grants += len(p.Matrix.Users[row]) * p.Matrix.Width(set)
	}
	if current == nil || p.Change == 0 {
		m.prices = newPrices(p.Prices, 0, grants)
	} else {
		m.prices, m.today = newPrices(p.Prices, p.Change, grants), newToday(p.Matrix, current, p.Limits)
		m.Direct += 1e-6 // a joiner gets a role of one permission rather than a direct grant
	}
	m.ownRoles = m.allowsAnyRole() && (m.noDirect || !m.frozen) && len(p.forbidden()) == 0
	for _, permissions := range p.Matrix.Permissions {
		m.extra = append(m.extra, int32(len(permissions)-1))
	}
	m.rows, m.weights = make([][]int32, len(p.Matrix.Rows)), make([]int32, len(p.Matrix.Rows))
	for row, set := range p.Matrix.Rows {
		m.rows[row], m.weights[row] = m.permitted(set), int32(len(p.Matrix.Users[row]))
	}
	if len(m.barred) > 0 {
		m.index(nil)
	} else {
		m.index(p.Matrix.Columns)
	}
	return m, nil
}

// forbidden names the infinite weights without which no role can grant anything.
func (p *Problem) forbidden() (names []string) {
	for i, price := range []float64{p.Prices.Role, p.Prices.User, p.Prices.Permission} {
		if math.IsInf(price, 1) {
			names = append(names, []string{"Weights.Role", "Weights.User", "Weights.Permission"}[i])
		}
	}
	return names
}

// refuse returns an ErrInfeasible if a glance shows that there is no solution.
func (p *Problem) refuse(m *model) error {
	for _, kept := range p.Limits.Keep {
		var weight string
		switch {
		case math.IsInf(p.Prices.Role, 1):
			weight = "Role"
		case math.IsInf(p.Prices.Permission, 1) && len(kept.Permissions) > 0:
			weight = "Permission"
		case math.IsInf(p.Prices.Hierarchy, 1) && len(kept.Inherits) > 0:
			weight = "Hierarchy"
		default:
			continue
		}
		return fmt.Errorf("%w: an infinite Weights.%s forbids role %q of Limits.Keep", miner.ErrInfeasible, weight, kept.Name)
	}
	if !m.noDirect {
		return nil
	}
	for row, set := range p.Matrix.Rows {
		for _, c := range set {
			if reason := p.needsDirect(m, c); reason != "" && (p.Given == nil || !sets.Has(p.Given[row], c)) {
				return fmt.Errorf("%w: an infinite Weights.Direct forbids direct grants, but %s keeps %q out of every role",
					miner.ErrInfeasible, reason, p.Matrix.PermissionNames[p.Matrix.Permissions[c][0]])
			}
		}
	}
	return nil
}

// needsDirect names what keeps a column out of every role, or returns "".
func (p *Problem) needsDirect(m *model, column int32) string {
	switch {
	case math.IsInf(p.Prices.Role+p.Prices.User+p.Prices.Permission, 1):
		return "an infinite " + p.forbidden()[0]
	case len(m.barred) > 0 && m.barred[column]:
		if excluded, _ := columnsOf(p.Matrix, p.Limits.Exclude); sets.Has(excluded, column) {
			return "Limits.Exclude"
		}
		return "Limits.Conflicts"
	case len(m.keep) == 0 && len(m.columns[column]) < m.minMembers && p.Matrix.Height(m.columns[column]) < m.minMembers:
		return fmt.Sprintf("Limits.MinUsersPerRole %d", m.minMembers)
	}
	return ""
}

// infeasible explains a search that ended with a direct grant where none is allowed.
func (p *Problem) infeasible(run *search.Run, row int32) error {
	var when string
	if run.Over() {
		when = " before the time ran out"
	}
	return fmt.Errorf("%w: an infinite Weights.Direct forbids direct grants, but no roles within %s were found%s that give user %q everything",
		miner.ErrInfeasible, strings.Join(limits.Names(p.Limits), ", "), when, p.Matrix.UserNames[p.Matrix.Users[row][0]])
}

// inheritNames gives each nameless role the name of a current role that carries
// the same and has not survived otherwise.
func inheritNames(roles []draft.Role, s *solution, current []namedRole) {
	taken := map[string]bool{}
	for _, r := range roles {
		taken[r.Name] = true
	}
	var (
		family sets.Index
		names  []string
	)
	for _, was := range current {
		if taken[was.name] {
			continue
		}
		if _, isNew := family.Adopt(was.set); isNew {
			names = append(names, was.name)
		}
	}
	for i := range roles {
		if at := family.Find(s.roles[i].set); at >= 0 && roles[i].Name == "" {
			roles[i].Name, names[at] = names[at], ""
		}
	}
}
