package attribute

import (
	"context"
	"fmt"
	"slices"

	"example.com/rolemine/internal/problem/directory"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/rolegraph/resolve"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// A Match is the rule that comes nearest to selecting the Users of a role, and
// what would happen if it replaced them. Its lists are sorted.
//
// To keep the members as they are, make Join the rule's Except and Leave its Also.
type Match struct {
	Role string
	Rule *miner.Rule // nil if the role has no member

	Precision float64 // the share of those selected who are members
	Recall    float64 // the share of the members who are selected

	Join  []string // users who are selected and are not members
	Leave []string // members who are not selected

	// Gain and Lose are those of Join and Leave whose access would change, given
	// their other roles and their exceptions.
	Gain, Lose []string
}

// NearestRules returns a Match for each named role of c, in the order of the
// names. With no names it does so for each ordinary role, in the order of c.
//
// The nearest rule has the highest F1 score, the harmonic mean of precision and
// recall, and among equals the fewest conditions. Rules select among the users
// of upa and any others whom c names, and use no value that identifies a user.
// The search is a branch and bound, with work in proportion to the input. It always
// tries every single condition. Where users have so many values that the work runs
// out, it gives the best rule that it has met.
//
// Without attributes for at least one user, the error is [miner.ErrNeedsTopDown].
func NearestRules(
	ctx context.Context, c *miner.Config, upa *matrix.UPA, users matrix.Attributes, roles ...string,
) ([]Match, error) {
	return search.Do(ctx, "attribute.NearestRules", upa, search.Options{}, func(run *search.Run) ([]Match, error) {
		g, err := resolve.ConfigContext(ctx, c)
		if err != nil {
			return nil, fmt.Errorf("malformed Config: %w", err)
		}
		chosen, err := chooseRoles(c, roles)
		if err != nil {
			return nil, err
		}
		names, place := g.Among(upa.Users())
		if err := directory.Require("UserAttributes", users, names); err != nil {
			return nil, err
		}
		p, err := newPeople(ctx, users, names)
		if err != nil {
			return nil, err
		}
		carried, err := g.Carrying(ctx)
		if err != nil {
			return nil, err
		}
		m := matcher{people: p, graph: g, carried: carried, names: names, place: place}
		matches := slices.Grow([]Match(nil), len(chosen))[:len(chosen)]
		search.EachWith(len(chosen), func() func(int) {
			s := &ruleSearch{people: p, run: run, useful: make([][]int32, len(names))}
			return func(i int) { matches[i] = m.match(s, chosen[i]) }
		})
		return matches, nil
	})
}

func chooseRoles(c *miner.Config, names []string) ([]int32, error) {
	var chosen []int32
	place := make(map[string]int32, len(c.Roles))
	for r, role := range c.Roles {
		place[role.Name] = int32(r)
		if len(names) == 0 && role.Rule == nil {
			chosen = append(chosen, int32(r))
		}
	}
	for _, name := range names {
		r, found := place[name]
		if !found {
			return nil, fmt.Errorf("the Config has no role %q", name)
		}
		chosen = append(chosen, r)
	}
	return chosen, nil
}

type matcher struct {
	*people
	graph   *rolegraph.Graph
	carried *rolegraph.Closure
	names   []string // of the people
	place   []int32  // user of the graph → place among the people
}

func (m *matcher) match(s *ruleSearch, r int32) Match {
	match := Match{Role: m.graph.Roles[r].Name}
	var members []int32
	for _, u := range m.graph.Roles[r].Members {
		members = append(members, m.place[u])
	}
	if len(members) == 0 || s.run.Over() {
		return match
	}
	conditions := s.nearest(members)
	selected := m.Select(conditions)
	both := float64(sets.Common(members, selected))
	match.Rule = m.Rule(conditions)
	match.Precision, match.Recall = both/float64(len(selected)), both/float64(len(members))

	join, leave := sets.Minus(nil, selected, members), sets.Minus(nil, members, selected)
	match.Join, match.Leave = sets.Names(join, m.names), sets.Names(leave, m.names)
	permissions := m.carried.Set(r)
	unaffected := func(person int32) bool { return s.run.Err() != nil || !m.dependsOn(person, r, permissions) }
	match.Gain = sets.Names(slices.DeleteFunc(join, unaffected), m.names)
	match.Lose = sets.Names(slices.DeleteFunc(leave, unaffected), m.names)
	return match
}

// dependsOn reports whether membership of r alone decides if the person holds
// one of its permissions.
func (m *matcher) dependsOn(person, r int32, permissions []int32) bool {
	var user rolegraph.User
	if u, named := slices.BinarySearch(m.place, person); named {
		user = m.graph.Users[u]
	}
	return slices.ContainsFunc(permissions, func(permission int32) bool {
		carries := func(role int32) bool { return m.carried.Has(role, permission) }
		return !sets.Has(user.Granted, permission) && !sets.Has(user.Withheld, permission) &&
			!slices.ContainsFunc(user.DeniedRoles, carries) &&
			!slices.ContainsFunc(user.Roles, func(other int32) bool { return other != r && carries(other) })
	})
}

// The search for one role takes steps in proportion to its members' values and the
// number of users. Otherwise the time would grow with the square of the values of a user,
// or faster. Roles that some rule nearly fits need a small part of them.
const (
	stepsPerValue, stepsPerUser = 8, 100

	fewestNearestSteps = 2_000      // small inputs with few attributes are searched in full
	mostNearestSteps   = 10_000_000 // about a tenth of a second
)

// A ruleSearch finds the rule of highest F1 score for one group after another.
type ruleSearch struct {
	*people
	run       *search.Run
	splitters []*splitter // by the number of conditions so far
	useful    [][]int32   // member → the conditions that they meet and that may be part of a better rule

	members int
	steps   int // that are left
	best    []int32
	score   float64
}

// nearest deepens the search by one condition at a time, so that the shortest
// of equal rules wins and long rules cannot use up the steps.
func (s *ruleSearch) nearest(members []int32) []int32 {
	s.members = len(members)
	s.steps = fewestNearestSteps + stepsPerUser*len(s.Met)
	s.best = nil
	s.score = s.f1(len(members), len(s.Met))
	for _, u := range members {
		s.useful[u] = append(s.useful[u][:0], s.usableMet[u]...)
		s.steps += stepsPerValue * len(s.useful[u])
	}
	s.steps = min(s.steps, mostNearestSteps)
	for length := 1; ; length++ {
		if len(s.splitters) < length {
			s.splitters = append(s.splitters, &splitter{met: s.useful, meeting: make([][]int32, len(s.Conditions))})
		}
		if !s.extend(nil, members, len(s.Met), length) {
			return s.best
		}
		s.dropUseless(members)
	}
}

// dropUseless forgets the conditions that cannot be part of a better rule: those that too
// few members meet, and those that only members meet, which do best alone. Where users
// have many values, these are nearly all.
func (s *ruleSearch) dropUseless(members []int32) {
	meeting := s.splitters[0].meeting
	isUseless := func(c int32) bool { return !s.mayWin(len(meeting[c])) || len(meeting[c]) == len(s.Meeting[c]) }
	for _, u := range members {
		s.useful[u] = slices.DeleteFunc(s.useful[u], isUseless)
	}
}

// mayWin reports whether a rule that selects so many members could be better than the
// best, if further conditions shut out everyone else.
func (s *ruleSearch) mayWin(members int) bool { return s.f1(members, members) > s.score }

func (s *ruleSearch) f1(both, selected int) float64 {
	return 2 * float64(both) / float64(s.members+selected)
}

// mostMembersFirst returns the conditions of a split that may win, in the low halves of
// sorted keys. Those sort several times as fast as with a comparison function.
func (s *ruleSearch) mostMembersFirst(split *splitter) []int64 {
	keys := make([]int64, 0, len(split.conditions))
	for _, c := range split.conditions {
		if both := len(split.meeting[c]); s.mayWin(both) {
			keys = append(keys, int64(-both)<<32|int64(c))
		}
	}
	slices.Sort(keys)
	return keys
}

// extend scores the rules of the given length that begin with conditions, and
// reports whether a still longer one could be better than the best.
func (s *ruleSearch) extend(conditions, members []int32, selected, length int) (promising bool) {
	split := s.splitters[len(conditions)]
	from := int32(0)
	if len(conditions) > 0 {
		from = conditions[len(conditions)-1] + 1
	}
	s.steps -= split.splitUnordered(members, from)
	for _, key := range s.mostMembersFirst(split) {
		c := int32(key)
		both := len(split.meeting[c])
		if !s.mayWin(both) || length > 1 && s.steps < 0 || s.run.Over() {
			break
		}
		longer := append(slices.Clip(conditions), c)
		n := s.Count(longer)
		s.steps -= s.CountSteps(longer)
		switch {
		case n == selected:
		case len(longer) < length:
			promising = s.extend(longer, split.meeting[c], n, length) || promising
		default:
			if score := s.f1(both, n); score > s.score {
				s.best, s.score = longer, score
			}
			promising = promising || n > both
		}
	}
	return promising
}
