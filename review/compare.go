package review

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// Compare returns the plan that turns one Config into another. Roles with the same
// ID are one role, which may have been renamed. The others are matched by name, so
// without an ID one that is renamed is removed and added. The order and the repeats
// in lists of names make no difference. To plan from or to nothing, pass an empty
// Config. The plan shares no memory with either.
func Compare(from, to *miner.Config) (*Plan, error) {
	return CompareContext(context.Background(), from, to)
}

// CompareContext is like [Compare], but returns the context's error if it ends.
func CompareContext(ctx context.Context, from, to *miner.Config) (*Plan, error) {
	before, err := graphOf(ctx, from, "the first Config")
	if err != nil {
		return nil, err
	}
	after, err := graphOf(ctx, to, "the second Config")
	if err != nil {
		return nil, err
	}
	c := &comparison{from: from.Roles, to: to.Roles, before: before, after: after, watch: poll.New(ctx)}
	c.matchRoles()
	p := &Plan{Access: accessChanges(c.watch, before, after)}
	c.compareRoles(p)
	p.AddExceptions = exceptionsMinus(c.watch, after, before)
	p.RemoveExceptions = exceptionsMinus(c.watch, before, after)
	p.Replaced = c.replacements()
	if p.Len() == 0 {
		p.Kept = nil
	}
	p.Widened, err = c.widenings(ctx)
	if err != nil {
		return nil, err
	}
	return p, nil
}

// A comparison is one call of Compare. What it finds is incomplete once watch has stopped.
type comparison struct {
	from, to      []miner.Role
	before, after *rolegraph.Graph
	watch         *poll.Poll

	was     []int32 // role of to → the same role in from, or NoRole
	becomes []int32 // the reverse
}

func (c *comparison) matchRoles() {
	c.was = slices.Repeat([]int32{rolegraph.NoRole}, len(c.to))
	c.becomes = slices.Repeat([]int32{rolegraph.NoRole}, len(c.from))
	match := func(role int, old int32) {
		if old != rolegraph.NoRole && c.was[role] == rolegraph.NoRole && c.becomes[old] == rolegraph.NoRole {
			c.was[role] = old
			c.becomes[old] = int32(role)
		}
	}
	byID := map[string]int32{}
	for r, role := range c.from {
		byID[role.ID] = int32(r)
	}
	for r, role := range c.to {
		if old, known := byID[role.ID]; known && role.ID != "" {
			match(r, old)
		}
	}
	for r, old := range rolegraph.Namesakes(c.before, c.after) {
		match(r, old)
	}
}

func (c *comparison) compareRoles(p *Plan) {
	var order, wanted []string
	newNames := map[string]string{}
	for r, old := range c.from {
		if c.becomes[r] == rolegraph.NoRole {
			p.Removed = append(p.Removed, definition(old))
			c.compareMembers(p, old, miner.Role{})
			continue
		}
		name := c.to[c.becomes[r]].Name
		order = append(order, name)
		if name != old.Name {
			p.Renamed = append(p.Renamed, Rename{ID: old.ID, From: old.Name, To: name})
			newNames[old.Name] = name
		}
	}
	for r, role := range c.to {
		var old miner.Role
		if c.was[r] == rolegraph.NoRole {
			p.Added = append(p.Added, definition(role))
			order = append(order, role.Name)
		} else {
			old = c.from[c.was[r]]
			old.Inherits = renamed(old.Inherits, newNames)
			if a, differs := alteration(definition(old), definition(role)); differs {
				p.Altered = append(p.Altered, a)
			} else if old.Name == role.Name {
				p.Kept = append(p.Kept, role.Name)
			}
		}
		c.compareMembers(p, old, role)
		wanted = append(wanted, role.Name)
	}
	if !slices.Equal(order, wanted) {
		p.Order = wanted
	}
}

// renamed returns a copy of names in which those that have a new name are replaced.
func renamed(names []string, newNames map[string]string) []string {
	names = slices.Clone(names)
	for i, name := range names {
		if newName, changes := newNames[name]; changes {
			names[i] = newName
		}
	}
	return names
}

// alteration compares two definitions of one role.
func alteration(old, role miner.Role) (a Alteration, differs bool) {
	a = Alteration{
		Role:              role.Name,
		AddPermissions:    minus(role.Permissions, old.Permissions),
		RemovePermissions: minus(old.Permissions, role.Permissions),
		AddInherits:       minus(role.Inherits, old.Inherits),
		RemoveInherits:    minus(old.Inherits, role.Inherits),
	}
	if !sameConditions(old.Rule, role.Rule) {
		a.OldRule = old.Rule
		a.NewRule = role.Rule
	} else if role.Rule != nil {
		a.AddExcept = minus(role.Rule.Except, old.Rule.Except)
		a.RemoveExcept = minus(old.Rule.Except, role.Rule.Except)
		a.AddAlso = minus(role.Rule.Also, old.Rule.Also)
		a.RemoveAlso = minus(old.Rule.Also, role.Rule.Also)
	}
	if old.ID != role.ID {
		a.OldID = old.ID
		a.NewID = role.ID
	}
	a.RemoveLabels = minus(slices.Sorted(maps.Keys(old.Labels)), slices.Sorted(maps.Keys(role.Labels)))
	maps.DeleteFunc(role.Labels, func(key, value string) bool {
		was, had := old.Labels[key]
		return had && was == value
	})
	a.SetLabels = cloneLabels(role.Labels)
	people := len(a.AddExcept) + len(a.RemoveExcept) + len(a.AddAlso) + len(a.RemoveAlso)
	return a, a.changesCarried() || a.changesRule() || a.changesID() || people+len(a.SetLabels)+len(a.RemoveLabels) > 0
}

func (c *comparison) compareMembers(p *Plan, old, role miner.Role) {
	compare := func(before, after []string, denied bool) {
		if c.watch.Stop(len(before)+len(after)) || slices.Equal(before, after) {
			return
		}
		before = sorted(before)
		after = sorted(after)
		for _, user := range minus(after, before) {
			p.Assign = append(p.Assign, Assignment{User: user, Role: role.Name, Denied: denied})
		}
		for _, user := range minus(before, after) {
			p.Unassign = append(p.Unassign, Assignment{User: user, Role: old.Name, Denied: denied})
		}
	}
	compare(old.Users, role.Users, false)
	compare(old.Denied, role.Denied, true)
}

// widenings compares each role with its former self, and a new one with the role that
// had its name.
func (c *comparison) widenings(ctx context.Context) ([]Widening, error) {
	was := rolegraph.Namesakes(c.before, c.after)
	for r, old := range c.was {
		if old != rolegraph.NoRole {
			was[r] = old
		}
	}
	gains, err := rolegraph.Gains(ctx, c.before, c.after, was)
	if err != nil {
		return nil, err
	}
	var widened []Widening
	for r, gained := range gains {
		if len(gained) > 0 {
			widened = append(widened, Widening{Role: c.to[r].Name, Gains: sets.Names(gained, c.after.PermissionNames)})
		}
	}
	return widened, nil
}

// exceptionsMinus returns the exceptions of a that are not in b, sorted.
func exceptionsMinus(watch *poll.Poll, a, b *rolegraph.Graph) []miner.Exception {
	var rest []miner.Exception
	permissionInB := sets.Places(b.PermissionNames, a.PermissionNames)
	for u, place := range sets.Places(b.UserNames, a.UserNames) {
		user := &a.Users[u]
		if watch.Stop(len(user.Granted) + len(user.Withheld)) {
			break
		}
		var other rolegraph.User
		if place >= 0 {
			other = b.Users[place]
		}
		for _, p := range sets.Union(nil, user.Granted, user.Withheld) {
			e := miner.Exception{User: a.UserNames[u], Permission: a.PermissionNames[p], Deny: sets.Has(user.Withheld, p)}
			alike := other.Granted
			if e.Deny {
				alike = other.Withheld
			}
			if !sets.Has(alike, permissionInB[p]) {
				rest = append(rest, e)
			}
		}
	}
	return rest
}

func compareExceptions(a, b miner.Exception) int {
	order := cmp.Or(strings.Compare(a.User, b.User), strings.Compare(a.Permission, b.Permission))
	switch {
	case order != 0 || a.Deny == b.Deny:
		return order
	case a.Deny:
		return 1
	}
	return -1
}

// accessChanges is incomplete once watch has stopped.
func accessChanges(watch *poll.Poll, before, after *rolegraph.Graph) []AccessChange {
	var (
		changes  []AccessChange
		had, has []int32
	)
	users, _ := before.Among(after.UserNames)
	inBefore := sets.Places(before.UserNames, users)
	inAfter := sets.Places(after.UserNames, users)
	permissionBefore := sets.Places(before.PermissionNames, after.PermissionNames)
	isSame := func(old, p int32) bool { return old == permissionBefore[p] }
	walkBefore := before.Walker()
	walkAfter := after.Walker()
	for u, user := range users {
		had = held(walkBefore, had, inBefore[u])
		has = held(walkAfter, has, inAfter[u])
		if watch.Stop(walkBefore.Steps() + walkAfter.Steps()) {
			break
		}
		if !slices.EqualFunc(had, has, isSame) {
			old := sets.Names(had, before.PermissionNames)
			now := sets.Names(has, after.PermissionNames)
			changes = append(changes, AccessChange{User: user, Gains: minus(now, old), Loses: minus(old, now)})
		}
	}
	return changes
}

// held is Walker.Held for a user who may be unknown.
func held(w *rolegraph.Walker, buffer []int32, user int32) []int32 {
	if user < 0 {
		return buffer[:0]
	}
	return w.Held(buffer, user)
}
