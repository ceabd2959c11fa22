package sets

import (
	"cmp"
	"slices"
)

// Subsets finds the sets of a family that lie inside a given set. Each is filed
// under its rarest member, so a query meets few that do not fit. Queries may run
// side by side.
type Subsets struct {
	Sets [][]int32

	holders  [][]int32
	byRarest [][]int32 // member → the sets that are filed under it
}

// NewSubsets indexes a family of sets over the indices of holders. The length of
// holders[x] says how many of the queries to come have x, as the columns of a
// matrix do for its rows.
func NewSubsets(family, holders [][]int32) *Subsets {
	s := &Subsets{holders: holders, byRarest: make([][]int32, len(holders))}
	for _, set := range family {
		s.Add(set)
	}
	return s
}

// Add appends a set to the family, and keeps its memory.
func (s *Subsets) Add(set []int32) {
	if len(set) > 0 {
		rarest := Rarest(set, s.holders)
		s.byRarest[rarest] = append(s.byRarest[rarest], int32(len(s.Sets)))
	}
	s.Sets = append(s.Sets, set)
}

// Within appends to dst the places of the non-empty sets that lie inside outer, in
// the order of their rarest members. It overwrites scratch.
func (s *Subsets) Within(dst, outer []int32, scratch *Marks) []int32 {
	scratch.Clear()
	scratch.AddAll(outer)
	for _, x := range outer {
		for _, place := range s.byRarest[x] {
			if scratch.HasAll(s.Sets[place]) {
				dst = append(dst, place)
			}
		}
	}
	return dst
}

// Rarest returns the first member of a non-empty set that has the fewest holders.
func Rarest(set []int32, holders [][]int32) int32 {
	return slices.MinFunc(set, func(a, b int32) int { return cmp.Compare(len(holders[a]), len(holders[b])) })
}
