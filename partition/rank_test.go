package partition_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/internal/testkit/stoptest"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
	"example.com/rolemine/partition"
)

func generate(tb testing.TB, c minertest.Company) *minertest.Data {
	tb.Helper()
	c.WithAttributes = true
	return dataset.Generate(tb, c)
}

// addNoise gives every user attributes that say nothing about access.
func addNoise(people matrix.Attributes, users []string) {
	rng := rand.New(rand.NewPCG(1, 2))
	for i, u := range rng.Perm(len(users)) {
		person := people[users[u]]
		person["initial"] = []string{string(rune('A' + rng.IntN(26)))}
		person["desk"] = []string{fmt.Sprint(i / 2)}
		person["number"] = []string{users[u]}
	}
}

func TestTheAttributeBehindTheAccessComesFirst(t *testing.T) {
	for seed := range uint64(3) {
		data := generate(t, minertest.Company{Seed: seed, Strays: 0.2})
		addNoise(data.TopDown.UserAttributes, data.UPA.Users())
		scores, err := partition.Rank(t.Context(), data.UPA, data.TopDown)
		if err != nil {
			t.Fatal(err)
		}
		if scores[0].Attribute != "department" {
			t.Errorf("seed %d: the scores are %+v, want department first", seed, scores)
		}
		for _, s := range scores {
			if s.Attribute == "number" || (s.Attribute == "initial" || s.Attribute == "desk") && math.Abs(s.Gain) > 0.02 {
				t.Errorf("seed %d: a meaningless attribute scores %+v", seed, s)
			}
		}
	}
}

// untidy returns a random matrix in which users have teams and permissions have
// applications: one, two or none.
func untidy(seed uint64) (*matrix.UPA, *miner.TopDown) {
	rng := rand.New(rand.NewPCG(seed, 0))
	values := [][]string{nil, {"a"}, {"b"}, {"a", "b"}, {"b", "a"}}
	grants, td := map[string][]string{}, &miner.TopDown{UserAttributes: matrix.Attributes{}, PermissionAttributes: matrix.Attributes{}}
	for u := range 20 {
		user := fmt.Sprint("u", u)
		td.UserAttributes[user] = map[string][]string{"team": values[u%len(values)]}
		for _, p := range rng.Perm(12)[:1+rng.IntN(8)] {
			permission := fmt.Sprint("p", p)
			grants[user] = append(grants[user], permission)
			td.PermissionAttributes[permission] = map[string][]string{"application": values[p%len(values)]}
		}
	}
	return matrix.FromMap(grants), td
}

func TestRatingsAreTheConditionedIndices(t *testing.T) {
	for seed := range uint64(20) {
		upa, td := untidy(seed)
		importance := map[string]float64{"": 0.5, "a": 1, "b": 3, "ab": 7}
		criteria := partition.Criteria{By: partition.MinabilityRisk, Importance: func(path []partition.Group) float64 {
			return importance[strings.Join(path[0].Values, "")]
		}}
		ratings, err := criteria.Rank(t.Context(), upa, td)
		if err != nil || len(ratings) != 2 || ratings[0].MinabilityRisk > ratings[1].MinabilityRisk {
			t.Fatalf("seed %d: got %+v and %v, want two ratings by rising risk", seed, ratings, err)
		}
		for _, r := range ratings {
			x := metrics.Indices{Importance: importance, Part: func(g matrix.Grant) string {
				values := td.UserAttributes[g.User][r.Attribute]
				if r.OfPermissions {
					values = td.PermissionAttributes[g.Permission][r.Attribute]
				}
				return strings.Join(slices.Sorted(slices.Values(values)), "")
			}}
			got := []float64{r.Similarity, r.Minability, r.SimilarityRisk, r.MinabilityRisk}
			for i, index := range []func(context.Context, *matrix.UPA) (float64, error){x.Similarity, x.Minability, x.SimilarityRisk, x.MinabilityRisk} {
				if want, err := index(t.Context(), upa); err != nil || math.Abs(got[i]-want) > 1e-9 {
					t.Errorf("seed %d, %s: measure %d is %v, want %v (error %v)", seed, r.Attribute, i, got[i], want, err)
				}
			}
		}
	}
}

func TestOnlyGainSeesThroughTinyGroups(t *testing.T) {
	upa, td := office()
	td.UserAttributes["e100"]["number"] = []string{"e104"} // so that it is no identifier
	for by, want := range map[partition.Measure]string{
		partition.Gain: "department", partition.Similarity: "number", partition.MinabilityRisk: "number",
	} {
		ratings, err := partition.Criteria{By: by}.Rank(t.Context(), upa, td)
		if err != nil || ratings[0].Attribute != want {
			t.Errorf("by %d: got %+v and %v, want %s first", by, ratings, err, want)
		}
	}
}

// depth checks that the parts of each node add up to it.
func depth(t *testing.T, tree *partition.Tree) int {
	t.Helper()
	deepest, grants := 0, 0
	for _, part := range tree.Parts {
		deepest, grants = max(deepest, 1+depth(t, part)), grants+part.Grants
	}
	if len(tree.Parts) == 1 || len(tree.Parts) > 1 && grants != tree.Grants {
		t.Errorf("these parts do not divide their whole:\n%v", tree)
	}
	return deepest
}

func TestDrillDownDividesTheGrants(t *testing.T) {
	for seed := range uint64(10) {
		upa, td := untidy(seed)
		for by := partition.Gain; by <= partition.MinabilityRisk; by++ {
			tree, err := partition.Criteria{By: by}.DrillDown(t.Context(), upa, td)
			if err != nil {
				t.Fatal(err)
			}
			if depth(t, tree) > 2 || tree.Grants != upa.Len() {
				t.Errorf("seed %d, by %d: two attributes and %d grants give\n%v", seed, by, upa.Len(), tree)
			}
		}
	}
}

func TestWhereDrillDownStops(t *testing.T) {
	upa, td := office()
	for _, c := range []struct {
		criteria partition.Criteria
		depth    int
	}{
		{partition.Criteria{}, 2},
		{partition.Criteria{MaxDepth: 1}, 1},
		{partition.Criteria{Threshold: 0.99}, 0},
		{partition.Criteria{By: partition.Similarity}, 2},
		{partition.Criteria{By: partition.Similarity, Threshold: 0.6}, 1},
		{partition.Criteria{By: partition.SimilarityRisk, Threshold: 0.4}, 1},
		{partition.Criteria{By: partition.SimilarityRisk, Threshold: 0.9}, 0},
	} {
		tree, err := c.criteria.DrillDown(t.Context(), upa, td)
		if err != nil || depth(t, tree) != c.depth {
			t.Errorf("%+v: want depth %d, got the error %v and\n%v", c.criteria, c.depth, err, tree)
		}
	}
}

func TestRankRepeatsItself(t *testing.T) {
	data := generate(t, minertest.Company{Users: 300, ExtraAttributes: 3})
	first, err1 := partition.Rank(t.Context(), data.UPA, data.TopDown)
	again, err2 := partition.Rank(t.Context(), data.UPA, data.TopDown)
	if diff := cmp.Diff(first, again); diff != "" || err1 != nil || err2 != nil {
		t.Error(diff, err1, err2)
	}
}

func TestRankNamesBadInput(t *testing.T) {
	upa, td := office()
	for want, criteria := range map[string]partition.Criteria{
		"By is 9":        {By: 9},
		"Threshold":      {Threshold: math.NaN()},
		"MaxDepth is -1": {MaxDepth: -1},
		"department=":    {Importance: func([]partition.Group) float64 { return -1 }},
	} {
		if _, err := criteria.Rank(t.Context(), upa, td); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	if _, err := partition.Rank(t.Context(), nil, td); err == nil {
		t.Error("no error for a nil matrix")
	}
	if _, err := partition.Rank(t.Context(), upa, nil); !errors.Is(err, miner.ErrNeedsTopDown) {
		t.Errorf("without attributes: got %v", err)
	}
	strangers := &miner.TopDown{UserAttributes: matrix.Attributes{"E100@corp": {"site": {"Oslo"}}}}
	if _, err := partition.Rank(t.Context(), upa, strangers); !errors.Is(err, miner.ErrNeedsTopDown) || !strings.Contains(err.Error(), "E100@corp") {
		t.Errorf("with the attributes of others: got %v, want an example of the names", err)
	}
}

func TestDrillDownStopsAtAnyPoint(t *testing.T) {
	upa, td := office()
	stoptest.Everywhere(t, func(ctx context.Context) error {
		_, err := partition.Criteria{By: partition.Similarity}.DrillDown(ctx, upa, td)
		return err
	})
}
