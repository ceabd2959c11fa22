package business

import (
	"context"
	"fmt"
	"slices"

	"example.com/rolemine/business/internal/intent"
	"example.com/rolemine/internal/problem/current"
	"example.com/rolemine/internal/problem/limits"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/rolegraph/resolve"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// approvedRoles joins the roles in force, which may be nil, with the kept ones, and
// checks them against the other limits.
func approvedRoles(ctx context.Context, inForce *miner.Config, l miner.Limits) (*current.Config, error) {
	if err := limits.Check(l); err != nil {
		return nil, err
	}
	all := &miner.Config{}
	if inForce != nil {
		all = &miner.Config{Roles: slices.Clone(inForce.Roles), Exceptions: inForce.Exceptions}
	}
	place := map[string]int{}
	for r, role := range all.Roles {
		place[role.Name] = r
	}
	source := "TopDown.Current"
	for _, kept := range l.Keep {
		r, isInForce := place[kept.Name]
		switch {
		case !isInForce:
			source = "TopDown.Current with Limits.Keep"
			all.Roles = append(all.Roles, miner.Role{Name: kept.Name, Permissions: kept.Permissions, Inherits: kept.Inherits})
		case !sameNames(kept.Permissions, all.Roles[r].Permissions) || !sameNames(kept.Inherits, all.Roles[r].Inherits):
			return nil, fmt.Errorf("%w: role %q must stay as it is in both Limits.Keep and TopDown.Current, which differ",
				miner.ErrInfeasible, kept.Name)
		}
	}
	identifyKept(all.Roles, l.Keep)
	approved, err := current.ResolveContext(ctx, all)
	if err != nil {
		return nil, err
	}
	definitions, err := resolve.DefinitionsContext(ctx, all.Roles)
	if err != nil {
		return nil, err
	}
	l.Keep = all.Roles
	return approved, limits.CheckRoles(ctx, definitions, l, source)
}

// identifyKept gives the kept roles the IDs and Labels that Limits.Keep has for them. A
// role in force that has such an ID too loses it, as under every miner.
func identifyKept(roles, keep []miner.Role) {
	byName := map[string]miner.Role{}
	taken := map[string]bool{}
	for _, kept := range keep {
		byName[kept.Name] = kept
		taken[kept.ID] = true
	}
	for r := range roles {
		role := &roles[r]
		kept := byName[role.Name]
		if kept.ID != "" || taken[role.ID] {
			role.ID = kept.ID
		}
		if kept.Labels != nil {
			role.Labels = kept.Labels
		}
	}
}

func sameNames(a, b []string) bool {
	return slices.Equal(slices.Compact(slices.Sorted(slices.Values(a))), slices.Compact(slices.Sorted(slices.Values(b))))
}

// ownColumns returns the own permissions of each approved role.
func (j *job) ownColumns() [][]int32 {
	g := j.approved.Graph
	columnOf := sets.Places(j.Matrix.PermissionNames, g.PermissionNames)
	for p, place := range columnOf {
		columnOf[p] = j.Matrix.ColumnOf[place]
	}
	own := make([][]int32, len(g.Roles))
	for r, role := range g.Roles {
		own[r] = sets.Map(role.Own, columnOf)
	}
	return own
}

// placeApproved puts the approved roles in the problem.
func (j *job) placeApproved(ctx context.Context) (err error) {
	g := j.approved.Graph
	rowOf := j.rowsOf(g.UserNames)
	isUnchanged := j.unchangedWithGaps(ctx, rowOf)
	juniors := make([][]int32, len(g.Roles))
	for r, role := range g.Roles {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		juniors[r] = role.Juniors
		excused := slices.DeleteFunc(slices.Clone(role.Members), func(u int32) bool { return !isUnchanged[u] })
		j.Approved = append(j.Approved, intent.Approved{
			Members:  sets.Map(role.Members, rowOf),
			Excused:  sets.Map(excused, rowOf),
			Selected: j.selected(j.approved.Source[r].Rule),
		})
	}
	j.Carrying, err = rolegraph.Close(ctx, juniors, j.ownColumns(), len(j.Matrix.Columns))
	return err
}

// unchangedWithGaps marks the users who have a Deny, and still hold all that the approved
// roles and exceptions give them. Their gaps are approved too, however many.
func (j *job) unchangedWithGaps(ctx context.Context, rowOf []int32) []bool {
	g := j.approved.Graph
	marked := make([]bool, len(g.Users))
	walker := g.Walker()
	watch := poll.New(ctx)
	var held []int32
	for u, user := range g.Users {
		if len(user.Withheld) == 0 || len(user.DeniedRoles) > 0 || rowOf[u] < 0 || watch.Stop(len(held)) {
			continue
		}
		held = walker.Held(held, int32(u))
		columns, _ := j.Matrix.ColumnsOf(sets.Names(held, g.PermissionNames))
		marked[u] = sets.Subset(columns, j.Matrix.Rows[rowOf[u]])
	}
	return marked
}

// idleMembers returns, for each approved role that carries nothing, its members who are
// in no row and stay.
func (j *job) idleMembers() [][]string {
	idle := make([][]string, len(j.Approved))
	var placed *current.Roles
	within := current.NewIdleRoles(j.Bounds.MaxRolesPerUser)
	for r, role := range j.approved.Graph.Roles {
		if j.Carrying.Size(int32(r)) > 0 || len(role.Members) == len(j.Approved[r].Members) {
			continue
		}
		if placed == nil {
			placed = j.approved.On(j.Matrix)
		}
		idle[r] = within.Keep(&placed.Roles[r], nil)
	}
	return idle
}
