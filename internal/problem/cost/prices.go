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

	// The least and the mean of the typical prices: those that are neither free nor
	// forbidden, nor far from the median. They set the temperatures of a search.
	Least, Mean float64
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
	scale := newScale(ordinary)
	dearest := scale.of(slices.Max(ordinary))
	p.Change = min(scale.of(change), dearestChange*dearest)
	typical := scale.typical()
	p.Least = typical[0]
	for _, price := range typical {
		p.Mean += price / float64(len(typical))
	}
	const elementsPerGrant = 4 // at most a role, a member, a permission and an inheritance
	p.Forbidden = (dearestChange + elementsPerGrant*float64(grants)) * (dearest + p.Change)
	for _, price := range all {
		*price = min(max(scale.of(*price), free), p.Forbidden)
	}
	return p
}

// A scale takes the least ordinary weight to 1, and the others to at most widestRatio.
// Where they are further apart it narrows the widest gaps between them, so that weights
// of a like size keep their ratio.
type scale struct {
	weights []float64 // ascending
	prices  []float64 // of each
}

func newScale(ordinary []float64) scale {
	s := scale{weights: slices.Sorted(slices.Values(ordinary))}
	gaps := make([]float64, len(ordinary)-1)
	for i := range gaps {
		gaps[i] = s.weights[i+1] / s.weights[i]
	}
	// The narrow gaps stay, and the wide ones share what those leave.
	widest := math.Inf(1)
	room := float64(widestRatio)
	for i, gap := range slices.Sorted(slices.Values(gaps)) {
		if share := math.Pow(room, 1/float64(len(gaps)-i)); gap > share {
			widest = share
			break
		}
		room /= gap
	}
	s.prices = []float64{1}
	first := 0 // of the weights since the last gap that was narrowed
	for i, gap := range gaps {
		price := s.prices[first] * (s.weights[i+1] / s.weights[first])
		if gap > widest && s.weights[len(gaps)]/s.weights[0] > widestRatio {
			price = s.prices[i] * widest
			first = i + 1
		}
		s.prices = append(s.prices, price)
	}
	return s
}

// typical returns the prices near the median, ascending. A far larger one would melt all
// that the others decide, and a far smaller one freeze it.
func (s scale) typical() []float64 {
	const near = 100 // times
	median := s.prices[(len(s.prices)-1)/2]
	return slices.DeleteFunc(slices.Clone(s.prices), func(price float64) bool {
		return price > near*median || median > near*price
	})
}

// of returns the price of any weight, by its ratio to the ordinary one that is nearest.
func (s scale) of(weight float64) float64 {
	i, found := slices.BinarySearch(s.weights, weight)
	switch {
	case found:
		return s.prices[i]
	case i == 0:
		return weight / s.weights[0]
	case i == len(s.weights):
		return s.prices[i-1] * (weight / s.weights[i-1])
	case weight/s.weights[i-1] < s.weights[i]/weight:
		return min(s.prices[i], s.prices[i-1]*(weight/s.weights[i-1]))
	}
	return max(s.prices[i-1], s.prices[i]*(weight/s.weights[i]))
}
