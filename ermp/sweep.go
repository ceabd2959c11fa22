package ermp

import (
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
)

// signs are the roles through which a line gives, and those through which it
// denies. For a row they are disjoint, and for a column they are the same.
type signs struct{ give, deny roleSet }

// carrying returns the signs of a column that is in the given roles.
func carrying(roles roleSet) signs { return signs{roles, roles} }

// grants reports whether the cell in which two lines cross is granted.
func (s signs) grants(across signs) bool { return s.give&across.give != 0 && s.deny&across.deny == 0 }

// A class is the lines of one side that have the same signs.
type class struct {
	signs
	size  int // their users or permissions
	value int // the errors saved by granting them to the line at hand
}

// The cost of a sweep, in steps of about one memory access.
const (
	stepsPerClassifiedLine = 25 // a lookup in a map
	stepsPerWeighing       = 60 // clearing the gains, and going through them
	stepsPerWeighedClass   = 3
)

// A sweeper lets each line of one side choose its signs, given the other side's.
type sweeper struct {
	budget  *search.Budget
	classOf map[signs]int32
	classes []class
	places  []int32 // line of the other side → its class
}

// sweep improves the signs of the rows of m, and returns the errors then. If m is
// transposed, the signs are tied: a column gives and denies through the same roles.
// It reports false if the budget ran out.
func (w *sweeper) sweep(m *reduced.Matrix, lines, across []signs, tied bool) (errors int, done bool) {
	clear(w.classOf)
	w.classes = w.classes[:0]
	w.places = w.places[:0]
	for x, s := range across {
		place, known := w.classOf[s]
		if !known {
			place = int32(len(w.classes))
			w.classOf[s] = place
			w.classes = append(w.classes, class{signs: s})
		}
		w.classes[place].size += m.ColumnWeight(int32(x))
		w.places = append(w.places, place)
	}
	w.budget.Spend(stepsPerClassifiedLine * len(across))
	for line, cells := range m.Rows {
		if w.budget.Spent() {
			return 0, false
		}
		for i := range w.classes {
			w.classes[i].value = -w.classes[i].size
		}
		held := 0
		for _, x := range cells {
			weight := m.ColumnWeight(x)
			w.classes[w.places[x]].value += 2 * weight
			held += weight
		}
		w.budget.Spend(2*len(cells) + len(w.classes))
		var saved int
		lines[line], saved = w.improve(lines[line], tied)
		errors += (held - saved) * m.RowWeight(int32(line))
	}
	return errors, true
}

// improve returns better signs, and the errors that they save. A role may pay
// only together with a denial, so it also forces in each role that would give
// something that is missing.
func (w *sweeper) improve(s signs, tied bool) (signs, int) {
	s, saved := w.descend(s, 0, tied)
	var wanted roleSet
	for _, c := range w.classes {
		if c.value > 0 && !s.grants(c.signs) {
			wanted |= c.give
		}
	}
	for r := range (wanted &^ s.give).all() {
		forced := roleSet(1) << r
		start := signs{s.give | forced, s.deny &^ forced}
		if tied {
			start = carrying(start.give)
		}
		other, more := w.descend(start, forced, tied)
		if more > saved {
			s, saved = w.descend(other, 0, tied)
		}
	}
	return s, saved
}

// descend makes the best change of one sign, but not of a forced role, until
// none gains. It also drops the signs that gain nothing.
func (w *sweeper) descend(s signs, forced roleSet, tied bool) (signs, int) {
	for {
		var giving, denying [windowRoles]int // the gain of flipping each sign
		saved, candidates := w.weighFlips(s, &giving, &denying)
		best := s
		bestRank := 0 // by gain, and of equal gains first the change that drops a sign
		offer := func(gain int, drops roleSet, changed signs) {
			if rank := 2*gain + min(1, drops.len()); rank > bestRank {
				best = changed
				bestRank = rank
			}
		}
		for r := range ((candidates | s.give | s.deny) &^ forced).all() {
			bit := roleSet(1) << r
			if tied {
				offer(giving[r]+denying[r], s.give&bit, carrying(s.give^bit))
				continue
			}
			if s.deny&bit == 0 {
				offer(giving[r], s.give&bit, signs{s.give ^ bit, s.deny})
			}
			offer(denying[r], s.deny&bit, signs{s.give &^ bit, s.deny ^ bit})
		}
		if bestRank == 0 {
			return s, saved
		}
		s = best
	}
}

// weighFlips returns what the signs save, and the roles for which it noted a gain.
func (w *sweeper) weighFlips(s signs, giving, denying *[windowRoles]int) (saved int, candidates roleSet) {
	steps := stepsPerWeighing
	spread := func(gains *[windowRoles]int, roles roleSet, gain int) {
		candidates |= roles
		for ; roles != 0; roles &= roles - 1 {
			gains[roles.first()&(windowRoles-1)] += gain // the mask spares a bounds check
			steps++
		}
	}
	for _, c := range w.classes {
		given := s.give & c.give
		denied := s.deny & c.deny
		switch {
		case denied != 0:
			if given != 0 && denied.atMostOne() {
				spread(denying, denied, c.value)
			}
		case given == 0:
			spread(giving, c.give, c.value)
		default:
			saved += c.value
			spread(denying, c.deny, -c.value)
			if given.atMostOne() {
				spread(giving, given, -c.value)
			}
		}
	}
	w.budget.Spend(steps + stepsPerWeighedClass*len(w.classes))
	return saved, candidates
}
