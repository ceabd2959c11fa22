package tiling

import "slices"

// A tally is what a role would mean to one line, given all other roles.
type tally struct {
	fresh   int // the weight of the grants that no other role gives it
	granted int // the weight of the cells that other roles give it, rightly or not
}

// count tallies the lines of s for a role with the given lines of the other
// side, in place of a present one. It returns the lines with a tally, which the
// caller must clear, and the weight of the given lines.
func (b *board) count(s *side, role int32, given []int32) (lines []int32, size int) {
	across, tallies := s.other, s.tallies
	lines = b.touched[:0]
	for _, x := range given {
		weight := across.weights[x]
		size += weight
		s.marks.Clear()
		for _, other := range across.roles[x] {
			if other == role {
				continue
			}
			b.budget.Spend(2 * len(s.members[other]))
			for _, line := range s.members[other] {
				if s.marks.Add(line) {
					if tallies[line] == (tally{}) {
						lines = append(lines, line)
					}
					tallies[line].granted += weight
				}
			}
		}
		b.budget.Spend(5 + 2*len(across.lines[x]))
		for _, line := range across.lines[x] {
			if !s.marks.Has(line) {
				if tallies[line] == (tally{}) {
					lines = append(lines, line)
				}
				tallies[line].fresh += weight
			}
		}
	}
	b.touched = lines
	return lines, size
}

// worth returns the exceptions that a role saves, given the others.
func (b *board) worth(role int32) int {
	s, worth := b.columns, 0
	lines, size := b.count(s, role, s.other.members[role])
	for _, line := range s.members[role] {
		t := s.tallies[line]
		worth += s.weights[line] * (2*t.fresh + t.granted - size)
	}
	for _, line := range lines {
		s.tallies[line] = tally{}
	}
	return worth
}

// respond returns the lines of s that gain from a role with the given lines of
// the other side, in place of a present one, and what the role is worth then.
func (b *board) respond(s *side, role int32, given []int32) (members []int32, worth int) {
	lines, size := b.count(s, role, given)
	for _, line := range lines {
		t := s.tallies[line]
		if wrong := size - t.fresh - t.granted; t.fresh > wrong && (wrong == 0 || !b.inside) {
			members, worth = append(members, line), worth+s.weights[line]*(t.fresh-wrong)
		}
		s.tallies[line] = tally{}
	}
	slices.Sort(members)
	b.budget.Spend(len(lines) + 8*len(members))
	return members, worth
}

// A tile is a role that is not on the board.
type tile struct {
	rows, columns []int32
	worth         int
}

// grow lets the sides respond to each other in turn, beginning with s, while
// all other roles stay as they are. That is far cheaper than to settle.
func (b *board) grow(s *side, role int32, seed []int32) tile {
	var best tile
	for !b.budget.Spent() {
		members, worth := b.respond(s, role, seed)
		if worth <= best.worth {
			break
		}
		if best = (tile{members, seed, worth}); s == b.columns {
			best.rows, best.columns = seed, members
		}
		s, seed = s.other, members
	}
	return best
}
