package parametric

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/rolegraph/resolve"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
	"example.com/rolemine/parametric/internal/pattern"
	"example.com/rolemine/parametric/internal/relate"
)

// newTemplate gives the parameters of a template their names, and the template its own.
func newTemplate(found relate.Template) Template {
	t := Template{Who: found.Who}
	names := map[string]string{}
	for _, p := range found.Patterns {
		t.Permissions = append(t.Permissions, Pattern(p))
	}
	for i, p := range found.Parameters {
		name := parameterName(cmp.Or(p.Label, p.Attribute, "user"))
		if i > 0 && name == t.Parameters[0].Name {
			name += "2"
		}
		names[strconv.Itoa(i)] = name
		t.Parameters = append(t.Parameters, Parameter{Name: name, Attribute: p.Attribute, Self: p.Self, Set: p.Set})
	}
	for n, p := range t.Permissions {
		for i, c := range p.Attributes {
			p.Attributes[i].Value = pattern.Rename(c.Value, names)
		}
		slices.SortFunc(p.Attributes, compareConditions)
		t.Permissions[n].Name = pattern.Rename(p.Name, names)
	}
	slices.SortFunc(t.Permissions, func(a, b Pattern) int { return strings.Compare(a.key(), b.key()) })
	t.Permissions = slices.CompactFunc(t.Permissions, func(a, b Pattern) bool { return a.key() == b.key() })
	t.Name = t.madeUpName()
	return t
}

// join puts the instances beside Inner's roles, and works out the exceptions afresh.
func (j *job) join(ctx context.Context, d *division, rest *miner.Config) (*Model, error) {
	if j.business != nil {
		if len(d.instances) == 0 {
			return &Model{Config: rest}, nil
		}
		rest = &miner.Config{Roles: rest.Roles} // its exceptions may be millions, and need no check
	}
	inner, err := resolve.ConfigContext(ctx, rest)
	if err != nil {
		return nil, fmt.Errorf("Inner returned a malformed Config: %w", err)
	}
	roles := slices.Clone(rest.Roles)
	taken := freeNames{}
	for _, role := range slices.Concat(roles, cmp.Or(j.td.Current, &miner.Config{}).Roles) {
		taken[role.Name] = 1
	}
	twins, err := j.newTwins(ctx, inner)
	if err != nil {
		return nil, err
	}
	templates := d.templates
	templateNames := freeNames{}
	for i, t := range templates {
		templates[i].Name = templateNames.claim(t.Name)
	}
	watch := poll.New(ctx)
	for _, in := range d.instances {
		if watch.Stop(lookUpSteps + len(in.members) + len(in.permissions)) {
			return nil, ctx.Err()
		}
		t := &templates[in.template]
		name, isThere := twins.claim(in)
		switch {
		case isThere:
		case in.isApproved:
			continue
		default:
			role := j.role(*t, in)
			role.Name = taken.claim(role.Name)
			name = role.Name
			roles = append(roles, role)
		}
		t.Roles = append(t.Roles, name)
		t.Values = append(t.Values, in.values)
	}
	templates = slices.DeleteFunc(templates, func(t Template) bool { return len(t.Roles) == 0 })
	finish(templates)
	c, err := j.exact(ctx, roles)
	return &Model{Config: c, Templates: append([]Template(nil), templates...)}, err
}

func (j *job) role(t Template, in instance) miner.Role {
	a := t.assign(in.values)
	role := miner.Role{
		Name:        a.fill(t.Name),
		Permissions: sets.Names(in.permissions, j.permissions),
		Users:       sets.Names(in.members, j.users),
		Rule:        t.rule(a),
	}
	if role.Rule != nil {
		role.Rule.Except = sets.Names(in.except, j.users)
	}
	return role
}

// twins finds the role of Inner that an approved instance has become.
type twins struct {
	graph   *rolegraph.Graph
	userOf  []int32
	carried sets.Index
	roles   [][]int32 // place in carried → the roles that no instance has claimed
}

func (j *job) newTwins(ctx context.Context, g *rolegraph.Graph) (*twins, error) {
	t := &twins{graph: g}
	if j.td.Current == nil {
		return t, nil
	}
	carrying, err := g.Carrying(ctx)
	if err != nil {
		return nil, err
	}
	t.userOf = sets.Places(j.users, g.UserNames)
	permissionOf := sets.Places(j.permissions, g.PermissionNames)
	watch := poll.New(ctx)
	for r, role := range g.Roles {
		if len(role.Members) == 0 || watch.Stop(carrying.Size(int32(r))) {
			continue
		}
		place, isNew := t.carried.Adopt(sets.Map(carrying.Set(int32(r)), permissionOf))
		if isNew {
			t.roles = append(t.roles, nil)
		}
		t.roles[place] = append(t.roles[place], int32(r))
	}
	return t, ctx.Err()
}

// claim returns the role that carries just what an approved instance does, and has most of
// its members.
func (t *twins) claim(in instance) (name string, found bool) {
	place := t.carried.Find(in.permissions)
	if !in.isApproved || place < 0 {
		return "", false
	}
	best, likeness := -1, 0.0
	for i, r := range t.roles[place] {
		members := sets.Map(t.graph.Roles[r].Members, t.userOf)
		common := sets.Common(members, in.members)
		if l := float64(common) / float64(len(members)+len(in.members)-common); l > likeness {
			best, likeness = i, l
		}
	}
	if best < 0 {
		return "", false
	}
	name = t.graph.Roles[t.roles[place][best]].Name
	t.roles[place] = slices.Delete(t.roles[place], best, best+1)
	return name, true
}
