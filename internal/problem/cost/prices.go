package cost

import (
	"math"
	"slices"
)

// ChangePrice resolves the ChangeCost of a miner.
func ChangePrice(changeCost float64) (float64, error) {
	const byDefault = 0.5 // a change must save one element for every two that it touches
	return Price("ChangeCost", changeCost, byDefault)
}

// Prices are what a search charges. They are finite and positive, unlike the
// weights that they stand for, and the least ordinary one is 1, so that a large
// weight never pushes the others under a rounding error. Only Change may be zero.
type Prices struct {
	Weights
	Change float64 // for each element added to or removed from the current roles

	Forbidden float64 // the price of an element whose weight is infinite, and the most of any
	Mean      float64 // of the ordinary prices: those that are neither free nor forbidden
}

const (
	// free is the price of a free element. It is above zero so that none is
	// needless, and a million of them cost no more than one ordinary element.
	free = 1e-6

	// widestRatio bounds the dearest ordinary price. Beyond it, sums of float64
	// would no longer show a saving of 1.
	widestRatio = 1e9

	// dearestChange, times the dearest ordinary price, stands for an infinite price of
	// change. No single move saves as many elements.
	dearestChange = 1e4
)

// Scale returns the prices for resolved weights and a resolved price of change. A
// forbidden element costs more than anything else could save on so many grants. A
// search that makes no rules passes 0 for Condition.
func Scale(w Weights, change float64, grants int) Prices {
	p := Prices{Weights: w}
	all := []*float64{&p.Role, &p.User, &p.Permission, &p.Hierarchy, &p.Direct, &p.Condition}
	var ordinary []float64
	for _, price := range all {
		if *price > 0 && !math.IsInf(*price, 1) {
			ordinary = append(ordinary, *price)
		}
	}
	if len(ordinary) == 0 {
		ordinary = []float64{1}
	}
	unit := max(slices.Min(ordinary), slices.Max(ordinary)*(1/widestRatio))
	dearest := slices.Max(ordinary) / unit
	p.Change = min(change/unit, dearestChange*dearest)
	for _, price := range ordinary {
		p.Mean += price / unit / float64(len(ordinary))
	}
	const elementsPerGrant = 4 // at most a role, a member, a permission and an inheritance
	p.Forbidden = (dearestChange + elementsPerGrant*float64(grants)) * (dearest + p.Change)
	for _, price := range all {
		*price = min(max(*price/unit, free), p.Forbidden)
	}
	return p
}
