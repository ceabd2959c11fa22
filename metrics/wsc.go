package metrics

import (
	"cmp"
	"context"
	"fmt"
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
func WSC(c *miner.Config, w Weights) float64 { return orNaN(WSCContext(context.Background(), c, w)) }

// WSCContext is like [WSC], but returns an error in place of NaN, and the context's
// error if it ends.
func WSCContext(ctx context.Context, c *miner.Config, w Weights) (float64, error) {
	p, err := priceStructure(ctx, c, w)
	if err != nil {
		return 0, err
	}
	assignments := 0
	for _, role := range p.g.Roles {
		assignments += len(role.Members) + len(role.Denied)
	}
	return p.structure + cost.Of(p.prices.User, assignments), nil
}

func orNaN(value float64, err error) float64 {
	if err != nil {
		return math.NaN()
	}
	return value
}

// resolved returns the graph of c, and calls it what in an error other than the context's.
func resolved(ctx context.Context, c *miner.Config, what string) (*rolegraph.Graph, error) {
	g, err := resolve.ConfigContext(ctx, c)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("metrics: %s: %w", what, err))
	}
	return g, nil
}

// A pricedConfig has the cost of everything but membership.
type pricedConfig struct {
	g         *rolegraph.Graph
	prices    cost.Weights
	structure float64
}

func priceStructure(ctx context.Context, c *miner.Config, w Weights) (*pricedConfig, error) {
	prices, err := cost.Resolve(cost.Weights(w))
	if err != nil {
		return nil, fmt.Errorf("metrics: %w", err)
	}
	g, err := resolved(ctx, c, "malformed Config")
	if err != nil {
		return nil, err
	}
	inheritances, err := g.Inheritances(ctx)
	if err != nil {
		return nil, err
	}
	var own, exceptions int
	for _, role := range g.Roles {
		own += len(role.Own)
	}
	for _, user := range g.Users {
		exceptions += len(user.Granted) + len(user.Withheld)
	}
	structure := cost.Of(prices.Role, len(g.Roles)) + cost.Of(prices.Permission, own) +
		cost.Of(prices.Hierarchy, inheritances) + cost.Of(prices.Direct, exceptions)
	return &pricedConfig{g: g, prices: prices, structure: structure}, nil
}
