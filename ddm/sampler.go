package ddm

import (
	"math"
	"math/rand/v2"
	"slices"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/stats/holdout"
)

const (
	// maxClusters bounds each side, and with it the memory for the blocks.
	maxClusters = 1000

	// Lines of up to cachedWeights users or permissions share part of their scores.
	// Heavier ones are rare, and the whole cache is cleared at every move.
	cachedWeights = 12

	// leastGain is what a split or a climb must add to the log posterior, so that
	// a rounding error does not pass for a gain.
	leastGain = 1e-6
)

// The steps that are charged for work.
const (
	stepsPerBlock = 4  // the look-ups of log Γ for one block
	stepsPerScore = 8  // beside its blocks
	stepsPerOne   = 4  // to build a sampler
	stepsPerLine  = 40 // likewise
)

// A cluster is one row of blocks.
type cluster struct {
	size       int
	ones       []int                  // cluster across → the ones in that block
	zerosScore [cachedWeights]float64 // weight − 1 → the evidence for a line of zeros; 0 if unknown
	runnerUp   int32                  // the best other cluster for one of its lines, or -1
}

// A sampler moves the rows of a matrix between clusters while those of the
// columns stay fixed. Columns are moved as the rows of the transpose.
type sampler struct {
	*prior
	weights  []float64
	profiles [][]overlap // line → its ones in each cluster across
	widths   []int       // cluster across → its size
	random   *rand.Rand
	budget   *search.Budget

	of       []int32
	clusters []*cluster // some may be empty
	scores   []float64  // cluster → its score for the line at hand
}

func newSampler(p *prior, part *holdout.Part, rows, columns partition) *sampler {
	s := &sampler{prior: p, weights: part.Weights, widths: columns.sizes, of: slices.Clone(rows.of)}
	for range rows.sizes {
		s.addCluster()
	}
	overlaps := make([]overlap, 0, part.Ones)
	tally := make([]int32, len(s.widths))
	s.profiles = make([][]overlap, len(part.Rows))
	for line, row := range part.Rows {
		from := len(overlaps)
		overlaps = columns.profile(overlaps, row, part.Widths, tally)
		s.profiles[line] = overlaps[from:]
		s.count(line, 1)
	}
	return s
}

func (s *sampler) addCluster() {
	s.clusters = append(s.clusters, &cluster{ones: make([]int, len(s.widths)), runnerUp: -1})
}

// emptyCluster returns an empty cluster, or -1 if there may be no more.
func (s *sampler) emptyCluster() int32 {
	k := slices.IndexFunc(s.clusters, func(c *cluster) bool { return c.size == 0 })
	if k < 0 && len(s.clusters) < maxClusters {
		k = len(s.clusters)
		s.addCluster()
	}
	return int32(k)
}

// count adds a line to the counts of its cluster, or with sign -1 takes it out.
func (s *sampler) count(line, sign int) {
	c := s.clusters[s.of[line]]
	weight := sign * int(s.weights[line])
	c.size += weight
	c.zerosScore = [cachedWeights]float64{}
	for _, o := range s.profiles[line] {
		c.ones[o.cluster] += weight * int(o.ones)
	}
}

func (s *sampler) move(line int, to int32) {
	s.count(line, -1)
	s.of[line] = to
	s.count(line, 1)
}

// zerosScore returns the log probability that weight more members of c have only zeros.
func (s *sampler) zerosScore(c *cluster, weight int) float64 {
	if weight <= cachedWeights && c.zerosScore[weight-1] != 0 {
		return c.zerosScore[weight-1]
	}
	sum := 0.0
	for l, width := range s.widths {
		cells, more := c.size*width, weight*width
		zeros := cells - c.ones[l]
		sum += s.zero.at(zeros+more) - s.zero.at(zeros) - s.both.at(cells+more) + s.both.at(cells)
	}
	s.budget.Spend(stepsPerBlock * len(s.widths))
	if weight <= cachedWeights {
		c.zerosScore[weight-1] = sum
	}
	return sum
}

// score returns the log of equation (52), up to a constant, for putting in c a
// line that is counted in no cluster.
func (s *sampler) score(line int, c *cluster) float64 {
	weight := int(s.weights[line])
	sum := s.join(c.size, weight) + s.zerosScore(c, weight)
	for _, o := range s.profiles[line] {
		ones, more := c.ones[o.cluster], weight*int(o.ones)
		zeros := (c.size+weight)*s.widths[o.cluster] - ones
		sum += s.one.at(ones+more) - s.one.at(ones) + s.zero.at(zeros-more) - s.zero.at(zeros)
	}
	s.budget.Spend(stepsPerScore + stepsPerBlock*len(s.profiles[line]))
	return sum
}

// A sweepKind says how a sweep picks the cluster of a line.
type sweepKind int

const (
	gibbs  sweepKind = iota // at random, by its probability
	greedy                  // the most probable
)

// sweep picks the cluster of each line in turn, given all others.
func (s *sampler) sweep(kind sweepKind) {
	for line := 0; line < len(s.of) && !s.budget.Spent(); line++ {
		from := s.of[line]
		cached := s.clusters[from].zerosScore
		s.count(line, -1)
		to, runnerUp := s.scoreAll(line)
		if kind == gibbs {
			to = s.draw(s.scores[to])
		}
		s.clusters[from].runnerUp = runnerUp
		s.of[line] = to
		s.count(line, 1)
		if to == from { // the counts are as they were
			s.clusters[from].zerosScore = cached
		}
	}
}

// scoreAll sets s.scores for a line that has been taken out of its cluster's
// counts. It returns the best cluster, which in a tie is the line's own, and the
// best of the others that have members, or -1.
func (s *sampler) scoreAll(line int) (best, runnerUp int32) {
	own := s.of[line]
	empty := s.emptyCluster()
	s.scores = s.scores[:0]
	runnerUp = -1
	for k, c := range s.clusters {
		score := math.Inf(-1)
		if c.size > 0 || int32(k) == empty {
			score = s.score(line, c)
		}
		s.scores = append(s.scores, score)
		if c.size > 0 && int32(k) != own && (runnerUp < 0 || score > s.scores[runnerUp]) {
			runnerUp = int32(k)
		}
	}
	best = own
	for k, score := range s.scores {
		if score > s.scores[best] {
			best = int32(k)
		}
	}
	return best, runnerUp
}

// draw picks a cluster in proportion to the exponential of its score, the highest of which is given.
func (s *sampler) draw(highest float64) int32 {
	const negligible = -40 // lost in rounding beside the highest
	total := 0.0
	chosen := 0
	for k, score := range s.scores {
		if score-highest > negligible {
			weight := math.Exp(score - highest)
			total += weight
			if s.random.Float64()*total < weight {
				chosen = k
			}
		}
	}
	return int32(chosen)
}

// logFactor returns the log of the factor that the union of two clusters, of which
// the second may be nil, has in the posterior.
func (s *sampler) logFactor(a, b *cluster) float64 {
	size := a.size
	if b != nil {
		size += b.size
	}
	sum := s.cluster(size)
	for l, ones := range a.ones {
		if b != nil {
			ones += b.ones[l]
		}
		sum += s.block(ones, size*s.widths[l])
	}
	s.budget.Spend(stepsPerBlock * len(a.ones))
	return sum
}

// logPosterior returns that of both partitions, up to a constant.
func (s *sampler) logPosterior() float64 {
	sum := 0.0
	if s.learns {
		sum = s.density.logHyperprior()
	}
	for _, c := range s.clusters {
		if c.size > 0 {
			sum += s.logFactor(c, nil)
		}
	}
	for _, width := range s.widths {
		sum += s.cluster(width)
	}
	return sum
}
