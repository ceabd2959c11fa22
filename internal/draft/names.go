package draft

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"sync"

	"example.com/rolemine/internal/problem/implied"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// A namer makes up names. It is safe for concurrent use.
type namer struct {
	m                  *reduced.Matrix
	roles              []Role
	facts              *facts
	users, permissions *traits
	implied            *implied.Order
	carriers           []int32       // column → the roles that have it as their own
	segments, phrases  func() *parts // of all permissions
}

func newNamer(ctx context.Context, m *reduced.Matrix, td *miner.TopDown, roles []Role, f *facts) *namer {
	n := &namer{
		m:           m,
		roles:       roles,
		facts:       f,
		users:       newTraits(td.UserAttributes, m.UserNames),
		permissions: newTraits(td.PermissionAttributes, m.PermissionNames),
		carriers:    make([]int32, len(m.Columns)),
		segments:    sync.OnceValue(func() *parts { return newParts(m.PermissionNames, segmentsOf) }),
		phrases:     sync.OnceValue(func() *parts { return newParts(m.PermissionNames, phrasesOf) }),
	}
	n.implied, _ = implied.New(ctx, td.Implies) // a cycle is for those to report who need the order
	for _, role := range roles {
		for _, c := range role.Columns {
			n.carriers[c]++
		}
	}
	return n
}

// name words the role's rule. Without one it says who has the role, where attributes
// tell, and what it gives.
func (n *namer) name(r int32) string {
	if rule := n.roles[r].Rule; rule != nil {
		return RuleName(rule)
	}
	who := ""
	switch members := n.facts.members[r]; {
	case members > 1 && members == len(n.m.UserNames):
		who = everyone
	case n.users != nil:
		const mostTraits = 2 // as in "Sales managers"; a third makes a name too long to scan
		if shared := n.users.shared(n.someMembers(r), members, mostTraits); len(shared) > 0 {
			who = RuleName(&miner.Rule{All: shared})
		}
	}
	if who == "" {
		return n.what(r, who)
	}
	return who + ": " + n.what(r, who)
}

// alternatives returns longer forms of a name that is taken, the plainest first. Each
// adds something that sets the role apart: a permission or, at last, a member.
func (n *namer) alternatives(r int32, name string) []string {
	// Beyond so many tries the roles have too much in common for words to help.
	const permissionsTried, membersTried = 6, 2
	var longer []string
	if n.roles[r].Rule != nil {
		name += ": " + n.what(r, name)
		longer = append(longer, name)
	}
	said := strings.Fields(strings.ReplaceAll(name, ",", " "))
	telling := slices.DeleteFunc(n.telling(r), func(permission string) bool {
		return slices.Contains(said, label(permission))
	})
	telling = telling[:min(len(telling), permissionsTried)]
	for i, permission := range telling {
		longer = append(longer, name+" with "+label(permission))
		if i > 0 {
			longer = append(longer, name+" with "+label(telling[0])+" and "+label(permission))
		}
	}
	members := n.someMembers(r)
	for _, user := range sets.Names(members[:min(len(members), membersTried)], n.m.UserNames) {
		longer = append(longer, name+", as held by "+label(user))
	}
	return longer
}

// someMembers returns an even sample of the role's members, direct or not.
func (n *namer) someMembers(r int32) []int32 {
	const mostSeniors = 256 // without a bound, naming a long chain would take quadratic time
	var sample []int32
	stride := 1 + n.facts.members[r]/sampleSize
	seen := 0
	roles := []int32{r}
	visited := map[int32]bool{r: true}
	for i := 0; i < len(roles); i++ {
		for _, row := range n.roles[roles[i]].Rows {
			users := n.m.Users[row]
			for next := (stride - seen%stride) % stride; next < len(users); next += stride {
				sample = append(sample, users[next])
			}
			seen += len(users)
		}
		for _, s := range n.facts.seniors[roles[i]] {
			if !visited[s] && len(roles) < mostSeniors {
				roles = append(roles, s)
				visited[s] = true
			}
		}
	}
	return sample
}

// columns returns a role's own columns, or those that it carries if it has none.
func (n *namer) columns(r int32) []int32 {
	if own := n.roles[r].Columns; len(own) > 0 {
		return own
	}
	return n.facts.carried(r)
}

// telling returns the first of the role's permissions in the order of how much they
// tell of it: those that the fewest other roles have, and then the fewest users.
func (n *namer) telling(r int32) []string {
	permissions := n.shown(r)
	order := func(p, q int32) int {
		a, b := n.m.ColumnOf[p], n.m.ColumnOf[q]
		return cmp.Or(cmp.Compare(n.carriers[a], n.carriers[b]), cmp.Compare(len(n.m.Columns[a]), len(n.m.Columns[b])),
			cmp.Compare(p, q))
	}
	// A large role's other permissions need no order among themselves.
	first := permissions[:min(len(permissions), sampleSize)]
	slices.SortFunc(first, order)
	for _, p := range permissions[len(first):] {
		if order(p, first[len(first)-1]) < 0 {
			at, _ := slices.BinarySearchFunc(first, p, order)
			copy(first[at+1:], first[at:])
			first[at] = p
		}
	}
	return sets.Names(first, n.m.PermissionNames)
}

// shown returns the permissions that describe a role, without those that others of them imply.
func (n *namer) shown(r int32) []int32 {
	permissions := expand(n.columns(r), n.m.Permissions)
	if n.implied != nil {
		permissions, _ = sets.Number(n.m.PermissionNames, n.implied.Strongest(sets.Names(permissions, n.m.PermissionNames)))
	}
	return permissions
}

// what describes a role's permissions, without only repeating who has it.
func (n *namer) what(r int32, who string) string {
	permissions := n.shown(r)
	if len(permissions) == 0 {
		return "no access"
	}
	// Names are sorted, so what the first and the last share, all do.
	first := n.m.PermissionNames[permissions[0]]
	last := n.m.PermissionNames[permissions[len(permissions)-1]]
	if len(permissions) == 1 {
		return label(first)
	}
	sample := evenly(permissions, sampleSize)
	names := sets.Names(sample, n.m.PermissionNames)
	stem := commonStem(first, last)
	isUniversal := len(permissions) < len(n.m.PermissionNames) && isNearlyUniversal(stem, n.m.PermissionNames)
	trait := ""
	if n.permissions != nil {
		if shared := n.permissions.shared(sample, len(permissions), 1); len(shared) > 0 {
			trait = word(shared[0])
		}
	}
	isNew := func(mark string) bool {
		return mark != "" && !strings.Contains(strings.ToLower(who), strings.ToLower(mark))
	}
	if isNew(stem) && !isUniversal && !isBroad(stem, len(permissions), n.m.PermissionNames) {
		return label(stem)
	}
	for _, mark := range []string{trait, n.segments().shared(names, len(permissions))} {
		if isNew(mark) {
			return label(mark)
		}
	}
	if phrase := n.phrases().shared(names, len(permissions)); isNew(phrase) {
		return label(phrase)
	}
	if isNew(stem) && endsSegment(stem, first) {
		rest := within(stem, n.telling(r), len(permissions))
		if isUniversal {
			return rest
		}
		return label(stem) + " (" + rest + ")"
	}
	return listed(withoutNamespaces(n.telling(r), n.m.PermissionNames), len(permissions))
}
