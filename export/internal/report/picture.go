package report

import (
	"cmp"
	"context"
	"html/template"
	"slices"

	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/sets"
)

// A picture shows the matrix twice: by name, and sorted by role.
type picture struct {
	Before, After template.URL
	Legend        []int32 // the roles with a colour to themselves
	Others        bool    // some roles share a colour
	Withheld      bool    // some dots are gaps
	Merged        bool    // a dot stands for several cells
}

// drawPicture also counts each permission's holders, and sets the Color of the roles in
// the legend.
//
// A role's block is its members times its own permissions. Users and permissions
// are sorted by the blocks that they are in, the largest first, and a grant that
// lies in several takes the colour of the largest.
func (b *builder) drawPicture(context.Context) (err error) {
	g := b.graph
	if len(g.UserNames) == 0 || len(g.PermissionNames) == 0 {
		return nil
	}
	ranked := rankBlocks(b.Roles)
	blocksOfUser, blocksOfPermission := b.memberships(ranked)
	rows := b.order(len(g.UserNames), func(x, y int32) int { return compareGray(blocksOfUser[x], blocksOfUser[y]) })
	firstHolder := firstDirectHolders(g, rows)
	columns := b.order(len(g.PermissionNames), func(x, y int32) int {
		byBlocks := compareGray(blocksOfPermission[x], blocksOfPermission[y])
		return cmp.Or(byBlocks, cmp.Compare(firstHolder[x], firstHolder[y]))
	})

	var ofUser []int
	ofUser, b.Holders = b.countGrants()
	before := newCanvas(ofUser, b.Holders)
	after := newCanvas(moved(ofUser, rows), moved(b.Holders, columns))
	w := g.Walker()
	inks := make([]ink, len(columns))
	var held []int32
	for u, user := range g.Users {
		if b.watch.Stop(w.Steps()) {
			return nil
		}
		for _, block := range slices.Backward(blocksOfUser[u]) {
			for _, p := range g.Roles[ranked[block]].Own {
				inks[p] = blockInk(int(block))
			}
		}
		for _, p := range user.Granted {
			inks[p] = grantedInk
		}
		held = w.Held(held, int32(u))
		for _, p := range held {
			before.mark(u, int(p), plainInk)
			after.mark(rows[u], columns[p], inks[p])
		}
		for _, p := range user.Withheld {
			after.mark(rows[u], columns[p], withheldInk)
		}
	}

	b.Picture = &picture{Legend: ranked[:min(len(ranked), namedInks)], Merged: after.merged()}
	b.Picture.Others = len(ranked) > namedInks
	b.Picture.Withheld = slices.ContainsFunc(g.Users, func(u rolegraph.User) bool { return len(u.Withheld) > 0 })
	for block, r := range b.Picture.Legend {
		b.Roles[r].Color = blockInk(block).css()
	}
	if b.Picture.Before, err = before.dataURL(); err != nil {
		return err
	}
	b.Picture.After, err = after.dataURL()
	return err
}

// countGrants counts the grants of each user and of each permission.
func (b *builder) countGrants() (ofUser, ofPermission []int) {
	ofUser = make([]int, len(b.graph.UserNames))
	ofPermission = make([]int, len(b.graph.PermissionNames))
	w := b.graph.Walker()
	var held []int32
	for u := range ofUser {
		if b.watch.Stop(w.Steps()) {
			break
		}
		held = w.Held(held, int32(u))
		ofUser[u] = len(held)
		for _, p := range held {
			ofPermission[p]++
		}
	}
	return ofUser, ofPermission
}

// moved returns the values, each at its place.
func moved(values, place []int) []int {
	result := make([]int, len(values))
	for i, value := range values {
		result[place[i]] = value
	}
	return result
}

// rankBlocks returns the roles that have a block, the largest first.
func rankBlocks(roles []role) []int32 {
	area := func(r int32) int { return roles[r].Members * len(roles[r].Own) }
	var ranked []int32
	for r := range int32(len(roles)) {
		if area(r) > 0 {
			ranked = append(ranked, r)
		}
	}
	slices.SortStableFunc(ranked, func(a, b int32) int { return cmp.Compare(area(b), area(a)) })
	return ranked
}

// memberships returns the blocks, by rank, that each user and permission is in.
func (b *builder) memberships(ranked []int32) (ofUser, ofPermission [][]int32) {
	blockOf := slices.Repeat([]int32{none}, len(b.Roles))
	permissions := make([][]int32, len(ranked))
	for block, r := range ranked {
		blockOf[r] = int32(block)
		permissions[block] = b.Roles[r].Own
	}
	ofUser = make([][]int32, len(b.graph.Users))
	w := b.graph.Walker()
	for u, user := range b.graph.Users {
		if b.watch.Stop(w.Steps()) {
			break
		}
		ofUser[u] = sets.Map(w.Reach(user.Roles...), blockOf)
	}
	return ofUser, sets.Invert(permissions, len(b.graph.PermissionNames))
}

// compareGray orders sets as a reflected Gray code does, with the empty set
// last. That cuts a block into half as many pieces as dictionary order would.
func compareGray(a, b []int32) int {
	i := 0
	for i < len(a) && i < len(b) && a[i] == b[i] {
		i++
	}
	order := cmp.Compare(len(b), len(a))
	if i < len(a) && i < len(b) {
		order = cmp.Compare(a[i], b[i])
	}
	if i%2 == 1 {
		return -order
	}
	return order
}

// order sorts 0..n-1, and returns where each ends up.
func (b *builder) order(n int, compare func(x, y int32) int) []int {
	order := make([]int32, n)
	place := make([]int, n)
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortFunc(order, func(x, y int32) int {
		if b.watch.Stop(lookUpSteps) {
			return 0
		}
		return cmp.Or(compare(x, y), cmp.Compare(x, y))
	})
	for i, x := range order {
		place[x] = i
	}
	return place
}

// firstDirectHolders returns, for each permission, the first row that has it as
// a direct grant, or the number of rows.
func firstDirectHolders(g *rolegraph.Graph, rows []int) []int {
	first := slices.Repeat([]int{len(rows)}, len(g.PermissionNames))
	for u, user := range g.Users {
		for _, p := range user.Granted {
			first[p] = min(first[p], rows[u])
		}
	}
	return first
}
