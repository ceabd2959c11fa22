package review

import (
	"cmp"
	"slices"
	"strings"

	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// A Plan lists the steps from one Config to another, and their effect on
// access. It is plain data. Its lists are nil when empty.
type Plan struct {
	// The roles that come and go, as they are defined but without Users and
	// Denied: those are in Assign and Unassign.
	Added   []miner.Role `json:"added,omitempty"`
	Removed []miner.Role `json:"removed,omitempty"`
	Altered []Alteration `json:"altered,omitempty"`

	// The assignments to make and to undo, role by role.
	Assign   []Assignment `json:"assign,omitempty"`
	Unassign []Assignment `json:"unassign,omitempty"`

	AddExceptions    []miner.Exception `json:"addExceptions,omitempty"`
	RemoveExceptions []miner.Exception `json:"removeExceptions,omitempty"`

	// Order names all the roles of the result, if their order is other than
	// the surviving ones and then the added ones. It has no effect on access.
	Order []string `json:"order,omitempty"`

	// Access lists, by name, every user who gains or loses a permission through
	// the steps above. It is empty if the plan only rearranges the roles.
	Access []AccessChange `json:"access,omitempty"`

	// Widened lists every role that carries more afterwards than it did before.
	// Its members may hold all of that already, so that Access is empty, but
	// whoever is added to it next gains it. It describes the steps, and is not one.
	Widened []Widening `json:"widened,omitempty"`
}

// A Widening says which permissions a role comes to carry, as its own or by
// inheritance.
type Widening struct {
	Role  string   `json:"role"`
	Gains []string `json:"gains"`
}

// An Alteration changes the definition of a role that stays.
type Alteration struct {
	Role              string   `json:"role"`
	AddPermissions    []string `json:"addPermissions,omitempty"` // its own
	RemovePermissions []string `json:"removePermissions,omitempty"`
	AddInherits       []string `json:"addInherits,omitempty"`
	RemoveInherits    []string `json:"removeInherits,omitempty"`

	// Both rules are nil if the rule stays as it is.
	OldRule *miner.Rule `json:"oldRule,omitempty"`
	NewRule *miner.Rule `json:"newRule,omitempty"`
}

// An Assignment puts a user among the Users of a role, or among its Denied.
type Assignment struct {
	User   string `json:"user"`
	Role   string `json:"role"`
	Denied bool   `json:"denied,omitempty"`
}

// An AccessChange says which permissions one user gains and loses.
type AccessChange struct {
	User  string   `json:"user"`
	Gains []string `json:"gains,omitempty"`
	Loses []string `json:"loses,omitempty"`
}

// Compare returns the plan that turns one Config into another. Roles are matched
// by name, so one that is renamed is removed and added. The order and the
// repeats in lists of names make no difference. To plan from or to nothing, pass
// an empty Config. The plan shares no memory with either.
func Compare(from, to *miner.Config) (*Plan, error) {
	before, err := graphOf(from, "the first Config")
	if err != nil {
		return nil, err
	}
	after, err := graphOf(to, "the second Config")
	if err != nil {
		return nil, err
	}
	p := &Plan{Access: accessChanges(before, after), Widened: widenings(before, after)}
	p.compareRoles(from.Roles, to.Roles, before.RolePlaces(), after.RolePlaces())
	p.AddExceptions = exceptionsMinus(to.Exceptions, from.Exceptions)
	p.RemoveExceptions = exceptionsMinus(from.Exceptions, to.Exceptions)
	return p, nil
}

// Len returns the number of steps: roles added, removed and altered, and
// assignments and exceptions made and undone.
func (p *Plan) Len() int {
	return len(p.Added) + len(p.Removed) + len(p.Altered) + len(p.Assign) + len(p.Unassign) +
		len(p.AddExceptions) + len(p.RemoveExceptions)
}

func (p *Plan) compareRoles(from, to []miner.Role, inFrom, inTo map[string]int32) {
	var order, wanted []string
	for _, role := range from {
		if _, stays := inTo[role.Name]; stays {
			order = append(order, role.Name)
		} else {
			p.Removed = append(p.Removed, definition(role))
			p.compareMembers(role.Name, role, miner.Role{})
		}
	}
	for _, role := range to {
		var old miner.Role
		if r, stays := inFrom[role.Name]; stays {
			old = from[r]
			p.compareDefinitions(definition(old), definition(role))
		} else {
			p.Added = append(p.Added, definition(role))
			order = append(order, role.Name)
		}
		p.compareMembers(role.Name, old, role)
		wanted = append(wanted, role.Name)
	}
	if !slices.Equal(order, wanted) {
		p.Order = wanted
	}
}

// definition returns a copy of the role with sorted lists and without users.
func definition(role miner.Role) miner.Role {
	return miner.Role{
		Name:        role.Name,
		Permissions: sorted(role.Permissions),
		Inherits:    sorted(role.Inherits),
		Rule:        cloneRule(role.Rule),
	}
}

func (p *Plan) compareDefinitions(old, role miner.Role) {
	a := Alteration{
		Role:              role.Name,
		AddPermissions:    minus(role.Permissions, old.Permissions),
		RemovePermissions: minus(old.Permissions, role.Permissions),
		AddInherits:       minus(role.Inherits, old.Inherits),
		RemoveInherits:    minus(old.Inherits, role.Inherits),
	}
	if !sameRule(old.Rule, role.Rule) {
		a.OldRule = old.Rule
		a.NewRule = role.Rule
	}
	if a.changesRule() || len(a.AddPermissions)+len(a.RemovePermissions)+len(a.AddInherits)+len(a.RemoveInherits) > 0 {
		p.Altered = append(p.Altered, a)
	}
}

func (a *Alteration) changesRule() bool { return a.OldRule != nil || a.NewRule != nil }

// sameRule reports whether both rules have the same conditions, in any order.
func sameRule(a, b *miner.Rule) bool {
	if a == nil || b == nil {
		return a == b
	}
	within := func(a, b []miner.Condition) bool {
		return !slices.ContainsFunc(a, func(c miner.Condition) bool { return !slices.Contains(b, c) })
	}
	return within(a.All, b.All) && within(b.All, a.All)
}

func (p *Plan) compareMembers(name string, old, role miner.Role) {
	compare := func(before, after []string, denied bool) {
		for _, user := range minus(after, before) {
			p.Assign = append(p.Assign, Assignment{user, name, denied})
		}
		for _, user := range minus(before, after) {
			p.Unassign = append(p.Unassign, Assignment{user, name, denied})
		}
	}
	compare(sorted(old.Users), sorted(role.Users), false)
	compare(sorted(old.Denied), sorted(role.Denied), true)
}

// exceptionsMinus returns the exceptions of a that are not in b, sorted.
func exceptionsMinus(a, b []miner.Exception) []miner.Exception {
	seen := make(map[miner.Exception]bool, len(b))
	for _, e := range b {
		seen[e] = true
	}
	var rest []miner.Exception
	for _, e := range a {
		if !seen[e] {
			rest = append(rest, e)
		}
	}
	return sortExceptions(rest)
}

// sortExceptions sorts in place, by user and permission, and drops repeats.
func sortExceptions(exceptions []miner.Exception) []miner.Exception {
	slices.SortStableFunc(exceptions, func(a, b miner.Exception) int {
		return cmp.Or(strings.Compare(a.User, b.User), strings.Compare(a.Permission, b.Permission))
	})
	return slices.Compact(exceptions)
}

func widenings(before, after *rolegraph.Graph) []Widening {
	var widened []Widening
	for r, gained := range rolegraph.Widened(before, after) {
		if len(gained) > 0 {
			widened = append(widened, Widening{
				Role:  after.Roles[r].Name,
				Gains: sets.Names(gained, after.PermissionNames),
			})
		}
	}
	return widened
}

func accessChanges(before, after *rolegraph.Graph) []AccessChange {
	var changes []AccessChange
	heldBefore := holdings(before)
	heldAfter := holdings(after)
	users, _ := before.Among(after.UserNames)
	for _, user := range users {
		if had, has := heldBefore(user), heldAfter(user); !slices.Equal(had, has) {
			changes = append(changes, AccessChange{User: user, Gains: minus(has, had), Loses: minus(had, has)})
		}
	}
	return changes
}

// holdings returns a function that gives the sorted permissions of any user.
func holdings(g *rolegraph.Graph) func(user string) []string {
	var held []int32
	w := g.Walker()
	return func(user string) []string {
		u := g.User(user)
		if u < 0 {
			return nil
		}
		held = w.Held(held, u)
		return sets.Names(held, g.PermissionNames)
	}
}
