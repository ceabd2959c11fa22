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

// withoutNumber returns "sales" for "sales (2)".
func withoutNumber(name string) string {
	rest, closed := strings.CutSuffix(name, ")")
	stem, opened := strings.CutSuffix(strings.TrimRight(rest, "0123456789"), " (")
	if opened && closed {
		return stem
	}
	return name
}
