package ermp

import (
	"math/bits"
	"slices"

	"example.com/rolemine/internal/engine/flat"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// An option is one thing that a line can choose. A row can take a role, which
// gives columns, or be denied it. A column can join a role, which gives it to
// some rows and denies it to others.
type option struct {
	role          int32
	gives, denies sets.Bits
}

// impossible is the cost of a line that cannot be made exact. It is above any real
// cost, and far enough below the largest int for sums not to overflow.
const impossible = 1 << 40

// A choice is the options of one line, and their cost: for Errors the weight of
// the wrong cells, for Edges their number, and for Roles nothing.
type choice struct {
	options []int32 // read-only
	cost    int
}

// The cost of choosing, in steps of about one memory access.
const (
	stepsPerLine       = 50 // the allocations
	stepsPerOption     = 4
	stepsPerReachWord  = 3
	stepsPerChangeWord = 4
)

// A chooser finds the cheapest choice for one line after another, by branch and
// bound. The line gets what some option gives and none denies.
type chooser struct {
	objective flat.Objective
	options   []option
	weights   []int // cell → the users or permissions in it
	budget    *search.Budget
	nodes     int  // the most that one line may visit
	cutShort  bool // some search ended before it had its proof

	target    sets.Bits // the cells that the line holds
	best      choice
	path      []int32 // the options taken on the way to the present node
	open      []int32 // the options that the search starts with
	nodesLeft int
	levels    []level // depth → what that much of the path gives and denies

	all   level // what the options last passed to reach give and deny
	twice level // what at least two of them do
	focus level // the wrong cells that an open option could mend, by giving or by denying
}

// A level is the cells that some options give, and those that they deny.
type level struct{ given, denied sets.Bits }

func newChooser(objective flat.Objective, options []option, weights []int) *chooser {
	c := &chooser{objective: objective, options: options, weights: weights, target: sets.NewBits(len(weights), nil)}
	c.all = c.newLevel()
	c.twice = c.newLevel()
	c.focus = c.newLevel()
	c.levels = []level{c.newLevel()}
	return c
}

func (c *chooser) newLevel() level {
	return level{sets.NewBits(len(c.weights), nil), sets.NewBits(len(c.weights), nil)}
}

// choose returns the best choice among the roles that are not dropped. It is no
// worse than what is left of a former one.
func (c *chooser) choose(cells, former []int32, dropped []bool) choice {
	c.setTarget(cells)
	former = slices.DeleteFunc(slices.Clone(former), func(o int32) bool { return dropped[c.options[o].role] })
	c.best = c.prune(former)
	if c.best.cost == 0 {
		return c.best
	}
	c.open = c.open[:0]
	c.nodesLeft = c.nodes
	for o := range c.options {
		if !dropped[c.options[o].role] {
			c.open = append(c.open, int32(o))
		}
	}
	c.dropUseless()
	c.branch(c.open)
	if c.best.cost == impossible {
		return c.best
	}
	return c.prune(c.best.options)
}

// setTarget starts on a line that holds the given cells.
func (c *chooser) setTarget(cells []int32) {
	clear(c.target)
	c.target.AddAll(cells)
	c.budget.Spend(stepsPerLine + len(cells))
}

// reach sets c.all and c.twice for some options.
func (c *chooser) reach(options []int32) {
	all := c.all
	twice := c.twice
	for _, v := range [...]sets.Bits{all.given, all.denied, twice.given, twice.denied} {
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
	c.budget.Spend((len(options) + 2) * (stepsPerOption + stepsPerReachWord*len(c.target)))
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

// prune drops, in place, the options that do no good, and prices the rest.
func (c *chooser) prune(options []int32) choice {
	errors := c.errorsOf(options)
	if errors > 0 && c.objective != flat.Errors {
		return choice{cost: impossible}
	}
	for before := -1; len(options) != before && !c.budget.Spent(); {
		before = len(options)
		for i := len(options) - 1; i >= 0; i-- {
			if change := c.changeWithout(&c.options[options[i]]); change <= 0 {
				options = slices.Delete(options, i, i+1)
				errors += change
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
		given := c.all.given[i]
		denied := c.all.denied[i]
		before := want ^ given&^denied
		given &^= o.gives[i] &^ c.twice.given[i]
		denied &^= o.denies[i] &^ c.twice.denied[i]
		after := want ^ given&^denied
		if c.objective != flat.Errors && after != 0 {
			return impossible
		}
		change += weigh(c.weights, i, after&^before) - weigh(c.weights, i, before&^after)
	}
	c.budget.Spend(stepsPerChangeWord * len(c.target))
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
		c.open = slices.DeleteFunc(c.open, func(o int32) bool { return c.options[o].denies.Meets(c.target) })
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
			return exact && o.gives.Meets(forbidden) || !o.gives.Meets(c.target) && !o.denies.Meets(c.all.given)
		})
	}
}

// branch tries every way to extend the path with open options, which it reorders.
func (c *chooser) branch(open []int32) {
	depth := len(c.path)
	if len(c.levels) == depth+1 {
		c.levels = append(c.levels, c.newLevel())
	}
	here := c.levels[depth]
	next := c.levels[depth+1]
	for {
		wrong, lost := c.survey(here, open)
		if cost := c.price(depth, wrong); cost < c.best.cost {
			c.best = choice{slices.Clone(c.path), cost}
		}
		if wrong == lost || c.price(depth+1, lost) >= c.best.cost {
			return
		}
		c.nodesLeft--
		if c.nodesLeft < 0 || c.budget.Spent() {
			c.cutShort = true
			return
		}
		last := len(open) - 1
		i := c.mostHelpful(here, open)
		open[i], open[last] = open[last], open[i]
		o := &c.options[open[last]]
		for i := range c.target {
			next.given[i] = here.given[i] | o.gives[i]
			next.denied[i] = here.denied[i] | o.denies[i]
		}
		c.path = append(c.path, open[last])
		open = open[:last]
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
	best := -1
	most := 0
	for place, o := range open {
		o := &c.options[o]
		if !o.gives.Meets(c.focus.given) && !o.denies.Meets(c.focus.denied) {
			continue
		}
		gain := 0
		for i, want := range c.target {
			before := want ^ here.given[i]&^here.denied[i]
			after := want ^ (here.given[i]|o.gives[i])&^(here.denied[i]|o.denies[i])
			gain += weigh(c.weights, i, before&^after) - weigh(c.weights, i, after&^before)
			c.budget.Spend(stepsPerChangeWord + bits.OnesCount64(before^after))
		}
		if best < 0 || gain > most {
			best = place
			most = gain
		}
	}
	return best
}

// focusOnOne narrows c.focus to one cell.
func (c *chooser) focusOnOne() {
	at := -1 // its word
	var cell uint64
	for i := range c.target {
		if single := c.focus.given[i]&^c.twice.given[i] | c.focus.denied[i]&^c.twice.denied[i]; single != 0 {
			at = i
			cell = single & -single
			break
		}
		if some := c.focus.given[i] | c.focus.denied[i]; at < 0 && some != 0 {
			at = i
			cell = some & -some
		}
	}
	given := c.focus.given[at] & cell
	denied := c.focus.denied[at] & cell
	clear(c.focus.given)
	clear(c.focus.denied)
	c.focus.given[at] = given
	c.focus.denied[at] = denied
}
