package review

import (
	"fmt"
	"maps"
	"slices"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/miner"
)

// Apply returns the Config that the plan makes of c, which it leaves as it is.
// Applied to the first Config of [Compare] it gives the second, with its name
// lists and exceptions sorted as a miner sorts them.
//
// A plan may have been approved some time ago, so Apply refuses one that no
// longer fits: a step that is done already or cannot be done, or an effect on
// anyone's access other than Access lists. Changes to c that touch neither are
// kept.
func (p *Plan) Apply(c *miner.Config) (*miner.Config, error) {
	before, err := graphOf(c, "the Config")
	if err != nil {
		return nil, err
	}
	e := newEditor(c)
	e.assign(p.Unassign, false)
	for _, role := range p.Removed {
		e.remove(role)
	}
	for _, role := range p.Added {
		e.add(role)
	}
	for _, a := range p.Altered {
		e.alter(a)
	}
	e.assign(p.Assign, true)
	e.except(p.RemoveExceptions, false)
	e.except(p.AddExceptions, true)
	if e.err != nil {
		return nil, e.err
	}
	result := e.config(p.Order)
	after, err := graphOf(result, "the result of the plan")
	if err != nil {
		return nil, err
	}
	if user, differs := firstDifference(p.Access, accessChanges(before, after)); differs {
		return nil, misfit("the access of %s would change otherwise than it says", phrase.Name(user))
	}
	return result, nil
}

func misfit(format string, args ...any) error {
	return fmt.Errorf("review: the plan does not fit the Config: "+format, args...)
}

// firstDifference names the first user whom two sorted lists treat differently.
func firstDifference(a, b []AccessChange) (user string, differs bool) {
	for ; len(a) > 0 && len(b) > 0; a, b = a[1:], b[1:] {
		if a[0].User != b[0].User || !slices.Equal(a[0].Gains, b[0].Gains) || !slices.Equal(a[0].Loses, b[0].Loses) {
			return min(a[0].User, b[0].User), true
		}
	}
	if rest := slices.Concat(a, b); len(rest) > 0 {
		return rest[0].User, true
	}
	return "", false
}

// An editor holds a Config as sets. It keeps the first step that does not fit.
type editor struct {
	roles      map[string]*editedRole
	order      []string // with the names of removed roles
	exceptions set[miner.Exception]
	err        error
}

type editedRole struct {
	permissions, inherits, users, denied set[string]
	rule                                 *miner.Rule
}

type set[T comparable] map[T]bool

func setOf[T comparable](members []T) set[T] {
	s := make(set[T], len(members))
	for _, m := range members {
		s[m] = true
	}
	return s
}

// put adds or deletes m, and reports whether that changed the set.
func (s set[T]) put(m T, add bool) bool {
	changed := s[m] != add
	delete(s, m)
	if add {
		s[m] = true
	}
	return changed
}

func namesIn(s set[string]) []string { return slices.Sorted(maps.Keys(s)) }

func newEditor(c *miner.Config) *editor {
	e := &editor{roles: map[string]*editedRole{}, exceptions: setOf(c.Exceptions)}
	for _, role := range c.Roles {
		e.add(role)
	}
	return e
}

func (e *editor) fail(role, fault string) {
	if e.err == nil {
		e.err = misfit("role %s %s", phrase.Name(role), fault)
	}
}

// find returns the named role, or fails and returns nil.
func (e *editor) find(name string) *editedRole {
	if e.roles[name] == nil {
		e.fail(name, "does not exist")
	}
	return e.roles[name]
}

func (e *editor) add(role miner.Role) {
	if e.roles[role.Name] != nil {
		e.fail(role.Name, "exists already")
	}
	e.roles[role.Name] = &editedRole{
		permissions: setOf(role.Permissions),
		inherits:    setOf(role.Inherits),
		users:       setOf(role.Users),
		denied:      setOf(role.Denied),
		rule:        role.Rule,
	}
	e.order = append(e.order, role.Name)
}

func (e *editor) remove(role miner.Role) {
	switch r := e.find(role.Name); {
	case r == nil:
	case len(r.users)+len(r.denied) > 0:
		assigned := slices.Concat(namesIn(r.users), namesIn(r.denied))
		e.fail(role.Name, "is to be removed, but is still assigned to "+phrase.Name(assigned[0]))
	case !maps.Equal(r.permissions, setOf(role.Permissions)) || !maps.Equal(r.inherits, setOf(role.Inherits)) ||
		!sameRule(r.rule, role.Rule):
		e.fail(role.Name, "is to be removed, but has been altered")
	}
	delete(e.roles, role.Name)
}

func (e *editor) alter(a Alteration) {
	r := e.find(a.Role)
	if r == nil {
		return
	}
	e.change(a.Role, r.permissions, "permission", false, a.RemovePermissions...)
	e.change(a.Role, r.permissions, "permission", true, a.AddPermissions...)
	e.change(a.Role, r.inherits, "junior", false, a.RemoveInherits...)
	e.change(a.Role, r.inherits, "junior", true, a.AddInherits...)
	if a.changesRule() {
		if !sameRule(r.rule, a.OldRule) {
			e.fail(a.Role, "has the rule "+ruleText(r.rule)+", not "+ruleText(a.OldRule))
		}
		r.rule = a.NewRule
	}
}

func (e *editor) assign(assignments []Assignment, add bool) {
	for _, a := range assignments {
		switch r := e.find(a.Role); {
		case r == nil:
		case a.Denied:
			e.change(a.Role, r.denied, "denied user", add, a.User)
		default:
			e.change(a.Role, r.users, "member", add, a.User)
		}
	}
}

// change adds names to one list of a role, or takes them out.
func (e *editor) change(role string, s set[string], kind string, add bool, names ...string) {
	for _, name := range names {
		if !s.put(name, add) {
			e.fail(role, fmt.Sprintf("%s %s %s", obstacle(add), kind, phrase.Name(name)))
		}
	}
}

func (e *editor) except(exceptions []miner.Exception, add bool) {
	for _, x := range exceptions {
		if !e.exceptions.put(x, add) && e.err == nil {
			e.err = misfit("user %s %s exception for %s", phrase.Name(x.User), obstacle(add), phrase.Name(x.Permission))
		}
	}
}

// obstacle words why something cannot be added, or cannot be taken out.
func obstacle(add bool) string {
	if add {
		return "already has the"
	}
	return "does not have the"
}

// config returns the result, with the roles named in order first.
func (e *editor) config(order []string) *miner.Config {
	c := &miner.Config{Exceptions: sortExceptions(slices.Collect(maps.Keys(e.exceptions)))}
	listed := set[string]{}
	for _, name := range slices.Concat(order, e.order) {
		if r := e.roles[name]; r != nil && listed.put(name, true) {
			c.Roles = append(c.Roles, miner.Role{
				Name: name, Permissions: namesIn(r.permissions), Inherits: namesIn(r.inherits),
				Users: namesIn(r.users), Denied: namesIn(r.denied), Rule: cloneRule(r.rule),
			})
		}
	}
	return c
}
