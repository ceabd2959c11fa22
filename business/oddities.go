package business

import (
	"cmp"
	"context"
	"slices"

	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// oddities says what each exception looks like, and counts the gaps into supports.
func (x *examination) oddities(ctx context.Context, supports []Support) ([]Oddity, error) {
	g := x.graph
	own := make([][]int32, len(g.Roles))
	for r, role := range g.Roles {
		own[r] = role.Own
	}
	owners := sets.Invert(own, len(g.PermissionNames))
	walker := g.Walker()
	watch := poll.New(ctx)
	var all []Oddity
	for u, user := range g.Users {
		if watch.Stop(len(user.Granted)*mostOwners + len(user.Withheld)*len(user.Roles)) {
			return nil, ctx.Err()
		}
		first := len(all)
		add := func(permission int32, kind Kind, role int32) {
			o := Oddity{Kind: kind, Exception: miner.Exception{
				User: g.UserNames[u], Permission: g.PermissionNames[permission], Deny: kind == Gap,
			}}
			if role >= 0 {
				o.Role = g.Roles[role].Name
			}
			all = append(all, o)
		}
		for i, from := range x.formerRoles(int32(u), owners) {
			if from >= 0 {
				add(user.Granted[i], Leftover, from)
			} else {
				add(user.Granted[i], Stray, from)
			}
		}
		var reached []int32
		if len(user.Withheld) > 0 {
			reached = walker.Reach(user.Roles...)
		}
		for _, p := range user.Withheld {
			nearest := int32(-1)
			for _, r := range slices.Backward(reached) {
				if sets.Has(own[r], p) {
					supports[r].Gaps++
					nearest = r
				}
			}
			add(p, Gap, nearest)
		}
		slices.SortFunc(all[first:], func(a, b Oddity) int { return cmp.Compare(a.Permission, b.Permission) })
	}
	return all, nil
}

// mostOwners roles may have a permission for it to point to one of them.
const mostOwners = 32

// formerRoles returns, for each direct grant of a user, the role that it seems left over
// from, or -1. That takes two direct grants, and a third of the role.
func (x *examination) formerRoles(u int32, owners [][]int32) []int32 {
	granted := x.graph.Users[u].Granted
	from := slices.Repeat([]int32{-1}, len(granted))
	if len(granted) < 2 {
		return from
	}
	held := map[int32]int{}
	for _, p := range granted {
		if len(owners[p]) <= mostOwners {
			for _, r := range owners[p] {
				held[r]++
			}
		}
	}
	for i, p := range granted {
		for _, r := range owners[p][:min(len(owners[p]), mostOwners)] {
			isPart := held[r] >= 2 && 3*held[r] >= len(x.graph.Roles[r].Own) && !x.members.Has(r, u)
			if isPart && held[r] > held[from[i]] {
				from[i] = r
			}
		}
	}
	return from
}
