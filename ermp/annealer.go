package ermp

import (
	"math/bits"
	"math/rand/v2"
	"slices"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// An annealer changes the roles of a window so that they give more of what is
// needed. It keeps no assignments, since the roles decide them: a row can be
// denied every role that it does not touch, and can then take any role that lies
// within the row and what those deny.
//
// Say that the roles are {a, b, c} and {c}. The row {a, b} touches the first only,
// so it can be denied the second. That allows it a, b and c, so it can take the
// first, and misses nothing. The row {a, c} touches both and can be denied neither.
// It can take only {c} and misses a, which makes it faulty and adds its price to the
// cost. The moves look for roles of cost 0.
//
// Between moves, carriers and carried say the same, each row's state is what assess
// gives, faulty lists just the rows that miss something, and cost is the sum of
// their missing cells times their prices. A move that is refused changes none of them.
type annealer struct {
	*window
	random *rand.Rand
	budget *search.Budget

	live     roleSet   // the roles that moves may use
	carriers []roleSet // column → the roles that carry it
	carried  sets.Bits // the columns of one role after another
	words    int       // of one role in carried

	rowPrices []int // what a missing cell of the row costs
	states    []rowState
	faulty    []int32 // the rows that miss something
	cost      int

	allowed  sets.Bits   // the result of unite and of assess
	former   sets.Bits   // the columns of the role that is being tried, as they were
	proposed sets.Bits   // the columns that reshape tries
	changes  []rowChange // what the move that is being tried would alter
}

type rowState struct {
	touched  roleSet // the roles that carry something that it holds
	takeable roleSet // those of which it can be denied all that it does not hold
	missing  int     // the needed columns that it cannot get
}

type rowChange struct {
	row   int32
	state rowState
}

// The cost of assessing a row, in steps of about one memory access.
const (
	stepsPerAssessment = 10
	stepsPerHeldCell   = 3 // one pass each for the touched roles, the allowed columns and the missing ones
	stepsPerLiveRole   = 3 // beside one for each of its words
)

// newAnnealer starts from a copy of carriers, with every cell at a price of 1.
func newAnnealer(w *window, carriers []roleSet, random *rand.Rand, budget *search.Budget) *annealer {
	words := sets.Words(len(carriers))
	a := &annealer{
		window:    w,
		random:    random,
		budget:    budget,
		carriers:  make([]roleSet, len(carriers)),
		carried:   make(sets.Bits, windowRoles*words),
		words:     words,
		rowPrices: slices.Repeat([]int{1}, len(w.rows)),
		states:    make([]rowState, len(w.rows)),
		allowed:   make(sets.Bits, words),
		former:    make(sets.Bits, words),
		proposed:  make(sets.Bits, words),
	}
	a.load(carriers, ^roleSet(0))
	return a
}

// load starts afresh from those of the carriers that are in keep.
func (a *annealer) load(carriers []roleSet, keep roleSet) {
	a.live = 0
	for c, roles := range carriers {
		a.setCarriers(int32(c), roles&keep)
		a.live |= roles & keep
	}
	a.faulty = a.faulty[:0]
	a.cost = 0
	for row := range int32(len(a.rows)) {
		a.states[row] = a.assess(row)
		if missing := a.states[row].missing; missing > 0 {
			a.faulty = append(a.faulty, row)
			a.cost += missing * a.rowPrices[row]
		}
	}
}

// role returns the columns of a role, in the memory of a.carried.
func (a *annealer) role(r int) sets.Bits { return a.carried[r*a.words : (r+1)*a.words] }

func (a *annealer) setCarriers(c int32, roles roleSet) {
	for r := range (a.carriers[c] ^ roles).all() {
		a.role(r).Flip(int(c))
	}
	a.carriers[c] = roles
}

func (a *annealer) setRole(r int, columns sets.Bits) {
	role := a.role(r)
	for i, word := range columns {
		for flips := role[i] ^ word; flips != 0; flips &= flips - 1 {
			a.carriers[i*64+bits.TrailingZeros64(flips)] ^= 1 << r
		}
		role[i] = word
	}
}

// unite sets a.allowed to the columns of the roles.
func (a *annealer) unite(roles roleSet) {
	allowed := a.allowed
	clear(allowed)
	for r := range roles.all() {
		allowed.Unite(a.role(r)[:len(allowed)])
	}
}

// carriedBy appends the columns of the roles to dst.
func (a *annealer) carriedBy(roles roleSet, dst []int32) []int32 {
	a.unite(roles)
	return a.allowed.Members(dst)
}

// assess works out the state of a row, and leaves in a.allowed the columns that
// it holds or can be denied.
func (a *annealer) assess(row int32) (s rowState) {
	p := &a.rows[row]
	allowed := a.allowed
	for _, c := range p.held {
		s.touched |= a.carriers[c]
	}
	a.unite(a.live &^ s.touched)
	allowed.AddAll(p.held)
	for r := range s.touched.all() {
		var outside uint64 // Bits.Within would branch on each word, which is hard to predict here
		for i, word := range a.role(r)[:len(allowed)] {
			outside |= word &^ allowed[i]
		}
		if outside == 0 {
			s.takeable |= 1 << r
		}
	}
	for _, c := range p.needed {
		if a.carriers[c]&s.takeable == 0 {
			s.missing++
		}
	}
	a.budget.Spend(stepsPerAssessment + stepsPerHeldCell*len(p.held) + a.live.len()*(a.words+stepsPerLiveRole))
	return s
}

// reassess notes the new state of a row, and returns what it adds to the cost.
func (a *annealer) reassess(row int32) int {
	s := a.assess(row)
	if s == a.states[row] {
		return 0
	}
	a.changes = append(a.changes, rowChange{row, s})
	return (s.missing - a.states[row].missing) * a.rowPrices[row]
}

// commit makes the noted states the current ones.
func (a *annealer) commit(rise int) {
	mended := false
	for _, c := range a.changes {
		wasFaulty := a.states[c.row].missing > 0
		isFaulty := c.state.missing > 0
		if isFaulty && !wasFaulty {
			a.faulty = append(a.faulty, c.row)
		}
		mended = mended || wasFaulty && !isFaulty
		a.states[c.row] = c.state
	}
	if mended {
		a.faulty = slices.DeleteFunc(a.faulty, func(row int32) bool { return a.states[row].missing == 0 })
	}
	a.cost += rise
}

// tryCarriers gives a column to other roles, unless that adds more than
// tolerance to the cost.
func (a *annealer) tryCarriers(c int32, roles roleSet, tolerance int) {
	old := a.carriers[c]
	if old == roles {
		return
	}
	a.setCarriers(c, roles)
	a.changes = a.changes[:0]
	rise := 0
	unvisitedCost := a.cost // the most that the rows still to come can save
	visit := func(row int32) bool {
		unvisitedCost -= a.states[row].missing * a.rowPrices[row]
		rise += a.reassess(row)
		return rise-unvisitedCost <= tolerance
	}
	holders := a.holders[c]
	for _, row := range holders {
		if !visit(row) {
			a.setCarriers(c, old)
			return
		}
	}
	a.budget.Spend(2 * len(a.states))
	for row := range int32(len(a.states)) {
		if len(holders) > 0 && holders[0] == row {
			holders = holders[1:]
			continue
		}
		if a.states[row].notices(old, roles) && !visit(row) {
			break
		}
	}
	if rise > tolerance {
		a.setCarriers(c, old)
		return
	}
	a.commit(rise)
}

// notices reports whether the state can change when a column that the row does not
// hold goes from one set of roles to another. Such a column matters only where the
// row cannot be denied it: then it blocks the roles that carry it.
func (s *rowState) notices(before, after roleSet) bool {
	blocked := before != 0 && before&^s.touched == 0
	blocks := after&^s.touched == 0
	return blocked && (!blocks || before&^after != 0) || blocks && after&s.takeable != 0
}

// tryRole gives a role new columns, unless that adds more than tolerance to the cost.
func (a *annealer) tryRole(r int, columns sets.Bits, tolerance int) {
	if slices.Equal(a.role(r), columns) {
		return
	}
	copy(a.former, a.role(r))
	a.setRole(r, columns)
	a.changes = a.changes[:0]
	rise := 0
	for _, row := range a.faulty {
		rise += a.reassess(row)
	}
	for row := 0; row < len(a.states) && rise <= tolerance; row++ {
		if a.states[row].missing == 0 {
			rise += a.reassess(int32(row))
		}
	}
	if rise > tolerance {
		a.setRole(r, a.former)
		return
	}
	a.commit(rise)
}
