package peers

import (
	"cmp"
	"slices"

	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
)

// This file measures how much each attribute, and each pair of them, tells of access.

const (
	comparedPairs = 1024 // of people, which gives a mean similarity to about 0.005
	mostPaired    = 5    // the most telling attributes, of which every two make groups
)

// A pairing says what two attributes tell together beyond what each does alone, from 0 to 1.
// It is high for department and title, since jobs have their own access, and 0 for department and site.
type pairing [mostPaired][mostPaired]float64

// rateAttributes fills in telling, rank and joint.
func (x *Index) rateAttributes(stop *poll.Poll) {
	d := x.directory
	x.telling = make([]float64, len(d.Conditions))
	x.rank = make([]int, len(d.Conditions))
	people := x.active.Members(nil)
	people = thin(people[:0], people, comparedPairs, x.IsPeer)
	alone := make([]float64, len(d.Attributes))
	order := make([]int, len(d.Attributes))
	for a := range order {
		order[a] = a
		alone[a] = x.similarity(people, stop, a)
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(alone[b], alone[a]) })
	for rank, a := range order {
		for c := d.Attributes[a].From; c < d.Attributes[a].To; c++ {
			x.telling[c] = alone[a]
			x.rank[c] = rank
		}
	}
	const evident = 0.04 // a rise in similarity that is several times its error
	anyone := x.similarity(people, stop)
	for i, a := range order[:min(len(order), mostPaired)] {
		for j, b := range order[:i] {
			rise := x.similarity(people, stop, a, b) - alone[a] - alone[b] + anyone
			x.joint[i][j] = min(1, max(0, 2*rise/evident-1))
		}
	}
}

// similarity returns the mean Jaccard similarity of the access of each of the people with that
// of another, who shares their first value of each of up to two attributes. Without such
// another, a person adds 0.
func (x *Index) similarity(people []int32, stop *poll.Poll, attributes ...int) float64 {
	sum := 0.0
	for _, u := range people {
		if stop.Stop(2 * len(x.Rows[u])) {
			break
		}
		if v := x.partner(u, people, attributes); v >= 0 {
			common := sets.Common(x.Rows[u], x.Rows[v])
			sum += float64(common) / float64(len(x.Rows[u])+len(x.Rows[v])-common)
		}
	}
	return sum / float64(max(1, len(people)))
}

// partner returns a peer who shares the user's values, or -1. With no attributes it is one of the people.
func (x *Index) partner(u int32, people []int32, attributes []int) int32 {
	const mostTried = 128
	d := x.directory
	var conditions []int32
	for _, a := range attributes {
		i, _ := slices.BinarySearch(d.Met[u], d.Attributes[a].From)
		if i == len(d.Met[u]) || d.Met[u][i] >= d.Attributes[a].To {
			return -1
		}
		conditions = append(conditions, d.Met[u][i])
	}
	if len(conditions) > 0 {
		people = d.Meeting[sets.Rarest(conditions, d.Meeting)]
	}
	start := int(sets.Mix(uint64(u)) % uint64(len(people)))
	for k := range min(len(people), mostTried) {
		v := people[(start+k)%len(people)]
		if v != u && x.IsPeer(v) && !slices.ContainsFunc(conditions, func(c int32) bool { return !d.Meets(v, c) }) {
			return v
		}
	}
	return -1
}

// trust returns how far a group by attribute is one that access is given by, from 0 to 1.
func (x *Index) trust(conditions []int32) float64 {
	if len(conditions) == 1 {
		return 1
	}
	a, b := x.rank[conditions[0]], x.rank[conditions[1]]
	if max(a, b) >= mostPaired {
		return 0
	}
	return x.joint[max(a, b)][min(a, b)]
}
