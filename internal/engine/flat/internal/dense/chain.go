package dense

import (
	"math"
	"math/rand/v2"
	"slices"

	"example.com/rolemine/internal/sets"
)

// A chain is one random search over the roles of a state.
type chain struct {
	*state
	random *rand.Rand
	losses []int // role → the errors that it saved when that was last worked out

	best   []tile
	fewest int // the errors of best

	grown, trial tile    // the memory of grow
	seed         []int32 // the columns from which a role grows
	options      []int32 // the roles among which a move chooses
}

func newChain(m *model, roles int, random *rand.Rand) *chain {
	return &chain{
		state:  newState(m, roles),
		random: random,
		losses: make([]int, roles),
		fewest: math.MaxInt,
		grown:  tile{rows: make(sets.Bits, m.words)},
		trial:  tile{rows: make(sets.Bits, m.words)},
	}
}

// startTemperature is a share of what the weakest role saves. A tenth as much leaves
// more errors, and much more would lose whole roles.
const startTemperature = 0.25

// anneal makes moves until the budget is spent, while the temperature falls to zero.
func (c *chain) anneal() {
	steps := c.budget.Left()
	for c.errors() > 0 && !c.budget.Spent() {
		temperature := startTemperature * float64(max(1, slices.Min(c.losses))) * c.budget.Left() / steps
		c.budget.Spend(50 + len(c.losses))
		c.conclude(c.move(c.errors() + int(temperature*c.random.ExpFloat64())))
	}
}

// descend returns to the best roles, and lets each grow again until none gains.
func (c *chain) descend() {
	for role, t := range c.best {
		if c.budget.Spent() {
			return
		}
		c.replace(int32(role), t)
	}
	for before := math.MaxInt; c.errors() < before; {
		before = c.errors()
		for role := range int32(len(c.roles)) {
			if c.budget.Spent() {
				return
			}
			limit := c.errors()
			c.conclude(c.place(role, c.vacate(role).columns, limit, maxTurns))
		}
	}
}

// conclude keeps a move or takes it back.
func (c *chain) conclude(keep bool) {
	if !keep {
		c.undo()
		return
	}
	c.commit()
	c.remember()
}

// remember keeps the present roles if they are the best.
func (c *chain) remember() {
	if c.errors() < c.fewest {
		c.fewest = c.errors()
		c.best = append(c.best[:0], c.roles...)
	}
}

// vacate empties a role, and returns what it was.
func (c *chain) vacate(role int32) tile {
	former := c.roles[role]
	before := c.errors()
	c.set(role, tile{})
	c.losses[role] = c.errors() - before
	return former
}

// place fills an empty role from a seed, unless that leaves more errors than the limit.
func (c *chain) place(role int32, seed []int32, limit, turns int) bool {
	t, gain := c.grow(seed, turns)
	if c.errors()-gain > limit {
		return false
	}
	c.set(role, c.widened(t, c.coin()))
	c.losses[role] = gain
	return true
}

// missedCell returns a random grant that no role gives, of which there must be one.
func (c *chain) missedCell() (row, column int32) {
	for n := c.random.IntN(c.missed); n >= c.columns[column].missed; column++ {
		n -= c.columns[column].missed
	}
	c.budget.Spend(30 + int(column))
	return c.pickRow(c.columns[column].wanted), column
}

func (c *chain) pickRow(from sets.Bits) int32 {
	c.budget.Spend(2 * c.words)
	return int32(from.Nth(c.random.IntN(from.Count())))
}

func (c *chain) pick(from []int32) int32 { return from[c.random.IntN(len(from))] }

func (c *chain) coin() bool { return c.random.IntN(2) == 0 }
