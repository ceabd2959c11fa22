package maintain

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/problem/directory"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// A Correction is one grant to make or to revoke.
type Correction struct {
	User       string `json:"user"`
	Permission string `json:"permission"`
	Role       string `json:"role,omitempty"` // that calls for the grant, or that gave what is revoked, if any
	Revoke     bool   `json:"revoke,omitempty"`
	Known      bool   `json:"known,omitempty"` // td.Current already records it, in Except, Also or a Deny
	Reason     string `json:"reason"`
}

// Drift lists what to grant and revoke so that access follows td.Current and
// today's attributes. It changes no role. The list is sorted by user and then by
// permission, and once all of it is done, Drift lists nothing.
//
// A role with a rule is due to the people in td.UserAttributes whom its
// conditions select, and an ordinary role to its members. So a joiner, who need
// not be in upa, gets the roles of their job, and a mover loses those of the
// last one. Direct grants that td.Current lists are approved, and any other
// grant that no role gives is to be revoked. A difference that td.Current
// records in Except, Also or a Deny is listed too, as Known.
//
// Whoever td.UserAttributes lacks is a leaver, and loses everything. To spare a
// service account, list it there, with no attributes. There is no need to if the
// rules with conditions take in nine of ten listed users and none of them has
// the account as a member, since it then never was in the directory. Without
// td.UserAttributes nobody is a leaver, and every role is due to its members.
//
// Without td.Current, the error is [miner.ErrNeedsTopDown]. So it is if the
// directory names nobody in upa, or has lost an attribute that several members
// of a role were selected by: such a file would otherwise read as a mass revocation.
func Drift(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) ([]Correction, error) {
	corrections, err := drift(ctx, upa, td)
	if err != nil {
		return nil, failure(ctx, "Drift", err)
	}
	return corrections, nil
}

func drift(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) ([]Correction, error) {
	if td == nil || td.Current == nil {
		return nil, errNoCurrent
	}
	o, err := newOrganisation(ctx, upa, td)
	if err != nil {
		return nil, err
	}
	if err := o.requireRuleAttributes(); err != nil {
		return nil, err
	}
	a := &audit{organisation: o, walker: o.Walker(), stop: poll.New(ctx), rulesTakeInAll: o.rulesTakeInNearlyAll()}
	for u := range int32(len(o.UserNames)) {
		if a.stop.Stop(1 + len(o.held[u])) {
			break
		}
		a.check(u)
	}
	return a.corrections, ctx.Err()
}

// requireRuleAttributes refuses a directory in which nobody has an attribute that has
// selected several people who are still there. A column has then been renamed or lost.
func (o *organisation) requireRuleAttributes() error {
	known := map[string]bool{}
	for _, attribute := range o.directory.Attributes {
		known[attribute.Name] = true
	}
	for r, rule := range o.rules {
		if rule == nil {
			continue
		}
		lost := slices.IndexFunc(rule.All, func(c miner.Condition) bool { return !known[c.Attribute] })
		if lost < 0 {
			continue
		}
		selected := 0
		for _, u := range o.Roles[r].Members {
			if o.isListed(u) && !sets.Has(o.added[u], int32(r)) {
				selected++
			}
		}
		if selected > 1 {
			return fmt.Errorf(
				"%w: the rule of role %q tests %q, which nobody in TopDown.UserAttributes has; they have %q",
				miner.ErrNeedsTopDown, o.Roles[r].Name, rule.All[lost].Attribute, attributeNames(o.directory))
		}
	}
	return nil
}

func attributeNames(x *directory.Index) []string {
	var names []string
	for _, attribute := range x.Attributes {
		names = append(names, attribute.Name)
	}
	return names
}

// wasSelected reports whether the user is a member of a role by the conditions of its
// rule, which proves that the directory once had them.
func (o *organisation) wasSelected(u int32) bool {
	return slices.ContainsFunc(o.Users[u].Roles, func(r int32) bool {
		return o.rules[r] != nil && len(o.rules[r].All) > 0 && !sets.Has(o.added[u], r)
	})
}

// rulesTakeInNearlyAll reports whether so many of the listed members were selected by a
// rule that an account which was not is unlikely ever to have been listed.
func (o *organisation) rulesTakeInNearlyAll() bool {
	const nearlyAll = 0.9 // any lower, and more leavers would pass for service accounts
	var members, selected float64
	for u := range int32(len(o.Users)) {
		if o.isListed(u) && len(o.Users[u].Roles)+len(o.Users[u].Granted) > 0 {
			members++
			if o.wasSelected(u) {
				selected++
			}
		}
	}
	return selected > 0 && selected >= nearlyAll*members
}

// An audit compares, user by user, what is held with what is due.
type audit struct {
	*organisation
	walker         *rolegraph.Walker
	stop           *poll.Poll
	rulesTakeInAll bool
	corrections    []Correction
}

func (a *audit) hasLeft(u int32) bool {
	if a.listed == nil || a.listed[u] {
		return false
	}
	return len(a.held[u]) == 0 || !a.rulesTakeInAll || a.wasSelected(u)
}

func (a *audit) check(u int32) {
	if a.hasLeft(u) {
		for _, p := range a.held[u] {
			c := a.correction(u, p, a.giver(a.Users[u].Roles, p))
			c.Revoke = true
			c.Reason = phrase.Name(c.User) + " is not in the directory: a leaver, or an account without an owner"
			a.corrections = append(a.corrections, c)
		}
		return
	}
	roles := a.rolesDue(u)
	due := a.permissionsDue(u, roles)
	if slices.Equal(due, a.held[u]) {
		return
	}
	missing := sets.Minus(nil, due, a.held[u])
	admitting := sets.Minus(nil, roles, a.excepted[u])
	for _, p := range sets.Union(nil, missing, sets.Minus(nil, a.held[u], due)) {
		if a.stop.Stop(wordingSteps + len(roles)) {
			return
		}
		if sets.Has(missing, p) {
			a.corrections = append(a.corrections, a.grant(u, p, roles, admitting))
		} else {
			a.corrections = append(a.corrections, a.revocation(u, p))
		}
	}
}

// wordingSteps is the work of writing one reason, for the poll.
const wordingSteps = 200

// permissionsDue returns what the roles and the user's direct grants give, less what
// the roles that deny the user carry.
func (a *audit) permissionsDue(u int32, roles []int32) []int32 {
	user := &a.Users[u]
	due := a.walker.Carried(roles...)
	a.stop.Stop(len(due) + len(a.walker.Reach(roles...)))
	if len(user.DeniedRoles) > 0 {
		due = sets.Minus(due[:0], due, a.walker.Carried(user.DeniedRoles...))
		a.stop.Stop(len(a.walker.Reach(user.DeniedRoles...)))
	}
	if len(user.Granted) > 0 {
		due = sets.Union(nil, due, user.Granted)
	}
	return due
}

func (a *audit) correction(u, p, role int32) Correction {
	c := Correction{User: a.UserNames[u], Permission: a.PermissionNames[p]}
	if role >= 0 {
		c.Role = a.Roles[role].Name
	}
	return c
}

// grant explains a permission that the user lacks. Of the roles due, admitting has
// those whose Except does not name the user.
func (a *audit) grant(u, p int32, roles, admitting []int32) Correction {
	role := a.giver(admitting, p)
	if role < 0 && sets.Has(a.Users[u].Granted, p) {
		c := a.correction(u, p, -1)
		c.Reason = phrase.Name(c.User) + " lacks this approved direct grant"
		return c
	}
	if role < 0 {
		role = a.giver(roles, p)
	}
	c := a.correction(u, p, role)
	user := phrase.Name(c.User)
	switch {
	case sets.Has(a.excepted[u], role):
		c.Known = true
		c.Reason = user + " meets " + a.ruleOf(role) + ", but is recorded as left out of it"
	case sets.Has(a.Users[u].Withheld, p):
		c.Known = true
		c.Reason = "role " + phrase.Name(c.Role) + " gives it, but it is recorded as withheld from " + user
	case sets.Has(a.Users[u].Roles, role):
		c.Reason = user + " is in role " + phrase.Name(c.Role) + ", which gives it"
	case len(a.held[u]) == 0:
		c.Reason = user + " holds nothing yet, and meets " + a.ruleOf(role)
	default:
		c.Reason = user + " has come to meet " + a.ruleOf(role)
	}
	return c
}

// revocation explains a permission that is not due to the user.
func (a *audit) revocation(u, p int32) Correction {
	role := a.giver(a.Users[u].DeniedRoles, p)
	isDenied := role >= 0
	if !isDenied {
		role = a.giver(a.added[u], p)
	}
	if role < 0 {
		role = a.giver(a.Users[u].Roles, p)
	}
	c := a.correction(u, p, role)
	c.Revoke = true
	user := phrase.Name(c.User)
	switch {
	case isDenied:
		c.Reason = "role " + phrase.Name(c.Role) + " denies it to " + user
	case role < 0:
		c.Reason = "no approved role or direct grant gives it to " + user
	case sets.Has(a.added[u], role):
		c.Known = !sets.Has(a.Users[u].Withheld, p)
		c.Reason = user + " does not meet " + a.ruleOf(role) + ", but is recorded as an extra member"
	default:
		c.Reason = user + " no longer meets " + a.ruleOf(role)
	}
	return c
}

// ruleOf words the rule of a role, as in "the rule of role Sales (department=Sales)".
func (o *organisation) ruleOf(role int32) string {
	name := o.Roles[role].Name
	text := "the rule of role " + phrase.Name(name)
	if rule := o.rules[role].String(); !strings.EqualFold(rule, name) {
		text += " (" + phrase.Label(rule) + ")"
	}
	return text
}
