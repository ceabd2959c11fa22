package ermp

import (
	"math/bits"
	"slices"

	"example.com/rolemine/internal/engine/flat"
	"example.com/rolemine/internal/search"
)

// An option is one thing that a line can choose. A row can take a role, which
// gives columns, or be denied it. A column can join a role, which gives it to
// some rows and denies it to others.
type option struct {
	role          int32
	gives, denies vector
}

// impossible is the cost of a line that cannot be made exact.
const impossible = 1 << 40

// A choice is the options of one line, and their cost: for Errors the weight of
// the wrong cells, for Edges their number, and for Roles nothing.
type choice struct {
	options []int32 // read-only
	cost    int
}

// A chooser finds the cheapest choice for one line after another, by branch and
// bound. The line gets what some option gives and none denies.
type chooser struct {
	objective flat.Objective
	options   []option
	weights   []int // cell → the users or permissions in it
	budget    *search.Budget
	nodes     int  // the most that one line may visit
	cutShort  bool // some search ended before it had its proof

	target     vector
	best       choice
	path, open []int32
	nodesLeft  int
	levels     []level
	all, twice level // what the open options reach, and what two of them do
	focus      level
}

// A level is the cells that some options give, and those that they deny.
type level struct{ given, denied vector }

func newChooser(objective flat.Objective, options []option, weights []int) *chooser {
	c := &chooser{objective: objective, options: options, weights: weights, target: newVector(len(weights), nil)}
	c.all, c.twice, c.focus = c.newLevel(), c.newLevel(), c.newLevel()
	c.levels = []level{c.newLevel()}
	return c
}

func (c *chooser) newLevel() level {
	return level{newVector(len(c.weights), nil), newVector(len(c.weights), nil)}
}

// choose returns the best choice among the roles that are not dropped. It is no
// worse than what is left of a former one.
func (c *chooser) choose(cells, former []int32, dropped []bool) choice {
	c.aim(cells)
	former = slices.DeleteFunc(slices.Clone(former), func(o int32) bool { return dropped[c.options[o].role] })
	c.best = c.tidy(former)
	if c.best.cost == 0 {
		return c.best
	}
	c.open, c.nodesLeft = c.open[:0], c.nodes
	for o := range c.options {
		if !dropped[c.options[o].role] {
			c.open = append(c.open, int32(o))
		}
	}
	c.dropUseless()
	if c.branch(c.open); c.best.cost == impossible {
		return c.best
	}
	return c.tidy(c.best.options)
}

func (c *chooser) aim(cells []int32) {
	clear(c.target)
	c.target.addAll(cells)
	c.budget.Spend(50 + len(cells))
}

// reach sets c.all and c.twice for some options.
func (c *chooser) reach(options []int32) {
	all, twice := c.all, c.twice
	for _, v := range [...]vector{all.given, all.denied, twice.given, twice.denied} {
		clear(v)
	}
	for _, o := range options {
		o := &c.options[o]
		for i, word := range o.gives {
			twice.given[i] |= all.given[i] & word
			all.given[i] |= word
			twice.denied[i] |= all.denied[i] & o.denies[i]
			all.denied[i] |= o.denies[i]
		}
	}
	c.budget.Spend((len(options) + 2) * (4 + 3*len(c.target)))
}

// errorsOf returns the weight of the cells that some options get wrong.
func (c *chooser) errorsOf(options []int32) int {
	c.reach(options)
	errors := 0
	for i, word := range c.target {
		errors += weigh(c.weights, i, word^c.all.given[i]&^c.all.denied[i])
	}
	return errors
}

// tidy drops, in place, the options that do no good, and prices the rest.
func (c *chooser) tidy(options []int32) choice {
	errors := c.errorsOf(options)
	if errors > 0 && c.objective != flat.Errors {
		return choice{cost: impossible}
	}
	for before := -1; len(options) != before && !c.budget.Spent(); {
		before = len(options)
		for i := len(options) - 1; i >= 0; i-- {
			if change := c.changeWithout(&c.options[options[i]]); change <= 0 {
				options, errors = slices.Delete(options, i, i+1), errors+change
				c.reach(options)
			}
		}
	}
	return choice{options, c.price(len(options), errors)}
}

// changeWithout returns the errors that come of dropping one of the options
// last given to reach.
func (c *chooser) changeWithout(o *option) int {
	change := 0
	for i, want := range c.target {
		given, denied := c.all.given[i], c.all.denied[i]
		before := want ^ given&^denied
		after := want ^ given&^(o.gives[i]&^c.twice.given[i])&^(denied&^(o.denies[i]&^c.twice.denied[i]))
		if c.objective != flat.Errors && after != 0 {
			return impossible
		}
		change += weigh(c.weights, i, after&^before) - weigh(c.weights, i, before&^after)
	}
	c.budget.Spend(4 * len(c.target))
	return change
}

func (c *chooser) price(options, errors int) int {
	switch {
	case c.objective == flat.Errors:
		return errors
	case errors > 0:
		return impossible
	case c.objective == flat.Edges:
		return options
	}
	return 0
}

// dropUseless narrows the open options to those that can be part of a best
// choice. Where errors are forbidden, what is left is exact if anything is.
func (c *chooser) dropUseless() {
	exact := c.objective != flat.Errors
	if exact {
		c.open = slices.DeleteFunc(c.open, func(o int32) bool { return c.options[o].denies.meets(c.target) })
	}
	for before := -1; len(c.open) != before && !c.budget.Spent(); {
		before = len(c.open)
		c.reach(c.open)
		forbidden := c.focus.given
		for i, word := range c.target {
			forbidden[i] = ^(word | c.all.denied[i])
		}
		c.open = slices.DeleteFunc(c.open, func(i int32) bool {
			o := &c.options[i]
			return exact && o.gives.meets(forbidden) || !o.gives.meets(c.target) && !o.denies.meets(c.all.given)
		})
	}
}

// branch tries every way to extend the path with open options, which it reorders.
func (c *chooser) branch(open []int32) {
	depth := len(c.path)
	if len(c.levels) == depth+1 {
		c.levels = append(c.levels, c.newLevel())
	}
	here, next := c.levels[depth], c.levels[depth+1]
	for {
		wrong, lost := c.survey(here, open)
		if cost := c.price(depth, wrong); cost < c.best.cost {
			c.best = choice{slices.Clone(c.path), cost}
		}
		if wrong == lost || c.price(depth+1, lost) >= c.best.cost {
			return
		}
		if c.nodesLeft--; c.nodesLeft < 0 || c.budget.Spent() {
			c.cutShort = true
			return
		}
		last, i := len(open)-1, c.mostHelpful(here, open)
		open[i], open[last] = open[last], open[i]
		o := &c.options[open[last]]
		for i := range c.target {
			next.given[i], next.denied[i] = here.given[i]|o.gives[i], here.denied[i]|o.denies[i]
		}
		c.path, open = append(c.path, open[last]), open[:last]
		c.branch(open)
		c.path = c.path[:depth]
	}
}

// survey returns the weight of the wrong cells, and of those among them that no
// open option can mend. It leaves the others in c.focus.
func (c *chooser) survey(here level, open []int32) (wrong, lost int) {
	c.reach(open)
	for i, want := range c.target {
		bad := want ^ here.given[i]&^here.denied[i]
		c.focus.given[i] = bad & want &^ here.denied[i] & c.all.given[i]
		c.focus.denied[i] = bad &^ want & c.all.denied[i]
		wrong += weigh(c.weights, i, bad)
		lost += weigh(c.weights, i, bad&^c.focus.given[i]&^c.focus.denied[i])
		c.budget.Spend(bits.OnesCount64(bad))
	}
	return wrong, lost
}

// mostHelpful returns the place of the open option that does the most good, of
// those that mend a cell. Where every cell must be mended, it is one cell, with
// a single remedy if possible, so that the search fails early.
func (c *chooser) mostHelpful(here level, open []int32) int {
	if c.objective != flat.Errors {
		c.focusOnOne()
	}
	best, most := -1, 0
	for place, o := range open {
		o := &c.options[o]
		if !o.gives.meets(c.focus.given) && !o.denies.meets(c.focus.denied) {
			continue
		}
		gain := 0
		for i, want := range c.target {
			before := want ^ here.given[i]&^here.denied[i]
			after := want ^ (here.given[i]|o.gives[i])&^(here.denied[i]|o.denies[i])
			gain += weigh(c.weights, i, before&^after) - weigh(c.weights, i, after&^before)
			c.budget.Spend(4 + bits.OnesCount64(before^after))
		}
		if best < 0 || gain > most {
			best, most = place, gain
		}
	}
	return best
}

func (c *chooser) focusOnOne() {
	at, cell := -1, uint64(0)
	for i := range c.target {
		if single := c.focus.given[i]&^c.twice.given[i] | c.focus.denied[i]&^c.twice.denied[i]; single != 0 {
			at, cell = i, single&-single
			break
		}
		if some := c.focus.given[i] | c.focus.denied[i]; at < 0 && some != 0 {
			at, cell = i, some&-some
		}
	}
	given, denied := c.focus.given[at]&cell, c.focus.denied[at]&cell
	clear(c.focus.given)
	clear(c.focus.denied)
	c.focus.given[at], c.focus.denied[at] = given, denied
}
