package parametric

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/rolegraph/resolve"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// exact returns the roles in the order of every miner, with an exception for each cell in
// which they differ from the matrix.
func (j *job) exact(ctx context.Context, roles []miner.Role) (*miner.Config, error) {
	g, err := resolve.ConfigContext(ctx, &miner.Config{Roles: roles})
	if err != nil {
		return nil, err
	}
	c := &miner.Config{}
	if c.Roles, err = byAccess(ctx, g, roles); err != nil {
		return nil, err
	}
	c.Exceptions = j.exceptions(ctx, g)
	return c, ctx.Err()
}

// usersPerTask is enough to outweigh the handing out of a parallel task.
const usersPerTask = 1024

// exceptions lists the cells in which g differs from the matrix, unless ctx ends. It counts
// them first, since growing a list of millions would take far longer than finding them twice.
func (j *job) exceptions(ctx context.Context, g *rolegraph.Graph) []miner.Exception {
	names, place := g.Among(j.users)
	inGraph := slices.Repeat([]int32{-1}, len(names))
	for u, at := range place {
		inGraph[at] = int32(u)
	}
	inMatrix := sets.Places(j.users, names)
	permissionOf := sets.Places(j.permissions, g.PermissionNames)
	// each passes on what g wrongly gives a user, by its own numbers, and what it fails to, by the matrix's.
	each := func(visit func(at int, gaps, beyond []int32)) {
		search.Spans(len(names), usersPerTask, func() func(from, to int) {
			walker, watch := g.Walker(), poll.New(ctx)
			held, covered := sets.NewMarks(len(j.permissions)), sets.NewMarks(len(j.permissions))
			var given, row []int32
			return func(from, to int) {
				for at := from; at < to && !watch.Stop(walker.Steps()); at++ {
					row = row[:0]
					for p := range j.upa.Row(int(inMatrix[at])) {
						row = append(row, int32(p))
					}
					watch.Stop(len(row))
					if inGraph[at] < 0 {
						visit(at, nil, row)
						continue
					}
					held.Clear()
					held.AddAll(row)
					covered.Clear()
					given = slices.DeleteFunc(walker.Held(given, inGraph[at]), func(p int32) bool {
						isHeld := permissionOf[p] >= 0 && held.Has(permissionOf[p])
						if isHeld {
							covered.Add(permissionOf[p])
						}
						return isHeld
					})
					visit(at, given, slices.DeleteFunc(row, covered.Has))
				}
			}
		})
	}
	starts := make([]int, len(names)+1) // user → the place of their first exception
	each(func(at int, gaps, beyond []int32) { starts[at+1] = len(gaps) + len(beyond) })
	for at := range names {
		starts[at+1] += starts[at]
	}
	if starts[len(names)] == 0 || ctx.Err() != nil {
		return nil
	}
	exceptions := make([]miner.Exception, starts[len(names)])
	each(func(at int, gaps, beyond []int32) {
		own := exceptions[starts[at]:starts[at+1]]
		for i, p := range beyond {
			draft.SetException(&own[i], names[at], j.permissions[p], false)
		}
		for i, p := range gaps {
			draft.SetException(&own[len(beyond)+i], names[at], g.PermissionNames[p], true)
		}
		if len(gaps) > 0 {
			slices.SortFunc(own, func(a, b miner.Exception) int { return strings.Compare(a.Permission, b.Permission) })
		}
	})
	return exceptions
}

// byAccess sorts roles by their members times the permissions that they carry.
func byAccess(ctx context.Context, g *rolegraph.Graph, roles []miner.Role) ([]miner.Role, error) {
	carrying, err := g.Carrying(ctx)
	if err != nil {
		return nil, err
	}
	membership, err := g.Membership(ctx)
	if err != nil {
		return nil, err
	}
	order := make([]int32, len(roles))
	for r := range order {
		order[r] = int32(r)
	}
	access := func(r int32) float64 { return float64(carrying.Size(r)) * float64(membership.Size(r)) }
	search.Sort(ctx, order, func(a, b int32) int {
		return cmp.Or(cmp.Compare(access(b), access(a)), strings.Compare(roles[a].Name, roles[b].Name))
	})
	var sorted []miner.Role
	for _, r := range order {
		sorted = append(sorted, roles[r])
	}
	return sorted, ctx.Err()
}
