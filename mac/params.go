package mac

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/rolemine/internal/stats/belief"
)

// noise is the mixture noise of equation (19), as the rates of its two effects.
// Costs, here and throughout, are negative logarithms of probabilities.
type noise struct {
	extra   float64 // εr: a user holds what their roles do not give
	missing float64 // ε(1−r): a user lacks what their roles give

	hit  float64 // what it saves to give a permission that is held
	miss float64 // what it costs to give one that is not
}

func newNoise(extra, missing float64) noise {
	hit, miss := belief.LogRatios(extra, missing)
	return noise{extra: extra, missing: missing, hit: hit, miss: miss}
}

// chance returns q, the probability of a grant where the roles withhold the
// permission with probability absent.
func (n *noise) chance(absent float64) float64 {
	return n.extra + (1-n.extra-n.missing)*(1-absent)
}

// cost returns the cost of some ones and zeros that the roles withhold with
// probability absent, less their cost with no role at all.
func (n *noise) cost(absent, ones, zeros float64) float64 {
	switch absent {
	case 1:
		return 0
	case 0:
		return zeros*n.miss - ones*n.hit
	}
	return n.shift(1, absent, ones, zeros)
}

// shift returns by how much cost changes between two values of absent.
func (n *noise) shift(from, to, ones, zeros float64) float64 {
	before, after := n.chance(from), n.chance(to)
	cost := 0.0
	if ones > 0 {
		cost += ones * math.Log(before/after)
	}
	if zeros > 0 {
		cost += zeros * math.Log((1-before)/(1-after))
	}
	return cost
}

// A link joins a role and a column, and is listed under both.
type link struct {
	to     int32
	absent float64 // β: the probability that the role withholds the column; 1 where there is no link
}

// params are the parameters of the model. Their slices are replaced but never
// changed, so a copy is a snapshot.
type params struct {
	noise
	widths   []float64 // column → the number of permissions in it
	roles    [][]link  // role → its columns, ascending
	carriers [][]link  // column → its roles, ascending

	prices     []float64 // role → the prior cost of holding it
	sizePrices []float64 // the prior cost of holding so many roles; the last also serves beyond
	linkPrice  float64   // the prior cost of each permission in a role

	lambda        float64        // above 0, each E-step first refits the business costs
	businessCosts []businessCost // group → its business cost; nil without an Attribute
}

func (p *params) setRoles(roles [][]link) {
	p.roles = roles
	p.carriers = transposed(roles, len(p.widths))
}

func (p *params) setCarriers(carriers [][]link) {
	p.roles = transposed(carriers, len(p.roles))
	p.carriers = carriers
}

func transposed(lists [][]link, n int) [][]link {
	result := make([][]link, n)
	for from, links := range lists {
		for _, l := range links {
			result[l.to] = append(result[l.to], link{int32(from), l.absent})
		}
	}
	return result
}

// crispRole returns the role that surely gives the columns.
func crispRole(columns []int32) []link {
	role := make([]link, len(columns))
	for i, column := range columns {
		role[i].to = column
	}
	return role
}

func columnsOf(role []link) []int32 {
	columns := make([]int32, len(role))
	for i, l := range role {
		columns[i] = l.to
	}
	return columns
}

// rolePrice returns the prior cost of a role's permissions.
func (p *params) rolePrice(role []link) float64 {
	width := 0.0
	for _, l := range role {
		width += p.widths[l.to]
	}
	return width * p.linkPrice
}

func (p *params) sizePrice(roles int) float64 {
	return p.sizePrices[min(roles, len(p.sizePrices)-1)]
}

const (
	// independence is the weight, in the prior, of users who take each role with no
	// regard to how many they have. It keeps every size of set possible.
	independence = 0.02

	// priorUsers is a number of such users that is added, since a few real ones
	// say little about sizes.
	priorUsers = 10

	// pseudocount is added to the members and to the others of each role, which
	// keeps its odds finite. A half is Jeffreys's prior.
	pseudocount = 0.5
)

// setPrior fits the prior over role sets to the number of members of each role
// and the number of users with each size of set. A set L has the probability
//
//	share(|L|) · Π odds(k) / e(|L|)
//
// where k ranges over L, and e(n) sums that product over all sets of n roles.
func (p *params) setPrior(members, bySize []float64) {
	users := floats.Sum(bySize)
	p.prices = make([]float64, len(members))
	for k, m := range members {
		p.prices[k] = math.Log((max(0, users-m) + pseudocount) / (m + pseudocount))
	}
	logSums, logTotal := sumsOverSets(p.prices, len(bySize))
	independent := (independence*users + priorUsers) / (users + priorUsers)
	p.sizePrices = make([]float64, len(bySize)+1)
	for n := range p.sizePrices {
		logShare := math.Log(independent) - logTotal
		if n < len(bySize) && bySize[n] > 0 {
			logShare = logAdd(logShare, math.Log((1-independent)*bySize[n]/users)-logSums[n])
		}
		p.sizePrices[n] = -logShare
	}
}

// sumsOverSets returns the log of e(n) for so many sizes from 0, and of its sum over all sizes.
func sumsOverSets(prices []float64, sizes int) (logSums []float64, logTotal float64) {
	logSums = make([]float64, sizes)
	for n := 1; n < sizes; n++ {
		logSums[n] = math.Inf(-1)
	}
	for k, price := range prices {
		logTotal += logAdd(0, -price)
		for n := min(k+1, sizes-1); n > 0; n-- {
			logSums[n] = logAdd(logSums[n], logSums[n-1]-price)
		}
	}
	return logSums, logTotal
}

// logPriorSum returns the log of the prior's sum over all role sets, if the roles had
// the given prices. With their own it is 0.
func (p *params) logPriorSum(prices []float64) float64 {
	last := len(p.sizePrices) - 1
	logSums, logTotal := sumsOverSets(prices, last)
	// Every set has the weight that serves beyond the last size, and smaller ones may have more.
	sum := logTotal - p.sizePrices[last]
	for n, price := range p.sizePrices[:last] {
		if price < p.sizePrices[last] {
			sum = logAdd(sum, logSums[n]-price+math.Log(-math.Expm1(price-p.sizePrices[last])))
		}
	}
	return sum
}

func logAdd(a, b float64) float64 { return floats.LogSumExp([]float64{a, b}) }
