package review

import (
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
// as its own.
type Path struct {
	Roles []string    // senior first; only one if it has the permission itself
	Rule  *miner.Rule // that of the first role, or nil
}

// NewExplainer indexes c, or says how it is malformed. A question then takes
// time in proportion to the roles that carry the permission.
func NewExplainer(c *miner.Config) (*Explainer, error) {
	g, err := graphOf(c, "the Config")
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
	for _, r := range carriers {
		if sets.Has(edges.Roles, r) {
			e.Grants = append(e.Grants, x.path(r, next))
		}
		if sets.Has(edges.DeniedRoles, r) {
			e.Denials = append(e.Denials, x.path(r, next))
		}
	}
	e.Holds = e.Grants != nil && e.Denials == nil
	if granted := sets.Has(edges.Granted, p); granted || sets.Has(edges.Withheld, p) {
		e.Holds = granted
		e.Exception = &miner.Exception{User: user, Permission: permission, Deny: !granted}
	}
	if e.Exception == nil && e.Grants == nil && e.Denials == nil {
		for _, r := range carriers {
			e.Others = append(e.Others, x.path(r, next))
		}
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

func (x *Explainer) path(role int32, next map[int32]int32) Path {
	path := Path{Rule: cloneRule(x.rules[role])}
	for r := role; r != endOfPath; r = next[r] {
		path.Roles = append(path.Roles, x.g.Roles[r].Name)
	}
	return path
}

// String gives the roles from senior to junior, and the rule of the first.
func (p Path) String() string {
	text := phrase.Names(p.Roles, " → ")
	if p.Rule != nil {
		text += " (rule: " + ruleText(p.Rule) + ")"
	}
	return text
}

// String gives the explanation as one sentence, with the deciding reason first.
func (e Explanation) String() string {
	user := phrase.Name(e.User)
	permission := phrase.Name(e.Permission)
	var text, reasons string
	switch {
	case e.Exception != nil && e.Holds:
		text = "%s holds %s as a direct grant"
		reasons = clause(", despite the denial of ", e.Denials) + clause(", and is also a member of ", e.Grants)
	case e.Exception != nil:
		text = "%s lacks %s: an exception withholds it"
		reasons = clause(", despite membership of ", e.Grants) + clause(", and so does the denial of ", e.Denials)
	case len(e.Denials) > 0:
		text = "%s lacks %s"
		reasons = clause(" through the denial of ", e.Denials) + clause(", despite membership of ", e.Grants)
	case e.Holds:
		text = "%s holds %s"
		reasons = clause(" as a member of ", e.Grants)
	case len(e.Others) > 0:
		text = "%s lacks %s, being in no role that carries it"
		reasons = clause(": ", e.Others)
	default:
		text = "%s lacks %s: no role carries it, and there is no direct grant"
	}
	return fmt.Sprintf(text, user, permission) + reasons + "."
}

// clause returns the lead and the first few paths, or nothing if there are none.
func clause(lead string, paths []Path) string {
	const named = 3
	if len(paths) == 0 {
		return ""
	}
	var parts []string
	for _, path := range paths[:min(len(paths), named)] {
		parts = append(parts, path.String())
	}
	return lead + enumerate(parts, len(paths), "other role")
}
