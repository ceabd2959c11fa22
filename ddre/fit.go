package ddre

import (
	"context"
	"slices"

	"example.com/rolemine/internal/problem"
	"example.com/rolemine/internal/problem/current"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// rowsPerTask is the rows that one goroutine assigns at a time: enough to outweigh
// the handing out, and few enough to keep all cores busy on a small matrix.
const rowsPerTask = 64

// fitted is the current roles, brought into step with the matrix. Users share a
// row of m only if they also had the same roles and direct grants, and each
// permission is a column of its own.
//
// A role carries no more than it did, and a row holds all that its roles carry.
type fitted struct {
	m *reduced.Matrix

	// roles are in the order of their names. Own, Carried, Foreign and Closed are
	// as fitted, and Rows as given.
	roles   []current.Role
	dormant []bool // role → it gives no access, so usage says nothing of it

	direct  [][]int32 // row → its roles
	reached [][]int32 // row → its roles, and all that they inherit
}

func fit(ctx context.Context, upa *matrix.UPA, c *miner.Config) (*fitted, error) {
	resolved, err := current.ResolveAmong(ctx, c, upa.Users())
	if err != nil {
		return nil, err
	}
	g := resolved.Graph
	m, err := problem.Reduce(ctx, upa, miner.Limits{}, resolved, nil, reduced.Apart)
	if err != nil {
		return nil, err
	}
	given := resolved.On(m)
	f := &fitted{m: m, roles: given.Roles, dormant: make([]bool, len(given.Roles))}
	f.fitPermissions(ctx, g, given)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	f.fitMembers(ctx, g, given)
	return f, ctx.Err()
}

// fitPermissions takes out of each role the permissions that none of its members
// holds any more, unless they hold none of it at all: then it is the members who
// have moved on.
func (f *fitted) fitPermissions(ctx context.Context, g *rolegraph.Graph, given *current.Roles) {
	members := make([][]int32, len(f.roles)) // those of its seniors included
	walker := g.Walker()
	cancel := poll.New(ctx)
	for row, roles := range given.Assigned {
		reached := walker.Reach(roles...)
		if cancel.Stop(1 + len(reached)) {
			return
		}
		for _, r := range reached {
			members[r] = append(members[r], int32(row))
		}
	}
	for _, r := range g.Order {
		if ctx.Err() != nil {
			return
		}
		role := &f.roles[r]
		isHeld := func(column int32) bool {
			return slices.ContainsFunc(members[r], func(row int32) bool { return sets.Has(f.m.Rows[row], column) })
		}
		if slices.ContainsFunc(role.Carried, isHeld) {
			role.Own = slices.DeleteFunc(slices.Clone(role.Own), func(column int32) bool { return !isHeld(column) })
		}
		if len(members[r]) > 0 {
			role.Foreign = nil
		}
		role.Carried = role.Own
		role.Closed = len(role.Foreign) > 0
		for _, junior := range role.Juniors {
			role.Carried = sets.Union(nil, role.Carried, f.roles[junior].Carried)
			role.Closed = role.Closed || f.roles[junior].Closed
		}
		f.dormant[r] = len(members[r]) == 0 || len(role.Carried) == 0
	}
}

// open returns what each role carries, or nothing for one that nobody can join.
func (f *fitted) open() [][]int32 {
	carried := make([][]int32, len(f.roles))
	for r, role := range f.roles {
		if !role.Closed {
			carried[r] = role.Carried
		}
	}
	return carried
}

// fitMembers keeps each row in those of its roles that fit, and finds roles for
// what neither they nor its direct grants give.
func (f *fitted) fitMembers(ctx context.Context, g *rolegraph.Graph, given *current.Roles) {
	roles := sets.NewSubsets(f.open(), f.m.Columns)
	f.direct = make([][]int32, len(f.m.Rows))
	f.reached = make([][]int32, len(f.m.Rows))
	search.Spans(len(f.m.Rows), rowsPerTask, func() func(from, to int) {
		walker := g.Walker()
		coverer := newCoverer(f.m, roles)
		var lacking []int32
		return func(from, to int) {
			for row := from; row < to && ctx.Err() == nil; row++ {
				var direct []int32
				held := f.m.Rows[row]
				lacking = sets.Minus(lacking[:0], held, given.Direct[row])
				for _, r := range given.Assigned[row] {
					if sets.Subset(f.roles[r].Carried, held) {
						direct = append(direct, r)
						lacking = sets.Minus(lacking[:0], lacking, f.roles[r].Carried)
					}
				}
				if len(lacking) > 0 {
					direct = sets.Of(append(direct, coverer.cover(lacking, coverer.within(held))...))
				}
				f.direct[row] = direct
				f.reached[row] = sets.Of(slices.Clone(walker.Reach(direct...)))
			}
		}
	})
}
