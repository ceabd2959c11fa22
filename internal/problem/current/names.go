package current

import (
	"fmt"
	"slices"

	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// Allows reports whether a role that carries the given columns may bear the name of
// r. No role carries more under its old name: whoever is added to it next would
// gain what nobody approved.
func (r *Role) Allows(carried []int32) bool { return sets.Subset(carried, r.Carried) }

// A Mined role is what a search found.
type Mined struct {
	Name    string // of the current or kept role that it grew from, or ""
	Carried []int32
	Rule    *miner.Rule
}

// PassOnNames gives each nameless role the name of a current role that did not
// survive, and that had the same rule or, failing that, carried the same.
func (placed *Roles) PassOnNames(mined []Mined) {
	taken := map[string]bool{}
	for _, role := range mined {
		taken[role.Name] = true
	}
	var (
		byRule    = map[string]*Role{}
		carried   sets.Index
		byCarried []*Role
	)
	for r := range placed.Roles {
		was := &placed.Roles[r]
		if taken[was.Name] || was.Large {
			continue
		}
		if key := ruleKey(was.Rule); key != "" && byRule[key] == nil {
			byRule[key] = was
		}
		if _, isNew := carried.Adopt(was.Carried); isNew {
			byCarried = append(byCarried, was)
		}
	}
	pass := func(was *Role, to *Mined) {
		if was != nil && to.Name == "" && !taken[was.Name] && was.Allows(to.Carried) {
			to.Name = was.Name
			taken[was.Name] = true
		}
	}
	for i := range mined {
		pass(byRule[ruleKey(mined[i].Rule)], &mined[i])
	}
	for i := range mined {
		if at := carried.Find(mined[i].Carried); at >= 0 {
			pass(byCarried[at], &mined[i])
		}
	}
}

// ruleKey is the same for rules of the same conditions, and "" for no rule.
func ruleKey(rule *miner.Rule) string {
	if rule == nil {
		return ""
	}
	var conditions []string
	for _, c := range rule.All {
		conditions = append(conditions, fmt.Sprintf("%q=%q", c.Attribute, c.Value))
	}
	slices.Sort(conditions)
	return fmt.Sprint(slices.Compact(conditions))
}
