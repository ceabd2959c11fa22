package ddm

// The search looks for the most probable pair of partitions. Take this matrix:
//
//	      a b c d
//	ann   1 1 . .
//	bob   1 1 . 1
//	cy    . . 1 1
//	dee   1 . 1 1
//
// Suppose that the permissions are in the clusters {a, b} and {c, d}. While they
// stay there, all that matters of a user is their profile, the number of ones in
// each cluster: (2, 1) for bob. A sweep (sampler.go) takes bob out of his cluster,
// and scores him against the blocks of each cluster and of an empty one. With
// ann, whose blocks are full and empty, he is more probable than with cy and dee,
// so he is likelier to be drawn there. Whole clusters are then merged and split
// (splitmerge.go). Next the users stay fixed and the permissions move, as the rows
// of the transpose. Before each sweep, a prior that is learnt is fitted to the blocks
// (density.go). In the end the blocks of the best state are read as full or empty
// (crisp.go), and become roles (blocks.go).
//
// After each sweep, merge and split, even one that the budget cuts short:
//
//   - every line is counted in one cluster, whose size and ones are those of its lines;
//   - a cached score is the one that those counts give;
//   - neither side has more than maxClusters clusters;
//   - the posterior is no lower than before, unless the move was a Gibbs sweep.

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
	sides // their number
)

// A state is a partition of each side, into business and technical roles.
type state struct {
	sides        [sides]partition
	prior        *prior // under which it has that posterior
	logPosterior float64
}

// A chain samples states, and remembers the most probable.
type chain struct {
	parts         [sides]*holdout.Part // the matrix and its transpose
	random        *rand.Rand
	budget        *search.Budget
	current, best state
}

// newChain starts from up to the given number of clusters on each side.
func newChain(run *search.Run, p *prior, part *holdout.Part, clusters int, random *rand.Rand) *chain {
	c := &chain{parts: [sides]*holdout.Part{part, part.Transposed()}, random: random}
	for side, part := range c.parts {
		c.current.sides[side] = seededPartition(run, part, clusters, random)
	}
	c.current.prior = p
	c.current.logPosterior = math.Inf(-1)
	c.best = c.current
	return c
}

// seededPartition puts each row with the nearest of some random rows.
func seededPartition(run *search.Run, part *holdout.Part, clusters int, random *rand.Rand) partition {
	seeds := &holdout.Part{Widths: part.Widths}
	for _, row := range random.Perm(len(part.Rows))[:min(clusters, len(part.Rows))] {
		seeds.Rows = append(seeds.Rows, part.Rows[row])
	}
	seeds.Columns = sets.Invert(seeds.Rows, len(part.Widths))
	return newPartition(holdout.Nearest(seeds, part, run.Over), part.Weights)
}

// update applies moves to one side.
func (c *chain) update(side int, moves func(*sampler)) {
	part := c.parts[side]
	s := newSampler(c.current.prior, part, c.current.sides[side], c.current.sides[1-side])
	s.random = c.random
	s.budget = c.budget
	c.budget.Spend(stepsPerOne*part.Ones + stepsPerLine*len(part.Rows))
	if s.learns {
		s.fitDensity()
		c.current.prior = s.prior
	}
	moves(s)
	c.current.sides[side] = newPartition(s.of, part.Weights)
	c.current.logPosterior = s.logPosterior()
	if c.current.logPosterior > c.best.logPosterior {
		c.best = c.current
	}
}

// sample alternates between the sides, from the given one, until the best state
// has hardly improved for patience rounds or the budget is spent.
func (c *chain) sample(side, patience int) {
	for idle := 0; idle < sides*patience && !c.budget.Spent(); side = 1 - side {
		before := c.best.logPosterior
		c.update(side, func(s *sampler) {
			s.sweep(gibbs)
			s.merge()
			s.split()
		})
		idle++
		if c.best.logPosterior > before+notableGain {
			idle = 0
		}
	}
}

// climb makes greedy moves from the best state, up to a local maximum.
func (c *chain) climb() {
	c.current = c.best
	for before := math.Inf(-1); c.best.logPosterior > before+leastGain && !c.budget.Spent(); {
		before = c.best.logPosterior
		for side := range c.parts {
			c.update(side, func(s *sampler) {
				s.sweep(greedy)
				s.merge()
			})
		}
	}
}

// These are the defaults that Effort scales. More of each buys further chances to
// leave a local maximum.
const (
	defaultChains = 4   // from few clusters and from many, with either side first
	idleRounds    = 20  // in a row without a notable gain, after which sampling ends
	stepsPerChain = 2e9 // some seconds of sampling
	stepsPerClimb = stepsPerChain / 4
)

const (
	// notableGain in the log posterior makes a state e times as probable.
	notableGain = 1

	// samplingTime is the share of the time for sampling. The rest is for the climb.
	samplingTime = 0.9
)

// startClusters is the number of clusters that each pair of chains starts from.
// The extremes come first, since few suit a matrix with a few noisy roles, and
// many suit one with many clean ones. No effort runs more chains than these.
var startClusters = [...]int{32, 512, 256, 128}

// bestState returns the most probable state that several chains visit.
func bestState(run *search.Run, p *prior, part *holdout.Part) state {
	states := make([]state, min(defaultChains*run.Steps(1), sides*len(startClusters)))
	sampling := run.Share(samplingTime)
	search.Each(len(states), func(i int) {
		run.Report("sampling roles", 0, 0)
		clusters, firstSide := startClusters[i/sides], i%sides
		c := newChain(run, p, part, clusters, run.Rand(search.DDMChains.Task(i)))
		c.budget = sampling.Budget(float64(run.Steps(stepsPerChain)))
		c.sample(firstSide, run.Steps(idleRounds))
		c.budget = run.Budget(float64(run.Steps(stepsPerClimb)))
		c.climb()
		states[i] = c.best
	})
	return slices.MaxFunc(states, func(a, b state) int { return cmp.Compare(a.logPosterior, b.logPosterior) })
}
