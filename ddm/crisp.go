package ddm

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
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
				given, held = given+float64(b.cells(k, l)), held+float64(ones)
			}
		}
	}
	return (b.part.Grants - held) / max(1, b.part.Cells()-given), (given - held) / max(1, given)
}

// stakes returns what the log-likelihood gains when a role gives a permission
// that is held, and loses when it gives one that is not.
func (b *blocks) stakes() (hit, miss float64) {
	extra, missing := b.noise()
	extra, missing = max(extra, 0.5/(b.part.Cells()+10)), max(missing, 0.5/(b.part.Grants+10))
	return math.Log((1 - missing) / extra), math.Log((1 - extra) / missing)
}

// sharpened regroups the permissions by the business roles that give them. The
// sampler is content with a half-full block for two permissions that differ in
// one business role, and either answer is then wrong for one of them. So a
// permission follows the majority of each business role, if that gains more than
// it costs to describe a technical role.
func (b *blocks) sharpened() *blocks {
	hit, miss := b.stakes()
	var patterns sets.Index
	patternOf := make([]int32, len(b.columns.sizes))
	for l, seniors := range sets.Invert(b.inherited(), len(patternOf)) {
		patternOf[l], _ = patterns.Adopt(seniors)
	}
	price := float64(len(b.ones))*math.Ln2 - math.Log(b.alpha)
	of, tally := make([]int32, len(b.part.Columns)), make([]int32, len(b.ones))
	var profile []share
	for column, rows := range b.part.Columns {
		of[column] = patternOf[b.columns.of[column]]
		former := patterns.Sets[of[column]]
		profile = b.rows.profile(profile[:0], rows, b.part.Weights, tally)
		var own []int32
		hits, given := 0, 0 // of own, less those of former
		for _, k := range former {
			given -= b.rows.sizes[k]
		}
		for _, s := range profile {
			if size := b.rows.sizes[s.cluster]; 2*int(s.ones) > size {
				own, hits, given = append(own, s.cluster), hits+int(s.ones), given+size
			}
			if sets.Has(former, s.cluster) {
				hits -= int(s.ones)
			}
		}
		gain := b.part.Widths[column] * (float64(hits)*hit - float64(given-hits)*miss)
		if known := patterns.Find(sets.Of(own)); known >= 0 && gain > 0 {
			of[column] = known
		} else if gain > max(0, price) && len(patterns.Sets) < maxClusters {
			of[column], _ = patterns.Adopt(own)
		}
	}
	return newBlocks(b.prior, b.part, b.rows, newPartition(of, b.part.Widths))
}

// A scorer rates the business roles for a user. It is read-only.
type scorer struct {
	blank   []float64 // business role → its score for a user who holds nothing
	seniors [][]int32 // technical role → the business roles that inherit it
	perOne  float64   // what those gain for each of its permissions that is held
}

func (b *blocks) scorer() scorer {
	hit, miss := b.stakes()
	inherited := b.inherited()
	s := scorer{make([]float64, len(inherited)), sets.Invert(inherited, len(b.columns.sizes)), hit + miss}
	for k, juniors := range inherited {
		s.blank[k] = math.Log(float64(b.rows.sizes[k]))
		for _, l := range juniors {
			s.blank[k] -= miss * float64(b.columns.sizes[l])
		}
	}
	return s
}

// scores sets the log probability of each business role, up to a constant.
func (s scorer) scores(scores []float64, profile []share) {
	copy(scores, s.blank)
	for _, held := range profile {
		gain := float64(held.ones) * s.perOne
		for _, k := range s.seniors[held.cluster] {
			scores[k] += gain
		}
	}
}

// probabilities is like scores, but normalizes them.
func (s scorer) probabilities(probabilities []float64, profile []share) {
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
	of, scorer := make([]int32, len(all.Rows)), b.scorer()
	search.Spans(len(of), 128, func() func(from, to int) {
		scores, tally := make([]float64, len(b.ones)), make([]int32, len(b.columns.sizes))
		var profile []share
		return func(from, to int) {
			over := run.Over()
			for row := from; row < to; row++ {
				switch {
				case !over:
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
