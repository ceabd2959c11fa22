package current

import (
	"cmp"
	"context"
	"math"
	"slices"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
)

// On places c on m. The users of one row must have the same roles and direct grants
// in c, and no column may mix permissions that c tells apart. What the roles of a deep
// hierarchy carry can be far more than the input: see [Config.OnLinear].
func (c *Config) On(m *reduced.Matrix) *Roles {
	placed, _ := c.place(context.Background(), m, math.MaxInt) // which never ends
	return placed
}

// OnLinear is On in time and memory that grow only as the input does. It fills in
// Carried from the juniors up, and marks as Large the roles for which that would take
// more. Its only error is the context's.
func (c *Config) OnLinear(ctx context.Context, m *reduced.Matrix) (*Roles, error) {
	// A hierarchy of this depth is written out whole, and so is any of a few hundred roles.
	const levels, least = 16, 1 << 17
	size := m.Cells()
	for _, role := range c.Graph.Roles {
		size += len(role.Own) + len(role.Juniors)
	}
	return c.place(ctx, m, least+levels*size)
}

// place reads at most so many columns to fill in Carried.
func (c *Config) place(ctx context.Context, m *reduced.Matrix, room int) (*Roles, error) {
	g := c.Graph
	columnOf := sets.Places(m.PermissionNames, g.PermissionNames)
	for p, place := range columnOf {
		if place >= 0 {
			columnOf[p] = m.ColumnOf[place]
		}
	}
	placed := &Roles{
		Roles:    make([]Role, len(g.Roles)),
		Assigned: make([][]int32, len(m.Rows)),
		Direct:   make([][]int32, len(m.Rows)),
	}
	for r, depth := range g.Depths() {
		was := &g.Roles[r]
		role := Role{Name: was.Name, Rule: c.Source[r].Rule, Juniors: was.Juniors, Depth: depth}
		role.Own = sets.Map(was.Own, columnOf)
		for _, p := range was.Own {
			if columnOf[p] < 0 {
				role.Foreign = append(role.Foreign, g.PermissionNames[p])
			}
		}
		placed.Roles[r] = role
	}
	cancel := poll.New(ctx)
	placed.inherit(cancel, g.Order, len(m.Columns), room)
	placed.addMembers(cancel, m, g, columnOf)
	return placed, ctx.Err()
}

// inherit fills in what the roles get from their juniors, the shallowest first.
func (placed *Roles) inherit(cancel *poll.Poll, order []int32, columns, room int) {
	order = slices.Clone(order)
	slices.SortStableFunc(order, func(a, b int32) int {
		return cmp.Compare(placed.Roles[a].Depth, placed.Roles[b].Depth)
	})
	seen := sets.NewMarks(columns)
	for _, r := range order {
		role := &placed.Roles[r]
		role.Closed = len(role.Foreign) > 0
		inherited := 0
		for _, j := range role.Juniors {
			junior := &placed.Roles[j]
			role.Closed = role.Closed || junior.Closed
			role.Large = role.Large || junior.Large
			inherited += len(junior.Carried)
		}
		role.Large = role.Large || inherited > room
		if role.Large {
			continue
		}
		room -= inherited
		if cancel.Stop(inherited + len(role.Own)) {
			return
		}
		role.Carried = placed.union(role, seen)
	}
}

// union returns what a role owns and its juniors carry.
func (placed *Roles) union(role *Role, seen *sets.Marks) []int32 {
	if len(role.Juniors) == 1 {
		inherited := placed.Roles[role.Juniors[0]].Carried
		return sets.Union(make([]int32, 0, len(inherited)+len(role.Own)), inherited, role.Own)
	}
	all := slices.Clone(role.Own)
	seen.Clear()
	seen.AddAll(all)
	for _, j := range role.Juniors {
		for _, c := range placed.Roles[j].Carried {
			if seen.Add(c) {
				all = append(all, c)
			}
		}
	}
	return sets.Of(all)
}

func (placed *Roles) addMembers(cancel *poll.Poll, m *reduced.Matrix, g *rolegraph.Graph, columnOf []int32) {
	hadAccess := accessTest(g)
	for u, user := range sets.Places(m.UserNames, g.UserNames) {
		was := &g.Users[u]
		if cancel.Stop(len(was.Roles) + len(was.Granted) + len(g.Roles)*(len(was.DeniedRoles)+len(was.Withheld))) {
			return
		}
		switch {
		case user < 0 && hadAccess(int32(u)): // has left
		case user < 0 || m.RowOf[user] < 0:
			for _, r := range was.Roles {
				placed.Roles[r].Idle = append(placed.Roles[r].Idle, g.UserNames[u])
			}
		case m.Users[m.RowOf[user]][0] == user: // the first of a row speaks for it
			placed.Assigned[m.RowOf[user]] = was.Roles
			placed.Direct[m.RowOf[user]] = sets.Map(was.Granted, columnOf)
		}
	}
	for r, rows := range sets.Invert(placed.Assigned, len(placed.Roles)) {
		placed.Roles[r].Rows = rows
	}
}

// accessTest returns a function that reports whether g gives a user anything. It walks
// the hierarchy only for someone who is denied something.
func accessTest(g *rolegraph.Graph) func(user int32) bool {
	gives := make([]bool, len(g.Roles))
	givesAnything := func(r int32) bool { return gives[r] }
	for _, r := range g.Order {
		gives[r] = len(g.Roles[r].Own) > 0 || slices.ContainsFunc(g.Roles[r].Juniors, givesAnything)
	}
	walker := g.Walker()
	return func(user int32) bool {
		u := &g.Users[user]
		if len(u.DeniedRoles)+len(u.Withheld) > 0 {
			return len(walker.Held(nil, user)) > 0
		}
		return len(u.Granted) > 0 || slices.ContainsFunc(u.Roles, givesAnything)
	}
}
