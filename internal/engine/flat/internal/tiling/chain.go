package tiling

import (
	"math/rand/v2"
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/sets"
)

// A chain is one random search over the roles on a board.
type chain struct {
	*board
	random *rand.Rand
	best   layout
	worths []int // role → its worth when that was last asked
	upTo   []int // row → the grants in it and in the rows before
}

func newChain(p Problem, random *rand.Rand) *chain {
	c := &chain{board: newBoard(p), random: random, worths: make([]int, p.Roles), upTo: make([]int, len(p.Matrix.Rows))}
	grants := 0
	for row, columns := range p.Matrix.Rows {
		grants += c.rows.weights[row] * p.Matrix.Width(columns)
		c.upTo[row] = grants
	}
	return c
}

// build places one role after another, each the best of many tries.
func (c *chain) build() {
	const tries = 256
	for role := range int32(len(c.worths)) {
		reserve := c.budget.Left() * (1 - 1/float64(len(c.worths)-int(role)))
		var best tile
		for try := 0; try < tries && c.budget.Left() >= reserve && !c.budget.Spent(); try++ {
			s, seed := c.propose(role)
			if t := c.grow(s, role, seed); t.worth > best.worth {
				best = t
			}
		}
		c.place(role, best)
	}
	c.journal = c.journal[:0]
	c.best = c.layout()
}

// place puts a tile in the place of a role whose worth no longer counts as saved.
func (c *chain) place(role int32, t tile) {
	c.set(c.rows, role, t.rows)
	c.set(c.columns, role, t.columns)
	c.saved, c.worths[role] = c.saved+t.worth, t.worth
}

// adopt places the given roles.
func (c *chain) adopt(roles []draft.Role) {
	for i, r := range roles {
		if i > 0 && c.budget.Spent() {
			break
		}
		c.rows.set(int32(i), r.Rows)
		c.columns.set(int32(i), r.Columns)
		c.worths[i] = c.worth(int32(i))
		c.saved += c.worths[i]
	}
	c.best = c.layout()
}

// anneal replaces roles until the budget is spent. The temperature starts at a
// share of the least worth of a role, and falls to zero. Unless it is thorough,
// the other roles do not adapt to each replacement.
func (c *chain) anneal(heat float64, thorough bool) {
	const share = 0.05
	steps, grants := c.budget.Left(), c.upTo[len(c.upTo)-1]
	for c.best.saved < grants && !c.budget.Spent() {
		temperature := heat * max(1, share*float64(slices.Min(c.worths))) * c.budget.Left() / steps
		c.budget.Spend(len(c.worths))
		role := c.victim()
		before, goal := c.saved, c.saved-int(temperature*c.random.ExpFloat64())
		worth := c.worth(role)
		c.saved -= worth
		if thorough {
			c.reseed(role, goal)
		} else {
			s, seed := c.propose(role)
			c.place(role, c.grow(s, role, seed))
		}
		if c.saved < goal {
			c.undo(before)
			c.worths[role] = worth
			continue
		}
		c.journal, c.worths[role] = c.journal[:0], c.worth(role)
		c.remember()
	}
}

// remember keeps the present roles if they are the best.
func (c *chain) remember() {
	if c.saved > c.best.saved {
		c.best = c.layout()
	}
}

// victim picks a role, more often one of little worth.
func (c *chain) victim() int32 {
	victim := c.random.IntN(len(c.worths))
	for range c.random.IntN(1 + len(c.worths)/2) {
		if other := c.random.IntN(len(c.worths)); c.worths[other] < c.worths[victim] {
			victim = other
		}
	}
	return int32(victim)
}

// reseed starts a role afresh and lets all roles adapt. The role's worth must
// no longer count as saved.
func (c *chain) reseed(role int32, goal int) {
	s, seed := c.propose(role)
	if c.random.IntN(2) == 0 {
		if t := c.grow(s, role, seed); s == c.rows {
			seed = t.columns
		} else {
			seed = t.rows
		}
	}
	former := s.members[role]
	c.set(s, role, nil)
	c.set(s.other, role, seed)
	changed := c.sweep(s, c.withLines(s, c.attracted(s, []int32{role}), former))
	c.settle(s.other, changed, goal)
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

// propose returns a side, and lines of the other side from which a role could
// grow: part of a line that has an ungranted cell, its union with another, or
// part of a present role.
func (c *chain) propose(role int32) (*side, []int32) {
	s := c.rows
	line, x := c.ungranted(role)
	if c.random.IntN(2) == 0 {
		s, line, x = c.columns, x, line
	}
	across := s.other
	seed := slices.Clone(s.lines[line])
	c.budget.Spend(100 + 3*len(seed))
	switch c.random.IntN(7) {
	case 0:
		return s, []int32{x}
	case 1, 2:
		for range 1 + c.random.IntN(2) {
			seed = sets.Intersect(seed[:0], seed, s.lines[c.pick(across.lines[x])])
		}
	case 3:
		if old := across.members[role]; len(old) > 0 {
			return s, sets.Intersect(nil, old, s.lines[c.pick(across.lines[c.pick(old)])])
		}
	case 4:
		if !c.inside { // the best role may be one that nobody holds in full
			return s, sets.Union(nil, seed, s.lines[c.pick(across.lines[x])])
		}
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
	const tries = 30
	for range tries {
		i, _ := slices.BinarySearch(c.upTo, 1+c.random.IntN(c.upTo[len(c.upTo)-1]))
		row, column = int32(i), c.pick(c.rows.lines[i])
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
