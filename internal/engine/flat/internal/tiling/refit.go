package tiling

import "math/bits"

// maxOptions is the most roles among which a line chooses at once.
const maxOptions = 64

// A fitter is the memory in which one line after another chooses its roles.
type fitter struct {
	overlaps []int     // role → the weight of it that the line holds; zero between uses
	flipped  [][]int32 // role → the lines that join or leave it in this sweep
	options  []int32   // the roles that the line has, and then those that attract it
	atoms    []atom

	lines, touched []int32
}

// An atom stands for the cells of a line that the same options would grant.
type atom struct {
	options uint64
	value   int   // the exceptions saved by granting it, which may be negative
	split   int32 // the atom for its cells in the latest option
}

func newFitter(roles int) fitter {
	return fitter{overlaps: make([]int, roles), flipped: make([][]int32, roles)}
}

// refit returns the roles that a line should join or leave, and counts what
// that saves. The result lasts until the next call.
func (b *board) refit(s *side, line int32) []int32 {
	fixed, held := b.gatherOptions(s, line)
	b.splitIntoAtoms(s, line, fixed)
	had := uint64(1)<<held - 1
	chosen, gain := b.choose(had)
	b.saved += gain * s.weights[line]
	flips := b.options[:0]
	for rest := chosen ^ had; rest != 0; rest &= rest - 1 {
		flips = append(flips, b.options[bits.TrailingZeros64(rest)])
	}
	return flips
}

// gatherOptions lists the options, and returns how many of them the line has.
// A line with very many roles keeps some of them, which are returned as fixed.
func (b *board) gatherOptions(s *side, line int32) (fixed []int32, held int) {
	across, steps := s.other, 20
	b.touched = b.touched[:0]
	for _, x := range s.lines[line] {
		steps += 2 + len(across.roles[x])
		for _, role := range across.roles[x] {
			if b.overlaps[role] == 0 {
				b.touched = append(b.touched, role)
			}
			b.overlaps[role] += across.weights[x]
		}
	}
	b.budget.Spend(steps)
	has := s.roles[line]
	fixed = has[:max(0, len(has)-maxOptions/2)]
	b.options = append(b.options[:0], has[len(fixed):]...)
	held = len(b.options)
	for _, role := range has {
		b.overlaps[role] = 0
	}
	for _, role := range b.touched {
		if b.attracts(b.overlaps[role], across.sizes[role]) && len(b.options) < maxOptions {
			b.options = append(b.options, role)
		}
		b.overlaps[role] = 0
	}
	return fixed, held
}

// splitIntoAtoms groups the cells that the options grant and the fixed roles do not.
func (b *board) splitIntoAtoms(s *side, line int32, fixed []int32) {
	across := s.other
	atomOf := across.scratch
	b.atoms = append(b.atoms[:0], atom{})
	for i, role := range b.options {
		first := int32(len(b.atoms))
		for _, x := range across.members[role] {
			from := atomOf[x]
			if b.atoms[from].split < first {
				b.atoms[from].split = int32(len(b.atoms))
				b.atoms = append(b.atoms, atom{options: b.atoms[from].options | 1<<i})
			}
			to := b.atoms[from].split
			b.atoms[from].value += across.weights[x]
			b.atoms[to].value -= across.weights[x]
			atomOf[x] = int(to)
		}
		b.budget.Spend(4 * len(across.members[role]))
	}
	for _, role := range fixed {
		for _, x := range across.members[role] {
			b.atoms[atomOf[x]].value += across.weights[x]
			atomOf[x] = 0
		}
		b.budget.Spend(len(across.members[role]))
	}
	for _, x := range s.lines[line] {
		b.atoms[atomOf[x]].value += 2 * across.weights[x]
	}
	for _, role := range b.options {
		for _, x := range across.members[role] {
			atomOf[x] = 0
		}
	}
	kept := b.atoms[:0]
	for _, a := range b.atoms[1:] {
		if a.value != 0 {
			kept = append(kept, a)
		}
	}
	b.atoms = kept
}

// choose improves a set of options, and returns it with its gain. To get past
// a local optimum, it forces each option in or out and lets the others adapt.
func (b *board) choose(had uint64) (chosen uint64, gain int) {
	chosen, gain = b.descend(had, 0)
	if len(b.options) == 1 || b.inside {
		return chosen, gain
	}
	base := b.value(had)
	for i := range b.options {
		forced := uint64(1) << i
		other, more := b.descend(chosen^forced, forced)
		if more += b.value(chosen^forced) - base; more > gain {
			chosen, gain = b.descend(other, 0)
			gain += more
		}
	}
	return chosen, gain
}

func (b *board) value(chosen uint64) int {
	sum := 0
	for _, a := range b.atoms {
		if a.options&chosen != 0 {
			sum += a.value
		}
	}
	return sum
}

// descend takes or drops the best option, but not a forced one, until none
// gains. It also drops those that gain nothing.
func (b *board) descend(chosen, forced uint64) (uint64, int) {
	var all [maxOptions]int
	gains, total := all[:len(b.options)], 0
	for {
		clear(gains)
		for _, a := range b.atoms {
			switch by := a.options & chosen; {
			case by == 0:
				for rest := a.options; rest != 0; rest &= rest - 1 {
					gains[bits.TrailingZeros64(rest)] += a.value
				}
			case by&(by-1) == 0:
				gains[bits.TrailingZeros64(by)] -= a.value
			}
		}
		b.budget.Spend(10 + 3*len(b.atoms) + len(gains))
		best, bestRank := -1, 0
		for i, gain := range gains {
			if rank := 2*gain + int(chosen>>i&1); rank > bestRank && forced>>i&1 == 0 {
				best, bestRank = i, rank
			}
		}
		if best < 0 {
			return chosen, total
		}
		chosen, total = chosen^1<<best, total+gains[best]
	}
}
