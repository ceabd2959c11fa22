package miner

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
)

// WithoutDenials returns a Config that gives the same access with no Denied
// and no Deny, for systems that cannot deny. c is left as it is.
//
// A user leaves each role that carries something they do not hold. They join
// those of its juniors that fit and have no Rule, and the rest becomes direct
// grants. A role that loses a member loses its Rule, and the result may break
// Limits. Every role keeps its ID and Labels.
func (c *Config) WithoutDenials() (*Config, error) {
	return c.WithoutDenialsContext(context.Background())
}

// WithoutDenialsContext is like [Config.WithoutDenials], but returns the context's
// error if it ends.
func (c *Config) WithoutDenialsContext(ctx context.Context) (*Config, error) {
	g, err := c.graph(ctx)
	if err != nil {
		return nil, err
	}
	var out Config
	f := newRefitter(c, g)
	watch := poll.New(ctx)
	members := make([][]int32, len(c.Roles))
	for u, user := range g.Users {
		roles, direct := user.Roles, user.Granted
		if len(user.DeniedRoles)+len(user.Withheld) > 0 {
			roles, direct = f.refit(int32(u))
		}
		if watch.Stop(len(roles) + len(direct) + f.walker.Steps()) {
			return nil, ctx.Err()
		}
		for _, r := range roles {
			members[r] = append(members[r], int32(u))
		}
		for _, p := range direct {
			out.Exceptions = append(out.Exceptions, Exception{User: g.UserNames[u], Permission: g.PermissionNames[p]})
		}
	}
	out.Roles = slices.Grow(out.Roles, len(c.Roles))
	for r, role := range c.Roles {
		if watch.Stop(len(role.Permissions) + len(role.Inherits) + len(members[r])) {
			break
		}
		plain := Role{
			Name:        role.Name,
			Permissions: sets.Names(g.Roles[r].Own, g.PermissionNames),
			Inherits:    slices.Compact(slices.Sorted(slices.Values(role.Inherits))),
			Users:       sets.Names(members[r], g.UserNames),
			ID:          role.ID,
			Labels:      maps.Clone(role.Labels),
		}
		if !f.lostMember[r] {
			plain.Rule = role.Rule.Clone()
		}
		out.Roles = append(out.Roles, plain)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return &out, nil
}

// A refitter finds roles for the users who are denied something. Each takes time in
// proportion to the roles that they reach.
type refitter struct {
	c      *Config
	g      *rolegraph.Graph
	walker *rolegraph.Walker
	rank   []int // role → its place in g.Order

	lostMember []bool

	// Scratch for one user.
	held    []int32
	missing *sets.Marks // permissions: first all that are held, then those that no chosen role gives
	fitting *sets.Marks // roles that carry only what is held
	covered *sets.Marks // roles that have nothing more to give
}

func newRefitter(c *Config, g *rolegraph.Graph) *refitter {
	f := &refitter{
		c:          c,
		g:          g,
		walker:     g.Walker(),
		rank:       make([]int, len(g.Roles)),
		lostMember: make([]bool, len(g.Roles)),
		missing:    sets.NewMarks(len(g.PermissionNames)),
		fitting:    sets.NewMarks(len(g.Roles)),
		covered:    sets.NewMarks(len(g.Roles)),
	}
	for place, r := range g.Order {
		f.rank[r] = place
	}
	return f
}

// refit returns the roles and direct grants that give a user just what they hold.
func (f *refitter) refit(u int32) (roles, direct []int32) {
	user := &f.g.Users[u]
	f.held = f.walker.Held(f.held, u)
	f.missing.Clear()
	f.missing.AddAll(f.held)
	f.markFitting(user.Roles)
	f.covered.Clear()
	var left []int32
	for _, r := range user.Roles {
		if f.fitting.Has(r) {
			f.cover(r)
			roles = append(roles, r)
		} else {
			f.lostMember[r] = true
			left = append(left, r)
		}
	}
	for _, r := range f.walker.Reach(left...) {
		if f.c.Roles[r].Rule == nil && f.fitting.Has(r) && f.cover(r) {
			roles = append(roles, r)
		}
	}
	uncovered := slices.DeleteFunc(f.held, func(p int32) bool { return !f.missing.Has(p) })
	return roles, sets.Union(nil, user.Granted, uncovered)
}

func (f *refitter) markFitting(assigned []int32) {
	reached := f.walker.Reach(assigned...)
	slices.SortFunc(reached, func(a, b int32) int { return cmp.Compare(f.rank[a], f.rank[b]) })
	f.fitting.Clear()
	for _, r := range reached {
		if f.missing.HasAll(f.g.Roles[r].Own) && f.fitting.HasAll(f.g.Roles[r].Juniors) {
			f.fitting.Add(r)
		}
	}
}

// cover strikes what a role carries from missing, and reports whether any was there.
func (f *refitter) cover(role int32) (helped bool) {
	for waiting := []int32{role}; len(waiting) > 0; waiting = waiting[1:] {
		r := waiting[0]
		if !f.covered.Add(r) {
			continue
		}
		for _, p := range f.g.Roles[r].Own {
			helped = helped || f.missing.Has(p)
			f.missing.Remove(p)
		}
		waiting = append(waiting, f.g.Roles[r].Juniors...)
	}
	return helped
}
