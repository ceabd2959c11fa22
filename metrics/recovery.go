package metrics

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"example.com/rolemine/internal/rolegraph/resolve"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// The measure's two thresholds. Four fifths lets a role gain a few movers and still
// be the same role. Under five members, one person more or less would decide a match.
const (
	sameMembers   = 0.8
	fewestMembers = 5
)

// Recovered says how well mined roles agree with the intended ones.
type Recovered struct {
	Precision float64 // the share of the mined roles that are matched; 1 if there are none
	Recall    float64 // the share of the intended roles with five members or more that are; likewise
	Matches   []Match // by the name of the intended role
}

// A Match pairs a mined role with the intended role that it recovers.
type Match struct {
	Mined, Intended string
	Similarity      float64 // Jaccard's, of their members
}

// Recovery judges a miner on data whose intended roles are known, such as that of
// minertest.Firm.
//
// Two roles can match if their members, direct or through a senior role, have a
// Jaccard similarity of at least 0.8. Each role is in at most one match, and there
// are as many matches as can be, so a miner gains nothing by offering a role twice.
// Permissions play no part: where intended roles overlap, the matrix does not say
// which of them gave a grant.
func Recovery(ctx context.Context, mined, intended *miner.Config) (*Recovered, error) {
	found, err := resolve.Config(mined)
	if err != nil {
		return nil, fmt.Errorf("metrics.Recovery: the mined roles: %w", err)
	}
	meant, err := resolve.Config(intended)
	if err != nil {
		return nil, fmt.Errorf("metrics.Recovery: the intended roles: %w", err)
	}
	wanted := meant.Authorized()
	m := matching{
		options: similarRoles(ctx, wanted, found.Authorized(), sets.Places(meant.UserNames, found.UserNames), len(meant.Users)),
		partner: slices.Repeat([]int32{-1}, len(found.Roles)),
		tried:   sets.NewMarks(len(found.Roles)),
	}
	// A role that has a match keeps one, so those that count for recall go first.
	var counted, recalled int
	for _, counts := range []bool{true, false} {
		for r, members := range wanted {
			if len(members) >= fewestMembers != counts || ctx.Err() != nil {
				continue
			}
			m.tried.Clear()
			matched := m.augment(int32(r))
			if counts {
				counted++
			}
			if counts && matched {
				recalled++
			}
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	var matches []Match
	for r, options := range m.options {
		for _, o := range options {
			if m.partner[o.role] == int32(r) {
				matches = append(matches, Match{found.Roles[o.role].Name, meant.Roles[r].Name, o.similarity})
			}
		}
	}
	slices.SortFunc(matches, func(a, b Match) int { return cmp.Compare(a.Intended, b.Intended) })
	return &Recovered{shareOrOne(len(matches), len(found.Roles)), shareOrOne(recalled, counted), matches}, nil
}

func shareOrOne(part, whole int) float64 {
	if whole == 0 {
		return 1
	}
	return float64(part) / float64(whole)
}

// A similarRole is a mined role that can match a given intended one.
type similarRole struct {
	role       int32
	similarity float64
}

// similarRoles lists the mined roles that can match each intended one, the most
// similar first. userOf numbers the mined users as the intended roles do.
func similarRoles(ctx context.Context, intended, mined [][]int32, userOf []int32, users int) [][]similarRole {
	known := make([][]int32, len(mined))
	for r, members := range mined {
		known[r] = sets.Map(members, userOf)
	}
	rolesOf := sets.Invert(known, users)
	options := make([][]similarRole, len(intended))
	watch := poll.New(ctx)
	for r, members := range intended {
		shared := map[int32]int{}
		for _, u := range members {
			if watch.Stop(len(rolesOf[u])) {
				return options
			}
			for _, other := range rolesOf[u] {
				shared[other]++
			}
		}
		for other, both := range shared {
			similarity := float64(both) / float64(len(members)+len(mined[other])-both)
			if similarity >= sameMembers {
				options[r] = append(options[r], similarRole{other, similarity})
			}
		}
		slices.SortFunc(options[r], func(a, b similarRole) int {
			return cmp.Or(cmp.Compare(b.similarity, a.similarity), cmp.Compare(a.role, b.role))
		})
	}
	return options
}

// A matching grows to a maximum one along augmenting paths.
type matching struct {
	options [][]similarRole // by intended role
	partner []int32         // mined role → intended role, or -1
	tried   *sets.Marks     // mined roles, on the search for one path
}

// augment finds a partner for an intended role: a free one if it can, and otherwise
// one whose partner can move on.
func (m *matching) augment(intended int32) bool {
	options := m.options[intended]
	i := slices.IndexFunc(options, func(o similarRole) bool { return m.partner[o.role] < 0 })
	if i < 0 {
		i = slices.IndexFunc(options, func(o similarRole) bool {
			return m.tried.Add(o.role) && m.augment(m.partner[o.role])
		})
	}
	if i >= 0 {
		m.partner[options[i].role] = intended
	}
	return i >= 0
}
