package ddre

import (
	"slices"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/sets"
)

// A coverer chooses roles for one row after another. It serves one goroutine.
type coverer struct {
	roles *sets.Subsets // what each carries

	queue   sets.Greedy
	marks   *sets.Marks // scratch, over the columns
	fitting []int32     // the result of within
}

func newCoverer(m *reduced.Matrix, roles *sets.Subsets) *coverer {
	return &coverer{
		roles: roles,
		queue: sets.Greedy{Before: func(a, b int32) bool { return a < b }},
		marks: sets.NewMarks(len(m.Columns)),
	}
}

// within returns the set of the roles that carry something, and only what is held.
// It is valid until the next call.
func (c *coverer) within(held []int32) []int32 {
	c.fitting = sets.Of(c.roles.Within(c.fitting[:0], held, c.marks))
	return c.fitting
}

// cover takes the option that gives most of what is wanted, the first of equals,
// until none gives any more: the paper's Algorithm 3. Then it drops those that
// later ones made needless.
func (c *coverer) cover(wanted, options []int32) []int32 {
	lacking, left := c.marks, len(wanted)
	lacking.Clear()
	lacking.AddAll(wanted)
	gain := func(role int32) (gain float64) {
		for _, column := range c.roles.Sets[role] {
			if lacking.Has(column) {
				gain++
			}
		}
		return gain
	}
	c.queue.Reset()
	for _, role := range options {
		c.queue.Offer(role, float64(len(c.roles.Sets[role])))
	}
	var taken []int32
	for left > 0 {
		role, ok := c.queue.Best(gain)
		if !ok {
			break
		}
		c.queue.Drop()
		taken = append(taken, role)
		left -= int(gain(role))
		for _, column := range c.roles.Sets[role] {
			lacking.Remove(column)
		}
	}
	return c.withoutNeedless(wanted, taken)
}

// withoutNeedless drops, in place and in order, each role that gives nothing of
// what is wanted beyond the others.
func (c *coverer) withoutNeedless(wanted, taken []int32) []int32 {
	givers := make([]int, len(wanted))
	count := func(role int32, by int) (leavesGap bool) {
		for _, column := range c.roles.Sets[role] {
			if i, ok := slices.BinarySearch(wanted, column); ok {
				givers[i] += by
				leavesGap = leavesGap || givers[i] == 0
			}
		}
		return leavesGap
	}
	for _, role := range taken {
		count(role, 1)
	}
	return slices.DeleteFunc(taken, func(role int32) bool {
		needed := count(role, -1)
		if needed {
			count(role, 1)
		}
		return !needed
	})
}

// uncovered returns the columns of wanted that none of the roles carries.
func (c *coverer) uncovered(wanted, roles []int32) []int32 {
	c.marks.Clear()
	for _, role := range roles {
		c.marks.AddAll(c.roles.Sets[role])
	}
	return slices.DeleteFunc(slices.Clone(wanted), c.marks.Has)
}
