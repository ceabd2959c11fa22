// Package draft is the one way from a search's indices back to a Config. It
// works out the exceptions that make any set of roles exact, names the roles
// and puts them in order.
//
// Say that ann holds mail and code, bob holds only mail, and a search has put both in one
// role that carries mail and wiki. The Config then grants code to ann and denies wiki to
// both. Whatever the roles are:
//
//   - the Config gives exactly the matrix, and has no needless exception;
//   - names are unique, and lists of names are sorted;
//   - no role but a kept one carries more than the current role of its name;
//   - no name spells another rule than its role's.
package draft

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// A Role is a role over the rows and columns of a reduced matrix. Its lists
// may be in any order, but have no repeats.
type Role struct {
	Columns []int32     // its own
	Juniors []int32     // places in the list of roles, which form no cycle
	Rows    []int32     // direct members
	Denied  []int32     // rows assigned negatively
	Rule    *miner.Rule // passed on whole, with Except and Also

	// Name is used as it is, unless an earlier role has it too. A name is made up
	// if there is none, if the current role of that name carries less, or if it
	// spells another rule than Rule.
	Name string

	// Kept marks a role of Limits.Keep. It bears its Name whatever it carries.
	Kept bool

	// ID and Labels go with Name, and are dropped if that is refused. Where they are
	// not set, the role gets those of the current role whose name it bears.
	ID     string
	Labels map[string]string

	// Foreign lists own permissions that are not in the matrix. The role must
	// have no member then, directly or through a senior.
	Foreign []string

	// Idle lists further direct members by name, who hold nothing. The role
	// must carry nothing then.
	Idle []string
}

// Config returns the roles by name, with an exception for each cell in which
// they differ from m. td, which may be nil, only decides the names, IDs and labels.
// The only error is the context's.
func Config(ctx context.Context, m *reduced.Matrix, td *miner.TopDown, roles []Role) (*miner.Config, error) {
	c, _, err := Named(ctx, m, td, roles)
	return c, err
}

// Named is like [Config], and also returns the name of each role, in the order of roles.
func Named(ctx context.Context, m *reduced.Matrix, td *miner.TopDown, roles []Role) (*miner.Config, []string, error) {
	f := tally(ctx, m, roles)
	if err := ctx.Err(); err != nil {
		return nil, nil, err
	}
	names := nameRoles(ctx, m, cmp.Or(td, &miner.TopDown{}), roles, f)
	if err := ctx.Err(); err != nil {
		return nil, nil, err
	}
	recordOrigins(ctx, roles, names)
	order := places(len(roles))
	slices.SortFunc(order, func(a, b int32) int { return cmp.Or(f.compare(a, b), cmp.Compare(names[a], names[b])) })
	var c miner.Config
	if len(roles) > 0 {
		c.Roles = make([]miner.Role, len(roles))
	}
	search.Each(len(roles), func(i int) {
		if r := order[i]; ctx.Err() == nil {
			c.Roles[i] = roles[r].byName(m, names[r], names)
		}
	})
	identify(c.Roles, td)
	c.Exceptions = f.exceptions(ctx, m)
	if err := ctx.Err(); err != nil {
		return nil, nil, err
	}
	return &c, names, nil
}

func (r *Role) byName(m *reduced.Matrix, name string, names []string) miner.Role {
	role := miner.Role{
		Name:        name,
		Permissions: r.permissions(m),
		Inherits:    sets.Names(r.Juniors, names),
		Users:       with(sets.Names(expand(r.Rows, m.Users), m.UserNames), r.Idle),
		Denied:      sets.Names(expand(r.Denied, m.Users), m.UserNames),
	}
	slices.Sort(role.Inherits)
	if r.Rule != nil {
		role.Rule = canonical(r.Rule)
	}
	if r.Name == "" || r.Name == name {
		role.ID = r.ID
		role.Labels = maps.Clone(r.Labels)
	}
	return role
}

// IdentifyKept gives the kept roles the ID and Labels that they have in Limits.Keep.
func IdentifyKept(roles []Role, keep []miner.Role) {
	places := make(map[string]int, len(keep))
	for k, kept := range keep {
		places[kept.Name] = k
	}
	for r, role := range roles {
		if k, listed := places[role.Name]; listed && role.Kept {
			roles[r].ID = keep[k].ID
			roles[r].Labels = keep[k].Labels
		}
	}
}

// identify gives each role the ID and Labels of the current role of its name, unless it
// has its own. An ID stays with the first role that has it.
func identify(roles []miner.Role, td *miner.TopDown) {
	current := map[string]*miner.Role{}
	if td != nil && td.Current != nil {
		for i, role := range td.Current.Roles {
			current[role.Name] = &td.Current.Roles[i]
		}
	}
	taken := map[string]bool{}
	claim := func(id string) string {
		if taken[id] {
			return ""
		}
		taken[id] = true
		return id
	}
	for i := range roles {
		roles[i].ID = claim(roles[i].ID)
	}
	for i := range roles {
		role := &roles[i]
		was := current[role.Name]
		if was != nil && role.ID == "" {
			role.ID = claim(was.ID)
		}
		if was != nil && role.Labels == nil {
			role.Labels = maps.Clone(was.Labels)
		}
	}
}

// permissions returns the names of the role's own permissions, sorted.
func (r *Role) permissions(m *reduced.Matrix) []string {
	return with(sets.Names(expand(r.Columns, m.Permissions), m.PermissionNames), r.Foreign)
}

// canonical returns a copy of a rule with its lists in order.
func canonical(rule *miner.Rule) *miner.Rule {
	return &miner.Rule{
		All:    slices.SortedFunc(slices.Values(rule.All), compareConditions),
		Except: with(nil, rule.Except),
		Also:   with(nil, rule.Also),
	}
}

func compareConditions(a, b miner.Condition) int {
	return cmp.Or(cmp.Compare(a.Attribute, b.Attribute), cmp.Compare(a.Value, b.Value))
}

// with merges more names into a sorted list.
func with(sorted, more []string) []string {
	if len(more) == 0 {
		return sorted
	}
	sorted = append(sorted, more...)
	slices.Sort(sorted)
	return slices.Compact(sorted)
}

// expand returns the members of the classes, in order.
func expand(classes []int32, members [][]int32) []int32 {
	return expandInto(make([]int32, 0, len(classes)), classes, members)
}

// expandInto is expand in the memory of buffer.
func expandInto(buffer, classes []int32, members [][]int32) []int32 {
	all := buffer[:0]
	for _, class := range classes {
		all = append(all, members[class]...)
	}
	return sets.Of(all)
}
