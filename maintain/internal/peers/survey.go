package peers

import (
	"cmp"
	"math"
	"slices"
)

// Signs is what the groups of a user say about one permission. A rate is holders / (people + 2),
// so that a small group says little.
type Signs struct {
	Base                  float64 // the share of all other people who hold it, which is never 0 or 1
	ByAttribute, ByAccess Rates

	// Telling sums the rates of the user's attribute values, each times how alike the access is of
	// people who share a value of that attribute.
	Telling float64

	// Trusted is like ByAttribute.Best, but counts a pair of values only so far as such pairs
	// have access of their own. A few people on one floor of a department are alike by chance.
	Trusted float64

	// Agreement sums, over the user's attribute values, the log of the value's rate over that
	// of everyone. Unlike the best rate, it falls if a large group of theirs lacks the permission.
	Agreement float64
	lift      float64 // the part of it that depends on the permission, before the log

	// Walk is the weight of the paths from the user through a permission and a peer to this
	// permission. Each is divided by that permission's holders and the root of the peer's grants,
	// and may lead through former grants, by their weight. FreshWalk also multiplies each by
	// the freshness of its last grant.
	Walk, FreshWalk float64

	Likeness float64 // from 0 to 1: how far its [Words] are those of the user's other permissions
}

// Strength adds up the signs roughly, to tell which permissions are worth weighing.
func (s *Signs) Strength() float64 {
	const byName = 0.1 // a like name alone counts as a rate of this much
	return s.Base + s.ByAttribute.Best + s.ByAccess.Best + s.Walk + byName*s.Likeness
}

// Rates sums up the rates of a permission in several groups.
type Rates struct {
	Best, Second, Sum float64
	Group             int // the place in Survey.Groups of the best, unless Best is 0
}

func (r *Rates) add(rate float64, group int) {
	r.Sum += rate
	if rate > r.Best {
		r.Second = r.Best
		r.Best = rate
		r.Group = group
	} else if rate > r.Second {
		r.Second = rate
	}
}

// These bound the groups of one user.
const (
	mostValues      = 12 // the most telling attribute values that get a group
	mostPermissions = 48
	mostFormer      = 16 // permissions that the user once held
)

// A value's rate is drawn toward that of everyone as if by this many more people.
const priorPeople = 2

// Trusted takes even one peer nearly at their word.
const trustedPrior = 0.25

// A Survey holds the signs for one user at a time. It serves one goroutine.
type Survey struct {
	counter
	Groups []Group

	// Candidates has the permissions with any sign, held or not. The first ByAttributes of them
	// are those that the user would have if they held nothing.
	Candidates   []int32
	ByAttributes int

	signs     []Signs // by place in Candidates
	place     []int32 // permission → 1 + its place in Candidates, or 0
	agreement float64 // that of a permission which no group holds

	spoken     []int32 // the words of the user's permissions
	wordCounts []int32 // word → how many of those have it
}

// Survey returns a new Survey.
func (x *Index) Survey() *Survey {
	return &Survey{
		counter:    x.newCounter(),
		place:      make([]int32, len(x.Holders)),
		wordCounts: make([]int32, len(x.words.in)),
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
	s.ByAttributes = len(s.Candidates)
	s.askByAccess()
	s.askByWords()
}

// Signs returns the signs for any permission.
func (s *Survey) Signs(permission int32) Signs {
	var signs Signs
	if place := s.place[permission]; place > 0 {
		signs = s.signs[place-1]
	} else {
		signs = s.noSigns(permission)
	}
	signs.Agreement = s.agreement + math.Log(signs.lift)
	signs.Likeness = s.likeness(permission)
	return signs
}

func (s *Survey) signsOf(p int32) *Signs {
	if s.place[p] == 0 {
		s.Candidates = append(s.Candidates, p)
		s.signs = append(s.signs, s.noSigns(p))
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
		s.Groups = append(s.Groups, Group{Conditions: []int32{c}})
		if i < mostPaired {
			for _, other := range values[:i] {
				s.Groups = append(s.Groups, Group{Conditions: []int32{min(c, other), max(c, other)}})
			}
		}
	}
	for g := range s.Groups {
		s.askByConditions(g)
	}
}

func (s *Survey) askByConditions(g int) {
	conditions := s.Groups[g].Conditions
	people := s.count(s.Groups[g], s.sampleSize(len(s.Groups)))
	trust := s.trust(conditions)
	if len(conditions) == 1 {
		s.agreement += math.Log(priorPeople / (people + priorPeople))
	}
	for _, p := range s.counted {
		holders := float64(s.tallies[p].holders)
		rate := holders / (people + priorPeople)
		signs := s.signsOf(p)
		signs.ByAttribute.add(rate, g)
		signs.Trusted = max(signs.Trusted, trust*holders/(people+trustedPrior))
		if len(conditions) == 1 {
			signs.Telling += s.telling[conditions[0]] * rate
			signs.lift *= 1 + holders/(priorPeople*signs.Base)
		}
	}
}

func (s *Survey) noSigns(permission int32) Signs {
	holders, people := s.Others(s.user, permission)
	return Signs{Base: (float64(holders) + 0.5) / float64(people+priorPeople), lift: 1}
}

func (s *Survey) askByAccess() {
	held := slices.DeleteFunc(slices.Clone(s.Rows[s.user]), func(p int32) bool {
		return len(s.Holders[p]) < 2 && (s.past == nil || len(s.past.holders[p]) == 0)
	})
	slices.SortStableFunc(held, func(a, b int32) int { return len(s.Holders[a]) - len(s.Holders[b]) })
	held = thin(held[:0], held, mostPermissions, func(int32) bool { return true })
	var former []Trace
	if s.past != nil {
		former = slices.Clone(s.past.Former[s.user])
		slices.SortStableFunc(former, func(a, b Trace) int { return cmp.Compare(b.Weight, a.Weight) })
		former = former[:min(len(former), mostFormer)]
	}
	n := s.sampleSize(len(held) + len(former))
	for _, p := range held {
		s.Groups = append(s.Groups, Group{Permission: p})
		s.askHolders(Trace{p, 1}, n, true)
	}
	for _, trace := range former {
		s.askHolders(trace, n, false)
	}
}

// askHolders walks through one permission. If the user holds it, its holders are the last group.
func (s *Survey) askHolders(through Trace, n int, isHeld bool) {
	people := s.count(Group{Permission: through.Item}, n)
	share := float64(through.Weight) / (people + s.countPast(through.Item, n) + 1)
	for _, p := range s.counted {
		if p == through.Item {
			continue
		}
		t := s.tallies[p]
		signs := s.signsOf(p)
		signs.Walk += share * float64(t.walk)
		signs.FreshWalk += share * float64(t.freshWalk)
		if isHeld {
			signs.ByAccess.add(float64(t.holders)/(people+priorPeople), len(s.Groups)-1)
		}
	}
}
