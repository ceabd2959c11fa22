package tiling

import (
	"math/rand/v2"
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/sets"
)

const (
	// buildTries is the most seeds tried for each role of the first placement. The
	// annealing repairs what more tries would have found.
	buildTries = 256

	// startTemperature is a share of the least gain of a role. Much more would lose
	// whole roles, and much less would never leave a local optimum.
	startTemperature = 0.05

	// cellDraws bounds the search for a cell that no role grants, where few are left.
	cellDraws = 30
)

// A chain is one random search over the roles of a state.
type chain struct {
	*state
	random *rand.Rand
	best   snapshot
	gains  []int // role → its gain when that was last asked
	upTo   []int // row → the grants in it and in the rows before
}

func newChain(p Problem, random *rand.Rand) *chain {
	c := &chain{
		state:  newState(p),
		random: random,
		gains:  make([]int, p.Roles),
		upTo:   make([]int, len(p.Matrix.Rows)),
	}
	grants := 0
	for row, columns := range p.Matrix.Rows {
		grants += c.rows.weights[row] * p.Matrix.Width(columns)
		c.upTo[row] = grants
	}
	return c
}

// build places one role after another, each the best of many tries.
func (c *chain) build() {
	for role := range int32(len(c.gains)) {
		reserve := c.budget.Left() * (1 - 1/float64(len(c.gains)-int(role)))
		var best tile
		for try := 0; try < buildTries && c.budget.Left() >= reserve && !c.budget.Spent(); try++ {
			s, seed := c.propose(role)
			t := c.grow(s, role, seed)
			if t.gain > best.gain {
				best = t
			}
		}
		c.place(role, best)
	}
	c.journal = c.journal[:0]
	c.best = c.snapshot()
}

// place puts a tile in the place of a role whose gain no longer counts as saved.
func (c *chain) place(role int32, t tile) {
	c.set(c.rows, role, t.rows)
	c.set(c.columns, role, t.columns)
	c.saved += t.gain
	c.gains[role] = t.gain
}

// adopt places the given roles.
func (c *chain) adopt(roles []draft.Role) {
	for i, r := range roles {
		if i > 0 && c.budget.Spent() {
			break
		}
		if c.limited {
			c.place(int32(i), c.grow(c.rows, int32(i), r.Columns))
			continue
		}
		c.rows.set(int32(i), r.Rows)
		c.columns.set(int32(i), r.Columns)
		c.gains[i] = c.gain(int32(i))
		c.saved += c.gains[i]
	}
	c.journal = c.journal[:0]
	c.best = c.snapshot()
}

// anneal replaces roles until the budget is spent. The temperature starts at a
// share of the least gain of a role, and falls to zero. Unless it is thorough,
// the other roles do not adapt to each replacement.
func (c *chain) anneal(heat float64, thorough bool) {
	steps := c.budget.Left()
	grants := c.upTo[len(c.upTo)-1]
	for c.best.saved < grants && !c.budget.Spent() {
		temperature := heat * max(1, startTemperature*float64(slices.Min(c.gains))) * c.budget.Left() / steps
		c.budget.Spend(len(c.gains))
		role := c.weakRole()
		before := c.saved
		goal := c.saved - int(temperature*c.random.ExpFloat64())
		gain := c.gain(role)
		c.saved -= gain
		if thorough {
			c.reseed(role, goal)
		} else {
			s, seed := c.propose(role)
			c.place(role, c.grow(s, role, seed))
		}
		if c.saved < goal {
			c.undo(before)
			c.gains[role] = gain
			continue
		}
		c.journal = c.journal[:0]
		c.gains[role] = c.gain(role)
		c.remember()
	}
}

// remember keeps the present roles if they are the best.
func (c *chain) remember() {
	if c.saved > c.best.saved {
		c.best = c.snapshot()
	}
}

// weakRole picks a role, more often one of little gain.
func (c *chain) weakRole() int32 {
	weakest := c.random.IntN(len(c.gains))
	for range c.random.IntN(1 + len(c.gains)/2) {
		if other := c.random.IntN(len(c.gains)); c.gains[other] < c.gains[weakest] {
			weakest = other
		}
	}
	return int32(weakest)
}

// reseed starts a role afresh and lets all roles adapt. The role's gain must
// no longer count as saved.
func (c *chain) reseed(role int32, goal int) {
	s, seed := c.propose(role)
	if c.random.IntN(2) == 0 || c.limited {
		t := c.grow(s, role, seed)
		if s == c.rows {
			seed = t.columns
		} else {
			seed = t.rows
		}
	}
	former := s.members[role]
	c.set(s, role, nil)
	c.set(s.other, role, seed)
	changed := c.sweep(s, c.withLines(s, c.attracted(s, []int32{role}), former))
	c.alternate(s.other, changed, goal)
}

// withLines adds more lines to those that attracted has just returned.
func (c *chain) withLines(s *side, lines, more []int32) []int32 {
	for _, line := range more {
		if s.marks.Add(line) {
			lines = append(lines, line)
		}
	}
	return lines
}

// A seedKind is a way to begin a role at a cell that no role grants. The comments
// speak of its row; its column serves as often.
type seedKind int

const (
	oneCell      seedKind = iota // the column of the cell
	intersection                 // what the row shares with one or two others that have the column
	partOfRole                   // what one row has of the role that is replaced
	union                        // the row and another that has the column
	wholeLine                    // the row
)

// seedKinds is drawn from evenly. Those that are listed twice are the classic candidates.
var seedKinds = [...]seedKind{oneCell, intersection, intersection, partOfRole, union, wholeLine, wholeLine}

// propose returns a side, and lines of the other side from which a role could grow.
func (c *chain) propose(role int32) (*side, []int32) {
	s := c.rows
	line, x := c.ungranted(role)
	if c.random.IntN(2) == 0 {
		s = c.columns
		line, x = x, line
	}
	across := s.other
	seed := slices.Clone(s.lines[line])
	c.budget.Spend(100 + 3*len(seed))
	switch seedKinds[c.random.IntN(len(seedKinds))] {
	case oneCell:
		return s, []int32{x}
	case intersection:
		for range 1 + c.random.IntN(2) {
			seed = sets.Intersect(seed[:0], seed, s.lines[c.pick(across.lines[x])])
		}
	case partOfRole:
		if old := across.members[role]; len(old) > 0 {
			return s, sets.Intersect(nil, old, s.lines[c.pick(across.lines[c.pick(old)])])
		}
	case union:
		if !c.inside { // the best role may be one that nobody holds in full
			return s, sets.Union(nil, seed, s.lines[c.pick(across.lines[x])])
		}
	case wholeLine:
	}
	if c.random.IntN(2) == 0 {
		c.markGranted(s, line, role)
		seed = slices.DeleteFunc(seed, func(y int32) bool { return y != x && across.marks.Has(y) })
	}
	return s, seed
}

// ungranted returns a random cell, if possible one that no role but the given
// one grants.
func (c *chain) ungranted(except int32) (row, column int32) {
	for range cellDraws {
		i, _ := slices.BinarySearch(c.upTo, 1+c.random.IntN(c.upTo[len(c.upTo)-1]))
		row = int32(i)
		column = c.pick(c.rows.lines[i])
		c.budget.Spend(40)
		if !slices.ContainsFunc(c.rows.roles[row], func(role int32) bool {
			return role != except && sets.Has(c.columns.members[role], column)
		}) {
			break
		}
	}
	return row, column
}

func (c *chain) pick(from []int32) int32 { return from[c.random.IntN(len(from))] }
