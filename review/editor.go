package review

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/miner"
)

// An editedList is a set held as a sorted list and the edits made to it, so that a few
// edits to a long list cost little more than a copy.
type editedList[T comparable] struct {
	base    []T // a copy of its own
	edits   map[T]bool
	compare func(a, b T) int
}

func editing[T comparable](members []T, compare func(a, b T) int) editedList[T] {
	return editedList[T]{base: sortedFunc(members, compare), compare: compare}
}

// put adds or deletes m, and reports whether that changed the set.
func (l *editedList[T]) put(m T, add bool) bool {
	had, edited := l.edits[m]
	if !edited {
		_, had = slices.BinarySearchFunc(l.base, m, l.compare)
	}
	if l.edits == nil {
		l.edits = map[T]bool{}
	}
	l.edits[m] = add
	return had != add
}

// members returns the set in order, or nil if it is empty.
func (l *editedList[T]) members() []T {
	if len(l.edits) == 0 {
		return l.base
	}
	merged := make([]T, 0, len(l.base)+len(l.edits))
	rest := l.base
	for _, m := range slices.SortedFunc(maps.Keys(l.edits), l.compare) {
		before, found := slices.BinarySearchFunc(rest, m, l.compare)
		merged = append(merged, rest[:before]...)
		rest = rest[before:]
		if found {
			rest = rest[1:]
		}
		if l.edits[m] {
			merged = append(merged, m)
		}
	}
	if len(merged)+len(rest) == 0 {
		return nil
	}
	return append(merged, rest...)
}

// An editor holds a copy of a Config. It keeps the first step that does not fit.
type editor struct {
	roles      map[string]*editedRole
	order      []*editedRole // with the removed roles
	exceptions editedList[miner.Exception]
	err        error
}

type editedRole struct {
	name, id string
	labels   map[string]string
	rule     *miner.Rule // without Except and Also

	permissions, inherits, users, denied, except, also editedList[string]
}

func (r *editedRole) setRule(rule *miner.Rule) {
	var except, also []string
	r.rule = nil
	if rule != nil {
		r.rule = &miner.Rule{All: append([]miner.Condition(nil), rule.All...)}
		except = rule.Except
		also = rule.Also
	}
	r.except = editing(except, strings.Compare)
	r.also = editing(also, strings.Compare)
}

func (r *editedRole) role() miner.Role {
	role := miner.Role{
		Name:        r.name,
		Permissions: r.permissions.members(),
		Inherits:    r.inherits.members(),
		Users:       r.users.members(),
		Denied:      r.denied.members(),
		ID:          r.id,
		Labels:      cloneLabels(r.labels),
	}
	if r.rule != nil {
		role.Rule = &miner.Rule{All: r.rule.All, Except: r.except.members(), Also: r.also.members()}
	}
	return role
}

func newEditor(c *miner.Config) *editor {
	e := &editor{roles: make(map[string]*editedRole, len(c.Roles)), exceptions: editing(c.Exceptions, compareExceptions)}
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

// find returns the named role, or fails and returns nil. An id, if given, must be its own.
func (e *editor) find(name, id string) *editedRole {
	r := e.roles[name]
	switch {
	case r == nil:
		e.fail(name, "does not exist")
	case id != "" && r.id != id:
		e.fail(name, "does not have the ID "+phrase.Name(id))
	}
	return r
}

func (e *editor) insert(r *editedRole) {
	if e.roles[r.name] != nil {
		e.fail(r.name, "exists already")
	}
	e.roles[r.name] = r
}

func (e *editor) add(role miner.Role) {
	r := &editedRole{
		name:        role.Name,
		id:          role.ID,
		labels:      maps.Clone(role.Labels),
		permissions: editing(role.Permissions, strings.Compare),
		inherits:    editing(role.Inherits, strings.Compare),
		users:       editing(role.Users, strings.Compare),
		denied:      editing(role.Denied, strings.Compare),
	}
	r.setRule(role.Rule)
	e.insert(r)
	e.order = append(e.order, r)
}

func (e *editor) remove(role miner.Role) {
	r := e.find(role.Name, role.ID)
	if r == nil {
		return
	}
	delete(e.roles, role.Name)
	now := r.role()
	if assigned := slices.Concat(now.Users, now.Denied); len(assigned) > 0 {
		e.fail(role.Name, "is to be removed, but is still assigned to "+phrase.Name(assigned[0]))
	}
	if !slices.Equal(now.Permissions, sorted(role.Permissions)) || !slices.Equal(now.Inherits, sorted(role.Inherits)) ||
		!sameConditions(now.Rule, role.Rule) {
		e.fail(role.Name, "is to be removed, but has been altered")
	}
}

// rename makes all the renames at once, so that two roles may swap their names.
func (e *editor) rename(renames []Rename) {
	if len(renames) == 0 {
		return
	}
	var moved []*editedRole
	newNames := map[string]string{}
	for _, rename := range renames {
		if r := e.find(rename.From, rename.ID); r != nil {
			delete(e.roles, rename.From)
			r.name = rename.To
			moved = append(moved, r)
			newNames[rename.From] = rename.To
		}
	}
	for _, r := range moved {
		e.insert(r)
	}
	for _, r := range e.order {
		r.inherits = editing(renamed(r.inherits.members(), newNames), strings.Compare)
	}
}

func (e *editor) alter(a Alteration) {
	r := e.find(a.Role, a.OldID)
	if r == nil {
		return
	}
	e.change(a.Role, &r.permissions, "permission", a.RemovePermissions, a.AddPermissions)
	e.change(a.Role, &r.inherits, "junior", a.RemoveInherits, a.AddInherits)
	e.alterRule(r, a)
	if a.changesID() {
		if r.id != a.OldID {
			e.fail(a.Role, "already has the ID "+phrase.Name(r.id))
		}
		r.id = a.NewID
	}
	for _, key := range a.RemoveLabels {
		if _, has := r.labels[key]; !has {
			e.fail(a.Role, "does not have the label "+phrase.Name(key))
		}
		delete(r.labels, key)
	}
	for _, key := range slices.Sorted(maps.Keys(a.SetLabels)) {
		if value, has := r.labels[key]; has && value == a.SetLabels[key] {
			e.fail(a.Role, "already has the label "+labelText(key, value))
		}
		if r.labels == nil {
			r.labels = map[string]string{}
		}
		r.labels[key] = a.SetLabels[key]
	}
}

func (e *editor) alterRule(r *editedRole, a Alteration) {
	if a.changesRule() {
		if !sameConditions(r.rule, a.OldRule) {
			e.fail(a.Role, "has the rule "+ruleText(r.rule)+", not "+ruleText(a.OldRule))
		} else if r.rule != nil && (!slices.Equal(r.except.members(), sorted(a.OldRule.Except)) ||
			!slices.Equal(r.also.members(), sorted(a.OldRule.Also))) {
			e.fail(a.Role, "has other people in the Except or Also of its rule")
		}
		r.setRule(a.NewRule)
	}
	if r.rule == nil && len(a.AddExcept)+len(a.AddAlso) > 0 {
		e.fail(a.Role, "has no rule")
	}
	e.change(a.Role, &r.except, "Except entry", a.RemoveExcept, a.AddExcept)
	e.change(a.Role, &r.also, "Also entry", a.RemoveAlso, a.AddAlso)
}

// change takes names out of one list of a role, and adds others.
func (e *editor) change(role string, list *editedList[string], kind string, remove, add []string) {
	for _, name := range remove {
		e.put(role, list, kind, name, false)
	}
	for _, name := range add {
		e.put(role, list, kind, name, true)
	}
}

func (e *editor) put(role string, list *editedList[string], kind, name string, add bool) {
	if !list.put(name, add) {
		e.fail(role, fmt.Sprintf("%s %s %s", obstacle(add), kind, phrase.Name(name)))
	}
}

func (e *editor) assign(assignments []Assignment, add bool) {
	for _, a := range assignments {
		switch r := e.find(a.Role, ""); {
		case r == nil:
		case a.Denied:
			e.put(a.Role, &r.denied, "denied user", a.User, add)
		default:
			e.put(a.Role, &r.users, "member", a.User, add)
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

// config returns the result, with the roles named in order first. It ends the editing.
func (e *editor) config(order []string) *miner.Config {
	c := &miner.Config{Exceptions: e.exceptions.members()}
	list := func(r *editedRole) {
		if r != nil && e.roles[r.name] == r {
			c.Roles = append(c.Roles, r.role())
			delete(e.roles, r.name)
		}
	}
	for _, name := range order {
		list(e.roles[name])
	}
	for _, r := range e.order {
		list(r)
	}
	return c
}
