package metrics

import (
	"context"
	"math"
	"slices"

	"example.com/rolemine/internal/problem/cost"
	"example.com/rolemine/internal/problem/directory"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// WSCA returns the weighted structural complexity of c with attributes (Molloy
// et al., Mining Roles with Semantic Meanings, SACMAT 2008, Definition 11). It
// prices roles, permissions, inheritances and exceptions as [WSC] does, and the
// members of each role differently:
//
//	with a Rule:  Condition·|conditions|
//	without one:  User·√(|members|·|users whom the least upper bound selects|)
//
// The members are the role's direct ones, and their least upper bound is the
// rule made of all the attribute values that they share. An ordinary role is
// thus the cheaper, the better attributes describe it. Rules select among the
// users of upa, those who hold nothing included, and any others whom c names.
//
// The paper has neither negative assignments nor rules that are out of date.
// Here each negative assignment costs User, and so does each user on whom a
// Rule and its role's Users disagree.
//
// It returns NaN if c is malformed, upa is nil or a weight is invalid.
func WSCA(c *miner.Config, upa *matrix.UPA, users matrix.Attributes, w Weights) float64 {
	g, prices, ok := priced(c, w)
	if !ok || upa == nil {
		return math.NaN()
	}
	people, err := newPopulation(context.Background(), g, upa.Users(), users)
	if err != nil {
		return math.NaN()
	}
	var (
		conditions  int
		assignments float64
	)
	for r, role := range g.Roles {
		members := people.places(role.Members)
		assignments += float64(len(role.Denied))
		rule := c.Roles[r].Rule
		if rule == nil {
			assignments += math.Sqrt(float64(len(members)) * float64(people.Count(people.Shared(members))))
			continue
		}
		for i, condition := range rule.All {
			if !slices.Contains(rule.All[:i], condition) {
				conditions++
			}
		}
		var selected []int32
		if terms, met := people.Number(rule); met {
			selected = people.Select(terms)
		}
		assignments += float64(len(members) + len(selected) - 2*sets.Common(members, selected))
	}
	total := structure(g, prices) + cost.Of(prices.Condition, conditions)
	if assignments > 0 {
		total += prices.User * assignments
	}
	return total
}

// A population is everyone whom a rule may select, indexed by attribute value.
type population struct {
	*directory.Index
	place []int32 // user of the graph → subject of the index
}

// newPopulation indexes the users of g together with others.
func newPopulation(
	ctx context.Context, g *rolegraph.Graph, others []string, users matrix.Attributes,
) (*population, error) {
	names, place := g.Among(others)
	index, err := directory.New(ctx, users, names)
	return &population{index, place}, err
}

func (p *population) places(members []int32) []int32 {
	subjects := make([]int32, len(members))
	for i, u := range members {
		subjects[i] = p.place[u]
	}
	return subjects
}
