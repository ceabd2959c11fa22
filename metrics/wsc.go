package metrics

import (
	"math"

	"example.com/rolemine/internal/problem/cost"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/rolegraph/resolve"
	"example.com/rolemine/miner"
)

// Weights price the elements of a Config.
//
// A weight left at zero means 1, and [Free] means no cost. math.Inf(1) forbids
// a kind of element, so Weights{Direct: math.Inf(1)} asks for no direct grants
// and changes nothing else. NaN and other negative values are invalid.
type Weights struct {
	Role       float64 // a role
	User       float64 // a positive or negative assignment of a user to a role
	Permission float64 // a role's own permission
	Hierarchy  float64 // a role's inheritance from another
	Direct     float64 // an exception
	Condition  float64 // a term of a rule; only WSCA counts these
}

// Free is the weight of an element that costs nothing.
const Free = -1

// WSC returns the weighted structural complexity of c (Molloy et al., Mining
// Roles with Semantic Meanings, SACMAT 2008):
//
//	Role·|roles| + User·|assignments| + Permission·|own permissions| +
//	Hierarchy·|inheritances| + Direct·|exceptions|
//
// Inheritances are counted in the transitive reduction, so one that others
// imply is free. A repeated entry counts once, and an infinite weight costs
// nothing where there is no such element.
//
// It returns NaN if c is malformed or a weight is invalid.
func WSC(c *miner.Config, w Weights) float64 {
	g, prices, ok := priced(c, w)
	if !ok {
		return math.NaN()
	}
	assignments := 0
	for _, role := range g.Roles {
		assignments += len(role.Members) + len(role.Denied)
	}
	return structure(g, prices) + cost.Of(prices.User, assignments)
}

func priced(c *miner.Config, w Weights) (g *rolegraph.Graph, prices cost.Weights, ok bool) {
	prices, err := cost.Resolve(cost.Weights(w))
	if err != nil {
		return nil, prices, false
	}
	g, err = resolve.Config(c)
	return g, prices, err == nil
}

// structure prices everything but membership.
func structure(g *rolegraph.Graph, prices cost.Weights) float64 {
	var own, inheritances, exceptions int
	w := g.Walker()
	for r, role := range g.Roles {
		own += len(role.Own)
		inheritances += len(w.NeededJuniors(int32(r)))
	}
	for _, user := range g.Users {
		exceptions += len(user.Granted) + len(user.Withheld)
	}
	return cost.Of(prices.Role, len(g.Roles)) + cost.Of(prices.Permission, own) +
		cost.Of(prices.Hierarchy, inheritances) + cost.Of(prices.Direct, exceptions)
}
