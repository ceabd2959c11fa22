package tiling

import (
	"slices"

	"example.com/rolemine/internal/problem/limits"
	"example.com/rolemine/internal/sets"
)

// A tally is what a role would mean to one line, given all other roles.
type tally struct {
	fresh   int // the weight of the grants that no other role gives it
	granted int // the weight of the cells that other roles give it, rightly or not
}

// count tallies the lines of s for a role with the given lines of the other
// side, in place of a present one. It returns the lines with a tally, which the
// caller must clear, and the weight of the given lines.
func (st *state) count(s *side, role int32, given []int32) (lines []int32, size int) {
	across := s.other
	tallies := s.tallies
	lines = st.touched[:0]
	for _, x := range given {
		weight := across.weights[x]
		size += weight
		s.marks.Clear()
		for _, other := range across.roles[x] {
			if other == role {
				continue
			}
			st.budget.Spend(2 * len(s.members[other]))
			for _, line := range s.members[other] {
				if s.marks.Add(line) {
					if tallies[line] == (tally{}) {
						lines = append(lines, line)
					}
					tallies[line].granted += weight
				}
			}
		}
		st.budget.Spend(5 + 2*len(across.lines[x]))
		for _, line := range across.lines[x] {
			if !s.marks.Has(line) {
				if tallies[line] == (tally{}) {
					lines = append(lines, line)
				}
				tallies[line].fresh += weight
			}
		}
	}
	st.touched = lines
	return lines, size
}

// gain returns the exceptions that a role saves, given the others.
func (st *state) gain(role int32) int {
	s := st.columns
	gain := 0
	lines, size := st.count(s, role, s.other.members[role])
	for _, line := range s.members[role] {
		t := s.tallies[line]
		gain += s.weights[line] * (2*t.fresh + t.granted - size)
	}
	for _, line := range lines {
		s.tallies[line] = tally{}
	}
	return gain
}

// respond returns the lines of s that gain from a role with the given lines of
// the other side, in place of a present one, and what the role gains then.
func (st *state) respond(s *side, role int32, given []int32) (members []int32, gain int) {
	lines, size := st.count(s, role, given)
	gainOf := func(line int32) int { return 2*s.tallies[line].fresh + s.tallies[line].granted - size }
	for _, line := range lines {
		t := s.tallies[line]
		holdsAll := t.fresh+t.granted == size
		if gainOf(line) > 0 && (holdsAll || !st.inside) && s.hasRoom(line, role) {
			members = append(members, line)
		}
	}
	if s.maxSize != limits.None {
		members = s.bestThatFit(members, gainOf)
	}
	for _, line := range members {
		gain += s.weights[line] * gainOf(line)
	}
	for _, line := range lines {
		s.tallies[line] = tally{}
	}
	slices.Sort(members)
	st.budget.Spend(len(lines) + 8*len(members))
	return members, gain
}

// hasRoom reports whether a line may have a role.
func (s *side) hasRoom(line, role int32) bool {
	return len(s.roles[line]) < s.maxRoles || sets.Has(s.members[role], line)
}

// bestThatFit keeps, in place, the lines of most gain for their weight that one role can hold.
func (s *side) bestThatFit(lines []int32, gainOf func(line int32) int) []int32 {
	slices.SortStableFunc(lines, func(a, b int32) int { return gainOf(b) - gainOf(a) })
	room := s.maxSize
	kept := lines[:0]
	for _, line := range lines {
		if s.weights[line] <= room {
			kept = append(kept, line)
			room -= s.weights[line]
		}
	}
	return kept
}

// A tile is a role that is not in the state.
type tile struct {
	rows, columns []int32
	gain          int
}

// grow lets the sides respond to each other in turn, beginning with s, while
// all other roles stay as they are. That is far cheaper than alternate.
func (st *state) grow(s *side, role int32, seed []int32) tile {
	if st.limited { // the seed itself may break a limit
		seed, _ = st.respond(s, role, seed)
		s = s.other
	}
	var best tile
	for !st.budget.Spent() {
		members, gain := st.respond(s, role, seed)
		if gain <= best.gain {
			break
		}
		best = tile{rows: members, columns: seed, gain: gain}
		if s == st.columns {
			best.rows, best.columns = seed, members
		}
		s = s.other
		seed = members
	}
	return best
}
