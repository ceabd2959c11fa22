package cover

import (
	"example.com/rolemine/internal/search"
)

// A coverSearch looks for a cover with one role less than the best so far. It
// keeps dropping the role that loses least and adding the best role around
// an uncovered cell. Cells that stay uncovered gain weight, so that the search
// leaves every local optimum.
//
// This is the row weighting of Gao, Yao, Weise and Li (An Efficient Local
// Search Heuristic with Row Weighting for the Unicost Set Covering Problem,
// EJOR 2015), except that the sets are never listed: there can be millions.
type coverSearch struct {
	*block
	best [][]int32

	roles     []role // those without cells are vacant
	vacant    []int32
	widened   int // the roles of the first cover that have been widened
	cells     []cellState
	uncovered []int32
	step      int64 // the swaps so far
	newest    int32 // the role that was added last
}

type role struct {
	cells []int32 // never changed, since best may share them
	loss  int64   // the weight of the cells that no other role covers
	added int64   // the step
}

type cellState struct {
	roles  int32 // how many cover it
	owner  int32 // the exclusive or of those roles; if there is none, its place in uncovered
	weight int32 // zero for a closed cell
}

const (
	// maxNoise bounds block.noise. Most swaps get far less, and build the greedy
	// role; the noisy few reach roles that no weights would favour.
	maxNoise = 5

	maxWeight = 1 << 30 // keeps a weight within its type

	// coveredValue is the value of a cell that would be covered anyway. It makes a
	// role maximal, and is too small to outweigh a cell that matters.
	coveredValue = 1e-3
)

// newCoverSearch starts from roles that split the open cells among them.
func newCoverSearch(b *block, roles [][]int32) *coverSearch {
	s := &coverSearch{block: b, best: roles, roles: make([]role, len(roles)), cells: make([]cellState, len(b.g.open))}
	for r, cells := range roles {
		s.roles[r] = role{cells: cells, loss: int64(len(cells))}
		for _, cell := range cells {
			s.cells[cell] = cellState{roles: 1, owner: int32(r), weight: 1}
		}
	}
	return s
}

// improve searches until the budget is spent or a number of roles is enough.
func (s *coverSearch) improve(budget *search.Budget, enough func(roles int) bool) {
	s.budget = budget
	for !budget.Spent() && !enough(s.fewest()) {
		switch {
		case s.widened < len(s.roles):
			s.widen(int32(s.widened))
			s.widened++
		case len(s.uncovered) == 0:
			s.record()
			s.remove(s.leastLoss())
		default:
			s.swap()
		}
	}
	s.record()
}

// fewest returns the size of the best cover, which may be the present one.
func (s *coverSearch) fewest() int {
	if len(s.uncovered) > 0 {
		return len(s.best)
	}
	return len(s.roles) - len(s.vacant)
}

// record keeps the present cover if it is the best.
func (s *coverSearch) record() {
	if s.fewest() == len(s.best) {
		return
	}
	s.best = make([][]int32, 0, len(s.roles)-len(s.vacant))
	for _, r := range s.roles {
		if r.cells != nil {
			s.best = append(s.best, r.cells)
		}
	}
	s.budget.Spend(len(s.roles))
}

// widen replaces a role by one that also covers what it can of the others.
func (s *coverSearch) widen(r int32) {
	anchor := s.roles[r].cells[0] // the one it grew from, whose block is small
	s.remove(r)
	if len(s.uncovered) == 0 {
		return
	}
	s.valueUncovered(anchor)
	s.keepValued()
	s.addWidened()
}

// swap drops a role and adds one, more often for a cell that was uncovered before.
func (s *coverSearch) swap() {
	s.step++
	u := s.random.Float32()
	s.noise = maxNoise * u * u
	anchor := s.uncovered[s.random.IntN(len(s.uncovered))]
	s.remove(s.leastLoss())
	if s.random.IntN(2) == 0 {
		anchor = s.uncovered[s.random.IntN(len(s.uncovered))]
	}
	s.valueUncovered(anchor)
	s.narrow()
	s.addWidened()
	for _, cell := range s.uncovered {
		s.cells[cell].weight = min(s.cells[cell].weight+1, maxWeight)
	}
	s.budget.Spend(len(s.uncovered))
}

// valueUncovered fills the block and gives its uncovered cells their weight.
func (s *coverSearch) valueUncovered(anchor int32) {
	s.around(anchor)
	for i, e := range s.entries {
		if c := s.cells[e.cell]; c.roles == 0 {
			s.entries[i].value = float32(c.weight)
		}
	}
}

// addWidened adds the role that the block has been narrowed to. Of the ways to
// widen it, it takes one that relieves other roles: at times by the most weight,
// and at times by the greatest share of their loss.
func (s *coverSearch) addWidened() {
	relative := s.step == 0 || s.random.IntN(2) == 0
	for i, e := range s.entries {
		switch c := s.cells[e.cell]; {
		case c.weight == 0:
		case c.roles == 1 && relative:
			s.entries[i].value = coveredValue + float32(c.weight)/float32(s.roles[c.owner].loss)
		case c.roles == 1:
			s.entries[i].value = float32(c.weight)
		default:
			s.entries[i].value = coveredValue
		}
	}
	s.narrow()
	s.add(s.role(make([]int32, 0, len(s.entries))))
}

// leastLoss returns the role of least loss, the oldest among equals, and the
// newest only if there is no other.
func (s *coverSearch) leastLoss() int32 {
	least := s.newest
	for r := range s.roles {
		role, best := &s.roles[r], &s.roles[least]
		if role.cells != nil && int32(r) != s.newest &&
			(least == s.newest || role.loss < best.loss || role.loss == best.loss && role.added < best.added) {
			least = int32(r)
		}
	}
	s.budget.Spend(len(s.roles))
	return least
}

func (s *coverSearch) add(cells []int32) {
	last := len(s.vacant) - 1
	r := s.vacant[last]
	s.vacant = s.vacant[:last]
	s.newest = r
	s.roles[r] = role{cells: cells, added: s.step}
	for _, cell := range cells {
		c := &s.cells[cell]
		c.roles++
		switch c.roles {
		case 1:
			last := len(s.uncovered) - 1
			moved := s.uncovered[last]
			s.uncovered[c.owner] = moved
			s.cells[moved].owner = c.owner
			s.uncovered = s.uncovered[:last]
			c.owner = 0
			s.roles[r].loss += int64(c.weight)
		case 2:
			s.roles[c.owner].loss -= int64(c.weight)
		}
		c.owner ^= r
	}
	s.budget.Spend(4 * len(cells))
}

func (s *coverSearch) remove(r int32) {
	for _, cell := range s.roles[r].cells {
		c := &s.cells[cell]
		c.owner ^= r
		c.roles--
		switch c.roles {
		case 0:
			c.owner = int32(len(s.uncovered))
			s.uncovered = append(s.uncovered, cell)
		case 1:
			s.roles[c.owner].loss += int64(c.weight)
		}
	}
	s.budget.Spend(3 * len(s.roles[r].cells))
	s.roles[r] = role{}
	s.vacant = append(s.vacant, r)
}
