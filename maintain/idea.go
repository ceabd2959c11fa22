package maintain

import (
	"cmp"
	"context"
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/review"
)

const noRole = rolegraph.NoRole

// An idea is a suggestion by index. Its lists ascend.
type idea struct {
	worth  float64       // decides which of two ideas that exclude each other is offered
	reason func() string // to be called once new roles have their names

	// The users give up whichever they have of these roles and these direct grants.
	users, unassign, ungrant []int32
	unassigned, ungranted    []pair // what that comes to, once the idea is accepted

	// The role that changes, or noRole.
	role                 int32
	assign               []int32 // its new members
	own, disown, inherit []int32
	rule                 *miner.Rule

	remove []int32  // roles; users has all their members
	create *newRole // the role that changes, if there is one, inherits it

	moves  []int32 // roles that gain or lose members, direct or not, with all that they inherit
	widens []int32 // roles that come to carry the gains
	gains  []int32
}

// A newRole is one that an idea creates.
type newRole struct {
	name                  string
	own, juniors, members []int32
}

// nameNewRoles names the roles that the ideas create as a miner would, and unlike any
// current role.
func (s *suggester) nameNewRoles(ctx context.Context, upa *matrix.UPA, ideas []*idea) error {
	created := slices.DeleteFunc(slices.Clone(ideas), func(i *idea) bool { return i.create == nil })
	if len(created) == 0 || ctx.Err() != nil {
		return ctx.Err()
	}
	m, err := reduced.Grouped(ctx, upa, reduced.Apart, reduced.Apart)
	if err != nil {
		return err
	}
	var roles []draft.Role
	for _, i := range created {
		carried := sets.Union(nil, i.create.own, s.walker.Carried(i.create.juniors...))
		columns, _ := m.ColumnsOf(sets.Names(carried, s.PermissionNames))
		members, _ := sets.Number(m.UserNames, sets.Names(i.create.members, s.UserNames))
		roles = append(roles, draft.Role{Columns: columns, Rows: sets.Map(members, m.RowOf)})
		if s.stop.Stop(lookUpSteps * (len(carried) + len(members))) {
			return ctx.Err()
		}
	}
	for _, role := range s.Roles {
		roles = append(roles, draft.Role{Name: role.Name, Kept: true})
	}
	attributes := &miner.TopDown{UserAttributes: s.td.UserAttributes, PermissionAttributes: s.td.PermissionAttributes}
	_, names, err := draft.Named(ctx, m, attributes, roles)
	if err != nil {
		return err
	}
	for r, i := range created {
		i.create.name = names[r]
	}
	return nil
}

// suggestion returns an accepted idea by name. Its saving is counted from its steps.
func (s *suggester) suggestion(i *idea) Suggestion {
	plan := &review.Plan{}
	cost := 0
	for _, a := range i.unassigned {
		plan.Unassign = append(plan.Unassign, review.Assignment{User: s.UserNames[a.owner], Role: s.Roles[a.item].Name})
	}
	slices.SortFunc(i.ungranted, func(a, b pair) int { return int(cmp.Or(a.owner-b.owner, a.item-b.item)) })
	for _, g := range i.ungranted {
		grant := miner.Exception{User: s.UserNames[g.owner], Permission: s.PermissionNames[g.item]}
		plan.RemoveExceptions = append(plan.RemoveExceptions, grant)
	}
	for _, r := range i.remove {
		plan.Removed = append(plan.Removed, definition(s.td.Current.Roles[r]))
		cost -= s.sizeOf(r)
	}
	if i.role != noRole {
		plan.Assign = s.assignmentsTo(s.Roles[i.role].Name, i.assign)
		if a, alters := s.alteration(i); alters {
			plan.Altered = []review.Alteration{a}
			cost += len(a.AddPermissions) - len(a.RemovePermissions) + len(a.AddInherits)
		}
	}
	if role := i.create; role != nil {
		plan.Added = []miner.Role{{
			Name:        role.name,
			Permissions: sets.Names(role.own, s.PermissionNames),
			Inherits:    s.roleNames(role.juniors),
		}}
		plan.Assign = append(plan.Assign, s.assignmentsTo(role.name, role.members)...)
		cost += 1 + len(role.own) + len(role.juniors)
	}
	for _, r := range i.widens {
		if gains := s.notCarried(r, i.gains); len(gains) > 0 {
			plan.Widened = append(plan.Widened,
				review.Widening{Role: s.Roles[r].Name, Gains: sets.Names(gains, s.PermissionNames)})
		}
	}
	cost += len(plan.Assign) - len(plan.Unassign) - len(plan.RemoveExceptions)
	return Suggestion{Reason: warning(plan.Widened) + i.reason(), Saving: float64(-cost), Plan: plan}
}

func (s *suggester) alteration(i *idea) (a review.Alteration, alters bool) {
	a = review.Alteration{
		Role:              s.Roles[i.role].Name,
		AddPermissions:    sets.Names(i.own, s.PermissionNames),
		RemovePermissions: sets.Names(i.disown, s.PermissionNames),
		AddInherits:       s.roleNames(i.inherit),
		NewRule:           i.rule,
	}
	if i.create != nil {
		a.AddInherits = []string{i.create.name}
	}
	return a, len(i.own)+len(i.disown)+len(a.AddInherits) > 0 || i.rule != nil
}

func (s *suggester) assignmentsTo(role string, users []int32) []review.Assignment {
	var list []review.Assignment
	for _, u := range users {
		list = append(list, review.Assignment{User: s.UserNames[u], Role: role})
	}
	return list
}

// sizeOf returns the WSC of a role without its members.
func (s *suggester) sizeOf(r int32) int {
	return 1 + len(s.Roles[r].Own) + len(s.walker.NeededJuniors(r))
}

// notCarried returns those of the permissions that a role does not carry.
func (o *organisation) notCarried(r int32, permissions []int32) []int32 {
	return slices.DeleteFunc(slices.Clone(permissions), func(p int32) bool { return o.carrying.Has(r, p) })
}

// warning begins the reason of a suggestion that widens roles.
func warning(widened []review.Widening) string {
	if len(widened) == 0 {
		return ""
	}
	var roles, gains []string
	for _, w := range widened {
		roles = append(roles, w.Role)
		gains = merged(gains, w.Gains)
	}
	return "Widens " + some(roles) + ", whose next members also gain " + some(gains) + ". "
}

// roleNames returns the names of roles, sorted.
func (o *organisation) roleNames(roles []int32) []string {
	var names []string
	for _, r := range roles {
		names = append(names, o.Roles[r].Name)
	}
	slices.Sort(names)
	return names
}

func (o *organisation) roleText(r int32) string { return phrase.Name(o.Roles[r].Name) }

func (o *organisation) usersText(users []int32) string { return some(sets.Names(users, o.UserNames)) }

func (o *organisation) permissionsText(permissions []int32) string {
	return some(sets.Names(permissions, o.PermissionNames))
}

// some words a list that is not empty, as "a, b and c" or "a, b and 7 more".
func some(names []string) string {
	const most = 3
	switch n := len(names); {
	case n == 1:
		return phrase.Name(names[0])
	case n <= most:
		return phrase.Names(names[:n-1], ", ") + " and " + phrase.Name(names[n-1])
	default:
		return phrase.Names(names[:most-1], ", ") + " and " + phrase.Number(n-most+1) + " more"
	}
}
