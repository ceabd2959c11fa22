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
	Legend        []*role // those with a colour to themselves
	Others        bool    // some roles share a colour
	Merged        bool    // a dot stands for several cells
}

// drawPicture also sets the Color of the roles in the legend. It returns nil if
// there is nothing to draw.
//
// A role's block is its members times its own permissions. Users and permissions
// are sorted by the blocks that they are in, the largest first, and a grant that
// lies in several takes the colour of the largest.
func drawPicture(ctx context.Context, g *rolegraph.Graph, roles []role) (*picture, error) {
	if len(g.UserNames) == 0 || len(g.PermissionNames) == 0 {
		return nil, nil
	}
	ranked := rankBlocks(roles)
	blocksOfUser, blocksOfPermission := memberships(g, ranked)
	rows := places(len(g.UserNames), func(a, b int32) int { return compareGray(blocksOfUser[a], blocksOfUser[b]) })
	firstHolder := firstDirectHolders(g, rows)
	columns := places(len(g.PermissionNames), func(a, b int32) int {
		return cmp.Or(compareGray(blocksOfPermission[a], blocksOfPermission[b]), cmp.Compare(firstHolder[a], firstHolder[b]))
	})

	ofUser, ofPermission, err := countGrants(ctx, g)
	if err != nil {
		return nil, err
	}
	before, after := newCanvas(ofUser, ofPermission), newCanvas(moved(ofUser, rows), moved(ofPermission, columns))
	w, inks := g.Walker(), make([]ink, len(columns))
	var held []int32
	for u, user := range g.Users {
		if err := ctx.Err(); err != nil {
			return nil, err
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

	p := &picture{Others: len(ranked) > namedInks, Merged: after.merged()}
	for block, r := range ranked[:min(len(ranked), namedInks)] {
		roles[r].Color, p.Legend = blockInk(block).css(), append(p.Legend, &roles[r])
	}
	if p.Before, err = before.dataURL(); err != nil {
		return nil, err
	}
	p.After, err = after.dataURL()
	return p, err
}

// countGrants counts the grants of each user and of each permission.
func countGrants(ctx context.Context, g *rolegraph.Graph) (ofUser, ofPermission []int, err error) {
	ofUser, ofPermission = make([]int, len(g.UserNames)), make([]int, len(g.PermissionNames))
	w := g.Walker()
	var held []int32
	for u := range ofUser {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		held = w.Held(held, int32(u))
		ofUser[u] = len(held)
		for _, p := range held {
			ofPermission[p]++
		}
	}
	return ofUser, ofPermission, nil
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
	area := func(r int32) int { return len(roles[r].Members) * len(roles[r].Own) }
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
func memberships(g *rolegraph.Graph, ranked []int32) (ofUser, ofPermission [][]int32) {
	authorized := g.Authorized()
	users, permissions := make([][]int32, len(ranked)), make([][]int32, len(ranked))
	for block, r := range ranked {
		users[block], permissions[block] = authorized[r], g.Roles[r].Own
	}
	return sets.Invert(users, len(g.UserNames)), sets.Invert(permissions, len(g.PermissionNames))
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

// places sorts 0..n-1, and returns where each ends up.
func places(n int, compare func(a, b int32) int) []int {
	order, place := make([]int32, n), make([]int, n)
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortFunc(order, func(a, b int32) int { return cmp.Or(compare(a, b), cmp.Compare(a, b)) })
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
