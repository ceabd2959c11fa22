package ddre

import (
	"context"
	"fmt"
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// A change is what the search proposes. The zero value changes nothing.
type change struct {
	added  []*candidate // the preferred first
	beaten []bool       // by current role
}

func (c change) beats(role int32) bool { return c.beaten != nil && c.beaten[role] }

// apply gives the members of the beaten roles others, and returns the Config.
// Roles are numbered with the current ones first, and then c.added.
func (t *today) apply(ctx context.Context, c change) (*miner.Config, error) {
	assigned := t.direct
	if slices.Contains(c.beaten, true) {
		assigned = t.assign(ctx, c)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	total := len(t.roles) + len(c.added)
	members, formerly := sets.Invert(assigned, total), sets.Invert(t.given, len(t.roles))

	// A role that stays brings its juniors.
	var roles []draft.Role
	places := slices.Repeat([]int32{-1}, len(t.roles))
	var keep func(r int32) int32
	keep = func(r int32) int32 {
		if places[r] < 0 {
			old := &t.roles[r]
			role := draft.Role{Name: old.Name, Columns: old.own, Rows: members[r], Foreign: old.foreign, Idle: old.idle}
			if slices.Equal(members[r], formerly[r]) {
				role.Rule = old.Rule
			}
			for _, junior := range old.juniors {
				role.Juniors = append(role.Juniors, keep(junior))
			}
			places[r], roles = int32(len(roles)), append(roles, role)
		}
		return places[r]
	}
	taken := map[string]bool{}
	for r, old := range t.roles {
		taken[old.Name] = true
		if len(members[r]) > 0 || old.dormant || !slices.Contains(c.beaten, true) {
			keep(int32(r))
		}
	}
	last := make([]int, len(t.roles))
	for i, added := range c.added {
		if rows := members[len(t.roles)+i]; len(rows) > 0 {
			name := t.roles[added.origin].Name
			for taken[name] {
				last[added.origin]++
				name = fmt.Sprintf("%s/%d", t.roles[added.origin].Name, last[added.origin])
			}
			taken[name], roles = true, append(roles, draft.Role{Name: name, Columns: added.permissions, Rows: rows})
		}
	}
	return draft.Config(ctx, t.m, nil, roles)
}

// assign returns the roles of each row. It is incomplete if ctx has ended.
func (t *today) assign(ctx context.Context, c change) [][]int32 {
	family, first := t.open(), int32(len(t.roles))
	var distinct sets.Index
	equals := map[int32][]int32{} // set → the current roles that carry just that
	for r, set := range family {
		id, _ := distinct.Add(set)
		equals[id] = append(equals[id], int32(r))
	}
	twins := make([][]int32, len(c.added))
	for i, added := range c.added {
		family, twins[i] = append(family, added.permissions), equals[distinct.Find(added.permissions)]
	}
	roles, assigned := newShelf(t.m, family), slices.Clone(t.direct)

	search.Spans(len(assigned), 64, func() func(from, to int) {
		var options []int32
		return func(from, to int) {
			for row := from; row < to && ctx.Err() == nil; row++ {
				if !slices.ContainsFunc(t.direct[row], c.beats) {
					continue
				}
				options = slices.DeleteFunc(roles.within(options[:0], t.m.Rows[row]), func(r int32) bool {
					return r < first && (c.beats(r) || !sets.Has(t.reached[row], r))
				})
				chosen := reassign(roles, t.direct[row], options, c)
				for i, r := range chosen {
					if r >= first && len(twins[r-first]) > 0 { // that role lives on
						chosen[i] = append(sets.Intersect(nil, twins[r-first], t.reached[row]), twins[r-first][0])[0]
					}
				}
				assigned[row] = sets.Of(chosen)
			}
		}
	})
	return assigned
}

// reassign replaces the beaten among a row's roles by options. A row outside the
// sample may lack what the options need, and then keeps a beaten role.
func reassign(roles shelf, direct, options []int32, c change) []int32 {
	var kept, beaten, wanted []int32
	for _, r := range direct {
		if c.beats(r) {
			beaten, wanted = append(beaten, r), sets.Union(nil, wanted, roles.sets[r])
		} else {
			kept = append(kept, r)
		}
	}
	without := func(set, taken []int32) []int32 {
		set = slices.Clone(set)
		for _, r := range taken {
			set = sets.Minus(set[:0], set, roles.sets[r])
		}
		return set
	}
	wanted = without(wanted, kept)
	chosen := roles.cover(wanted, options)
	if lacking := without(wanted, chosen); len(lacking) > 0 {
		needed := roles.cover(lacking, beaten)
		chosen = append(needed, roles.cover(without(wanted, needed), options)...)
	}
	return append(kept, chosen...)
}
