package ermp

import (
	"math/rand/v2"
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
)

// heats are the first temperatures of the chains, as shares of the errors. A
// sparse matrix, whose errors are mostly beyond help, needs the cool one.
var heats = [...]float64{0.003, 0.04}

// Each chain gets these steps for each cell and role, up to a limit.
const (
	noiseStepsPerChoice = 5e4
	noiseSteps          = 2e9
)

// fewerErrors returns a solution within the budget of roles that leaves no more
// errors than the given one.
func fewerErrors(run *search.Run, m *reduced.Matrix, best solution, maxRoles int) solution {
	if maxRoles > windowRoles || run.Over() {
		return best
	}
	run.Report("trading errors for denials", 0, 0)
	steps := run.Effort() * min(noiseSteps, noiseStepsPerChoice*float64(m.Cells()*maxRoles))
	var chains [len(heats)]*noiseChain
	search.Each(len(heats), func(i int) {
		chains[i] = newNoiseChain(m, best, maxRoles, run.Rand(search.ERMPNoiseChains.Task(i)), run.Budget(steps))
		chains[i].anneal(heats[i])
	})
	c := slices.MinFunc(chains[:], func(a, b *noiseChain) int { return a.best.errors - b.best.errors })
	if c.best.errors >= best.errors || run.Err() != nil {
		return best
	}
	roles := make([]draft.Role, maxRoles)
	for column, s := range c.best.columns {
		for r := range s.give.all() {
			roles[r].Columns = append(roles[r].Columns, int32(column))
		}
	}
	for row, s := range c.best.rows {
		for r := range s.give.all() {
			roles[r].Rows = append(roles[r].Rows, int32(row))
		}
		for r := range s.deny.all() {
			roles[r].Denied = append(roles[r].Denied, int32(row))
		}
	}
	return newSolution(m, inUse(roles), c.best.errors)
}

// A layout is the signs of all lines, and the errors that they leave.
type layout struct {
	rows, columns []signs
	errors        int
}

func (l *layout) copyFrom(other layout) {
	l.rows, l.columns, l.errors = append(l.rows[:0], other.rows...), append(l.columns[:0], other.columns...), other.errors
}

// A noiseChain is one random search for few errors.
type noiseChain struct {
	sweeper
	m                  *reduced.Matrix
	random             *rand.Rand
	roles              int
	best, now, pending layout
}

func newNoiseChain(m *reduced.Matrix, start solution, roles int, random *rand.Rand, budget *search.Budget) *noiseChain {
	c := &noiseChain{sweeper: sweeper{budget: budget, classOf: map[signs]int32{}}, m: m, random: random, roles: roles}
	c.now = layout{make([]signs, len(m.Rows)), make([]signs, len(m.Columns)), start.errors}
	for r, role := range start.roles {
		for _, column := range role.Columns {
			c.now.columns[column] = carrying(c.now.columns[column].give | 1<<r)
		}
		for _, row := range role.Rows {
			c.now.rows[row].give |= 1 << r
		}
		for _, row := range role.Denied {
			c.now.rows[row].deny |= 1 << r
		}
	}
	c.best.copyFrom(c.now)
	return c
}

// anneal replaces roles until the budget is spent. The temperature starts at a
// share of the errors, and falls to zero.
func (c *noiseChain) anneal(heat float64) {
	steps, transposed := c.budget.Left(), c.m.Transposed()
	for first := true; c.best.errors > 0 && !c.budget.Spent(); first = false {
		goal := c.now.errors + int(max(1, heat*float64(c.best.errors))*c.budget.Left()/steps*c.random.ExpFloat64())
		l := &c.pending
		l.copyFrom(c.now)
		for again := !first; again; again = c.random.IntN(4) == 0 {
			c.disturb()
		}
		for turn, before := 0, impossible; ; turn++ {
			var done bool
			if turn%2 == 0 {
				l.errors, done = c.sweep(c.m, l.rows, l.columns, false)
			} else {
				l.errors, done = c.sweep(transposed, l.columns, l.rows, true)
			}
			if !done {
				return
			}
			if l.errors < c.best.errors {
				c.best.copyFrom(*l)
			}
			if l.errors == before || turn > 1 && l.errors-3*(before-l.errors) > goal {
				break
			}
			before = l.errors
		}
		if l.errors <= goal {
			c.now, c.pending = c.pending, c.now
		}
	}
}

// disturb gives a pending role new columns, made from its own, another role's,
// and the cells of a row, which if possible has an error.
func (c *noiseChain) disturb() {
	l := &c.pending
	role, other := roleSet(1)<<c.random.IntN(c.roles), roleSet(1)<<c.random.IntN(c.roles)
	row, kind := c.faultyRow(), c.random.IntN(8)
	held, was := c.m.Rows[row], l.rows[row]
	for column, s := range l.columns {
		has := len(held) > 0 && held[0] == int32(column)
		if has {
			held = held[1:]
		}
		own, others := s.give&role != 0, s.give&other != 0
		missing := has && !was.grants(carrying(s.give&^role))
		code := s.give &^ role
		if [...]bool{has, missing, own || missing, own || others, own && has, own && !others, others && !has, missing}[kind] {
			code |= role
		}
		if kind == 7 && own { // the other role takes over, and frees this one
			code |= other
		}
		l.columns[column] = carrying(code)
	}
	c.budget.Spend(10*len(l.columns) + 2*len(l.rows))
}

func (c *noiseChain) faultyRow() (row int) {
	const tries = 10
	for range tries {
		row = c.random.IntN(len(c.m.Rows))
		c.budget.Spend(len(c.m.Rows[row]))
		if slices.ContainsFunc(c.m.Rows[row], func(column int32) bool { return !c.pending.rows[row].grants(c.pending.columns[column]) }) {
			break
		}
	}
	return row
}
