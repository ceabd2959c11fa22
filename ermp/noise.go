package ermp

import (
	"math/rand/v2"
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
)

// startTemperatures has one for each chain, as a share of the errors. A sparse
// matrix, whose errors are mostly beyond help, needs the cool one.
var startTemperatures = [...]float64{0.003, 0.04}

const (
	// Each chain gets these steps for each cell and role, which keeps small inputs
	// quick, up to a limit of some seconds.
	noiseStepsPerChoice = 5e4
	noiseSteps          = 2e9

	// One replacement in so many is followed by another before the lines choose again,
	// since some gains need two roles to change together.
	doubleReplacementOdds = 4

	// A descent is given up once this many more sweeps like its last would not make it
	// acceptable. Gains shrink quickly, so more would mostly waste sweeps.
	hopefulSweeps = 3

	// faultyRowTries bounds the search for a row with an error, where few have one.
	faultyRowTries = 10

	// The cost of a replacement, in steps of about one memory access. That of a row is
	// for copying the layout.
	stepsPerReplacedColumn = 10
	stepsPerCopiedRow      = 2
)

// fewerErrors returns a solution within the budget of roles that leaves no more
// errors than the given one.
func fewerErrors(run *search.Run, m *reduced.Matrix, best solution, maxRoles int) solution {
	if maxRoles > windowRoles || run.Over() {
		return best
	}
	run.Report("trading errors for denials", 0, 0)
	steps := run.Effort() * min(noiseSteps, noiseStepsPerChoice*float64(m.Cells()*maxRoles))
	var chains [len(startTemperatures)]*noiseChain
	search.Each(len(startTemperatures), func(i int) {
		chains[i] = newNoiseChain(m, best, maxRoles, run.Rand(search.ERMPNoiseChains.Task(i)), run.Budget(steps))
		chains[i].anneal(startTemperatures[i])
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
	l.rows = append(l.rows[:0], other.rows...)
	l.columns = append(l.columns[:0], other.columns...)
	l.errors = other.errors
}

// A noiseChain is one annealing toward few errors. Each move replaces the columns of
// a role, and then lets rows and columns choose their roles in turn until they settle.
//
// Say that a role has {a, b} and a row lacks c. The replacement addMissing makes the
// role {a, b, c}. In the next sweep the row takes it, and its other members, who
// would now get c in excess, stay, leave, or are denied a role that has c. In the
// sweep after that each column reconsiders its roles for the new members.
//
// In best and now, errors is what the signs leave, and no row has both signs for one role.
type noiseChain struct {
	sweeper
	m          *reduced.Matrix
	transposed *reduced.Matrix
	random     *rand.Rand
	roles      int

	best    layout
	now     layout // the last that was accepted
	pending layout // the one that is being tried
}

func newNoiseChain(m *reduced.Matrix, start solution, roles int, random *rand.Rand, budget *search.Budget) *noiseChain {
	c := &noiseChain{
		sweeper:    sweeper{budget: budget, classOf: map[signs]int32{}},
		m:          m,
		transposed: m.Transposed(),
		random:     random,
		roles:      roles,
		now:        layout{make([]signs, len(m.Rows)), make([]signs, len(m.Columns)), start.errors},
	}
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
func (c *noiseChain) anneal(startTemperature float64) {
	steps := c.budget.Left()
	for move := 0; c.best.errors > 0 && !c.budget.Spent(); move++ {
		temperature := max(1, startTemperature*float64(c.best.errors)) * c.budget.Left() / steps
		acceptable := c.now.errors + int(temperature*c.random.ExpFloat64())
		c.pending.copyFrom(c.now)
		if move > 0 { // the first only lets the start settle
			c.replaceRole()
			for c.random.IntN(doubleReplacementOdds) == 0 {
				c.replaceRole()
			}
		}
		if !c.settle(acceptable) {
			return
		}
		if c.pending.errors <= acceptable {
			c.now, c.pending = c.pending, c.now
		}
	}
}

// settle sweeps the pending rows and columns in turn, until that gains nothing or too
// little to reach the acceptable errors. It reports false if the budget ran out.
func (c *noiseChain) settle(acceptable int) bool {
	l := &c.pending
	before := impossible
	for turn := 0; ; turn++ {
		var done bool
		if turn%2 == 0 {
			l.errors, done = c.sweep(c.m, l.rows, l.columns, false)
		} else {
			l.errors, done = c.sweep(c.transposed, l.columns, l.rows, true)
		}
		if !done {
			return false
		}
		if l.errors < c.best.errors {
			c.best.copyFrom(*l)
		}
		if l.errors == before || turn > 1 && l.errors-hopefulSweeps*(before-l.errors) > acceptable {
			return true
		}
		before = l.errors
	}
}

// A replacement makes new columns for a role from its own, another role's and a
// row's. The row's missing columns are those that it would lack without the role.
type replacement int

const (
	becomeRow     replacement = iota // what the row holds
	becomeMissing                    // what the row misses
	addMissing                       // its own, and what the row misses
	addOther                         // its own, and the other role's
	keepHeld                         // its own, as far as the row holds them
	subtractOther                    // its own, without the other role's
	becomeExcess                     // what the other role has and the row does not hold: a role to deny
	handOver                         // what the row misses, while the other role takes over its own
	replacements
)

// A columnStatus says where one column stands before a replacement.
type columnStatus struct{ inRole, inOther, held, missing bool }

// includes reports whether the role has a column after the replacement.
func (r replacement) includes(c columnStatus) bool {
	switch r {
	case becomeRow:
		return c.held
	case addMissing:
		return c.inRole || c.missing
	case addOther:
		return c.inRole || c.inOther
	case keepHeld:
		return c.inRole && c.held
	case subtractOther:
		return c.inRole && !c.inOther
	case becomeExcess:
		return c.inOther && !c.held
	default: // becomeMissing and handOver
		return c.missing
	}
}

// replaceRole makes a random replacement in a pending role, by a row that if possible
// has an error.
func (c *noiseChain) replaceRole() {
	l := &c.pending
	role := roleSet(1) << c.random.IntN(c.roles)
	other := roleSet(1) << c.random.IntN(c.roles)
	row := c.faultyRow()
	kind := replacement(c.random.IntN(int(replacements)))
	held := c.m.Rows[row]
	for column, s := range l.columns {
		carriers := s.give &^ role
		status := columnStatus{inRole: s.give&role != 0, inOther: s.give&other != 0}
		if len(held) > 0 && held[0] == int32(column) {
			held = held[1:]
			status.held = true
			status.missing = !l.rows[row].grants(carrying(carriers))
		}
		if kind.includes(status) {
			carriers |= role
		}
		if kind == handOver && status.inRole {
			carriers |= other
		}
		l.columns[column] = carrying(carriers)
	}
	c.budget.Spend(stepsPerReplacedColumn*len(l.columns) + stepsPerCopiedRow*len(l.rows))
}

// faultyRow returns a random row that lacks a column, or any row if it finds none soon.
func (c *noiseChain) faultyRow() (row int) {
	isMissing := func(column int32) bool { return !c.pending.rows[row].grants(c.pending.columns[column]) }
	for range faultyRowTries {
		row = c.random.IntN(len(c.m.Rows))
		c.budget.Spend(len(c.m.Rows[row]))
		if slices.ContainsFunc(c.m.Rows[row], isMissing) {
			break
		}
	}
	return row
}
