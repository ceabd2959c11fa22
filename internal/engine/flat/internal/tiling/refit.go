package tiling

import "math/bits"

// maxOptions is the most roles among which a line chooses at once: the bits of a word.
const maxOptions = 64

// A fitter is the memory in which one line after another chooses its roles.
type fitter struct {
	overlaps  []int     // role → the weight of it that the line holds; zero between uses
	flipped   [][]int32 // role → the lines that join or leave it in this sweep
	options   []int32   // the roles that the line has, and then those that attract it
	atoms     []atom
	maxChosen int   // of the options
	growth    []int // role → the weight of the lines that join it in this sweep

	lines   []int32 // the result of attracted
	touched []int32 // the entries of a scratch array that must be cleared
}

// An atom stands for the cells of a line that the same options would grant.
type atom struct {
	options uint64
	value   int   // the exceptions saved by granting it, which may be negative
	split   int32 // the atom for its cells in the latest option
}

func newFitter(roles int) fitter {
	return fitter{overlaps: make([]int, roles), flipped: make([][]int32, roles), growth: make([]int, roles)}
}

// refit returns the roles that a line should join or leave, and counts what
// that saves. The result lasts until the next call.
func (st *state) refit(s *side, line int32) []int32 {
	fixed, held := st.gatherOptions(s, line)
	st.splitIntoAtoms(s, line, fixed)
	had := uint64(1)<<held - 1
	st.maxChosen = s.maxRoles - len(fixed)
	chosen, gain := st.choose(had)
	st.saved += gain * s.weights[line]
	flips := st.options[:0]
	for rest := chosen ^ had; rest != 0; rest &= rest - 1 {
		i := bits.TrailingZeros64(rest)
		if i >= held {
			st.growth[st.options[i]] += s.weights[line]
		}
		flips = append(flips, st.options[i])
	}
	return flips
}

// gatherOptions lists the options, and returns how many of them the line has.
// A line with very many roles keeps some of them, which are returned as fixed.
func (st *state) gatherOptions(s *side, line int32) (fixed []int32, held int) {
	across := s.other
	steps := 20
	st.touched = st.touched[:0]
	for _, x := range s.lines[line] {
		steps += 2 + len(across.roles[x])
		for _, role := range across.roles[x] {
			if st.overlaps[role] == 0 {
				st.touched = append(st.touched, role)
			}
			st.overlaps[role] += across.weights[x]
		}
	}
	st.budget.Spend(steps)
	has := s.roles[line]
	fixed = has[:max(0, len(has)-maxOptions/2)]
	st.options = append(st.options[:0], has[len(fixed):]...)
	held = len(st.options)
	for _, role := range has {
		st.overlaps[role] = 0
	}
	for _, role := range st.touched {
		fits := s.sizes[role]+st.growth[role]+s.weights[line] <= s.maxSize
		if fits && st.attracts(st.overlaps[role], across.sizes[role]) && len(st.options) < maxOptions {
			st.options = append(st.options, role)
		}
		st.overlaps[role] = 0
	}
	return fixed, held
}

// splitIntoAtoms groups the cells that the options grant and the fixed roles do not.
func (st *state) splitIntoAtoms(s *side, line int32, fixed []int32) {
	across := s.other
	atomOf := across.scratch
	st.atoms = append(st.atoms[:0], atom{})
	for i, role := range st.options {
		first := int32(len(st.atoms))
		for _, x := range across.members[role] {
			from := atomOf[x]
			if st.atoms[from].split < first {
				st.atoms[from].split = int32(len(st.atoms))
				st.atoms = append(st.atoms, atom{options: st.atoms[from].options | 1<<i})
			}
			to := st.atoms[from].split
			st.atoms[from].value += across.weights[x]
			st.atoms[to].value -= across.weights[x]
			atomOf[x] = int(to)
		}
		st.budget.Spend(4 * len(across.members[role]))
	}
	for _, role := range fixed {
		for _, x := range across.members[role] {
			st.atoms[atomOf[x]].value += across.weights[x]
			atomOf[x] = 0
		}
		st.budget.Spend(len(across.members[role]))
	}
	for _, x := range s.lines[line] {
		st.atoms[atomOf[x]].value += 2 * across.weights[x]
	}
	for _, role := range st.options {
		for _, x := range across.members[role] {
			atomOf[x] = 0
		}
	}
	kept := st.atoms[:0]
	for _, a := range st.atoms[1:] {
		if a.value != 0 {
			kept = append(kept, a)
		}
	}
	st.atoms = kept
}

// choose improves a set of options, and returns it with its gain. To get past
// a local optimum, it forces each option in or out and lets the others adapt.
func (st *state) choose(had uint64) (chosen uint64, gain int) {
	chosen, gain = st.descend(had, 0)
	if len(st.options) == 1 || st.inside && st.maxChosen >= len(st.options) {
		return chosen, gain
	}
	base := st.value(had)
	for i := range st.options {
		forced := uint64(1) << i
		if bits.OnesCount64(chosen^forced) > st.maxChosen {
			continue
		}
		other, more := st.descend(chosen^forced, forced)
		more += st.value(chosen^forced) - base
		if more > gain {
			chosen, gain = st.descend(other, 0)
			gain += more
		}
	}
	return chosen, gain
}

// value returns the exceptions that a set of options saves.
func (st *state) value(chosen uint64) int {
	sum := 0
	for _, a := range st.atoms {
		if a.options&chosen != 0 {
			sum += a.value
		}
	}
	return sum
}

// descend takes or drops the best option, but not a forced one, until none
// gains. It also drops those that gain nothing.
func (st *state) descend(chosen, forced uint64) (uint64, int) {
	var all [maxOptions]int
	gains := all[:len(st.options)]
	total := 0
	for {
		clear(gains)
		for _, a := range st.atoms {
			switch by := a.options & chosen; {
			case by == 0:
				for rest := a.options; rest != 0; rest &= rest - 1 {
					gains[bits.TrailingZeros64(rest)] += a.value
				}
			case by&(by-1) == 0:
				gains[bits.TrailingZeros64(by)] -= a.value
			}
		}
		st.budget.Spend(10 + 3*len(st.atoms) + len(gains))
		barred := forced
		if bits.OnesCount64(chosen) == st.maxChosen {
			barred |= ^chosen
		}
		best, bestRank := -1, 0
		for i, gain := range gains {
			if rank := 2*gain + int(chosen>>i&1); rank > bestRank && barred>>i&1 == 0 {
				best, bestRank = i, rank
			}
		}
		if best < 0 {
			return chosen, total
		}
		chosen ^= 1 << best
		total += gains[best]
	}
}
