package metrics

import (
	"context"
	"errors"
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
// Rule's conditions and its role's Users disagree, whether or not Except or Also
// records them.
//
// It returns NaN if c is malformed, upa is nil or a weight is invalid.
func WSCA(c *miner.Config, upa *matrix.UPA, users matrix.Attributes, w Weights) float64 {
	return orNaN(WSCAContext(context.Background(), c, upa, users, w))
}

// WSCAContext is like [WSCA], but returns an error in place of NaN, and the context's
// error if it ends.
func WSCAContext(
	ctx context.Context, c *miner.Config, upa *matrix.UPA, users matrix.Attributes, w Weights,
) (float64, error) {
	if upa == nil {
		return 0, errors.New("metrics: the UPA is nil")
	}
	p, err := priceStructure(ctx, c, w)
	if err != nil {
		return 0, err
	}
	people, err := newPopulation(ctx, p.g, upa.Users(), users)
	if err != nil {
		return 0, err
	}
	var (
		conditions  int
		assignments float64
	)
	for r, role := range p.g.Roles {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		members := people.places(role.Members)
		assignments += float64(len(role.Denied))
		if rule := c.Roles[r].Rule; rule != nil {
			conditions += distinctConditions(rule)
			assignments += float64(people.disagreements(rule, members))
		} else {
			assignments += math.Sqrt(float64(len(members)) * float64(people.count(people.Shared(members))))
		}
	}
	total := p.structure + cost.Of(p.prices.Condition, conditions)
	if assignments > 0 {
		total += p.prices.User * assignments
	}
	return total, nil
}

func distinctConditions(rule *miner.Rule) int {
	distinct := map[miner.Condition]bool{}
	for _, condition := range rule.All {
		distinct[condition] = true
	}
	return len(distinct)
}

// A population is everyone whom a rule may select, indexed by attribute value.
type population struct {
	*directory.Index
	place []int32 // user of the graph → subject of the index

	counted sets.Index // sets of conditions, which many small roles have in common
	counts  []int
}

// newPopulation indexes the users of g together with others.
func newPopulation(
	ctx context.Context, g *rolegraph.Graph, others []string, users matrix.Attributes,
) (*population, error) {
	names, place := g.Among(others)
	index, err := directory.New(ctx, users, names)
	return &population{Index: index, place: place}, err
}

// count returns the number of people who meet all the conditions.
func (p *population) count(conditions []int32) int {
	i, isNew := p.counted.Add(conditions)
	if isNew {
		p.counts = append(p.counts, p.Count(conditions))
	}
	return p.counts[i]
}

// disagreements counts those who either are members or meet a rule's conditions, but not both.
func (p *population) disagreements(rule *miner.Rule, members []int32) int {
	conditions, met := p.Number(rule)
	if !met {
		return len(members)
	}
	both := 0
	for _, u := range members {
		if !slices.ContainsFunc(conditions, func(c int32) bool { return !p.Meets(u, c) }) {
			both++
		}
	}
	return len(members) + p.count(conditions) - 2*both
}

func (p *population) places(members []int32) []int32 {
	subjects := make([]int32, len(members))
	for i, u := range members {
		subjects[i] = p.place[u]
	}
	return subjects
}
