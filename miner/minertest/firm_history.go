package minertest

import (
	"math/rand/v2"
	"time"

	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
)

// careerDays is the span of a Firm's history.
const careerDays = 5 * 365

// careers writes the history of a Firm, one person at a time.
type careers struct {
	*chart
	random  *rand.Rand
	changes matrix.History
}

// add logs how a person came to hold what they do: the roles of the day of hiring, a
// move that took the old department's role away, each project on a day of its own,
// and each stray likewise.
func (c *careers) add(user string, e employee, held []int32) {
	hired := c.random.IntN(careerDays - 1)
	later := func() int { return hired + 1 + c.random.IntN(careerDays-hired-1) }
	since := map[int32]int{} // permission → the first day on which a role gave it
	give := func(day int, roles ...int32) {
		for _, r := range roles {
			for _, p := range c.carried[r] {
				if first, given := since[p]; !given || day < first {
					since[p] = day
				}
			}
		}
	}
	give(hired, e.lasting...)
	for _, project := range e.projects {
		give(later(), project)
	}
	if e.moved {
		moved := later()
		give(hired, e.oldJob, e.oldDepartment)
		give(moved, e.department, e.job)
		for _, p := range sets.Minus(nil, c.carried[e.oldDepartment], held) {
			c.log(hired, user, p, false)
			c.log(moved, user, p, true)
		}
	} else {
		give(hired, e.department, e.job)
	}
	for _, p := range held {
		day, isGiven := since[p]
		if !isGiven {
			day = later()
		}
		c.log(day, user, p, false)
	}
}

func (c *careers) log(day int, user string, permission int32, revoked bool) {
	c.changes = append(c.changes, matrix.Change{
		Time:       time.Date(2020, time.January, 1+day, 0, 0, 0, 0, time.UTC),
		User:       user,
		Permission: c.permissions[permission],
		Revoked:    revoked,
	})
}
