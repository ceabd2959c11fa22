package parametric

import (
	"context"
	"slices"

	"example.com/rolemine/internal/problem/current"
	"example.com/rolemine/internal/problem/directory"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/parametric/internal/relate"
)

// A division is the matrix divided between the instances and Inner. Some grants are in both.
type division struct {
	templates []Template // without their instances
	instances []instance
	rest      *matrix.UPA
}

// An instance is a role of a template, by the numbers of the matrix.
type instance struct {
	template    int
	values      []string
	permissions []int32
	members     []int32
	except      []int32 // selected, and no members
	isApproved  bool    // the current roles mostly give it, and so it is left to Inner
}

// What is known of a grant.
const (
	inInstance uint8 = 1 << iota
	forInner         // Inner must see it, even if an instance gives it
)

// A grid is the matrix with flags on its grants.
type grid struct {
	watch *poll.Poll
	rows  [][]int32
	flags [][]uint8
}

// flag returns the flags of a grant, or nil if the user lacks the permission.
func (g *grid) flag(user, permission int32) *uint8 {
	if i, holds := slices.BinarySearch(g.rows[user], permission); holds {
		return &g.flags[user][i]
	}
	return nil
}

// searchSteps is the work of finding a grant in its row, for a poll.
const searchSteps = 8

// mark sets a flag on all that some users hold of some permissions.
func (g *grid) mark(users, permissions []int32, flag uint8) {
	for _, u := range users {
		if g.watch.Stop(searchSteps * min(len(permissions), len(g.rows[u]))) {
			return
		}
		if len(g.rows[u]) < len(permissions) {
			for i, p := range g.rows[u] {
				if sets.Has(permissions, p) {
					g.flags[u][i] |= flag
				}
			}
			continue
		}
		for _, p := range permissions {
			if flags := g.flag(u, p); flags != nil {
				*flags |= flag
			}
		}
	}
}

func (j *job) divide(ctx context.Context, found []relate.Template, approved *current.Config) (*division, error) {
	d := &division{rest: j.upa}
	if len(found) == 0 {
		return d, nil
	}
	g := &grid{watch: poll.New(ctx), rows: make([][]int32, len(j.users)), flags: make([][]uint8, len(j.users))}
	cells, flags := make([]int32, 0, j.upa.Len()), make([]uint8, j.upa.Len())
	for u := range j.users {
		from := len(cells)
		for p := range j.upa.Row(u) {
			cells = append(cells, int32(p))
		}
		g.rows[u], g.flags[u] = cells[from:], flags[from:len(cells)]
		if g.watch.Stop(len(g.rows[u])) {
			return nil, ctx.Err()
		}
	}
	if err := j.markApproved(ctx, g, approved); err != nil {
		return nil, err
	}
	isRejected := j.rejected()
	for t, template := range found {
		d.templates = append(d.templates, newTemplate(template))
		for _, selected := range template.Instances {
			in := g.settle(selected, j.business != nil && !j.business.NoDeny)
			if in.template = t; len(in.members) > 0 && !isRejected(in.permissions) {
				d.instances = append(d.instances, in)
			}
		}
	}
	for _, in := range d.instances {
		flag := inInstance
		if in.isApproved {
			flag = forInner
		}
		g.mark(in.members, in.permissions, flag)
	}
	g.fillHoles(len(j.permissions))
	size := 0
	for _, flag := range flags {
		if flag != inInstance {
			size++
		}
	}
	rest := make([][2]int32, 0, size)
	for u, row := range g.rows {
		for i, p := range row {
			if g.flags[u][i] != inInstance {
				rest = append(rest, [2]int32{int32(u), p})
			}
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	var err error
	d.rest, err = matrix.FromIndices(j.users, j.permissions, rest)
	return d, err
}

// rejected returns a test for the permission sets that were turned down.
func (j *job) rejected() func(permissions []int32) bool {
	var turnedDown sets.Index
	if j.business != nil {
		for _, names := range j.business.Reject {
			set, _ := sets.Number(j.permissions, names)
			turnedDown.Add(set)
		}
	}
	return func(permissions []int32) bool { return turnedDown.Find(permissions) >= 0 }
}

// markApproved marks for Inner what the current roles give their members, and would give
// the others whom their rules select.
func (j *job) markApproved(ctx context.Context, g *grid, approved *current.Config) error {
	if approved == nil {
		return nil
	}
	carrying, err := approved.Graph.Carrying(ctx)
	if err != nil {
		return err
	}
	var people *directory.Index
	userOf := sets.Places(j.users, approved.Graph.UserNames)
	permissionOf := sets.Places(j.permissions, approved.Graph.PermissionNames)
	for r, role := range approved.Graph.Roles {
		members := sets.Map(role.Members, userOf)
		if rule := approved.Source[r].Rule; rule != nil {
			if people == nil {
				if people, err = directory.New(ctx, j.td.UserAttributes, j.users); err != nil {
					return err
				}
			}
			if conditions, isMet := people.Number(rule); isMet {
				members = append(members, people.Select(conditions)...)
			}
		}
		if len(members) > 0 && !g.watch.Stop(carrying.Size(int32(r))) {
			g.mark(members, sets.Map(carrying.Set(int32(r)), permissionOf), forInner)
		}
	}
	return ctx.Err()
}

// settle decides what an instance carries and who is in it. It carries what at least half
// of its users hold, of those who hold any of it.
func (g *grid) settle(selected relate.Instance, allowsGaps bool) instance {
	in := instance{values: selected.Values}
	holders := make([]int, len(selected.Permissions))
	active := 0
	for _, u := range selected.Users {
		if g.watch.Stop(searchSteps * len(holders)) {
			return in
		}
		holdsAny := 0
		for i, p := range selected.Permissions {
			if g.flag(u, p) != nil {
				holders[i]++
				holdsAny = 1
			}
		}
		active += holdsAny
	}
	for i, p := range selected.Permissions {
		if holders[i] > 0 && 2*holders[i] >= active {
			in.permissions = append(in.permissions, p)
		}
	}
	given, approved := 0, 0
	for _, u := range selected.Users {
		if g.watch.Stop(searchSteps * len(holders)) {
			return in
		}
		held, heldByApproval := 0, 0
		for _, p := range in.permissions {
			if flags := g.flag(u, p); flags != nil {
				held++
				heldByApproval += int(*flags / forInner)
			}
		}
		if 2*held <= len(in.permissions) || held < len(in.permissions) && !allowsGaps {
			in.except = append(in.except, u)
			continue
		}
		in.members = append(in.members, u)
		given += held
		approved += heldByApproval
	}
	in.isApproved = 2*approved >= given
	return in
}

// fillHoles marks for Inner the grants of instances that also belong to one of its roles.
// An auditor reads all budgets, that of their own project too, and without that one would
// seem to have a gap.
func (g *grid) fillHoles(permissions int) {
	left := make([][]int32, len(g.rows))
	var kept []int32
	for u, row := range g.rows {
		kept = kept[:0]
		for i, p := range row {
			if g.flags[u][i] != inInstance {
				kept = append(kept, p)
			}
		}
		left[u] = row
		if len(kept) < len(row) {
			left[u] = slices.Clone(kept)
		}
		if g.watch.Stop(len(row)) {
			return
		}
	}
	holders := sets.Invert(left, permissions)
	companions := make([][]int32, permissions)
	for p := range companions {
		companions[p] = g.companions(int32(p), left, holders)
	}
	for u, row := range g.rows {
		for i, p := range row {
			if g.flags[u][i] != inInstance || len(companions[p]) == 0 || len(left[u]) == 0 {
				continue
			}
			if g.watch.Stop(searchSteps * len(companions[p])) {
				return
			}
			held := 0
			for _, q := range companions[p] {
				if sets.Has(left[u], q) {
					held++
				}
			}
			if 2*held > len(companions[p]) {
				g.flags[u][i] |= forInner
			}
		}
	}
}

// companions returns a few permissions that go with p in what is left: two of its holders
// have them, and they have about as many holders.
func (g *grid) companions(p int32, left, holders [][]int32) []int32 {
	const tried, enough = 24, 7 // a majority of seven is seldom an accident
	n := len(holders[p])
	if n == 0 || g.watch.Stop(searchSteps*tried) {
		return nil
	}
	var found []int32
	first, second := left[holders[p][n/3]], left[holders[p][2*n/3]]
	samples := min(len(first), tried)
	for i := 0; i < samples && len(found) < enough; i++ {
		q := first[i*len(first)/samples]
		if m := len(holders[q]); q != p && m <= 2*n && n <= 2*m && sets.Has(second, q) {
			found = append(found, q)
		}
	}
	if n == 1 && len(found) < enough {
		return nil // one holder has all their permissions in common with themselves
	}
	return found
}
