package peers

import (
	"cmp"
	"slices"

	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
)

// A companion of a permission has nearly the same holders. Someone who lacks a permission and
// holds its companions has a gap. Someone who lacks them too is not of that group, however
// common the permission is.
type companion struct {
	permission int32
	closeness  float64 // from leastCloseness to 1
}

const (
	mostCompanions = 4 // so that one more gap does not decide
	leastCloseness = 0.75

	// With fewer holders, a user's own grants would make the companions that then vouch for them.
	leastAccompanied = 8

	// These bound the work: so many holders are read, of so many of the commonest permissions.
	companionSample = 32
	mostAccompanied = 4096
)

// findCompanions takes the permissions in falling order of their holders.
func (x *Index) findCompanions(permissions []int32, stop *poll.Poll) {
	x.companions = make([][]companion, len(x.Holders))
	c := x.newCounter()
	var found []companion
	for _, p := range permissions[:min(len(permissions), mostAccompanied)] {
		if len(x.Holders[p]) < leastAccompanied || stop.Stop(companionSample*int(x.MeanRow())) {
			return
		}
		people := c.count(Group{Permission: p}, companionSample)
		found = found[:0]
		for _, q := range c.counted {
			sizes := float64(len(x.Holders[p])) / float64(max(len(x.Holders[p]), len(x.Holders[q])))
			if closeness := sizes * float64(c.tallies[q].holders) / people; q != p && closeness >= leastCloseness {
				found = append(found, companion{q, closeness})
			}
		}
		slices.SortStableFunc(found, func(a, b companion) int { return cmp.Compare(b.closeness, a.closeness) })
		x.companions[p] = slices.Clone(found[:min(len(found), mostCompanions)])
	}
}

// Companions returns how far the user holds those of a permission, and how far they lack them.
// The two add up to 1 at most.
func (s *Survey) Companions(permission int32) (held, lacked float64) {
	for _, c := range s.companions[permission] {
		if sets.Has(s.Rows[s.user], c.permission) {
			held += c.closeness / mostCompanions
		} else {
			lacked += c.closeness / mostCompanions
		}
	}
	return held, lacked
}

// Closest returns the closest companion of a permission that has any.
func (x *Index) Closest(permission int32) int32 { return x.companions[permission][0].permission }
