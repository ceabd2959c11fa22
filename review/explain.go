package review

import (
	"context"
	"fmt"
	"slices"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// An Explainer says why users hold or lack permissions under one Config. It is
// safe for concurrent use, and later changes to the Config do not affect it.
type Explainer struct {
	g       *rolegraph.Graph
	rules   []*miner.Rule
	owners  [][]int32 // permission → the roles that have it as their own
	seniors [][]int32
}

// An Explanation gives every reason why a user holds or lacks a permission.
// Exception decides if there is one, then Denials, then Grants. Each list has
// one shortest path for each role in it, the shortest first.
type Explanation struct {
	User, Permission string
	Holds            bool

	Exception *miner.Exception
	Denials   []Path // from the roles that deny the user and carry the permission
	Grants    []Path // from the user's roles that carry it

	// Others lists the roles that carry the permission, where nothing above
	// bears on it: those that the user would have to join.
	Others []Path
}

// A Path leads through inheritance from a role to the one that has a permission
// as its own. The paths of one list may share the memory of Roles.
type Path struct {
	Roles []string    // senior first; only one if it has the permission itself
	Rule  *miner.Rule // that of the first role, or nil
}

// NewExplainer indexes c, or says how it is malformed. A question then takes
// time in proportion to the roles that carry the permission.
func NewExplainer(c *miner.Config) (*Explainer, error) {
	g, err := graphOf(context.Background(), c, "the Config")
	if err != nil {
		return nil, err
	}
	rules := make([]*miner.Rule, len(g.Roles))
	own := make([][]int32, len(g.Roles))
	juniors := make([][]int32, len(g.Roles))
	for r, role := range g.Roles {
		rules[r] = cloneRule(c.Roles[r].Rule)
		own[r] = role.Own
		juniors[r] = role.Juniors
	}
	return &Explainer{g, rules, sets.Invert(own, len(g.PermissionNames)), sets.Invert(juniors, len(g.Roles))}, nil
}

// Explain says why the user holds the permission or lacks it. A user whom the
// Config does not name holds nothing.
func (x *Explainer) Explain(user, permission string) Explanation {
	e := Explanation{User: user, Permission: permission}
	p := x.g.Permission(permission)
	if p < 0 {
		return e
	}
	var edges rolegraph.User
	if u := x.g.User(user); u >= 0 {
		edges = x.g.Users[u]
	}
	carriers, next := x.carriers(p)
	among := func(roles []int32) []int32 {
		return slices.DeleteFunc(slices.Clone(carriers), func(r int32) bool { return !sets.Has(roles, r) })
	}
	e.Grants = x.paths(among(edges.Roles), next)
	e.Denials = x.paths(among(edges.DeniedRoles), next)
	e.Holds = e.Grants != nil && e.Denials == nil
	if granted := sets.Has(edges.Granted, p); granted || sets.Has(edges.Withheld, p) {
		e.Holds = granted
		e.Exception = &miner.Exception{User: user, Permission: permission, Deny: !granted}
	}
	if e.Exception == nil && e.Grants == nil && e.Denials == nil {
		e.Others = x.paths(carriers, next)
	}
	return e
}

const endOfPath = -1

// carriers returns the roles that carry the permission, nearest first, and for
// each the junior through which it comes.
func (x *Explainer) carriers(permission int32) (roles []int32, next map[int32]int32) {
	roles = slices.Clone(x.owners[permission])
	next = map[int32]int32{}
	for _, r := range roles {
		next[r] = endOfPath
	}
	for i := 0; i < len(roles); i++ {
		for _, senior := range x.seniors[roles[i]] {
			if _, seen := next[senior]; !seen {
				next[senior] = roles[i]
				roles = append(roles, senior)
			}
		}
	}
	return roles, next
}

// paths returns the path from each of the roles, which come nearest first. One that is the
// end of a longer one shares its memory, so that a chain takes no more than its length.
func (x *Explainer) paths(roles []int32, next map[int32]int32) []Path {
	if len(roles) == 0 {
		return nil
	}
	paths := make([]Path, len(roles))
	known := map[int32][]string{}
	for i, role := range slices.Backward(roles) {
		if known[role] == nil {
			var (
				fresh []int32
				names []string
			)
			r := role
			for ; r != endOfPath && known[r] == nil; r = next[r] {
				fresh = append(fresh, r)
				names = append(names, x.g.Roles[r].Name)
			}
			names = slices.Clip(append(names, known[r]...))
			for place, r := range fresh {
				known[r] = names[place:]
			}
		}
		paths[i] = Path{Roles: known[role], Rule: x.rules[role].Clone()}
	}
	return paths
}

// String gives the roles from senior to junior, and the rule of the first.
func (p Path) String() string { return p.text("") }

// text adds a remark to the rule.
func (p Path) text(remark string) string {
	text := phrase.Names(p.Roles, " → ")
	if p.Rule != nil {
		text += " (rule: " + ruleText(p.Rule) + remark + ")"
	}
	return text
}

// textFor is like String, and says so if the rule names the user.
func (p Path) textFor(user string) string {
	switch {
	case p.Rule != nil && slices.Contains(p.Rule.Also, user):
		return p.text(", and also " + phrase.Name(user))
	case p.Rule != nil && slices.Contains(p.Rule.Except, user):
		return p.text(", except " + phrase.Name(user))
	}
	return p.String()
}

// String gives the explanation as one sentence, with the deciding reason first.
func (e Explanation) String() string {
	user := phrase.Name(e.User)
	permission := phrase.Name(e.Permission)
	var text, reasons string
	switch {
	case e.Exception != nil && e.Holds:
		text = "%s holds %s as a direct grant"
		reasons = e.clause(", despite the denial of ", e.Denials) + e.clause(", and is also a member of ", e.Grants)
	case e.Exception != nil:
		text = "%s lacks %s: an exception withholds it"
		reasons = e.clause(", despite membership of ", e.Grants) + e.clause(", and so does the denial of ", e.Denials)
	case len(e.Denials) > 0:
		text = "%s lacks %s"
		reasons = e.clause(" through the denial of ", e.Denials) + e.clause(", despite membership of ", e.Grants)
	case e.Holds:
		text = "%s holds %s"
		reasons = e.clause(" as a member of ", e.Grants)
	case len(e.Others) > 0:
		text = "%s lacks %s, being in no role that carries it"
		reasons = e.clause(": ", e.Others)
	default:
		text = "%s lacks %s: no role carries it, and there is no direct grant"
	}
	return fmt.Sprintf(text, user, permission) + reasons + "."
}

// clause returns the lead and the first few paths, or nothing if there are none.
func (e Explanation) clause(lead string, paths []Path) string {
	const named = 3
	if len(paths) == 0 {
		return ""
	}
	var parts []string
	for _, path := range paths[:min(len(paths), named)] {
		parts = append(parts, path.textFor(e.User))
	}
	return lead + enumerate(parts, len(paths), "other role")
}
