package metrics

import (
	"cmp"
	"context"
	"fmt"
	"hash/maphash"
	"slices"

	"example.com/rolemine/internal/rolegraph"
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
	found, err := newCohorts(ctx, mined, "mined")
	if err != nil {
		return nil, err
	}
	meant, err := newCohorts(ctx, intended, "intended")
	if err != nil {
		return nil, err
	}
	m := matching{
		meant:    meant,
		found:    found,
		options:  similarCohorts(poll.New(ctx), meant, found),
		partners: make([][]partner, len(found.roles)),
		tried:    sets.NewMarks(len(found.roles)),
	}
	// A role that has a match keeps one, so those that count for recall go first.
	var counted, recalled int
	for _, counts := range []bool{true, false} {
		for r, cohort := range meant.of {
			if len(meant.members[cohort]) >= fewestMembers != counts || ctx.Err() != nil {
				continue
			}
			matched := m.augment(int32(r))
			if matched { // after a failure, what was tried would fail again
				m.tried.Clear()
			}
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
	matches := m.matches()
	return &Recovered{shareOrOne(len(matches), len(found.of)), shareOrOne(recalled, counted), matches}, nil
}

func shareOrOne(part, whole int) float64 {
	if whole == 0 {
		return 1
	}
	return float64(part) / float64(whole)
}

// cohorts groups the roles of a Config that have the same members, as a long chain has
// many of. Each of those could match each of their counterparts.
type cohorts struct {
	g       *rolegraph.Graph
	of      []int32   // role → its cohort
	roles   [][]int32 // by cohort
	members [][]int32 // by cohort
}

func newCohorts(ctx context.Context, c *miner.Config, which string) (*cohorts, error) {
	g, err := resolve.ConfigContext(ctx, c)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("metrics.Recovery: the %s roles: %w", which, err))
	}
	membership, err := g.Membership(ctx)
	if err != nil {
		return nil, err
	}
	all := &cohorts{g: g, of: make([]int32, len(g.Roles))}
	known := map[uint64]int32{} // by the fingerprint of the members
	watch := poll.New(ctx)
	for r, sum := range membership.Fingerprints(maphash.MakeSeed(), g.UserNames) {
		cohort, isKnown := known[sum]
		if !isKnown {
			if watch.Stop(membership.Size(int32(r))) {
				break
			}
			cohort = int32(len(all.roles))
			known[sum] = cohort
			all.roles = append(all.roles, nil)
			all.members = append(all.members, membership.Set(int32(r)))
		}
		all.of[r] = cohort
		all.roles[cohort] = append(all.roles[cohort], int32(r))
	}
	return all, ctx.Err()
}

// A similarCohort has mined roles that can match given intended ones.
type similarCohort struct {
	cohort     int32
	similarity float64
}

// similarCohorts lists the mined cohorts that can match each intended one, the most
// similar first.
func similarCohorts(watch *poll.Poll, meant, found *cohorts) [][]similarCohort {
	options := make([][]similarCohort, len(meant.members))
	userOf := sets.Places(meant.g.UserNames, found.g.UserNames)
	known := make([][]int32, len(found.members)) // their members, as the intended roles number them
	for c, members := range found.members {
		if watch.Stop(len(members)) {
			return options
		}
		known[c] = sets.Map(members, userOf)
	}
	cohortsOf := sets.Invert(known, len(meant.g.Users))
	seen := sets.NewMarks(len(known))
	for c, members := range meant.members {
		// A match lacks at most a fifth of the members, so it has one of any more than that.
		rarest := slices.Clone(members)
		slices.SortFunc(rarest, func(a, b int32) int { return len(cohortsOf[a]) - len(cohortsOf[b]) })
		rarest = rarest[:min(len(members), len(members)/5+1)]
		seen.Clear()
		for _, u := range rarest {
			for _, other := range cohortsOf[u] {
				if !seen.Add(other) {
					continue
				}
				if watch.Stop(len(members) + len(known[other])) {
					return options
				}
				both := sets.Common(members, known[other])
				similarity := float64(both) / float64(len(members)+len(found.members[other])-both)
				if similarity >= sameMembers {
					options[c] = append(options[c], similarCohort{other, similarity})
				}
			}
		}
		slices.SortFunc(options[c], func(a, b similarCohort) int {
			return cmp.Or(cmp.Compare(b.similarity, a.similarity), cmp.Compare(a.cohort, b.cohort))
		})
	}
	return options
}

// A partner is the intended role that a mined one matches.
type partner struct {
	role       int32
	similarity float64
}

// A matching grows to a maximum one along augmenting paths.
type matching struct {
	meant, found *cohorts
	options      [][]similarCohort // by intended cohort
	partners     [][]partner       // mined cohort → those of its first few roles
	tried        *sets.Marks       // mined cohorts, on the search for one path
}

// augment finds a mined role for an intended one: a free one if it can, and otherwise
// one whose partner can move on.
func (m *matching) augment(intended int32) bool {
	options := m.options[m.meant.of[intended]]
	for _, o := range options {
		if len(m.partners[o.cohort]) < len(m.found.roles[o.cohort]) {
			m.partners[o.cohort] = append(m.partners[o.cohort], partner{intended, o.similarity})
			return true
		}
	}
	for _, o := range options {
		if !m.tried.Add(o.cohort) {
			continue
		}
		for i, p := range m.partners[o.cohort] {
			if m.augment(p.role) {
				m.partners[o.cohort][i] = partner{intended, o.similarity}
				return true
			}
		}
	}
	return false
}

func (m *matching) matches() []Match {
	var all []Match
	for cohort, partners := range m.partners {
		for i, p := range partners {
			mined := m.found.g.Roles[m.found.roles[cohort][i]]
			all = append(all, Match{mined.Name, m.meant.g.Roles[p.role].Name, p.similarity})
		}
	}
	slices.SortFunc(all, func(a, b Match) int { return cmp.Compare(a.Intended, b.Intended) })
	return all
}
