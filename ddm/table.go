package ddm

import (
	"math"
	"math/rand/v2"
	"slices"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/stats/holdout"
)

// A partition puts each line, that is each row or each column, in a cluster. It
// is never changed.
type partition struct {
	of    []int32 // line → its cluster
	sizes []int   // cluster → the users or permissions in it, which are more than none
}

// newPartition renumbers the clusters in the order of their first line.
func newPartition(of []int32, weights []float64) partition {
	p := partition{of: make([]int32, len(of))}
	number := map[int32]int32{}
	for line, k := range of {
		if _, ok := number[k]; !ok {
			number[k], p.sizes = int32(len(p.sizes)), append(p.sizes, 0)
		}
		p.of[line] = number[k]
		p.sizes[number[k]] += int(weights[line])
	}
	return p
}

// A share is the number of ones that one user or permission of a line has in a cluster across.
type share struct{ cluster, ones int32 }

// profile appends to shares those of a line that has ones with the given lines
// of p. tally has a zero for each cluster, before and after.
func (p partition) profile(shares []share, lines []int32, weights []float64, tally []int32) []share {
	from := len(shares)
	for _, x := range lines {
		if tally[p.of[x]] == 0 {
			shares = append(shares, share{cluster: p.of[x]})
		}
		tally[p.of[x]] += int32(weights[x])
	}
	for i := from; i < len(shares); i++ {
		shares[i].ones, tally[shares[i].cluster] = tally[shares[i].cluster], 0
	}
	return shares
}

const (
	// maxClusters bounds each side, and with it the memory for the blocks.
	maxClusters = 1000

	// Lines of up to cachedWeights users or permissions share part of their scores.
	cachedWeights = 12
)

// A cluster is one row of blocks.
type cluster struct {
	size  int
	ones  []int                  // cluster across → the ones in that block
	blank [cachedWeights]float64 // weight − 1 → the evidence for a line of zeros; 0 if unknown
	rival int32                  // the runner-up for one of its lines, or -1
}

// A table moves the rows of a matrix between clusters while those of the
// columns stay fixed. Columns are moved as the rows of the transpose.
type table struct {
	*prior
	weights  []float64
	profiles [][]share
	widths   []int // cluster across → its size
	random   *rand.Rand
	budget   *search.Budget

	of       []int32
	clusters []*cluster // some may be empty
	scores   []float64
}

func newTable(p *prior, part *holdout.Part, rows, columns partition) *table {
	t := &table{prior: p, weights: part.Weights, widths: columns.sizes, of: slices.Clone(rows.of)}
	for range rows.sizes {
		t.addCluster()
	}
	shares, tally := make([]share, 0, part.Ones), make([]int32, len(t.widths))
	t.profiles = make([][]share, len(part.Rows))
	for line, row := range part.Rows {
		from := len(shares)
		shares = columns.profile(shares, row, part.Widths, tally)
		t.profiles[line] = shares[from:]
		t.count(line, 1)
	}
	return t
}

func (t *table) addCluster() {
	t.clusters = append(t.clusters, &cluster{ones: make([]int, len(t.widths)), rival: -1})
}

// vacant returns an empty cluster, or -1 if there may be no more.
func (t *table) vacant() int32 {
	k := slices.IndexFunc(t.clusters, func(c *cluster) bool { return c.size == 0 })
	if k < 0 && len(t.clusters) < maxClusters {
		k = len(t.clusters)
		t.addCluster()
	}
	return int32(k)
}

// count adds a line to the counts of its cluster, or with sign -1 takes it out.
func (t *table) count(line, sign int) {
	c, weight := t.clusters[t.of[line]], sign*int(t.weights[line])
	c.size, c.blank = c.size+weight, [cachedWeights]float64{}
	for _, s := range t.profiles[line] {
		c.ones[s.cluster] += weight * int(s.ones)
	}
}

func (t *table) move(line int, to int32) {
	t.count(line, -1)
	t.of[line] = to
	t.count(line, 1)
}

// blank returns the log probability that weight more members of c have only zeros.
func (t *table) blank(c *cluster, weight int) float64 {
	if weight <= cachedWeights && c.blank[weight-1] != 0 {
		return c.blank[weight-1]
	}
	sum := 0.0
	for l, width := range t.widths {
		cells, more := c.size*width, weight*width
		zeros := cells - c.ones[l]
		sum += t.one.at(zeros+more) - t.one.at(zeros) - t.both.at(cells+more) + t.both.at(cells)
	}
	t.budget.Spend(4 * len(t.widths))
	if weight <= cachedWeights {
		c.blank[weight-1] = sum
	}
	return sum
}

// score returns the log of equation (52), up to a constant, for putting in c a
// line that is counted in no cluster.
func (t *table) score(line int, c *cluster) float64 {
	weight := int(t.weights[line])
	sum := t.join(c.size, weight) + t.blank(c, weight)
	for _, s := range t.profiles[line] {
		ones, more := c.ones[s.cluster], weight*int(s.ones)
		zeros := (c.size+weight)*t.widths[s.cluster] - ones
		sum += t.one.at(ones+more) - t.one.at(ones) + t.one.at(zeros-more) - t.one.at(zeros)
	}
	t.budget.Spend(8 + 4*len(t.profiles[line]))
	return sum
}

// sweep draws the cluster of each line in turn, given all others. If greedy, it
// takes the most probable one.
func (t *table) sweep(greedy bool) {
	for line := 0; line < len(t.of) && !t.budget.Spent(); line++ {
		from := t.of[line]
		known := t.clusters[from].blank
		t.count(line, -1)
		vacant := t.vacant()
		t.scores = t.scores[:0]
		best, rival := from, int32(-1)
		for k, c := range t.clusters {
			score := math.Inf(-1)
			if c.size > 0 || int32(k) == vacant {
				score = t.score(line, c)
			}
			t.scores = append(t.scores, score)
			if c.size > 0 && int32(k) != from && (rival < 0 || score > t.scores[rival]) {
				rival = int32(k)
			}
		}
		for k, score := range t.scores {
			if score > t.scores[best] {
				best = int32(k)
			}
		}
		if !greedy {
			best = t.draw(t.scores[best])
		}
		t.of[line], t.clusters[from].rival = best, rival
		if t.count(line, 1); best == from {
			t.clusters[from].blank = known
		}
	}
}

// draw picks a cluster in proportion to the exponential of its score, the highest of which is given.
func (t *table) draw(highest float64) int32 {
	const negligible = -40 // lost in rounding beside the highest
	total, chosen := 0.0, 0
	for k, score := range t.scores {
		if score-highest > negligible {
			weight := math.Exp(score - highest)
			if total += weight; t.random.Float64()*total < weight {
				chosen = k
			}
		}
	}
	return int32(chosen)
}

// worth returns the log of the factor that the union of two clusters, of which
// the second may be nil, has in the posterior.
func (t *table) worth(a, b *cluster) float64 {
	size := a.size
	if b != nil {
		size += b.size
	}
	sum := t.cluster(size)
	for l, ones := range a.ones {
		if b != nil {
			ones += b.ones[l]
		}
		sum += t.block(ones, size*t.widths[l])
	}
	t.budget.Spend(4 * len(a.ones))
	return sum
}

// logPosterior returns that of both partitions, up to a constant.
func (t *table) logPosterior() float64 {
	sum := 0.0
	for _, c := range t.clusters {
		if c.size > 0 {
			sum += t.worth(c, nil)
		}
	}
	for _, width := range t.widths {
		sum += t.cluster(width)
	}
	return sum
}
