package business

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"example.com/rolemine/business/internal/intent"
	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// A Candidate is a near miss: direct grants that many of a group hold, but too few for
// them to be the group's role. Either the others should have them too, or these should not.
type Candidate struct {
	// The group is the people whom Rule selects or, if that is nil, the members of Role.
	Rule *miner.Rule
	Role string
	Size int

	Permissions []string
	Holders     []string // those of the group who hold them all directly
}

// String gives the candidate as a sentence.
func (c Candidate) String() string {
	const shown = 5
	group := "the role " + phrase.Name(c.Role)
	if c.Rule != nil {
		group = phrase.Name(draft.RuleName(c.Rule))
	}
	permissions := phrase.Names(c.Permissions[:min(len(c.Permissions), shown)], ", ")
	if more := len(c.Permissions) - shown; more > 0 {
		permissions += " and " + phrase.Number(more) + " more"
	}
	return fmt.Sprintf("%s of %s (%s of %s) hold %s", phrase.Percent(float64(len(c.Holders))/float64(max(1, c.Size))),
		group, phrase.Number(len(c.Holders)), phrase.Number(c.Size), permissions)
}

const (
	// A near miss is held by at least this share of a group, and by so many people.
	// Below either, it says more about the holders than about the group.
	nearShare     = 0.4
	fewestHolders = 3

	// sameHolders is the share of a candidate's holders who must hold a further
	// permission for it to be in the same candidate.
	sameHolders = 0.8
)

// A lead is one permission that many of one group hold directly.
type lead struct {
	group      int
	permission int32
	holders    []int32
	surprise   float64 // in nats, against the permission's rate among all users
}

// candidates looks at the people of each attribute value, and at each role's members.
func (x *examination) candidates(ctx context.Context, ignored []string) []Candidate {
	var (
		groups  []Candidate
		members [][]int32
	)
	for r, role := range x.graph.Roles {
		groups = append(groups, Candidate{Role: role.Name, Size: len(role.Members)})
		members = append(members, sets.Map(x.graph.Roles[r].Members, x.userOf))
	}
	for _, a := range x.people.Attributes {
		if slices.Contains(ignored, a.Name) || x.people.IsIdentifier(a) {
			continue
		}
		for c := a.From; c < a.To; c++ {
			groups = append(groups, Candidate{Rule: x.people.Rule([]int32{c}), Size: len(x.people.Meeting[c])})
			members = append(members, x.people.Meeting[c])
		}
	}
	var found []Candidate
	var holders [][]int32       // of each candidate
	inGroup := map[int][]int{}  // group → its candidates
	told := map[int32][]int32{} // permission → the holders that some candidate has
	for _, l := range x.leads(ctx, members) {
		if ctx.Err() != nil || 2*sets.Common(l.holders, told[l.permission]) >= len(l.holders) {
			continue
		}
		told[l.permission] = sets.Union(nil, told[l.permission], l.holders)
		at := slices.IndexFunc(inGroup[l.group], func(i int) bool {
			return float64(sets.Common(holders[i], l.holders)) >= sameHolders*float64(max(len(holders[i]), len(l.holders)))
		})
		if at < 0 {
			at = len(inGroup[l.group])
			inGroup[l.group] = append(inGroup[l.group], len(found))
			found = append(found, groups[l.group])
			holders = append(holders, l.holders)
		}
		i := inGroup[l.group][at]
		holders[i] = sets.Intersect(nil, holders[i], l.holders)
		found[i].Permissions = append(found[i].Permissions, x.graph.PermissionNames[l.permission])
	}
	for i := range found {
		slices.Sort(found[i].Permissions)
		found[i].Holders = sets.Names(holders[i], x.users)
	}
	return found
}

// leads returns those that chance does not explain, the most surprising first.
func (x *examination) leads(ctx context.Context, groups [][]int32) []lead {
	direct := make([][]int32, len(x.users))
	holding := make([]int, len(x.graph.PermissionNames))
	for u, user := range x.graph.Users {
		direct[x.userOf[u]] = user.Granted
		for _, p := range user.Granted {
			holding[p]++
		}
	}
	// Chance reaches this once among all pairs of a group and a permission held directly.
	pairs := len(groups) * len(slices.DeleteFunc(slices.Clone(holding), func(n int) bool { return n < fewestHolders }))
	byChance := math.Log(float64(pairs))
	watch := poll.New(ctx)
	holders := make([][]int32, len(holding))
	var leads []lead
	for group, members := range groups {
		var touched []int32
		for _, u := range members {
			if len(members) < fewestHolders || watch.Stop(len(direct[u])) {
				break
			}
			for _, p := range direct[u] {
				if len(holders[p]) == 0 {
					touched = append(touched, p)
				}
				holders[p] = append(holders[p], u)
			}
		}
		for _, p := range touched {
			n := float64(len(holders[p]))
			expected := float64(len(members)) * float64(holding[p]) / float64(len(x.users))
			surprise := intent.Surprise(n, expected)
			if n >= max(fewestHolders, nearShare*float64(len(members))) && surprise > byChance {
				leads = append(leads, lead{group, p, slices.Clone(holders[p]), surprise})
			}
			holders[p] = holders[p][:0]
		}
	}
	slices.SortFunc(leads, func(a, b lead) int {
		return cmp.Or(cmp.Compare(b.surprise, a.surprise), a.group-b.group, cmp.Compare(a.permission, b.permission))
	})
	return leads
}
