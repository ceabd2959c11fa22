package ddm

import (
	"cmp"
	"maps"
	"slices"

	"gonum.org/v1/gonum/mathext"
)

// priorBlocks is a number of imagined blocks, of evenly spread densities, that a learnt
// distribution must fit too. They keep it near the paper's Beta(1, 1) while real blocks are
// few. Without them, a small matrix is most probable with a role for every stray grant.
const priorBlocks = 50

// logHyperprior returns the log density of the imagined blocks, which is 0 at Beta(1, 1).
func (b beta) logHyperprior() float64 {
	return priorBlocks * (2 - b.ones - b.zeros - mathext.Lbeta(b.ones, b.zeros))
}

// stepsPerLogBeta is charged for three values of log Γ that no table holds.
const stepsPerLogBeta = 60

// A blockKind is the blocks that have the same counts.
type blockKind struct{ ones, zeros, blocks float64 }

// blockKinds returns the kinds in a fixed order, so that sums over them repeat.
func (s *sampler) blockKinds() []blockKind {
	type counts struct{ ones, cells int }
	tally := map[counts]int{}
	for _, c := range s.clusters {
		for l, ones := range c.ones {
			tally[counts{ones, c.size * s.widths[l]}]++
		}
	}
	s.budget.Spend(stepsPerBlock * len(s.clusters) * len(s.widths))
	var kinds []blockKind
	order := func(a, b counts) int { return cmp.Or(cmp.Compare(a.ones, b.ones), cmp.Compare(a.cells, b.cells)) }
	for _, kind := range slices.SortedFunc(maps.Keys(tally), order) {
		kinds = append(kinds, blockKind{float64(kind.ones), float64(kind.cells - kind.ones), float64(tally[kind])})
	}
	return kinds
}

// evidence returns the log of equation (59) under any Beta distribution, times its hyperprior.
func evidence(kinds []blockKind, density beta) float64 {
	normalizer := mathext.Lbeta(density.ones, density.zeros)
	sum := density.logHyperprior()
	for _, kind := range kinds {
		sum += kind.blocks * (mathext.Lbeta(kind.ones+density.ones, kind.zeros+density.zeros) - normalizer)
	}
	return sum
}

// densityMoves are the factors that fitDensity tries. They are coarse, since each new
// distribution needs new tables, and the posterior is flat around the best one.
var densityMoves = [...]beta{{0.5, 0.5}, {2, 2}, {0.5, 1}, {2, 1}, {1, 0.5}, {1, 2}}

// fitDensity gives a sampler that has cached no score yet the Beta distribution under
// which its blocks are most probable (empirical Bayes).
func (s *sampler) fitDensity() {
	kinds := s.blockKinds()
	best, most := s.density, evidence(kinds, s.density)
	for from := (beta{}); from != best && !s.budget.Spent(); {
		from = best
		for _, move := range densityMoves {
			tried := beta{from.ones * move.ones, from.zeros * move.zeros}
			if e := evidence(kinds, tried); e > most+notableGain {
				best, most = tried, e
			}
			s.budget.Spend(stepsPerLogBeta * len(kinds))
		}
	}
	if best != s.density {
		s.prior = s.with(best)
		s.budget.Spend(stepsPerLogBeta * len(s.plain.small))
	}
}
