package dense

import (
	"math"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// A startKind is a way to place the first roles. All but the first choose greedily.
type startKind int

const (
	givenRoles     startKind = iota
	singleLines              // each role is one row or one column
	widenedColumns           // one column, with all others that its rows share
	widenedRows              // one row, with all others that have its columns
	startKinds
)

// minStartSteps lets a start place its roles on ordinary matrices at any effort.
const minStartSteps = 2e7

// start places the first roles. Only the given ones are placed whatever the time.
func (c *chain) start(run *search.Run, kind startKind, given []draft.Role, steps float64) {
	c.budget = run.Budget(max(minStartSteps, steps))
	for column := range c.columns {
		c.refresh(int32(column))
	}
	if kind == givenRoles {
		c.placeGiven(given)
	} else {
		c.placeLines(kind)
	}
	c.commit()
	c.remember()
}

func (c *chain) placeGiven(roles []draft.Role) {
	for i, r := range roles {
		r = c.orient(r)
		before := c.errors()
		c.set(int32(i), tile{sets.NewBits(len(c.Rows), r.Rows), r.Columns})
		c.losses[i] = before - c.errors()
	}
}

// placeLines numbers the columns and then the rows as lines.
func (c *chain) placeLines(kind startKind) {
	var queue sets.Greedy
	for line := range len(c.Columns) + len(c.Rows) {
		isColumn := line < len(c.Columns)
		if kind == singleLines || isColumn == (kind == widenedColumns) {
			queue.Offer(int32(line), math.Inf(1))
		}
	}
	var last tile // that was weighed
	var gain int
	weigh := func(line int32) float64 {
		if c.budget.Spent() {
			return 0
		}
		last = c.lineTile(line)
		if kind != singleLines {
			last = c.widened(last, false)
		}
		gain = 0
		for _, column := range last.columns {
			gain += c.gainOf(column, last.rows)
		}
		return float64(gain)
	}
	for role := range c.roles {
		if _, ok := queue.Best(weigh); !ok {
			return
		}
		queue.Drop()
		c.set(int32(role), c.widened(last, false))
		c.losses[role] = gain
	}
}

func (c *chain) lineTile(line int32) tile {
	row := line - int32(len(c.Columns))
	if row < 0 {
		return tile{c.held[line], []int32{line}}
	}
	return tile{sets.NewBits(len(c.Rows), []int32{row}), c.Rows[row]}
}
