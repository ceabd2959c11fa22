package fca

import (
	"math"
	"slices"

	"example.com/rolemine/internal/search"
)

// A coverProblem is a weighted set cover: the columns that a row or a role must
// get, each either through a concept that lies inside them or on its own.
type coverProblem struct {
	columns smallSet
	inside  smallSet  // the concepts that it can take
	link    float64   // the price of taking one
	single  []float64 // column → the price of getting it on its own

	multipliers []float64 // concept → the Lagrange multiplier that a proof adds to link
	directions  []float64 // concept → the running mean of that multiplier's subgradient
}

// A coverSolver solves one coverProblem after another, by branch and bound.
type coverSolver struct {
	intents []smallSet // concept → its columns
	having  []smallSet // column → the concepts that have it
	order   []int32    // the columns, those in the fewest concepts first
	budget  *search.Budget

	// The problem at hand.
	problem *coverProblem
	prices  [optimalCap]float64 // concept → the price of taking it
	slack   [optimalCap]float64 // concept → what lowerBound has not yet used of its price
	least   float64             // the price of the best cover so far
	taken   smallSet            // its concepts
}

func newCoverSolver(intents []smallSet, columns int, budget *search.Budget) *coverSolver {
	s := &coverSolver{
		intents: intents, having: make([]smallSet, columns), order: make([]int32, columns), budget: budget,
	}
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

// cheapest returns the least price of a cover by the allowed concepts, with or
// without the multipliers, and the concepts that it takes.
func (s *coverSolver) cheapest(c *coverProblem, allowed smallSet, withMultipliers bool) (float64, smallSet) {
	allowed = allowed.and(c.inside)
	for concept := range allowed.all() {
		s.prices[concept] = c.link
		if withMultipliers {
			s.prices[concept] += c.multipliers[concept]
		}
	}
	s.problem = c
	s.least = math.Inf(1)
	s.taken = smallSet{}
	s.branch(c.columns, allowed, smallSet{}, 0)
	return s.least, s.taken
}

// branch tries each way to cover one of the missing columns, after paying for taken.
func (s *coverSolver) branch(missing, allowed, taken smallSet, paid float64) {
	if paid >= s.least {
		return
	}
	if missing == (smallSet{}) {
		s.least, s.taken = paid, taken
		return
	}
	column, bound := s.lowerBound(missing, allowed)
	if paid+bound >= s.least {
		return
	}
	var buffer [optimalCap]int32
	choices := slices.AppendSeq(buffer[:0], allowed.and(s.having[column]).all())
	for _, concept := range slices.Backward(choices) { // the largest first
		allowed.remove(concept)
		more := taken
		more.add(concept)
		s.branch(missing.minus(s.intents[concept]), allowed, more, paid+s.prices[concept])
	}
	missing.remove(column)
	s.branch(missing, allowed, taken, paid+s.problem.single[column])
}

// lowerBound returns the first missing column, and a bound on the price of all by
// dual ascent: each is charged as much as the concepts that have it can still bear.
func (s *coverSolver) lowerBound(missing, allowed smallSet) (first int32, bound float64) {
	first = -1
	s.slack = s.prices
	steps := len(s.order)
	for _, c := range s.order {
		if !missing.has(c) {
			continue
		}
		if first < 0 {
			first = c
		}
		charge := s.problem.single[c]
		choices := allowed.and(s.having[c])
		for concept := range choices.all() {
			charge = min(charge, s.slack[concept])
			steps++
		}
		for concept := range choices.all() {
			s.slack[concept] -= charge
		}
		bound += charge
	}
	s.budget.Spend(steps)
	return first, bound
}
