package draft

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/miner"
)

// nameRoles returns a unique name for each role. Kept names come first, then the other
// given ones, and then the roles that explain more get the plainer name. Only where
// nothing else sets a role apart does it get a number.
func nameRoles(ctx context.Context, m *reduced.Matrix, td *miner.TopDown, roles []Role, f *facts) []string {
	g := newGuard(ctx, m, td, roles, f)
	wanted := make([]string, len(roles))
	for _, r := range g.order {
		if role := &roles[r]; role.Name != "" && ctx.Err() == nil && (role.Kept || g.allows(r, role.Name)) {
			wanted[r] = role.Name
		}
	}
	names := make([]string, len(roles))
	taken := make(map[string]bool, len(roles))
	for _, kept := range []bool{true, false} {
		for r, name := range wanted {
			if name != "" && roles[r].Kept == kept && !taken[name] {
				names[r] = name
				taken[name] = true
			}
		}
	}

	n := newNamer(ctx, m, td, roles, f)
	search.Each(len(roles), func(r int) {
		if wanted[r] == "" && ctx.Err() == nil {
			wanted[r] = n.name(int32(r))
		}
	})
	n.setApart(ctx, wanted)
	repeats := map[string]int{} // wanted name → the numbers tried after it
	for _, r := range f.order() {
		if names[r] != "" || ctx.Err() != nil {
			continue
		}
		name := wanted[r]
		isFree := func(name string) bool { return !taken[name] && !g.widens(r, name) }
		if !isFree(name) {
			longer := n.alternatives(r, name)
			if i := slices.IndexFunc(longer, isFree); i >= 0 {
				name = longer[i]
			}
		}
		for !isFree(name) {
			repeats[wanted[r]]++
			name = wanted[r] + " (" + strconv.Itoa(1+repeats[wanted[r]]) + ")"
		}
		names[r] = name
		taken[name] = true
	}
	return names
}

// setApart lengthens the wanted names of roles that are named for one application and
// have no permission in common, to "crm (admin and purge)" and "crm (list and read)".
// "crm" beside "crm with crm:read" would say that the second includes the first.
func (n *namer) setApart(ctx context.Context, wanted []string) {
	alike := map[string][]int32{}
	for r, role := range n.roles {
		if role.Name == "" && role.Rule == nil {
			alike[wanted[r]] = append(alike[wanted[r]], int32(r))
		}
	}
	for name, roles := range alike {
		if len(roles) < 2 || ctx.Err() != nil || !n.areDisjoint(roles) {
			continue
		}
		for _, r := range roles {
			if ctx.Err() != nil {
				return
			}
			permissions := n.shown(r)
			first := n.m.PermissionNames[permissions[0]]
			last := n.m.PermissionNames[permissions[len(permissions)-1]]
			if stem := commonStem(first, last); stem != "" && label(stem) == name && endsSegment(stem, first) {
				wanted[r] = name + " (" + within(stem, n.telling(r), len(permissions)) + ")"
			}
		}
	}
}

// areDisjoint reports whether each of the roles has permissions, inherits none, and shares
// none with the others.
func (n *namer) areDisjoint(roles []int32) bool {
	seen := map[int32]bool{}
	for _, r := range roles {
		if len(n.roles[r].Columns) == 0 || len(n.roles[r].Juniors) > 0 {
			return false
		}
		for _, c := range n.roles[r].Columns {
			if seen[c] {
				return false
			}
			seen[c] = true
		}
	}
	return true
}

// withoutNumber returns "sales" for "sales (2)".
func withoutNumber(name string) string {
	rest, closed := strings.CutSuffix(name, ")")
	stem, opened := strings.CutSuffix(strings.TrimRight(rest, "0123456789"), " (")
	if opened && closed {
		return stem
	}
	return name
}
