package mac

import (
	"cmp"
	"slices"

	"example.com/rolemine/internal/sets"
)

// A roleSet is a set of roles that a row may have.
type roleSet struct {
	roles []int32 // ascending; never changed
	hash  uint64
	cost  float64 // R: of the row and of the set, less that of the row with no role
	share float64 // γ: its probability among the row's sets
}

// certain returns the sets of a row that surely has the given roles. They have no
// cost until the next E-step.
func certain(roles []int32) []roleSet { return []roleSet{{roles: roles, share: 1}} }

const (
	// maxCostGap is how much more than the best a new set may cost, at temperature
	// 1. Beyond it a set's share is under a thousandth.
	maxCostGap = 7.0

	// maxCandidates bounds the roles that a row tries, so that one who holds
	// nearly everything does not take time in the square of all roles.
	maxCandidates = 256
)

// The steps that are charged for work beside the walk over links.
const (
	stepsPerMove       = 8
	stepsPerLogarithms = 8
)

// A cell is one column of the row at hand, under the set at hand.
type cell struct {
	held, lacked  float64 // numbers of permissions
	product       float64 // of β over the roles that give it in part
	sure, partial int32   // the numbers of roles that give it surely and in part
}

// absent returns the probability that the roles withhold the cell.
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
	c.partial += sign
	switch {
	case c.partial == 0:
		c.product = 1 // exactly, so that rounding errors do not pile up
	case sign > 0:
		c.product *= absent
	default:
		c.product /= absent
	}
}

// An assigner finds the likely role sets of one row after another by local moves.
// It is the E-step, and belongs to one goroutine.
type assigner struct {
	*params
	temperature float64
	breadth     int // the most sets to keep
	steps       int

	emptyCost  []float64 // role → its cost to a row that holds nothing
	signatures []uint64  // role → a bit for each of its columns, modulo 64

	// The row at hand.
	columns      []int32
	businessCost businessCost
	cells        []cell
	bonus        []float64 // role → what the row's group takes off its price
	soloCost     []float64 // role → its cost to the row if it had no other
	candidates   []int32   // the roles worth trying, best first
	seen         *sets.Marks

	// The set at hand.
	set     []int32 // in any order
	in      []bool  // role → whether it is in set
	hash    uint64
	setCost float64

	roleSets []roleSet // the best so far, cheapest first
}

func newAssigner(p *params, temperature float64, breadth int) *assigner {
	k := len(p.roles)
	a := &assigner{
		params: p, temperature: temperature, breadth: breadth, cells: make([]cell, len(p.widths)),
		bonus: make([]float64, k), soloCost: make([]float64, k), emptyCost: make([]float64, k),
		seen: sets.NewMarks(k), in: make([]bool, k), signatures: make([]uint64, k),
	}
	for column, width := range p.widths {
		a.cells[column] = cell{lacked: width, product: 1}
	}
	for role, links := range p.roles {
		for _, l := range links {
			a.emptyCost[role] += p.cost(l.absent, 0, p.widths[l.to])
			a.signatures[role] |= 1 << (l.to % 64)
		}
	}
	return a
}

// load turns to a row of the given group, or of none if that is -1. The row
// holds so many permissions of each of its columns, or all of them if held is nil.
func (a *assigner) load(columns []int32, held []float64, group int32) {
	a.unload()
	a.columns = columns
	if group >= 0 && int(group) < len(a.businessCosts) && len(columns) > 0 {
		a.businessCost = a.businessCosts[group]
	}
	for i, column := range columns {
		cell := &a.cells[column]
		cell.held = a.widths[column]
		if held != nil {
			cell.held = held[i]
		}
		cell.lacked -= cell.held
	}
	for _, d := range a.businessCost.discounts {
		a.bonus[d.role] = d.bonus
	}
	a.shortlist()
}

// unload leaves a row that holds nothing, with no role and no group.
func (a *assigner) unload() {
	for _, role := range a.set {
		a.in[role] = false
		for _, l := range a.roles[role] {
			a.cells[l.to].toggle(l.absent, -1)
		}
	}
	for _, column := range a.columns {
		a.cells[column].held = 0
		a.cells[column].lacked = a.widths[column]
	}
	for _, d := range a.businessCost.discounts {
		a.bonus[d.role] = 0
	}
	a.businessCost = businessCost{}
	a.set = a.set[:0]
	a.hash = 0
	a.setCost = a.sizePrice(0)
	a.roleSets = a.roleSets[:0]
}

// price returns the prior and business cost of a role to the row.
func (a *assigner) price(role int32) float64 {
	return a.prices[role] + a.businessCost.price - a.bonus[role]
}

// sign returns 1 if a flip would add the role to the set, and -1 if it would drop it.
func (a *assigner) sign(role int32) int32 {
	if a.in[role] {
		return -1
	}
	return 1
}

// shortlist finds the roles that fit the row well enough to be tried, best first.
func (a *assigner) shortlist() {
	a.seen.Clear()
	a.candidates = a.candidates[:0]
	consider := func(role int32) {
		if a.seen.Add(role) {
			a.candidates = append(a.candidates, role)
			a.soloCost[role] = a.emptyCost[role] + a.price(role)
		}
	}
	for _, d := range a.businessCost.discounts {
		consider(d.role)
	}
	for _, column := range a.columns {
		held := a.cells[column].held
		for _, l := range a.carriers[column] {
			consider(l.to)
			a.soloCost[l.to] += a.cost(l.absent, held, 0) - a.cost(l.absent, 0, held)
		}
		a.steps += 2 * len(a.carriers[column])
	}
	a.candidates = slices.DeleteFunc(a.candidates, func(role int32) bool {
		return a.soloCost[role]-max(0, a.prices[role]) > maxCostGap*a.temperature
	})
	slices.SortFunc(a.candidates, func(x, y int32) int {
		return cmp.Or(cmp.Compare(a.soloCost[x], a.soloCost[y]), cmp.Compare(x, y))
	})
	a.candidates = a.candidates[:min(len(a.candidates), maxCandidates)]
}

// change returns what it would cost to add the role to the set, or to drop it.
func (a *assigner) change(role int32) float64 {
	sign := a.sign(role)
	sum := 0.0
	for _, l := range a.roles[role] {
		cell := &a.cells[l.to]
		switch {
		case l.absent == 0 && cell.partial == 0:
			if cell.sure == 0 || cell.sure+sign == 0 {
				sum += float64(sign) * (cell.lacked*a.miss - cell.held*a.hit)
			}
		case l.absent == 0 || cell.sure == 0:
			after := *cell
			after.toggle(l.absent, sign)
			sum += a.shift(cell.absent(), after.absent(), cell.held, cell.lacked)
			a.steps += stepsPerLogarithms
		}
	}
	a.steps += stepsPerMove + len(a.roles[role])
	return sum + float64(sign)*a.price(role) + a.sizePrice(len(a.set)+int(sign)) - a.sizePrice(len(a.set))
}

// flip adds or drops the role, at the cost that change gave.
func (a *assigner) flip(role int32, change float64) {
	sign := a.sign(role)
	for _, l := range a.roles[role] {
		a.cells[l.to].toggle(l.absent, sign)
	}
	a.steps += stepsPerMove + len(a.roles[role])
	a.set = flipped(a.set, role)
	a.in[role] = !a.in[role]
	a.hash ^= hashOf(role)
	a.setCost += change
}

// hashOf returns a role's part in the hash of a set, which is the XOR of the parts.
func hashOf(role int32) uint64 { return sets.Mix(uint64(role) + 1) }

// flipped adds role to set or takes it out, in place.
func flipped(set []int32, role int32) []int32 {
	if i := slices.Index(set, role); i >= 0 {
		return slices.Delete(set, i, i+1)
	}
	return append(set, role)
}

// moveTo makes the given roles, which are ascending, the set at hand.
func (a *assigner) moveTo(roles []int32) {
	for i := len(a.set) - 1; i >= 0; i-- {
		if role := a.set[i]; !sets.Has(roles, role) {
			a.flip(role, a.change(role))
		}
	}
	for _, role := range roles {
		if !a.in[role] {
			a.flip(role, a.change(role))
		}
	}
}
