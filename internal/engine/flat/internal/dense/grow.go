package dense

import (
	"math/bits"
	"slices"

	"example.com/rolemine/internal/sets"
)

// gainOf returns the errors that a column saves by being given to some rows.
func (s *state) gainOf(c int32, rows sets.Bits) int {
	col := &s.columns[c]
	s.budget.Spend(2)
	if col.missed == 0 {
		return 0
	}
	s.budget.Spend(3 + s.words)
	if !col.wanted.Meets(rows) {
		return 0
	}
	s.budget.Spend(3 * s.words)
	if s.inside && col.barred.Meets(rows) {
		return 0
	}
	return s.ColumnWeight(c) * max(0, s.common(col.wanted, rows)-s.common(col.barred, rows))
}

// columnsFor appends the columns that gain from being given to some rows.
func (s *state) columnsFor(dst []int32, rows sets.Bits) (columns []int32, gain int) {
	for c := range int32(len(s.columns)) {
		if g := s.gainOf(c, rows); g > 0 {
			dst = append(dst, c)
			gain += g
		}
	}
	return dst, gain
}

// rowsFor overwrites dst with the rows that gain from being given some columns.
func (s *state) rowsFor(dst sets.Bits, columns []int32) {
	clear(dst)
	losing := s.scratch
	clear(losing)
	for _, c := range columns {
		dst.Unite(s.columns[c].wanted)
		losing.Unite(s.columns[c].barred)
	}
	s.budget.Spend((2*s.words + 4) * (len(columns) + 2))
	for i := range dst {
		both := dst[i] & losing[i]
		dst[i] &^= both
		if both != 0 && !s.inside {
			dst[i] |= s.outweighing(columns, i, both)
		}
	}
}

// outweighing returns those of some rows in word i that gain more than they lose.
func (s *state) outweighing(columns []int32, i int, rows uint64) uint64 {
	var gains, losses counters
	for _, c := range columns {
		weight := uint(s.ColumnWeight(c))
		gains.add(s.columns[c].wanted[i]&rows, weight)
		losses.add(s.columns[c].barred[i]&rows, weight)
	}
	s.budget.Spend(30 + 12*len(columns))
	return gains.exceed(&losses)
}

// counters are 64 numbers, with a word for each binary digit.
type counters struct {
	digits [32]uint64 // enough for the weight of all columns
	length int        // the digits in use
}

// add raises some of the numbers by an amount.
func (c *counters) add(which uint64, amount uint) {
	for ; amount != 0; amount &= amount - 1 {
		digit := bits.TrailingZeros(amount)
		for carry := which; carry != 0; digit++ {
			c.digits[digit] ^= carry
			carry &^= c.digits[digit]
		}
		c.length = max(c.length, digit)
	}
}

// exceed returns the numbers that are greater than their counterparts.
func (c *counters) exceed(other *counters) uint64 {
	var more uint64
	for digit := range max(c.length, other.length) {
		a, b := c.digits[digit], other.digits[digit]
		more = a&^b | more&^(a^b)
	}
	return more
}

// grow lets rows and columns respond to each other, for so many turns at most, and
// returns the role with its gain. The role lasts until the next call.
func (c *chain) grow(seed []int32, turns int) (t tile, gain int) {
	for turn := range turns {
		c.rowsFor(c.trial.rows, seed)
		if turn > 0 && slices.Equal(c.trial.rows, t.rows) {
			break
		}
		var next int
		c.trial.columns, next = c.columnsFor(c.trial.columns[:0], c.trial.rows)
		if next <= gain {
			break
		}
		c.grown, c.trial = c.trial, c.grown
		t, gain = c.grown, next
		if slices.Equal(seed, t.columns) {
			break
		}
		seed = t.columns
	}
	return t, gain
}

// widened returns a copy of t with the lines that hold all of it, one side after the other.
func (c *chain) widened(t tile, rowsFirst bool) tile {
	if len(t.columns) == 0 {
		return tile{}
	}
	t = tile{slices.Clone(t.rows), slices.Clone(t.columns)}
	if rowsFirst {
		c.addHolders(t)
	}
	for _, x := range c.Rows[t.rows.Nth(0)] {
		if t.rows.Within(c.held[x]) {
			t.columns = append(t.columns, x)
		}
		c.budget.Spend(4 + c.words/2)
	}
	t.columns = sets.Of(t.columns)
	if !rowsFirst {
		c.addHolders(t)
	}
	c.budget.Spend(100)
	return t
}

// addHolders adds to t the rows that hold all its columns.
func (c *chain) addHolders(t tile) {
	copy(c.scratch, c.held[t.columns[0]])
	for _, x := range t.columns[1:] {
		c.scratch.Intersect(c.held[x])
	}
	t.rows.Unite(c.scratch)
	c.budget.Spend(c.words * (2 + len(t.columns)))
}
