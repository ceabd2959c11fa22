package draft

import (
	"slices"
	"strconv"
	"strings"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/rolegraph/resolve"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// A guard refuses the names that would mislead: that of a current role which carried
// less, and one that spells another rule than the role's. A search that prices
// changes keeps to the first rule by itself, through package current. The guard holds
// it for every miner, and for the names that are made up.
type guard struct {
	td    *miner.TopDown
	roles []Role

	current map[string]int32  // name → its place in td.Current.Roles
	growth  *rolegraph.Growth // nil if the current roles are malformed, so that all their names are refused
	order   []int32           // the roles; where there is a growth, juniors first

	attributes map[string]bool // those that some user has; filled in on first use
}

func newGuard(m *reduced.Matrix, td *miner.TopDown, roles []Role) *guard {
	g := &guard{td: td, roles: roles, current: map[string]int32{}, order: places(len(roles))}
	if td.Current == nil {
		return g
	}
	for r, role := range td.Current.Roles {
		g.current[role.Name] = int32(r)
	}
	before, err := resolve.Definitions(td.Current.Roles)
	if err != nil {
		return g // a miner that has no other use for the current roles still succeeds
	}
	if after, err := definitions(m, roles); err == nil {
		g.growth = rolegraph.NewGrowth(before, after)
		g.order = after.Order
	}
	return g
}

// definitions returns the graph of the roles over permissions, since a column may mix
// some that the current roles tell apart.
func definitions(m *reduced.Matrix, roles []Role) (*rolegraph.Graph, error) {
	numbers := make([]string, len(roles))
	for r := range numbers {
		numbers[r] = strconv.Itoa(r)
	}
	sources := make([]rolegraph.Source, len(roles))
	for r, role := range roles {
		sources[r] = rolegraph.Source{
			Name:        numbers[r],
			Permissions: role.permissions(m),
			Inherits:    sets.Names(role.Juniors, numbers),
		}
	}
	return rolegraph.New(sources, nil)
}

// widens reports whether a role carries more than the current role of the given name.
func (g *guard) widens(r int32, name string) bool {
	was, isCurrent := g.current[name]
	return isCurrent && (g.growth == nil || len(g.growth.Gained(r, was)) > 0)
}

// allows reports whether a role may bear the name that it was given.
func (g *guard) allows(r int32, name string) bool {
	if g.widens(r, name) {
		return false
	}
	rule := g.roles[r].Rule
	if rule == nil {
		return true
	}
	was, isCurrent := g.current[name]
	if isCurrent && slices.Equal(terms(g.td.Current.Roles[was].Rule), terms(rule)) {
		return true // people chose this name for this rule
	}
	return !g.contradicts(name, rule)
}

// contradicts reports whether a name reads as a rule, but not as the given one.
func (g *guard) contradicts(name string, rule *miner.Rule) bool {
	own := canonical(rule).String()
	if name == own || withoutNumber(name) == own {
		return false
	}
	name = withoutNumber(name)
	if name == everyone || strings.HasPrefix(name, everyone+": ") {
		return len(rule.All) > 0
	}
	spelled := strings.Split(name, " & ")
	for _, term := range spelled {
		attribute, _, isCondition := strings.Cut(term, "=")
		if !isCondition || !g.isAttribute(attribute) {
			return false
		}
	}
	slices.Sort(spelled)
	return !slices.Equal(spelled, terms(rule))
}

// everyone is how the empty rule reads.
const everyone = "everyone"

// terms returns the conditions of a rule as they read in a name, sorted.
func terms(rule *miner.Rule) []string {
	return slices.Compact(slices.Sorted(strings.SplitSeq(rule.String(), " & ")))
}

// isAttribute tells "site=Oslo" from a name such as "CN=Admins".
func (g *guard) isAttribute(name string) bool {
	if g.attributes != nil {
		return g.attributes[name]
	}
	g.attributes = map[string]bool{}
	for _, described := range g.td.UserAttributes {
		for attribute := range described {
			g.attributes[attribute] = true
		}
	}
	for _, r := range g.current {
		if rule := g.td.Current.Roles[r].Rule; rule != nil {
			for _, condition := range rule.All {
				g.attributes[condition.Attribute] = true
			}
		}
	}
	return g.attributes[name]
}
