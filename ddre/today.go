package ddre

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/rolegraph/resolve"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// today is the current roles, brought into step with the matrix. Users share a
// row of m only if they also had the same roles and direct grants, and each
// permission is a column of its own.
type today struct {
	m     *reduced.Matrix
	roles []currentRole // in the order of their names

	// By row: its direct roles as given and as fitted, and the fitted ones with
	// all that they inherit.
	given, direct, reached [][]int32
}

type currentRole struct {
	miner.Role
	own, carried, juniors []int32
	foreign               []string // own permissions that are not in the matrix
	closed                bool     // it carries such a permission, so nobody can join
	idle                  []string // members outside every row, if it carries nothing
	dormant               bool     // it gives no access, so usage says nothing of it
}

func fit(ctx context.Context, upa *matrix.UPA, current *miner.Config) (*today, error) {
	roles := slices.SortedStableFunc(slices.Values(current.Roles), func(a, b miner.Role) int { return cmp.Compare(a.Name, b.Name) })

	// The members can be millions, so they are left to a step that can be cancelled.
	bare := &miner.Config{Exceptions: current.Exceptions}
	for _, role := range roles {
		bare.Roles = append(bare.Roles, miner.Role{Name: role.Name, Permissions: role.Permissions, Inherits: role.Inherits})
	}
	g, err := resolve.Config(bare)
	if err != nil {
		return nil, fmt.Errorf("TopDown.Current: %w", err)
	}
	known, key, err := standings(ctx, g, roles, upa.Users())
	if err != nil {
		return nil, err
	}
	m, err := reduced.Grouped(ctx, upa, func(user int) int32 { return key[user] }, reduced.Apart)
	if err != nil {
		return nil, err
	}
	t := &today{m: m, roles: make([]currentRole, len(g.Roles))}
	for r := range t.roles {
		t.roles[r] = currentRole{Role: roles[r], juniors: g.Roles[r].Juniors}
	}
	column := make([]int32, len(g.PermissionNames))
	for p, name := range g.PermissionNames {
		if column[p] = place(m.PermissionNames, name); column[p] >= 0 {
			column[p] = m.ColumnOf[column[p]]
		}
	}
	before := make([]rolegraph.User, len(m.Rows))
	for row, users := range m.Users {
		before[row] = known[key[users[0]]]
		t.given = append(t.given, before[row].Roles)
	}
	t.trim(ctx, g, column)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	t.seat(ctx, g, column, before)
	return t, ctx.Err()
}

// place returns the index of a name in a sorted list, or -1.
func place(names []string, name string) int32 {
	if i, ok := slices.BinarySearch(names, name); ok {
		return int32(i)
	}
	return -1
}

// standings returns the distinct combinations of roles and direct grants, and
// which of them each of the sorted users has.
func standings(ctx context.Context, g *rolegraph.Graph, roles []miner.Role, users []string) (distinct []rolegraph.User, of []int32, err error) {
	members := make([][]int32, len(roles))
	search.Each(len(roles), func(r int) { members[r] = places(ctx, users, roles[r].Users) })
	var (
		index sets.Index
		key   []int32
	)
	of, next := make([]int32, len(users)), 0
	for u, given := range sets.Invert(members, len(users)) {
		if u%1024 == 0 && ctx.Err() != nil {
			break
		}
		for next < len(g.UserNames) && g.UserNames[next] < users[u] {
			next++
		}
		user := rolegraph.User{Roles: given}
		if next < len(g.UserNames) && g.UserNames[next] == users[u] {
			user.Granted = g.Users[next].Granted
		}
		key = append(key[:0], given...)
		for _, p := range user.Granted {
			key = append(key, int32(len(roles))+p)
		}
		id, isNew := index.Add(key)
		if of[u] = id; isNew {
			distinct = append(distinct, user)
		}
	}
	return distinct, of, ctx.Err()
}

// places returns the set of the places that the names have in a sorted list. It
// is quickest if they are sorted too, and incomplete if ctx ends.
func places(ctx context.Context, sorted, names []string) (found []int32) {
	from := 0
	for i, name := range names {
		if i%1024 == 0 && ctx.Err() != nil {
			return nil
		}
		if i > 0 && name < names[i-1] {
			from = 0
		}
		reach := 1
		for from+reach < len(sorted) && sorted[from+reach] < name {
			reach *= 2
		}
		skip, ok := slices.BinarySearch(sorted[from:min(from+reach+1, len(sorted))], name)
		if from += skip; ok {
			found = append(found, int32(from))
		}
	}
	return sets.Of(found)
}

// trim decides what each role carries. It takes out the permissions that none
// of the role's members holds any more, unless they hold none of it at all: then
// it is the members who have moved on.
func (t *today) trim(ctx context.Context, g *rolegraph.Graph, column []int32) {
	w, members := g.Walker(), make([][]int32, len(t.roles))
	for row, roles := range t.given {
		if row%1024 == 0 && ctx.Err() != nil {
			return
		}
		for _, r := range w.Reach(roles...) {
			members[r] = append(members[r], int32(row))
		}
	}
	carried := g.Carried()
	for _, r := range g.Order {
		if ctx.Err() != nil {
			return
		}
		held := func(p int32) bool {
			return slices.ContainsFunc(members[r], func(row int32) bool { return sets.Has(t.m.Rows[row], column[p]) })
		}
		role, inUse := &t.roles[r], slices.ContainsFunc(carried[r], held)
		for _, p := range g.Roles[r].Own {
			switch {
			case column[p] < 0 && len(members[r]) == 0:
				role.foreign, role.closed = append(role.foreign, g.PermissionNames[p]), true
			case column[p] >= 0 && (!inUse || held(p)):
				role.own = append(role.own, column[p])
			}
		}
		role.own = sets.Of(role.own)
		role.carried = role.own
		for _, junior := range role.juniors {
			role.carried = sets.Union(nil, role.carried, t.roles[junior].carried)
			role.closed = role.closed || t.roles[junior].closed
		}
		role.dormant = len(members[r]) == 0 || len(role.carried) == 0
		if len(carried[r]) == 0 {
			role.idle = slices.DeleteFunc(slices.Clone(role.Users), t.holdsAny)
		}
	}
}

func (t *today) holdsAny(user string) bool {
	u := place(t.m.UserNames, user)
	return u >= 0 && t.m.RowOf[u] >= 0
}

// open returns what each role carries, or nothing for one that nobody can join.
func (t *today) open() [][]int32 {
	sets := make([][]int32, len(t.roles))
	for r, role := range t.roles {
		if !role.closed {
			sets[r] = role.carried
		}
	}
	return sets
}

// seat keeps each row in those of its roles that fit, and finds roles for what
// neither they nor its direct grants give.
func (t *today) seat(ctx context.Context, g *rolegraph.Graph, column []int32, before []rolegraph.User) {
	roles := newShelf(t.m, t.open())
	t.direct, t.reached = make([][]int32, len(before)), make([][]int32, len(before))
	search.Spans(len(before), 256, func() func(from, to int) {
		w := g.Walker()
		var lacking, options []int32
		return func(from, to int) {
			for row := from; row < to && ctx.Err() == nil; row++ {
				var direct []int32
				held := t.m.Rows[row]
				lacking = append(lacking[:0], held...)
				for _, r := range before[row].Roles {
					if sets.Subset(t.roles[r].carried, held) {
						direct, lacking = append(direct, r), sets.Minus(lacking[:0], lacking, t.roles[r].carried)
					}
				}
				for _, p := range before[row].Granted {
					lacking = sets.Minus(lacking[:0], lacking, column[p:p+1])
				}
				if len(lacking) > 0 {
					options = roles.within(options[:0], held)
					direct = sets.Of(append(direct, roles.cover(lacking, options)...))
				}
				t.direct[row], t.reached[row] = direct, sets.Of(slices.Clone(w.Reach(direct...)))
			}
		}
	})
}
