package tiling

import (
	"slices"

	"example.com/rolemine/internal/sets"
)

// alternate lets the sides choose their roles in turn, beginning with s, for as
// long as that changes a role. The given roles have changed on the other side.
// It gives up when twice the gain of the last turn would not bring saved to goal,
// since each turn tends to gain less than half as much as the one before.
func (st *state) alternate(s *side, changed []int32, goal int) {
	for turn := 0; len(changed) > 0 && !st.budget.Spent(); turn++ {
		before := st.saved
		changed = st.sweep(s, st.attracted(s, changed))
		if turn > 0 && st.saved+2*(st.saved-before) < goal {
			return
		}
		s = s.other
	}
}

// attracts reports whether a line should consider a role of which it holds the
// given weight. Less than half can pay where its other roles over-grant already;
// less than two fifths seldom does, and would make for many more options.
func (st *state) attracts(held, size int) bool {
	return held == size || !st.inside && 5*held > 2*size
}

// attracted returns the lines that have one of the roles or should consider it.
func (st *state) attracted(s *side, roles []int32) []int32 {
	st.lines = st.lines[:0]
	s.marks.Clear()
	for _, role := range roles {
		st.touched = st.touched[:0]
		for _, x := range s.other.members[role] {
			weight := s.other.weights[x]
			st.budget.Spend(len(s.other.lines[x]))
			for _, line := range s.other.lines[x] {
				if s.scratch[line] == 0 {
					st.touched = append(st.touched, line)
				}
				s.scratch[line] += weight
			}
		}
		for _, line := range st.touched {
			if st.attracts(s.scratch[line], s.other.sizes[role]) && s.marks.Add(line) {
				st.lines = append(st.lines, line)
			}
			s.scratch[line] = 0
		}
		for _, line := range s.members[role] {
			if s.marks.Add(line) {
				st.lines = append(st.lines, line)
			}
		}
		st.budget.Spend(2 * len(st.touched))
		if st.budget.Spent() {
			break
		}
	}
	return st.lines
}

// sweep lets each of the lines choose its roles, and returns those that changed.
func (st *state) sweep(s *side, lines []int32) []int32 {
	var changed []int32
	for _, line := range lines {
		if st.budget.Spent() {
			break
		}
		for _, role := range st.refit(s, line) {
			if len(st.flipped[role]) == 0 {
				changed = append(changed, role)
			}
			st.flipped[role] = append(st.flipped[role], line)
		}
	}
	for _, role := range changed {
		flipped, old := st.flipped[role], s.members[role]
		slices.Sort(flipped)
		st.touched = sets.Intersect(st.touched[:0], old, flipped)
		members := sets.Union(make([]int32, 0, len(old)+len(flipped)), old, flipped)
		st.set(s, role, sets.Minus(members[:0], members, st.touched))
		st.flipped[role] = flipped[:0]
		st.growth[role] = 0
	}
	return changed
}

// polish lets every line choose its roles until none wants a change.
func (st *state) polish() {
	all := make([]int32, len(st.rows.members))
	for role := range all {
		all[role] = int32(role)
	}
	st.alternate(st.columns, all, 0)
	st.alternate(st.rows, all, 0)
	st.journal = st.journal[:0]
}
