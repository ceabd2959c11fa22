package peers

import (
	"cmp"
	"math"
	"slices"
)

// Signs is what the groups of a user say about one permission. A rate is holders / (people + 2),
// so that a small group says little.
type Signs struct {
	ByAttribute, ByAccess Rates

	// Agreement sums, over the user's attribute values, the log of the value's rate over that
	// of everyone. Unlike the best rate, it falls if a large group of theirs lacks the permission.
	Agreement float64

	// Walk is the weight of the paths from the user through a permission and a peer to this
	// permission. Each is divided by that permission's holders and the root of the peer's grants.
	// FreshWalk also multiplies each by the freshness of its last grant.
	Walk, FreshWalk float64

	Likeness float64 // from 0 to 1: how far its [Words] are those of the user's other permissions
}

// Rates sums up the rates of a permission in several groups.
type Rates struct {
	Best, Second, Sum float64
	Group             int // the place in Survey.Groups of the best, unless Best is 0
}

func (r *Rates) add(rate float64, group int) {
	r.Sum += rate
	r.Second = max(r.Second, min(r.Best, rate))
	if rate > r.Best {
		r.Best = rate
		r.Group = group
	}
}

// These bound the work for one user to about a millisecond.
const (
	mostValues      = 12 // the most telling attribute values that get a group
	mostPaired      = 5  // and those of which every two get one
	mostPermissions = 48
	mostSampled     = 128  // people in a group, which tells a rate to within 0.05
	mostCells       = 6000 // grants read for one group, unless that leaves fewer than leastSampled people
	leastSampled    = 8
)

// A value's rate is drawn toward that of everyone as if by this many more people.
const priorPeople = 2

// A Survey holds the signs for one user at a time. It serves one goroutine.
type Survey struct {
	*Index
	Groups     []Group
	Candidates []int32 // the permissions with any sign, held or not, in no order

	user      int32
	signs     []Signs // by place in Candidates
	place     []int32 // permission → 1 + its place in Candidates, or 0
	agreement float64 // that of a permission which no group holds

	spoken     []int32 // the words of the user's permissions
	wordCounts []int32 // word → how many of those have it

	// These serve one group at a time.
	counted []int32 // the permissions with a tally
	tallies []tally // by permission
}

type tally struct {
	holders         int32
	walk, freshWalk float32
}

// Survey returns a new Survey.
func (x *Index) Survey() *Survey {
	return &Survey{
		Index:      x,
		place:      make([]int32, len(x.Holders)),
		wordCounts: make([]int32, len(x.words.in)),
		tallies:    make([]tally, len(x.Holders)),
	}
}

// Take gathers the signs for a user.
func (s *Survey) Take(user int32) {
	for _, p := range s.Candidates {
		s.place[p] = 0
	}
	s.user = user
	s.Groups = s.Groups[:0]
	s.Candidates = s.Candidates[:0]
	s.signs = s.signs[:0]
	s.agreement = 0
	for _, p := range s.commonest {
		s.signsOf(p)
	}
	s.askByAttributes()
	s.askByAccess()
	s.askByWords()
}

// Signs returns the signs for any permission.
func (s *Survey) Signs(permission int32) Signs {
	var signs Signs
	if place := s.place[permission]; place > 0 {
		signs = s.signs[place-1]
	}
	signs.Agreement += s.agreement
	signs.Likeness = s.likeness(permission)
	return signs
}

func (s *Survey) signsOf(p int32) *Signs {
	if s.place[p] == 0 {
		s.Candidates = append(s.Candidates, p)
		s.signs = append(s.signs, Signs{})
		s.place[p] = int32(len(s.signs))
	}
	return &s.signs[s.place[p]-1]
}

func (s *Survey) askByAttributes() {
	values := slices.DeleteFunc(slices.Clone(s.directory.Met[s.user]), func(c int32) bool {
		return len(s.directory.Meeting[c]) < 2
	})
	slices.SortStableFunc(values, func(a, b int32) int { return cmp.Compare(s.telling[b], s.telling[a]) })
	for i, c := range values[:min(len(values), mostValues)] {
		s.askByConditions(c)
		for _, other := range values[:i] {
			if i < mostPaired {
				s.askByConditions(min(c, other), max(c, other))
			}
		}
	}
}

func (s *Survey) askByConditions(conditions ...int32) {
	people := s.count(Group{Conditions: conditions})
	if len(conditions) == 1 {
		s.agreement += math.Log(priorPeople / (people + priorPeople))
	}
	for _, p := range s.counted {
		holders := float64(s.tallies[p].holders)
		signs := s.signsOf(p)
		signs.ByAttribute.add(holders/(people+priorPeople), len(s.Groups)-1)
		if len(conditions) == 1 {
			signs.Agreement += math.Log(1 + holders/(priorPeople*s.BaseRate(p)))
		}
	}
}

// BaseRate returns the share of the other people who hold a permission. It is never 0 or 1.
func (s *Survey) BaseRate(permission int32) float64 {
	holders, people := s.Others(s.user, permission)
	return (float64(holders) + 0.5) / float64(people+priorPeople)
}

func (s *Survey) askByAccess() {
	shared := slices.DeleteFunc(slices.Clone(s.Rows[s.user]), func(p int32) bool { return len(s.Holders[p]) < 2 })
	slices.SortStableFunc(shared, func(a, b int32) int { return len(s.Holders[a]) - len(s.Holders[b]) })
	asked := min(len(shared), mostPermissions)
	for k := range asked {
		held := shared[k*len(shared)/asked]
		people := s.count(Group{Permission: held})
		for _, p := range s.counted {
			if p == held {
				continue
			}
			t := s.tallies[p]
			signs := s.signsOf(p)
			signs.ByAccess.add(float64(t.holders)/(people+priorPeople), len(s.Groups)-1)
			signs.Walk += float64(t.walk) / (people + 1)
			signs.FreshWalk += float64(t.freshWalk) / (people + 1)
		}
	}
}

// count adds a group, tallies what a sample of it holds, and returns the size of the sample.
func (s *Survey) count(g Group) (people float64) {
	for _, p := range s.counted {
		s.tallies[p] = tally{}
	}
	s.counted = s.counted[:0]
	s.Groups = append(s.Groups, g)
	members := s.Members(g)
	wanted := min(len(members), mostSampled, max(leastSampled, mostCells*s.People/max(1, s.grants)))
	for k := range wanted {
		peer := members[k*len(members)/wanted]
		if peer == s.user || !s.IsPeer(peer) {
			continue
		}
		people++
		row := s.Rows[peer]
		weight := float32(1 / math.Sqrt(float64(len(row))))
		for _, p := range row {
			t := &s.tallies[p]
			if t.holders == 0 {
				s.counted = append(s.counted, p)
			}
			t.holders++
			t.walk += weight
		}
		if s.Freshness != nil {
			for i, freshness := range s.Freshness[peer] {
				s.tallies[row[i]].freshWalk += weight * freshness
			}
		}
	}
	return people
}
