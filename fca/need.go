package fca

import (
	"iter"
	"math"
	"math/bits"
	"slices"
)

// A smallSet holds numbers below optimalCap: concepts, or columns, of which
// there are no more than concepts. Unlike a bitset it is a value.
type smallSet [optimalCap / 64]uint64

func smallSetOf(members []int32) (s smallSet) {
	for _, x := range members {
		s.add(x)
	}
	return s
}

func (s *smallSet) add(x int32)      { s[x/64] |= 1 << (x % 64) }
func (s *smallSet) remove(x int32)   { s[x/64] &^= 1 << (x % 64) }
func (s *smallSet) has(x int32) bool { return s[x/64]>>(x%64)&1 != 0 }

func (s *smallSet) indicator(x int32) float64 { return float64(s[x/64] >> (x % 64) & 1) }

func (s smallSet) and(t smallSet) smallSet   { return smallSet{s[0] & t[0], s[1] & t[1]} }
func (s smallSet) minus(t smallSet) smallSet { return smallSet{s[0] &^ t[0], s[1] &^ t[1]} }

func (s smallSet) all() iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for i, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(int32(i*64 + bits.TrailingZeros64(word))) {
					return
				}
			}
		}
	}
}

// A need is a set of columns that a row or a role must get, each either through
// a concept inside the set or on its own.
type need struct {
	columns smallSet
	inside  smallSet  // the concepts that it can take
	link    float64   // the price of taking one
	fees    []float64 // concept → a surcharge on that price
	trends  []float64 // concept → where its fee is heading
	single  []float64 // column → the price of getting it on its own
}

// A supplier finds the cheapest way to meet a need, by branch and bound.
type supplier struct {
	intents []smallSet // concept → its columns
	having  []smallSet // column → the concepts that have it
	order   []int32    // the columns, those in the fewest concepts first
	steps   int

	need          *need
	prices, slack [optimalCap]float64
	least         float64
	taken         smallSet
}

func newSupplier(intents []smallSet, columns int) *supplier {
	s := &supplier{intents: intents, having: make([]smallSet, columns), order: make([]int32, columns)}
	counts := make([]int, columns)
	for concept, intent := range intents {
		for c := range intent.all() {
			s.having[c].add(int32(concept))
			counts[c]++
		}
	}
	for c := range s.order {
		s.order[c] = int32(c)
	}
	slices.SortStableFunc(s.order, func(a, b int32) int { return counts[a] - counts[b] })
	return s
}

// cheapest returns the least price of n given the concepts on offer, with or
// without the fees, and the concepts that it takes.
func (s *supplier) cheapest(n *need, offered smallSet, withFees bool) (float64, smallSet) {
	offered = offered.and(n.inside)
	for concept := range offered.all() {
		if s.prices[concept] = n.link; withFees {
			s.prices[concept] += n.fees[concept]
		}
	}
	s.need, s.least, s.taken = n, math.Inf(1), smallSet{}
	s.extend(n.columns, offered, smallSet{}, 0)
	return s.least, s.taken
}

func (s *supplier) extend(missing, offered, taken smallSet, paid float64) {
	if paid >= s.least {
		return
	}
	if missing == (smallSet{}) {
		s.least, s.taken = paid, taken
		return
	}
	column, floor := s.floor(missing, offered)
	if paid+floor >= s.least {
		return
	}
	var room [optimalCap]int32
	choices := slices.AppendSeq(room[:0], offered.and(s.having[column]).all())
	for _, concept := range slices.Backward(choices) { // the largest first
		offered.remove(concept)
		more := taken
		more.add(concept)
		s.extend(missing.minus(s.intents[concept]), offered, more, paid+s.prices[concept])
	}
	missing.remove(column)
	s.extend(missing, offered, taken, paid+s.need.single[column])
}

// floor returns the first missing column, and a lower bound on the price of all:
// each is charged as much as the concepts that have it can still bear.
func (s *supplier) floor(missing, offered smallSet) (first int32, floor float64) {
	first, s.slack = -1, s.prices
	for _, c := range s.order {
		if !missing.has(c) {
			continue
		}
		if first < 0 {
			first = c
		}
		charge, choices := s.need.single[c], offered.and(s.having[c])
		for concept := range choices.all() {
			charge = min(charge, s.slack[concept])
			s.steps++
		}
		for concept := range choices.all() {
			s.slack[concept] -= charge
		}
		floor += charge
	}
	s.steps += len(s.order)
	return first, floor
}
