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
	// as fitted, and Rows as given. A Large one has no Carried, so nobody joins it.
	roles   []current.Role
	dormant []bool // role → usage is not to change it, since it gives no access or is Large

	direct  [][]int32 // row → its roles
	reached [][]int32 // row → its roles, and all that they inherit
}

// fit gives the same roles whether or not it merges users, which only a search gains by.
func fit(ctx context.Context, upa *matrix.UPA, c *miner.Config, merges bool) (*fitted, error) {
	resolved, err := current.ResolveAmong(ctx, c, upa.Users())
	if err != nil {
		return nil, err
	}
	g := resolved.Graph
	var m *reduced.Matrix
	if merges {
		m, err = problem.Reduce(ctx, upa, miner.Limits{}, resolved, nil, reduced.Apart)
	} else {
		m, err = reduced.Unmerged(ctx, upa)
	}
	if err != nil {
		return nil, err
	}
	given, err := resolved.OnLinear(ctx, m)
	if err != nil {
		return nil, err
	}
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
	inUse := make([]bool, len(f.roles)) // a member holds some of it
	for _, r := range g.Order {
		role := &f.roles[r]
		isHeld := func(column int32) bool {
			return slices.ContainsFunc(members[r], func(row int32) bool {
				return cancel.Stop(stepsPerPosition) || sets.Has(f.m.Rows[row], column)
			})
		}
		inUse[r] = slices.ContainsFunc(role.Carried, isHeld)
		if role.Large { // what it inherits is judged by the members of its juniors
			inUse[r] = slices.ContainsFunc(role.Own, isHeld) ||
				len(members[r]) > 0 && slices.ContainsFunc(role.Juniors, func(j int32) bool { return inUse[j] })
		}
		if inUse[r] {
			role.Own = slices.DeleteFunc(slices.Clone(role.Own), func(column int32) bool { return !isHeld(column) })
		}
		if len(members[r]) > 0 {
			role.Foreign = nil
		}
		f.inherit(role)
		f.dormant[r] = len(members[r]) == 0 || len(role.Carried) == 0
		if cancel.Stop(len(role.Juniors) + len(role.Carried)) {
			return
		}
	}
}

// inherit sets Closed and Carried from the role's own permissions and its juniors.
func (f *fitted) inherit(role *current.Role) {
	role.Closed = len(role.Foreign) > 0
	for _, junior := range role.Juniors {
		role.Closed = role.Closed || f.roles[junior].Closed
	}
	if role.Large {
		return
	}
	carried := slices.Clone(role.Own)
	for _, junior := range role.Juniors {
		carried = append(carried, f.roles[junior].Carried...)
	}
	role.Carried = sets.Of(carried)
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
		held, explained := sets.NewMarks(len(f.m.Columns)), sets.NewMarks(len(f.m.Columns))
		cancel := poll.New(ctx)
		var lacking, large []int32
		carriedBy := func(r int32) []int32 {
			if !f.roles[r].Large {
				return f.roles[r].Carried
			}
			large = large[:0]
			for _, reached := range walker.Reach(r) {
				large = append(large, f.roles[reached].Own...)
			}
			return large
		}
		return func(from, to int) {
			for row := from; row < to && !cancel.Stop(len(f.m.Rows[row])); row++ {
				var direct []int32
				held.Clear()
				held.AddAll(f.m.Rows[row])
				explained.Clear()
				explained.AddAll(given.Direct[row])
				for _, r := range given.Assigned[row] {
					carried := carriedBy(r)
					if cancel.Stop(len(carried)) {
						return
					}
					if held.HasAll(carried) {
						direct = append(direct, r)
						explained.AddAll(carried)
					}
				}
				lacking = slices.DeleteFunc(append(lacking[:0], f.m.Rows[row]...), explained.Has)
				if len(lacking) > 0 {
					direct = sets.Of(append(direct, coverer.cover(lacking, coverer.within(f.m.Rows[row]))...))
				}
				f.direct[row] = direct
				f.reached[row] = sets.Of(slices.Clone(walker.Reach(direct...)))
				cancel.Stop(len(f.reached[row]))
			}
		}
	})
}
