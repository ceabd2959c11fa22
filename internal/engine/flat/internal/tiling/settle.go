package tiling

import (
	"slices"

	"example.com/rolemine/internal/sets"
)

// settle lets the sides choose their roles in turn, beginning with s, for as
// long as that changes a role. The given roles have changed on the other side.
// It gives up when saved can hardly reach goal any more.
func (b *board) settle(s *side, changed []int32, goal int) {
	for turn := 0; len(changed) > 0 && !b.budget.Spent(); turn++ {
		before := b.saved
		changed = b.sweep(s, b.attracted(s, changed))
		if turn > 0 && b.saved+2*(b.saved-before) < goal {
			return
		}
		s = s.other
	}
}

// attracts reports whether a line should consider a role of which it holds the
// given weight. Less than half can pay where its other roles over-grant already.
func (b *board) attracts(held, size int) bool {
	return held == size || !b.inside && 5*held > 2*size
}

// attracted returns the lines that have one of the roles or should consider it.
func (b *board) attracted(s *side, roles []int32) []int32 {
	b.lines = b.lines[:0]
	s.marks.Clear()
	for _, role := range roles {
		b.touched = b.touched[:0]
		for _, x := range s.other.members[role] {
			weight := s.other.weights[x]
			b.budget.Spend(len(s.other.lines[x]))
			for _, line := range s.other.lines[x] {
				if s.scratch[line] == 0 {
					b.touched = append(b.touched, line)
				}
				s.scratch[line] += weight
			}
		}
		for _, line := range b.touched {
			if b.attracts(s.scratch[line], s.other.sizes[role]) && s.marks.Add(line) {
				b.lines = append(b.lines, line)
			}
			s.scratch[line] = 0
		}
		for _, line := range s.members[role] {
			if s.marks.Add(line) {
				b.lines = append(b.lines, line)
			}
		}
		if b.budget.Spend(2 * len(b.touched)); b.budget.Spent() {
			break
		}
	}
	return b.lines
}

// sweep lets each of the lines choose its roles, and returns those that changed.
func (b *board) sweep(s *side, lines []int32) []int32 {
	var changed []int32
	for _, line := range lines {
		if b.budget.Spent() {
			break
		}
		for _, role := range b.refit(s, line) {
			if len(b.flipped[role]) == 0 {
				changed = append(changed, role)
			}
			b.flipped[role] = append(b.flipped[role], line)
		}
	}
	for _, role := range changed {
		flipped, old := b.flipped[role], s.members[role]
		slices.Sort(flipped)
		b.touched = sets.Intersect(b.touched[:0], old, flipped)
		members := sets.Union(make([]int32, 0, len(old)+len(flipped)), old, flipped)
		b.set(s, role, sets.Minus(members[:0], members, b.touched))
		b.flipped[role] = flipped[:0]
	}
	return changed
}

// polish lets every line choose its roles until none wants a change.
func (b *board) polish() {
	all := make([]int32, len(b.rows.members))
	for role := range all {
		all[role] = int32(role)
	}
	b.settle(b.columns, all, 0)
	b.settle(b.rows, all, 0)
	b.journal = b.journal[:0]
}
