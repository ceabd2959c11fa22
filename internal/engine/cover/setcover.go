package cover

import (
	"cmp"
	"math"
	"slices"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// A setCover decides by branch and bound whether so many sets cover some elements.
//
// Its bound is the Lagrangian one. Give each element a price that is not negative, and
// call 1 less the prices in a set its reduced cost. Every cover has at least as many
// sets as the sum of all prices and of the negative reduced costs. Subgradient steps
// look for good prices, but the sums are in integers, so no rounding enters a proof.
type setCover struct {
	budget *search.Budget
	prices []int64 // element → its price, in units
	excess []int32 // element → 1 less the sets of negative reduced cost that have it
	counts []int32 // element → the sets that have it; zero between uses
}

// A verdict says whether a cover exists.
type verdict int

const (
	undecided verdict = iota // the budget ran out
	possible
	impossible
)

const (
	unit = 1 << 24 // the cost of one set

	// A node takes subgradient steps, whose length it halves whenever so many in a row
	// have not raised the bound, until it has done that halvings times. The root is more
	// patient, since all other nodes start from its prices.
	rootPatience = 20
	nodePatience = 3
	halvings     = 6

	overshoot = unit / 2 // by how much a step aims beyond the bound that would end the node
)

func newSetCover(elements int, budget *search.Budget) *setCover {
	return &setCover{
		budget: budget,
		prices: make([]int64, elements),
		excess: make([]int32, elements),
		counts: make([]int32, elements),
	}
}

// within looks for at most limit sets of a family that cover the elements, which are
// all that its sets have. The cover may have subsets in their place.
func (s *setCover) within(elements []int32, family [][]int32, limit int) ([][]int32, verdict) {
	return s.branch(slices.Sorted(slices.Values(elements)), family, limit, rootPatience)
}

// branch tries each set that has the element with the fewest, the cheapest first.
func (s *setCover) branch(elements []int32, family [][]int32, limit, patience int) ([][]int32, verdict) {
	if len(elements) == 0 {
		return nil, possible
	}
	if limit == 0 {
		return nil, impossible
	}
	slack := int64(limit)*unit - s.raiseBound(elements, family, limit, patience)
	if slack < 0 {
		return nil, impossible
	}
	// To take a set raises the bound by its reduced cost.
	family = slices.DeleteFunc(slices.Clone(family), func(set []int32) bool { return s.reducedCost(set) > slack })
	options, others := s.options(elements, family)
	prices := s.pricesOf(elements)
	for i, set := range options {
		if s.budget.Spent() {
			return nil, undecided
		}
		s.setPrices(elements, prices)
		// A cover with one of the earlier options would have been found already.
		rest := s.without(set, slices.Concat(others, options[i+1:]))
		switch cover, v := s.branch(sets.Minus(nil, elements, set), rest, limit-1, nodePatience); v {
		case possible:
			return append(cover, set), possible
		case undecided:
			return nil, undecided
		case impossible:
		}
	}
	return nil, impossible
}

// options returns the sets that have the element with the fewest, and the other sets.
func (s *setCover) options(elements []int32, family [][]int32) (options, others [][]int32) {
	for _, set := range family {
		for _, x := range set {
			s.counts[x]++
		}
	}
	rarest := slices.MinFunc(elements, func(a, b int32) int { return cmp.Compare(s.counts[a], s.counts[b]) })
	for _, x := range elements {
		s.counts[x] = 0
	}
	for _, set := range family {
		if sets.Has(set, rarest) {
			options = append(options, set)
		} else {
			others = append(others, set)
		}
	}
	slices.SortStableFunc(options, func(a, b []int32) int { return cmp.Compare(s.reducedCost(a), s.reducedCost(b)) })
	return options, others
}

// without returns what is left of a family once some elements are covered.
func (s *setCover) without(covered []int32, family [][]int32) [][]int32 {
	var left sets.Index
	var rest []int32
	for _, set := range family {
		s.budget.Spend(stepsPerListedCell*len(set) + len(covered))
		rest = sets.Minus(rest[:0], set, covered)
		if len(rest) > 0 {
			left.Add(rest)
		}
	}
	return left.Sets
}

// raiseBound returns the best bound that it finds, in units, and leaves its prices.
// It stops as soon as the bound is above the limit.
func (s *setCover) raiseBound(elements []int32, family [][]int32, limit, patience int) int64 {
	enough := int64(limit) * unit
	best := int64(math.MinInt64)
	var bestPrices []int64
	for halved, failures := 0, 0; ; {
		bound := s.bound(elements, family)
		failures++
		if bound > best {
			best = bound
			bestPrices = s.pricesOf(elements)
			failures = 0
		}
		if failures == patience {
			halved++
			failures = 0
		}
		if best > enough || halved == halvings || s.budget.Spent() {
			s.setPrices(elements, bestPrices)
			return best
		}
		s.step(elements, (enough+overshoot-bound)>>halved)
	}
}

// bound returns the bound for the present prices, and sets excess.
func (s *setCover) bound(elements []int32, family [][]int32) int64 {
	var bound int64
	for _, x := range elements {
		bound += s.prices[x]
		s.excess[x] = 1
	}
	steps := 10 * len(elements)
	for _, set := range family {
		steps += 4 + len(set)
		if cost := s.reducedCost(set); cost < 0 {
			bound += cost
			for _, x := range set {
				s.excess[x]--
			}
		}
	}
	s.budget.Spend(steps)
	return bound
}

// step moves the prices along the subgradient, far enough to gain so much if it held.
func (s *setCover) step(elements []int32, gain int64) {
	norm := int64(1)
	for _, x := range elements {
		if excess := int64(s.excess[x]); excess > 0 || s.prices[x] > 0 {
			norm += excess * excess
		}
	}
	length := float64(gain) / float64(norm)
	for _, x := range elements {
		s.prices[x] = min(unit, max(0, s.prices[x]+int64(length*float64(s.excess[x]))))
	}
}

func (s *setCover) reducedCost(set []int32) int64 {
	cost := int64(unit)
	for _, x := range set {
		cost -= s.prices[x]
	}
	return cost
}

func (s *setCover) pricesOf(elements []int32) []int64 {
	prices := make([]int64, len(elements))
	for i, x := range elements {
		prices[i] = s.prices[x]
	}
	return prices
}

func (s *setCover) setPrices(elements []int32, prices []int64) {
	for i, x := range elements {
		s.prices[x] = prices[i]
	}
}
