package attribute

import (
	"cmp"
	"math"
	"slices"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
)

// A candidate is a rule with the permissions that it could carry.
type candidate struct {
	conditions []int32
	common     []int32
	novel      []int32 // those of common that no shorter part of the rule is known to give
	merit      float64 // its place among other candidates
}

// A tolerance is the share of a rule's members who may lack a permission.
type tolerance float64

// slack returns how many of n members that is. They are always a minority.
func (t tolerance) slack(n int) int {
	return max(0, min(int(math.Ceil(float64(t)*float64(n)-1e-9)), (n-1)/2))
}

const (
	longestListed = 4       // conditions; findRule still reaches longer rules from their members
	mostListed    = 100_000 // candidates of one length, which bounds the memory

	// The rules that begin with a condition get room for this many, and for a part of
	// mostListed in proportion to its users, who typically meet this many conditions.
	typicalConditions = 8

	// Rules of a length are listed if that takes no more visits to users than
	// this. Pairs are worth far more than longer rules.
	visitsForAny      = 4e6
	visitsForPairsPer = 1000 // user
)

// longest returns the length up to which all rules can be listed.
func (c *company) longest(effort float64) int {
	var visits [longestListed + 1]float64
	for _, usableMet := range c.usableMet {
		subsets := 1.0
		for k := 1; k <= min(longestListed, len(usableMet)); k++ {
			subsets *= float64(len(usableMet)-k+1) / float64(k)
			visits[k] += subsets
		}
	}
	for k := 2; k <= longestListed; k++ {
		budget := visitsForAny
		if k == 2 {
			budget += visitsForPairsPer * float64(len(c.usableMet))
		}
		if visits[k] == 0 || visits[k] > budget*max(1, effort) {
			return k - 1
		}
	}
	return longestListed
}

// A scorer returns the merit of a rule that selects the users and could carry the
// common permissions. novel leaves out of these what a shorter part of the rule
// is known to give. A scorer is called from several goroutines.
type scorer func(conditions int, users, common, novel []int32) float64

// candidates lists the rules of one length that have a positive merit, the best
// first. It passes over a rule that can carry nothing, or no more than a part of
// it can.
func (c *company) candidates(run *search.Run, length int, t tolerance, merit scorer) []candidate {
	everyone := c.Select(nil)
	universal := c.common(everyone, nil, 0)
	if length == 0 {
		l := lister{company: c, tolerance: t, merit: merit}
		l.consider(nil, everyone, nil)
		return l.found
	}
	if length > 1 {
		c.findShared(run)
	}
	found := make([][]candidate, len(c.Conditions))
	search.EachWith(len(c.Conditions), func() func(int) {
		l := lister{company: c, stop: run.Poll(), tolerance: t, merit: merit, length: length}
		for range length - 1 {
			l.splitters = append(l.splitters, c.splitter())
		}
		return func(first int) {
			if !c.usable[first] || run.Over() {
				return
			}
			users := c.Meeting[first]
			l.found = nil
			l.room = typicalConditions + mostListed/typicalConditions*len(users)/len(everyone)
			if length == 1 {
				l.consider([]int32{int32(first)}, users, universal)
			} else {
				l.extend([]int32{int32(first)}, users, c.sharedBy[first])
			}
			found[first] = best(l.found, l.room)
		}
	})
	return best(slices.Concat(found...), mostListed)
}

// best sorts the candidates and keeps at most n.
func best(candidates []candidate, n int) []candidate {
	slices.SortFunc(candidates, func(a, b candidate) int {
		if a.merit != b.merit {
			return cmp.Compare(b.merit, a.merit)
		}
		return slices.Compare(a.conditions, b.conditions)
	})
	return candidates[:min(n, len(candidates))]
}

// A lister visits the rules that begin with one condition, depth first.
type lister struct {
	*company
	stop      *poll.Poll
	tolerance tolerance
	merit     scorer
	length    int

	splitters []*splitter // one for each further condition
	found     []candidate
	room      int
}

// extend adds a condition to a rule whose users all hold shared.
func (l *lister) extend(conditions, users, shared []int32) {
	s := l.splitters[len(conditions)-1]
	s.split(users, conditions[len(conditions)-1]+1)
	var known []int32
	for _, c := range s.conditions {
		part := s.meeting[c]
		if l.stop.Stop(len(part) * (lookupSteps + len(l.held[part[0]]))) {
			return
		}
		if !general(l.length, len(part)) || len(part) == len(users) || len(part) == len(l.Meeting[c]) {
			continue
		}
		longer := append(conditions[:len(conditions):len(conditions)], c)
		known = sets.Union(known[:0], shared, l.sharedBy[c])
		if len(longer) < l.length {
			l.extend(longer, part, sets.Union(nil, known, l.common(part, known, 0)))
			continue
		}
		novel := l.common(part, known, l.tolerance.slack(len(part)))
		if len(known)+len(novel) > max(len(shared), len(l.sharedBy[c])) {
			l.keep(longer, part, known, novel)
		}
	}
}

// consider scores a rule if it can carry more than the known permissions.
func (l *lister) consider(conditions, users, known []int32) {
	if novel := l.common(users, known, l.tolerance.slack(len(users))); len(novel) > 0 {
		l.keep(conditions, users, known, novel)
	}
}

func (l *lister) keep(conditions, users, known, novel []int32) {
	common := sets.Union(make([]int32, 0, len(known)+len(novel)), known, novel)
	if merit := l.merit(len(conditions), users, common, novel); merit > 0 {
		if len(l.found) > 2*l.room {
			l.found = best(l.found, l.room)
		}
		l.found = append(l.found, candidate{conditions, common, novel, merit})
	}
}
