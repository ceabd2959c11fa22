package ddm

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/stats/holdout"
)

// The two sides of a matrix.
const (
	users = iota
	permissions
)

// A state is a partition of each side, into business and technical roles.
type state struct {
	sides        [2]partition
	logPosterior float64
}

// A chain samples states, and remembers the most probable.
type chain struct {
	*prior
	parts     [2]*holdout.Part // the matrix and its transpose
	random    *rand.Rand
	budget    *search.Budget
	now, best state
}

// newChain starts from up to the given number of clusters on each side.
func newChain(run *search.Run, p *prior, part *holdout.Part, clusters int, random *rand.Rand) *chain {
	c := &chain{prior: p, parts: [2]*holdout.Part{part, part.Transposed()}, random: random}
	for side, part := range c.parts {
		c.now.sides[side] = aroundSeeds(run, part, clusters, random)
	}
	c.now.logPosterior = math.Inf(-1)
	c.best = c.now
	return c
}

// aroundSeeds puts each row with the nearest of some random rows.
func aroundSeeds(run *search.Run, part *holdout.Part, clusters int, random *rand.Rand) partition {
	seeds := &holdout.Part{Widths: part.Widths}
	for _, row := range random.Perm(len(part.Rows))[:min(clusters, len(part.Rows))] {
		seeds.Rows = append(seeds.Rows, part.Rows[row])
	}
	seeds.Columns = sets.Invert(seeds.Rows, len(part.Widths))
	return newPartition(holdout.Nearest(seeds, part, run.Over), part.Weights)
}

// update applies moves to one side.
func (c *chain) update(side int, moves func(*table)) {
	part := c.parts[side]
	t := newTable(c.prior, part, c.now.sides[side], c.now.sides[1-side])
	t.random, t.budget = c.random, c.budget
	c.budget.Spend(4*part.Ones + 40*len(part.Rows))
	moves(t)
	c.now.sides[side], c.now.logPosterior = newPartition(t.of, part.Weights), t.logPosterior()
	if c.now.logPosterior > c.best.logPosterior {
		c.best = c.now
	}
}

// sample alternates between the sides, from the given one, until the best state
// has hardly improved for patience rounds or the budget is spent.
func (c *chain) sample(side, patience int) {
	for idle := 0; idle < 2*patience && !c.budget.Spent(); side = 1 - side {
		before := c.best.logPosterior
		c.update(side, func(t *table) {
			t.sweep(false)
			t.merge()
			t.split()
		})
		if idle++; c.best.logPosterior > before+1 {
			idle = 0
		}
	}
}

// climb goes from the best state to the peak above it.
func (c *chain) climb() {
	c.now = c.best
	for before := math.Inf(-1); c.best.logPosterior > before+1e-6 && !c.budget.Spent(); {
		before = c.best.logPosterior
		for side := range c.parts {
			c.update(side, func(t *table) {
				t.sweep(true)
				t.merge()
			})
		}
	}
}

// stepsPerChain is the default work of one chain.
const stepsPerChain = 2e9

// bestState returns the most probable state that several chains visit.
func bestState(run *search.Run, p *prior, part *holdout.Part) state {
	states := make([]state, min(4*run.Steps(1), 8))
	sampling := run.Share(0.9)
	search.Each(len(states), func(i int) {
		run.Report("sampling roles", 0, 0)
		c := newChain(run, p, part, 32<<(i/2*4%5), run.Rand(search.DDMChains.Task(i)))
		c.budget = sampling.Budget(float64(run.Steps(stepsPerChain)))
		c.sample(i%2, run.Steps(20))
		c.budget = run.Budget(float64(run.Steps(stepsPerChain / 4)))
		c.climb()
		states[i] = c.best
	})
	return slices.MaxFunc(states, func(a, b state) int { return cmp.Compare(a.logPosterior, b.logPosterior) })
}
