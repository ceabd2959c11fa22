package ermp

import (
	"math/bits"
	"math/rand/v2"
	"slices"

	"example.com/rolemine/internal/search"
)

// An annealer changes the roles of a window so that they give more of what is
// needed. It keeps no assignments, since the roles decide them: a row can be
// denied every role that it does not touch, and can then take any role that lies
// within the row and what those deny.
type annealer struct {
	*window
	random *rand.Rand
	budget *search.Budget

	live    roleSet
	codes   []roleSet // column → the roles that carry it
	carried []uint64  // role → its columns, as bits; the same as codes, turned round
	words   int       // of one role in carried

	rowPrices []int // what a missing cell of the row costs
	states    []rowState
	faulty    []int32 // the rows that miss something
	cost      int

	allowed, former, draft []uint64 // scratch
	changes                []rowChange
}

type rowState struct {
	touched, takeable roleSet
	missing           int // the needed columns that it cannot get
}

type rowChange struct {
	row   int32
	state rowState
}

// newAnnealer starts from a copy of codes, with every cell at a price of 1.
func newAnnealer(w *window, codes []roleSet, random *rand.Rand, budget *search.Budget) *annealer {
	words := (len(codes) + 63) / 64
	a := &annealer{
		window: w, random: random, budget: budget, words: words,
		codes: make([]roleSet, len(codes)), carried: make([]uint64, windowRoles*words),
		rowPrices: slices.Repeat([]int{1}, len(w.rows)),
		states:    make([]rowState, len(w.rows)), allowed: make([]uint64, words), former: make([]uint64, words), draft: make([]uint64, words),
	}
	a.load(codes, ^roleSet(0))
	return a
}

// load starts afresh from those roles of codes that are in keep.
func (a *annealer) load(codes []roleSet, keep roleSet) {
	a.live = 0
	for c, code := range codes {
		a.setCode(int32(c), code&keep)
		a.live |= code & keep
	}
	a.faulty, a.cost = a.faulty[:0], 0
	for row := range a.rows {
		if a.states[row] = a.assess(int32(row)); a.states[row].missing > 0 {
			a.faulty, a.cost = append(a.faulty, int32(row)), a.cost+a.states[row].missing*a.rowPrices[row]
		}
	}
}

func (a *annealer) role(r int) []uint64 { return a.carried[r*a.words : (r+1)*a.words] }

func (a *annealer) setCode(c int32, code roleSet) {
	for r := range (a.codes[c] ^ code).all() {
		a.role(r)[c/64] ^= 1 << (c % 64)
	}
	a.codes[c] = code
}

func (a *annealer) setRole(r int, columns []uint64) {
	role := a.role(r)
	for i, word := range columns {
		for flips := role[i] ^ word; flips != 0; flips &= flips - 1 {
			a.codes[i*64+bits.TrailingZeros64(flips)] ^= 1 << r
		}
		role[i] = word
	}
}

// unite sets a.allowed to the columns of the roles.
func (a *annealer) unite(roles roleSet) {
	allowed := a.allowed
	clear(allowed)
	for r := range roles.all() {
		for i, word := range a.role(r)[:len(allowed)] {
			allowed[i] |= word
		}
	}
}

// carriedBy appends the columns of the roles to dst.
func (a *annealer) carriedBy(roles roleSet, dst []int32) []int32 {
	a.unite(roles)
	for i, word := range a.allowed {
		for ; word != 0; word &= word - 1 {
			dst = append(dst, int32(i*64+bits.TrailingZeros64(word)))
		}
	}
	return dst
}

// assess works out the state of a row, and leaves in a.allowed the columns that
// it holds or can be denied.
func (a *annealer) assess(row int32) (s rowState) {
	p, allowed := &a.rows[row], a.allowed
	for _, c := range p.held {
		s.touched |= a.codes[c]
	}
	a.unite(a.live &^ s.touched)
	for _, c := range p.held {
		allowed[c>>6] |= 1 << (c & 63)
	}
	for r := range s.touched.all() {
		var outside uint64
		for i, word := range a.role(r)[:len(allowed)] {
			outside |= word &^ allowed[i]
		}
		if outside == 0 {
			s.takeable |= 1 << r
		}
	}
	for _, c := range p.needed {
		if a.codes[c]&s.takeable == 0 {
			s.missing++
		}
	}
	a.budget.Spend(3*len(p.held) + a.live.len()*(a.words+3) + 10)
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
		was, is := a.states[c.row].missing > 0, c.state.missing > 0
		if is && !was {
			a.faulty = append(a.faulty, c.row)
		}
		a.states[c.row], mended = c.state, mended || was && !is
	}
	if mended {
		a.faulty = slices.DeleteFunc(a.faulty, func(row int32) bool { return a.states[row].missing == 0 })
	}
	a.cost += rise
}

// tryCode gives a column a new code, unless that adds more than slack to the cost.
func (a *annealer) tryCode(c int32, code roleSet, slack int) {
	old := a.codes[c]
	if old == code {
		return
	}
	a.setCode(c, code)
	a.changes = a.changes[:0]
	rise, hope := 0, a.cost // the rows still to come cannot gain more than hope
	visit := func(row int32) bool {
		hope -= a.states[row].missing * a.rowPrices[row]
		rise += a.reassess(row)
		return rise-hope <= slack
	}
	holders := a.holders[c]
	for _, row := range holders {
		if !visit(row) {
			a.setCode(c, old)
			return
		}
	}
	a.budget.Spend(2 * len(a.states))
	for row := range int32(len(a.states)) {
		if len(holders) > 0 && holders[0] == row {
			holders = holders[1:]
			continue
		}
		// To a row without the column, it matters only where it cannot be denied.
		s := &a.states[row]
		blocked, blocks := old != 0 && old&^s.touched == 0, code&^s.touched == 0
		if (blocked && (!blocks || old&^code != 0) || blocks && code&s.takeable != 0) && !visit(row) {
			break
		}
	}
	if rise > slack {
		a.setCode(c, old)
		return
	}
	a.commit(rise)
}

// tryRole gives a role new columns, unless that adds more than slack to the cost.
func (a *annealer) tryRole(r int, columns []uint64, slack int) {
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
	for row := 0; row < len(a.states) && rise <= slack; row++ {
		if a.states[row].missing == 0 {
			rise += a.reassess(int32(row))
		}
	}
	if rise > slack {
		a.setRole(r, a.former)
		return
	}
	a.commit(rise)
}
