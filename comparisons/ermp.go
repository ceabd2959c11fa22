package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"

	"example.com/rolemine/business"
	"example.com/rolemine/ermp"
	"example.com/rolemine/internal/bench/baseline"
	"example.com/rolemine/internal/testkit/flattest"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/rmp"
)

// A sizes is what Table 1 of Uzun, Atluri, Lu and Vaidya reports of a result, and its errors.
type sizes struct{ ua, pa, roles, errors float64 }

// sizesOf counts an inheritance among the assignments of permissions.
func sizesOf(c *miner.Config) sizes {
	s := sizes{roles: float64(len(c.Roles)), errors: float64(len(c.Exceptions))}
	for _, role := range c.Roles {
		s.ua += float64(len(role.Users) + len(role.Denied))
		s.pa += float64(len(role.Permissions) + len(role.Inherits))
	}
	return s
}

// A tableSet is one line of that table, with the paper's figures where the data may be the same.
type tableSet struct {
	name     string
	matrices []*matrix.UPA
	budget   int              // of roles for the fewest errors: what the paper's Minnoise ERMP used
	paper    map[string]sizes // by the name of the method that they belong to
}

// The methods that the paper's four groups of columns stand beside.
const (
	startMethod  = "Start: FastMiner's greedy cover"
	rolesMethod  = "Fewest roles: `ermp.Alternating`"
	errorsMethod = "Fewest errors: `ermp.Alternating`"
	edgesMethod  = "Fewest edges: `ermp.Alternating`"
)

func tableSets() ([]tableSet, error) {
	domino, err := hpSet("domino")
	if err != nil {
		return nil, err
	}
	hc, err := hpSet("hc")
	if err != nil {
		return nil, err
	}
	return []tableSet{
		{"Syn.D.1", randomMatrices(100, 50, 20, 3), 20, nil},
		{"Syn.D.2", randomMatrices(200, 100, 50, 5), 49, nil},
		{"Syn.D.3", randomMatrices(300, 150, 100, 7), 109, nil},
		{"Real D.1", []*matrix.UPA{flattest.Transposed(domino)}, 20, map[string]sizes{
			startMethod: {726, 152, 22, 0}, rolesMethod: {682, 233, 15, 0},
			errorsMethod: {625, 145, 20, 0}, edgesMethod: {581, 145, 20, 0},
		}},
		{"Real D.2", []*matrix.UPA{flattest.Transposed(hc)}, 14, map[string]sizes{
			startMethod: {438, 381, 17, 0}, rolesMethod: {228, 317, 14, 0},
			errorsMethod: {354, 317, 14, 0}, edgesMethod: {53, 317, 14, 0},
		}},
	}, nil
}

// randomMatrices returns three matrices of random roles, which have the given number of
// permissions on average. Each user has from one to five. The paper gives only the numbers of
// users and permissions, and the rest is chosen to come near the sizes of its results.
func randomMatrices(users, permissions, roles, width int) []*matrix.UPA {
	const matrices, mostRoles = 3, 5
	var all []*matrix.UPA
	for seed := range uint64(matrices) {
		random := rand.New(rand.NewPCG(seed, uint64(users)))
		carried := make([][]string, roles)
		for r := range carried {
			for _, p := range random.Perm(permissions)[:1+random.IntN(2*width-1)] {
				carried[r] = append(carried[r], fmt.Sprint("p", p))
			}
		}
		var grants matrix.Builder
		for u := range users {
			for _, r := range random.Perm(roles)[:1+random.IntN(mostRoles)] {
				grants.Add(fmt.Sprint("u", u), carried[r]...)
			}
		}
		all = append(all, grants.Build())
	}
	return all
}

func extendedMethods(budget int) []method {
	const effort = 0.2 // keeps the part to under a minute
	return []method{
		{startMethod, baseline.FastMiner{}},
		{rolesMethod, ermp.Alternating{}},
		{"Fewest roles: `ermp.Miner`", ermp.Miner{Effort: effort}},
		{"Fewest roles: `rmp.Miner`", rmp.Miner{Effort: effort}},
		{errorsMethod, ermp.Alternating{Objective: rmp.FewestErrors, MaxRoles: budget}},
		{"Fewest errors: `ermp.Miner`", ermp.Miner{Objective: rmp.FewestErrors, MaxRoles: budget, Effort: effort}},
		{"Fewest errors: `rmp.Miner`", rmp.Miner{Objective: rmp.FewestErrors, MaxRoles: budget, Effort: effort}},
		{edgesMethod, ermp.Alternating{Objective: rmp.FewestEdges}},
		{"Fewest edges: `ermp.Miner`", ermp.Miner{Objective: rmp.FewestEdges, Effort: effort}},
		{"Fewest edges: `rmp.Miner`", rmp.Miner{Objective: rmp.FewestEdges, Effort: effort}},
		{"`business.Miner`", business.Miner{}},
	}
}

// extendedRoles repeats that table, with a line for each method.
func extendedRoles(ctx context.Context, p page) error {
	sets, err := tableSets()
	if err != nil {
		return err
	}
	t := table{{"UA + PA, roles"}}
	for _, set := range sets {
		t[0] = append(t[0], set.name)
	}
	for i, m := range extendedMethods(0) {
		ours, papers := []string{m.name}, []string{"*the paper*"}
		published := false
		for _, set := range sets {
			mean, err := meanSizes(ctx, extendedMethods(set.budget)[i], set.matrices)
			if err != nil {
				return fmt.Errorf("%s on %s: %w", m.name, set.name, err)
			}
			ours = append(ours, mean.String())
			papers = append(papers, "")
			if s, ok := set.paper[m.name]; ok {
				papers[len(papers)-1] = "*" + s.String() + "*"
				published = true
			}
		}
		t = append(t, ours)
		if published {
			t = append(t, papers)
		}
	}
	return p.put("ermp", t)
}

func meanSizes(ctx context.Context, m miner.Miner, matrices []*matrix.UPA) (sizes, error) {
	var sum sizes
	for _, upa := range matrices {
		c, err := verified(ctx, m, upa, nil)
		if err != nil {
			return sizes{}, err
		}
		s := sizesOf(c)
		sum = sizes{sum.ua + s.ua, sum.pa + s.pa, sum.roles + s.roles, sum.errors + s.errors}
	}
	n := float64(len(matrices))
	return sizes{sum.ua / n, sum.pa / n, sum.roles / n, sum.errors / n}, nil
}

func (s sizes) String() string {
	tenths := func(x float64) string { return strconv.FormatFloat(math.Round(10*x)/10, 'f', -1, 64) }
	text := fmt.Sprintf("%.0f + %.0f, %s", s.ua, s.pa, tenths(s.roles))
	if s.errors > 0 {
		text += " (" + tenths(s.errors) + " exceptions)"
	}
	return text
}
