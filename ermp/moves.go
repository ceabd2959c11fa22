package ermp

import "slices"

// The shares of the kinds of move, and of the ways to recode a column.
const (
	reshapeShare, mendShare = 0.04, 0.3
	swapShare, dropShare    = 0.3, 0.2
)

// move tries one random change of the roles. Something must be missing.
func (a *annealer) move(temperature float64) {
	const overhead = 60
	a.budget.Spend(overhead)
	slack := int(temperature * a.random.ExpFloat64())
	switch kind := a.random.Float64(); {
	case kind < reshapeShare:
		a.reshape(slack)
	case kind < reshapeShare+mendShare:
		a.mend(slack)
	default:
		a.recode(int32(a.random.IntN(len(a.codes))), slack)
	}
}

// oneOf returns the place of a random role, in a set that is not empty.
func (a *annealer) oneOf(roles roleSet) int {
	for range a.random.IntN(roles.len()) {
		roles &= roles - 1
	}
	return (roles&-roles - 1).len()
}

// bitOf returns a set of one random role, or none if there is none.
func (a *annealer) bitOf(roles roleSet) roleSet {
	if roles == 0 {
		return 0
	}
	return 1 << a.oneOf(roles)
}

// recode changes which roles carry a column.
func (a *annealer) recode(c int32, slack int) {
	code := a.codes[c]
	switch kind := a.random.Float64(); {
	case kind < swapShare:
		code ^= a.bitOf(code) | a.bitOf(a.live&^code)
	case kind < swapShare+dropShare:
		code ^= a.bitOf(code)
	default:
		code ^= a.bitOf(a.live)
	}
	a.tryCode(c, code, slack)
}

// mend works on a missing cell.
func (a *annealer) mend(slack int) {
	row := a.faulty[a.random.IntN(len(a.faulty))]
	s, needed := a.states[row], a.rows[row].needed
	at := a.random.IntN(len(needed))
	for a.codes[needed[at]]&s.takeable != 0 {
		at = (at + 1) % len(needed)
		a.budget.Spend(1)
	}
	c := needed[at]
	switch kind := a.random.IntN(4); {
	case kind == 0 && s.takeable != 0:
		a.tryCode(c, a.codes[c]|a.bitOf(s.takeable), slack)
	case kind == 1:
		var code roleSet
		for range 1 + a.random.IntN(max(1, a.live.len()/2)) {
			code |= a.bitOf(a.live)
		}
		a.tryCode(c, code, slack)
	case kind == 2 && a.codes[c] != 0:
		a.unblock(row, a.oneOf(a.codes[c]), slack)
	default:
		a.recode(c, slack)
	}
}

// unblock works on a column that keeps a row from taking a role: it takes the
// column out of the role, or puts it into one that the row can be denied.
func (a *annealer) unblock(row int32, r, slack int) {
	touched := a.states[row].touched
	a.budget.Spend(len(a.codes))
	for i, start := 0, a.random.IntN(len(a.codes)); i < len(a.codes); i++ {
		c := int32((start + i) % len(a.codes))
		code := a.codes[c]
		if code>>r&1 == 0 || code&^touched != 0 {
			continue
		}
		if _, held := slices.BinarySearch(a.rows[row].held, c); held {
			continue
		}
		if a.random.IntN(2) == 0 {
			a.tryCode(c, code&^(1<<r), slack)
		} else {
			a.tryCode(c, code|a.bitOf(a.live&^touched), slack)
		}
		return
	}
}

// reshape intersects a role with a row or another role, unites them, or
// subtracts the one from the other.
func (a *annealer) reshape(slack int) {
	other := a.draft
	row := int32(a.random.IntN(len(a.rows)))
	if a.random.IntN(2) == 0 {
		row = a.faulty[a.random.IntN(len(a.faulty))]
	}
	switch a.random.IntN(3) {
	case 0:
		copy(other, a.role(a.oneOf(a.live)))
	case 1:
		a.assess(row)
		copy(other, a.allowed)
	default:
		clear(other)
		for _, c := range a.rows[row].held {
			other[c/64] |= 1 << (c % 64)
		}
	}
	r, kind := a.oneOf(a.live), a.random.IntN(3)
	for i, word := range a.role(r) {
		other[i] = [...]uint64{word & other[i], word | other[i], word &^ other[i]}[kind]
	}
	a.tryRole(r, other, slack)
}
