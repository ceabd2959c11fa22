package wsc

import (
	"fmt"
	"math"
	"strings"

	"example.com/rolemine/internal/problem/limits"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

func isForbidden(weight float64) bool { return math.IsInf(weight, 1) }

// forbiddenWeight names an infinite weight without which no role can grant anything,
// or returns "".
func (p *Problem) forbiddenWeight() string {
	switch {
	case isForbidden(p.Prices.Role):
		return "Weights.Role"
	case isForbidden(p.Prices.User):
		return "Weights.User"
	case isForbidden(p.Prices.Permission):
		return "Weights.Permission"
	}
	return ""
}

// refuse returns an ErrInfeasible if it takes no search to see that there is no solution.
func (p *Problem) refuse(m *model) error {
	for _, kept := range p.Limits.Keep {
		if weight := p.weightAgainst(kept); weight != "" {
			return fmt.Errorf("%w: an infinite %s forbids role %q of Limits.Keep",
				miner.ErrInfeasible, weight, kept.Name)
		}
	}
	if !m.noDirect {
		return nil
	}
	for row, set := range p.Matrix.Rows {
		for _, c := range set {
			reason := p.needsDirect(m, c)
			if reason == "" || p.Given != nil && sets.Has(p.Given[row], c) {
				continue
			}
			return fmt.Errorf("%w: an infinite Weights.Direct forbids direct grants, but %s keeps %q out of every role",
				miner.ErrInfeasible, reason, p.Matrix.PermissionNames[p.Matrix.Permissions[c][0]])
		}
	}
	return nil
}

// weightAgainst names an infinite weight that forbids a kept role, or returns "".
func (p *Problem) weightAgainst(kept miner.Role) string {
	switch {
	case isForbidden(p.Prices.Role):
		return "Weights.Role"
	case isForbidden(p.Prices.Permission) && len(kept.Permissions) > 0:
		return "Weights.Permission"
	case isForbidden(p.Prices.Hierarchy) && len(kept.Inherits) > 0:
		return "Weights.Hierarchy"
	}
	return ""
}

// needsDirect names what keeps a column out of every role, or returns "".
func (p *Problem) needsDirect(m *model, column int32) string {
	holders := m.columns[column]
	switch {
	case p.forbiddenWeight() != "":
		return "an infinite " + p.forbiddenWeight()
	case len(m.Barred) > 0 && m.Barred[column]:
		if excluded, _ := p.Matrix.ColumnsOf(p.Limits.Exclude); sets.Has(excluded, column) {
			return "Limits.Exclude"
		}
		return "Limits.Conflicts"
	case len(m.keep) == 0 && len(holders) < m.minMembers && p.Matrix.Height(holders) < m.minMembers:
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
	const format = "%w: an infinite Weights.Direct forbids direct grants, " +
		"but no roles within %s were found%s that give user %q everything"
	user := p.Matrix.UserNames[p.Matrix.Users[row][0]]
	return fmt.Errorf(format, miner.ErrInfeasible, strings.Join(limits.Names(p.Limits), ", "), when, user)
}
