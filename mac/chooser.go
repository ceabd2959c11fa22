package mac

import (
	"cmp"
	"slices"

	"example.com/rolemine/internal/sets"
)

// An option is a set of roles that a row may have.
type option struct {
	roles []int32 // ascending; never changed
	hash  uint64
	cost  float64 // R: of the row and of the set, less that of the row with no role
	share float64 // γ: its probability among the row's options
}

const (
	// horizon is how much more than the best a new option may cost, at temperature 1.
	horizon = 7.0

	// A row considers no more than maxCandidates roles in one search.
	maxCandidates = 256
)

// A cell is one column of the row at hand, under the set at hand.
type cell struct {
	held, lacked  float64 // numbers of permissions
	product       float64 // of β over the roles that give it in part
	sure, partial int32   // the numbers of roles that give it surely and in part
}

func (c *cell) absent() float64 {
	if c.sure > 0 {
		return 0
	}
	return c.product
}

// toggle takes a role's link into account, or with sign -1 out of it.
func (c *cell) toggle(absent float64, sign int32) {
	if absent == 0 {
		c.sure += sign
		return
	}
	switch c.partial += sign; {
	case c.partial == 0:
		c.product = 1
	case sign > 0:
		c.product *= absent
	default:
		c.product /= absent
	}
}

// A chooser finds the likely role sets of one row after another by local moves.
// It is the E-step, and belongs to one goroutine.
type chooser struct {
	*params
	temperature float64
	breadth     int // the most options to keep
	steps       int

	columns    []int32 // of the row
	pull       pull
	cells      []cell
	bonus      []float64 // role → what the row's group takes off its price
	alone      []float64 // role → its cost to the row if it had no other
	blank      []float64 // role → its cost to a row that holds nothing
	outline    []uint64  // role → a bit for each of its columns, modulo 64
	candidates []int32
	seen       *sets.Marks

	set     []int32 // the set at hand, in any order
	in      []bool  // role → whether it is in set
	hash    uint64
	spent   float64  // the cost of set
	options []option // the best so far, cheapest first
}

func newChooser(p *params, temperature float64, breadth int) *chooser {
	k := len(p.roles)
	c := &chooser{
		params: p, temperature: temperature, breadth: breadth, cells: make([]cell, len(p.widths)),
		bonus: make([]float64, k), alone: make([]float64, k), blank: make([]float64, k),
		seen: sets.NewMarks(k), in: make([]bool, k), outline: make([]uint64, k),
	}
	for column, width := range p.widths {
		c.cells[column] = cell{lacked: width, product: 1}
	}
	for role, links := range p.roles {
		for _, l := range links {
			c.blank[role] += p.cost(l.absent, 0, p.widths[l.to])
			c.outline[role] |= 1 << (l.to % 64)
		}
	}
	return c
}

// load turns to a row of the given group, or of none if that is -1. The row
// holds so many permissions of each of its columns, or all of them if held is nil.
func (c *chooser) load(columns []int32, held []float64, group int32) {
	for _, role := range c.set {
		c.in[role] = false
		for _, l := range c.roles[role] {
			c.cells[l.to].toggle(l.absent, -1)
		}
	}
	for _, column := range c.columns {
		c.cells[column].held, c.cells[column].lacked = 0, c.widths[column]
	}
	for _, f := range c.pull.favourites {
		c.bonus[f.role] = 0
	}
	c.set, c.hash, c.spent, c.options = c.set[:0], 0, c.sizePrice(0), c.options[:0]
	c.columns, c.pull = columns, pull{}
	if group >= 0 && c.pulls != nil && len(columns) > 0 {
		c.pull = c.pulls[group]
	}
	for i, column := range columns {
		cell := &c.cells[column]
		if cell.held = c.widths[column]; held != nil {
			cell.held = held[i]
		}
		cell.lacked -= cell.held
	}
	for _, f := range c.pull.favourites {
		c.bonus[f.role] = f.bonus
	}
	c.shortlist()
}

func (c *chooser) price(role int32) float64 { return c.prices[role] + c.pull.price - c.bonus[role] }

// shortlist finds the roles that fit the row well enough to be tried, best first.
func (c *chooser) shortlist() {
	c.seen.Clear()
	c.candidates = c.candidates[:0]
	meet := func(role int32) {
		if c.seen.Add(role) {
			c.candidates, c.alone[role] = append(c.candidates, role), c.blank[role]+c.price(role)
		}
	}
	for _, f := range c.pull.favourites {
		meet(f.role)
	}
	for _, column := range c.columns {
		held := c.cells[column].held
		for _, l := range c.carriers[column] {
			meet(l.to)
			c.alone[l.to] += c.cost(l.absent, held, 0) - c.cost(l.absent, 0, held)
		}
		c.steps += 2 * len(c.carriers[column])
	}
	c.candidates = slices.DeleteFunc(c.candidates, func(role int32) bool {
		return c.alone[role]-max(0, c.prices[role]) > horizon*c.temperature
	})
	slices.SortFunc(c.candidates, func(a, b int32) int {
		return cmp.Or(cmp.Compare(c.alone[a], c.alone[b]), cmp.Compare(a, b))
	})
	c.candidates = c.candidates[:min(len(c.candidates), maxCandidates)]
}

// change returns what it would cost to add the role to the set, or to drop it.
func (c *chooser) change(role int32) float64 {
	sign := int32(1)
	if c.in[role] {
		sign = -1
	}
	sum := 0.0
	for _, l := range c.roles[role] {
		cell := &c.cells[l.to]
		switch {
		case l.absent == 0 && cell.partial == 0:
			if cell.sure == 0 || cell.sure+sign == 0 {
				sum += float64(sign) * (cell.lacked*c.miss - cell.held*c.hit)
			}
		case l.absent == 0 || cell.sure == 0:
			after := *cell
			after.toggle(l.absent, sign)
			sum += c.shift(cell.absent(), after.absent(), cell.held, cell.lacked)
			c.steps += 8
		}
	}
	c.steps += 8 + len(c.roles[role])
	return sum + float64(sign)*c.price(role) + c.sizePrice(len(c.set)+int(sign)) - c.sizePrice(len(c.set))
}

// flip adds or drops the role, at the cost that change gave.
func (c *chooser) flip(role int32, change float64) {
	sign := int32(1)
	if c.in[role] {
		sign = -1
	}
	for _, l := range c.roles[role] {
		c.cells[l.to].toggle(l.absent, sign)
	}
	c.steps += 8 + len(c.roles[role])
	c.set, c.in[role] = flipped(c.set, role), !c.in[role]
	c.hash, c.spent = c.hash^hashOf(role), c.spent+change
}

func hashOf(role int32) uint64 { return sets.Mix(uint64(role) + 1) }

// flipped adds role to set or takes it out, in place.
func flipped(set []int32, role int32) []int32 {
	if i := slices.Index(set, role); i >= 0 {
		return slices.Delete(set, i, i+1)
	}
	return append(set, role)
}

func (c *chooser) moveTo(roles []int32) {
	for i := len(c.set) - 1; i >= 0; i-- {
		if role := c.set[i]; !sets.Has(roles, role) {
			c.flip(role, c.change(role))
		}
	}
	for _, role := range roles {
		if !c.in[role] {
			c.flip(role, c.change(role))
		}
	}
}
