package mac

import (
	"math"
	"slices"

	"example.com/rolemine/internal/sets"
)

// rank returns the place among the options for a set, or -1 if it is known or too costly.
func (c *chooser) rank(hash uint64, cost float64) int {
	place := 0
	for i := range c.options {
		if c.options[i].hash == hash {
			return -1
		}
		if c.options[i].cost <= cost+1e-9 {
			place = i + 1
		}
	}
	if place >= c.breadth {
		return -1
	}
	return place
}

func (c *chooser) insert(place int, o option) {
	c.options = slices.Insert(c.options[:min(len(c.options), c.breadth-1)], place, o)
}

// try returns the change of flipping the role, and notes the resulting set.
func (c *chooser) try(role int32) float64 {
	change := c.change(role)
	hash, cost := c.hash^hashOf(role), c.spent+change
	if cost < c.options[0].cost+horizon*c.temperature {
		if place := c.rank(hash, cost); place >= 0 {
			roles := flipped(append(make([]int32, 0, len(c.set)+1), c.set...), role)
			c.insert(place, option{roles: sets.Of(roles), hash: hash, cost: cost})
		}
	}
	return change
}

// note moves to a set and makes it an option, however far beyond the horizon.
func (c *chooser) note(roles []int32) {
	c.moveTo(roles)
	if place := c.rank(c.hash, c.spent); place >= 0 {
		c.insert(place, option{roles: roles, hash: c.hash, cost: c.spent})
	}
}

// climb adds and drops single roles while that helps.
func (c *chooser) climb() {
	for moved := true; moved; {
		moved = false
		for _, role := range c.candidates {
			if c.in[role] {
				continue
			}
			if change := c.try(role); change < -1e-6 {
				c.flip(role, change)
				moved = true
			}
		}
		for i := len(c.set) - 1; i >= 0; i-- {
			if change := c.try(c.set[i]); change < -1e-6 {
				c.flip(c.set[i], change)
				moved = true
			}
		}
	}
}

// replace drops a role of the set, and adds the others that best fill the gap.
// In a large set it tries only those that may overlap the dropped one; in a
// small one the price of its size makes any role a rival.
func (c *chooser) replace(dropped int32) {
	gap := ^uint64(0)
	if len(c.set) > 2 {
		gap = c.outline[dropped]
	}
	c.flip(dropped, c.try(dropped))
	for {
		best, least := int32(-1), -1e-6
		for _, role := range c.candidates {
			if c.outline[role]&gap != 0 && !c.in[role] && role != dropped {
				if change := c.try(role); change < least {
					best, least = role, change
				}
			}
		}
		if best < 0 {
			return
		}
		c.flip(best, least)
	}
}

// choose returns the best options among the former ones and those that it
// finds, so the row's free energy is no higher than with the former alone.
func (c *chooser) choose(former []option) []option {
	for _, o := range former {
		c.note(o.roles)
	}
	if len(former) == 0 {
		c.note(nil)
	}
	if len(c.options[0].roles) > 1 { // for a smaller set, lookAround starts afresh anyway
		c.moveTo(nil)
		c.climb()
	}
	for range 4 {
		best := c.options[0]
		if c.lookAround(best.roles); c.options[0].hash == best.hash {
			break
		}
	}
	return c.weighed()
}

// lookAround tries the sets that differ from the given one by a role more or a
// role replaced.
func (c *chooser) lookAround(roles []int32) {
	c.moveTo(roles)
	c.climb()
	for _, role := range roles {
		c.moveTo(roles)
		c.replace(role)
	}
}

// weighed returns a copy of the options with their shares, by equation (20).
func (c *chooser) weighed() []option {
	options, total := slices.Clone(c.options), 0.0
	for i := range options {
		options[i].share = math.Exp((options[0].cost - options[i].cost) / c.temperature)
		total += options[i].share
	}
	for i := range options {
		options[i].share /= total
	}
	return options
}
