package draft

import (
	"slices"
	"strconv"
	"strings"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/miner"
)

// A namer makes up names. It is safe for concurrent use.
type namer struct {
	m                  *reduced.Matrix
	roles              []Role
	facts              *facts
	users, permissions *traits
}

func newNamer(m *reduced.Matrix, td *miner.TopDown, roles []Role, f *facts) *namer {
	return &namer{
		m:           m,
		roles:       roles,
		facts:       f,
		users:       newTraits(td.UserAttributes, m.UserNames),
		permissions: newTraits(td.PermissionAttributes, m.PermissionNames),
	}
}

// name says who has the role, where attributes tell, and what it gives.
func (n *namer) name(r int32) string {
	role := &n.roles[r]
	if role.Rule != nil {
		return canonical(role.Rule).String()
	}
	what := n.what(r)
	if members := n.facts.members[r]; members > 1 && members == len(n.m.UserNames) {
		return everyone + ": " + what
	}
	if n.users != nil {
		if who := n.users.shared(n.someMembers(r), n.facts.members[r], 2); who != "" {
			return who + ": " + what
		}
	}
	return what
}

// someMembers returns an even sample of the role's members, direct or not.
func (n *namer) someMembers(r int32) []int32 {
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
			if !visited[s] {
				roles = append(roles, s)
				visited[s] = true
			}
		}
	}
	return sample
}

// what describes a role's own permissions, or those that it carries if it has
// none of its own.
func (n *namer) what(r int32) string {
	columns := n.roles[r].Columns
	if len(columns) == 0 {
		columns = n.facts.carried(r)
	}
	if len(columns) == 0 {
		return "no access"
	}
	// The permission with the fewest holders is the most telling.
	telling := slices.MinFunc(columns, func(a, b int32) int {
		if d := len(n.m.Columns[a]) - len(n.m.Columns[b]); d != 0 {
			return d
		}
		return int(a - b)
	})
	lead := label(n.m.PermissionNames[n.m.Permissions[telling][0]])
	count := n.m.Width(columns)
	if count == 1 {
		return lead
	}
	first := n.m.Permissions[telling][0]
	last := int32(0)
	var sample []int32
	for _, c := range columns {
		permissions := n.m.Permissions[c]
		first = min(first, permissions[0])
		last = max(last, permissions[len(permissions)-1])
		if n.permissions != nil {
			sample = append(sample, permissions...)
		}
	}
	// Names are sorted, so what the first and the last share, all do.
	if stem := commonStem(n.m.PermissionNames[first], n.m.PermissionNames[last]); stem != "" {
		return label(stem)
	}
	if n.permissions != nil {
		slices.Sort(sample)
		if trait := n.permissions.shared(evenly(sample, sampleSize), count, 1); trait != "" {
			return trait
		}
	}
	return lead + " +" + strconv.Itoa(count-1)
}

// commonStem returns the longest common prefix that ends before a separator,
// as "crm/leads" is for "crm/leads:read" and "crm/leads:write".
func commonStem(a, b string) string {
	n := 0
	for n < len(a) && n < len(b) && a[n] == b[n] {
		n++
	}
	const separators = ":/.\\|_- "
	stem := strings.TrimRight(a[:strings.LastIndexAny(a[:n], separators)+1], separators)
	if len(stem) < 2 || strings.Contains(stem, "=") {
		return ""
	}
	return stem
}

// label fits a user's text into a name: one line of modest length. Of a
// distinguished name it keeps the common name.
func label(text string) string {
	if len(text) > 3 && strings.EqualFold(text[:3], "CN=") {
		text = text[3:]
		for i := 0; i < len(text); i++ {
			switch text[i] {
			case '\\':
				i++
			case ',':
				text = text[:i]
			}
		}
	}
	const longest = 48
	letters := []rune(strings.Join(strings.Fields(text), " "))
	if len(letters) > longest {
		letters = append(letters[:longest-1], '…')
	}
	if len(letters) == 0 {
		return "unnamed"
	}
	return string(letters)
}
