package ddre

import (
	"context"
	"fmt"
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/current"
	"example.com/rolemine/internal/problem/limits"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// A change is what the search proposes. The zero value changes nothing. Roles are
// numbered with the current ones first, and then the added ones.
type change struct {
	added  []*candidate // the preferred first
	beaten []bool       // by current role
}

func (c change) beats(role int32) bool { return c.beaten != nil && c.beaten[role] }

func (c change) beatsAny() bool { return slices.Contains(c.beaten, true) }

// apply gives the members of the beaten roles others, and returns the Config.
func (f *fitted) apply(ctx context.Context, td *miner.TopDown, people *staff, c change) (*miner.Config, error) {
	assigned := f.direct
	if c.beatsAny() {
		assigned = f.assign(ctx, c)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	members := sets.Invert(assigned, len(f.roles)+len(c.added))
	roles := append(f.survivors(c, members, len(td.UserAttributes) > 0), f.newRoles(c, members[len(f.roles):])...)
	// Every role has its name, so the attributes need not be indexed to make one up.
	config, err := draft.Config(ctx, f.m, &miner.TopDown{Current: td.Current}, roles)
	if err != nil {
		return nil, err
	}
	return config, people.dropStaleRules(ctx, config)
}

// survivors returns the current roles that stay, with their juniors. Without a
// directory, a rule can be trusted only while the members are the same.
func (f *fitted) survivors(c change, members [][]int32, hasDirectory bool) []draft.Role {
	var roles []draft.Role
	places := slices.Repeat([]int32{-1}, len(f.roles))
	idle := current.NewIdleRoles(limits.None)
	var keep func(r int32) int32
	keep = func(r int32) int32 {
		if places[r] >= 0 {
			return places[r]
		}
		old := &f.roles[r]
		role := draft.Role{Name: old.Name, Columns: old.Own, Rows: members[r], Foreign: old.Foreign}
		role.Idle = keepIdle(idle, old)
		if hasDirectory || slices.Equal(members[r], old.Rows) {
			role.Rule = old.Rule
		}
		for _, junior := range old.Juniors {
			role.Juniors = append(role.Juniors, keep(junior))
		}
		places[r] = int32(len(roles))
		roles = append(roles, role)
		return places[r]
	}
	keepAll := !c.beatsAny()
	for r := range f.roles {
		if keepAll || len(members[r]) > 0 || f.dormant[r] {
			keep(int32(r))
		}
	}
	return roles
}

// keepIdle returns the members of a role who hold nothing, and stay.
func keepIdle(idle *current.IdleRoles, role *current.Role) []string {
	if role.Large { // it carries something, though that is not listed
		return nil
	}
	return idle.Keep(role, role.Carried)
}

// newRoles returns the added roles that have members. Each is named after the
// nearest current role, but none gets a current name.
func (f *fitted) newRoles(c change, members [][]int32) []draft.Role {
	taken := map[string]bool{}
	for _, old := range f.roles {
		taken[old.Name] = true
	}
	var roles []draft.Role
	lastNumber := make([]int, len(f.roles))
	for i, added := range c.added {
		if len(members[i]) == 0 {
			continue
		}
		name := f.roles[added.nearest].Name
		for taken[name] {
			lastNumber[added.nearest]++
			name = fmt.Sprintf("%s/%d", f.roles[added.nearest].Name, lastNumber[added.nearest])
		}
		taken[name] = true
		roles = append(roles, draft.Role{Name: name, Columns: added.permissions, Rows: members[i]})
	}
	return roles
}

// assign returns the roles of each row. It is incomplete if ctx has ended.
func (f *fitted) assign(ctx context.Context, c change) [][]int32 {
	carried := f.open()
	equals := equalRoles(carried, c.added)
	firstAdded := int32(len(carried))
	for _, added := range c.added {
		carried = append(carried, added.permissions)
	}
	roles := sets.NewSubsets(carried, f.m.Columns)
	assigned := slices.Clone(f.direct)
	search.Spans(len(assigned), rowsPerTask, func() func(from, to int) {
		coverer := newCoverer(f.m, roles)
		return func(from, to int) {
			for row := from; row < to && ctx.Err() == nil; row++ {
				if !slices.ContainsFunc(f.direct[row], c.beats) {
					continue
				}
				options := slices.DeleteFunc(coverer.within(f.m.Rows[row]), func(r int32) bool {
					return r < firstAdded && (c.beats(r) || !sets.Has(f.reached[row], r))
				})
				chosen := coverer.reassign(f.direct[row], options, c)
				for i, r := range chosen {
					if r >= firstAdded {
						chosen[i] = preferCurrent(r, equals[r-firstAdded], f.reached[row])
					}
				}
				assigned[row] = sets.Of(chosen)
			}
		}
	})
	return assigned
}

// equalRoles returns, for each candidate, the roles that carry just its permissions.
func equalRoles(carried [][]int32, candidates []*candidate) [][]int32 {
	var distinct sets.Index
	rolesOf := map[int32][]int32{}
	for r, set := range carried {
		id, _ := distinct.Adopt(set)
		rolesOf[id] = append(rolesOf[id], int32(r))
	}
	equals := make([][]int32, len(candidates))
	for i, c := range candidates {
		equals[i] = rolesOf[distinct.Find(c.permissions)]
	}
	return equals
}

// preferCurrent returns one of the current roles that equal an added one, if
// possible one that the row already reaches, or else the added role.
func preferCurrent(added int32, equals, reached []int32) int32 {
	if len(equals) == 0 {
		return added
	}
	if own := sets.Intersect(nil, equals, reached); len(own) > 0 {
		return own[0]
	}
	return equals[0]
}

// reassign replaces the beaten among a row's roles by options. A row outside the
// sample may lack what the options need, and then keeps a beaten role.
func (c *coverer) reassign(direct, options []int32, proposed change) []int32 {
	var kept, beaten, wanted []int32
	for _, r := range direct {
		if proposed.beats(r) {
			beaten = append(beaten, r)
			wanted = append(wanted, c.roles.Sets[r]...)
		} else {
			kept = append(kept, r)
		}
	}
	wanted = c.uncovered(sets.Of(wanted), kept)
	chosen := c.cover(wanted, options)
	if lacking := c.uncovered(wanted, chosen); len(lacking) > 0 {
		needed := c.cover(lacking, beaten)
		chosen = slices.Concat(needed, c.cover(c.uncovered(wanted, needed), options))
	}
	return append(kept, chosen...)
}
