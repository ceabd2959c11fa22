package logistic

import (
	"maps"
	"math"
	"slices"
)

// A Curve turns the log odds of a model into the rate that was observed at them. It mends
// what a linear model cannot: rates that jump, and that level off below 1. It never falls.
type Curve struct {
	// Ceiling is the rate among the surest cases.
	Ceiling float64

	bins []bin // in ascending order
}

// A bin has cases of about the same log odds.
type bin struct {
	from, to   float64 // the mean log odds of the first and of the last bin that were pooled in it
	cases, yes float64
}

func (b bin) rate() float64 { return b.yes / b.cases }

func pooled(low, high bin) bin {
	return bin{low.from, high.to, low.cases + high.cases, low.yes + high.yes}
}

const (
	binWidth = 0.5 // in log odds, which is at most 0.125 in rate

	// Each bin has this many made-up cases that agree with the model, so that the model
	// stands where there are few real ones.
	madeUpCases = 10

	// The Ceiling is measured on the surest cases that hold this share of the positive ones, and on
	// the next bins for as long as their rate is within so many standard errors of that.
	ceilingShare  = 0.25
	ceilingErrors = 3
)

// Calibrate fits a Curve by isotonic regression.
func Calibrate(m Model, cases []Case) *Curve {
	c := &Curve{Ceiling: 1}
	positives := 0.0
	for _, b := range binned(m, cases) {
		positives += b.yes
		for len(c.bins) > 0 && c.bins[len(c.bins)-1].rate() >= b.rate() {
			b = pooled(c.bins[len(c.bins)-1], b)
			c.bins = c.bins[:len(c.bins)-1]
		}
		c.bins = append(c.bins, b)
	}
	if len(c.bins) == 0 {
		return c
	}
	last := len(c.bins) - 1
	for ; last > 0; last-- {
		top := c.bins[last]
		next := c.bins[last-1]
		both := pooled(next, top)
		standardError := math.Sqrt(both.rate() * (1 - both.rate()) * (1/top.cases + 1/next.cases))
		isAlike := top.rate()-next.rate() <= min(ceilingErrors*standardError, 1-top.rate()+alikeWithin)
		if !isAlike && (top.yes >= ceilingShare*positives || top.rate()-next.rate() > alikeWithin) {
			break
		}
		c.bins[last-1] = both
	}
	c.bins = c.bins[:last+1]
	c.Ceiling = c.bins[last].rate()
	return c
}

// alikeWithin keeps a bin of a far lower rate out of the Ceiling, however few its cases.
const alikeWithin = 0.05

func binned(m Model, cases []Case) []bin {
	byPlace := map[int]*bin{}
	for _, c := range cases {
		logOdds := m.LogOdds(c.Features)
		place := int(math.Floor(logOdds / binWidth))
		if byPlace[place] == nil {
			byPlace[place] = &bin{}
		}
		b := byPlace[place]
		b.from += c.Weight * logOdds
		b.cases += c.Weight
		if c.Outcome {
			b.yes += c.Weight
		}
	}
	var bins []bin
	for _, place := range slices.Sorted(maps.Keys(byPlace)) {
		b := byPlace[place]
		mean := b.from / b.cases
		bins = append(bins, bin{mean, mean, b.cases + madeUpCases, b.yes + madeUpCases*Probability(mean)})
	}
	return bins
}

// Rate returns the rate at some log odds. Below the lowest case it falls as the model does.
func (c *Curve) Rate(logOdds float64) float64 {
	if len(c.bins) == 0 {
		return Probability(logOdds)
	}
	i := slices.IndexFunc(c.bins, func(b bin) bool { return b.to >= logOdds })
	if i < 0 {
		return c.Ceiling
	}
	b := c.bins[i]
	switch {
	case logOdds >= b.from:
		return b.rate()
	case i == 0:
		return b.rate() * Probability(logOdds) / Probability(b.from)
	}
	below := c.bins[i-1]
	return below.rate() + (b.rate()-below.rate())*(logOdds-below.to)/(b.from-below.to)
}
