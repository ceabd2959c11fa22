package ddm

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/stats/belief"
	"example.com/rolemine/internal/stats/holdout"
)

// The sampler gives each block any density, but a role gives a permission or
// does not. This file reads the blocks as full or empty, under uniform noise.

// noise returns the share of ones outside the inherited blocks, and of zeros inside.
func (b *blocks) noise() (extra, missing float64) {
	given, held := 0.0, 0.0
	for k := range b.ones {
		for l, ones := range b.ones[k] {
			if b.inherits(k, l) {
				given += float64(b.cells(k, l))
				held += float64(ones)
			}
		}
	}
	return (b.part.Grants - held) / max(1, b.part.Cells()-given), (given - held) / max(1, given)
}

// logRatios returns [belief.LogRatios] for the noise of the blocks.
func (b *blocks) logRatios() (hit, miss float64) {
	extra, missing := b.noise()
	return belief.LogRatios(belief.PositiveRate(extra, b.part.Cells()), belief.PositiveRate(missing, b.part.Grants))
}

// withCrispColumns regroups the permissions by their pattern, which is the set of
// business roles that give them. The sampler is content with a half-full block for
// two permissions that differ in one business role, and either answer is then
// wrong for one of them. So a permission follows the majority of each business
// role, if that gains more than it costs to describe a technical role.
func (b *blocks) withCrispColumns() *blocks {
	hit, miss := b.logRatios()
	var patterns sets.Index
	patternOf := make([]int32, len(b.columns.sizes))
	for l, seniors := range sets.Invert(b.inherited(), len(patternOf)) {
		patternOf[l], _ = patterns.Adopt(seniors)
	}
	of := make([]int32, len(b.part.Columns))
	tally := make([]int32, len(b.ones))
	var profile []overlap
	for column, rows := range b.part.Columns {
		of[column] = patternOf[b.columns.of[column]]
		profile = b.rows.profile(profile[:0], rows, b.part.Weights, tally)
		pattern, hits, misses := b.majority(profile, patterns.Sets[of[column]])
		gain := b.part.Widths[column] * (float64(hits)*hit - float64(misses)*miss)
		switch known := patterns.Find(pattern); {
		case known >= 0 && gain > 0:
			of[column] = known
		case gain > max(0, b.patternPrice(pattern)) && len(patterns.Sets) < maxClusters:
			of[column], _ = patterns.Adopt(pattern)
		}
	}
	return newBlocks(b.prior, b.part, b.rows, newPartition(of, b.part.Widths))
}

// patternPrice returns what it costs to describe a new technical role: a cluster, and for each
// business role whether their block is full. Under the paper's prior that is a bit each.
func (b *blocks) patternPrice(pattern []int32) float64 {
	full := b.density.ones / (b.density.ones + b.density.zeros)
	inheriting, others := float64(len(pattern)), float64(len(b.ones)-len(pattern))
	return -inheriting*math.Log(full) - others*math.Log1p(-full) - math.Log(b.alpha)
}

// majority returns the business roles in which most users hold a permission with
// the given profile. It also returns how many more of their users hold it, and how
// many more lack it, than in the former roles.
func (b *blocks) majority(profile []overlap, former []int32) (pattern []int32, hits, misses int) {
	given := 0
	for _, k := range former {
		given -= b.rows.sizes[k]
	}
	for _, o := range profile {
		if size := b.rows.sizes[o.cluster]; 2*int(o.ones) > size {
			pattern = append(pattern, o.cluster)
			hits += int(o.ones)
			given += size
		}
		if sets.Has(former, o.cluster) {
			hits -= int(o.ones)
		}
	}
	return sets.Of(pattern), hits, given - hits
}

// A scorer rates the business roles for a user. It is read-only.
type scorer struct {
	zerosScore []float64 // business role → its score for a user who holds nothing
	seniors    [][]int32 // technical role → the business roles that inherit it
	perOne     float64   // what those gain for each of its permissions that is held
}

func (b *blocks) scorer() scorer {
	hit, miss := b.logRatios()
	inherited := b.inherited()
	s := scorer{make([]float64, len(inherited)), sets.Invert(inherited, len(b.columns.sizes)), hit + miss}
	for k, juniors := range inherited {
		s.zerosScore[k] = math.Log(float64(b.rows.sizes[k]))
		for _, l := range juniors {
			s.zerosScore[k] -= miss * float64(b.columns.sizes[l])
		}
	}
	return s
}

// scores sets the log probability of each business role, up to a constant.
func (s scorer) scores(scores []float64, profile []overlap) {
	copy(scores, s.zerosScore)
	for _, held := range profile {
		gain := float64(held.ones) * s.perOne
		for _, k := range s.seniors[held.cluster] {
			scores[k] += gain
		}
	}
}

// probabilities is like scores, but normalizes them.
func (s scorer) probabilities(probabilities []float64, profile []overlap) {
	s.scores(probabilities, profile)
	total := floats.LogSumExp(probabilities)
	for k, score := range probabilities {
		probabilities[k] = math.Exp(score - total)
	}
}

// assigned returns the blocks of all users, each in their most probable business
// role. Once the run is over, the remaining users stay where they are, or share
// a new role if b is only of a sample.
func (b *blocks) assigned(run *search.Run, all *holdout.Part) *blocks {
	of := make([]int32, len(all.Rows))
	scorer := b.scorer()
	const rowsPerTask = 128 // enough to outweigh the dispatch of a task
	search.Spans(len(of), rowsPerTask, func() func(from, to int) {
		scores := make([]float64, len(b.ones))
		tally := make([]int32, len(b.columns.sizes))
		var profile []overlap
		poll := run.Poll()
		return func(from, to int) {
			for row := from; row < to; row++ {
				switch {
				case !poll.Stop(len(all.Rows[row]) + len(scores)*(1+len(profile))):
					profile = b.columns.profile(profile[:0], all.Rows[row], all.Widths, tally)
					scorer.scores(scores, profile)
					of[row] = int32(floats.MaxIdx(scores))
				case b.part == all:
					of[row] = b.rows.of[row]
				default:
					of[row] = -1
				}
			}
		}
	})
	if run.Err() != nil {
		return b
	}
	return newBlocks(b.prior, all, newPartition(of, all.Weights), b.columns)
}
