package metrics_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/internal/testkit/stoptest"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
)

// jaccardMean follows the definition of similarity.
func jaccardMean(upa *matrix.UPA) (mean, pairs float64) {
	users := upa.Users()
	if len(users) < 2 {
		return 1, float64(len(users))
	}
	for i, u := range users {
		for _, v := range users[:i] {
			var both, either float64
			for _, p := range upa.Permissions() {
				if upa.Has(u, p) && upa.Has(v, p) {
					both++
				}
				if upa.Has(u, p) || upa.Has(v, p) {
					either++
				}
			}
			if pairs++; either == 0 {
				mean++
			} else {
				mean += both / either
			}
		}
	}
	return mean / pairs, pairs
}

// clustering follows the definition of minability, triple by triple.
func clustering(upa *matrix.UPA) (mean float64, local []float64) {
	grants := slices.Collect(upa.All())
	linked := make([][]bool, len(grants))
	for i, a := range grants {
		for j, b := range grants {
			linked[i] = append(linked[i], i != j && upa.Has(a.User, b.Permission) && upa.Has(b.User, a.Permission))
		}
	}
	for i := range grants {
		var triples, triangles float64
		for j := range grants {
			for k := 0; k < j && linked[i][j]; k++ {
				if linked[i][k] {
					if triples++; linked[j][k] {
						triangles++
					}
				}
			}
		}
		value := 1.0
		if triples > 0 {
			value = triangles / triples
		}
		local, mean = append(local, value), mean+value/float64(len(grants))
	}
	if len(grants) == 0 {
		return 1, nil
	}
	return mean, local
}

// patchwork draws a small matrix with some repeated and some idle users.
func patchwork(rng *rand.Rand) *matrix.UPA {
	var (
		b    matrix.Builder
		held []string
	)
	permissions, density := 1+rng.IntN(10), rng.Float64()
	for u := range 1 + rng.IntN(12) {
		if rng.IntN(4) > 0 {
			held = nil
			for p := range permissions {
				if rng.Float64() < density {
					held = append(held, fmt.Sprint("p", p))
				}
			}
		}
		b.Add(fmt.Sprint("u", u), held...)
	}
	return b.Build()
}

type indexFunc func(context.Context, *matrix.UPA) (float64, error)

func fourMeasures(x metrics.Indices) []indexFunc {
	return []indexFunc{x.Similarity, x.Minability, x.SimilarityRisk, x.MinabilityRisk}
}

func wantIndex(t *testing.T, what string, index indexFunc, upa *matrix.UPA, want, tolerance float64) {
	t.Helper()
	if got, err := index(t.Context(), upa); err != nil || !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %v, %v; want %v", what, got, err, want)
	}
}

func TestIndicesOfFigure1(t *testing.T) {
	for name, c := range map[string]struct {
		held                   map[string][]string
		similarity, minability float64
	}{
		"a":      {map[string][]string{"A": {"1", "2", "3"}, "B": {"1", "2", "3"}, "C": {"4", "5", "6"}, "D": {"4", "5", "6"}}, 1.0 / 3, 1},
		"b":      {map[string][]string{"A": {"1", "2"}, "B": {"2", "3"}, "C": {"3", "4"}, "D": {"4", "1"}}, 2.0 / 9, 0},
		"c":      {map[string][]string{"A": {"1"}, "B": {"1"}, "C": {"1"}, "D": {"1", "2", "3", "4", "5", "6"}}, 3.5 / 6, 0.94},
		"empty":  {nil, 1, 1},
		"idlers": {map[string][]string{"A": nil, "B": nil}, 1, 1},
	} {
		upa := matrix.FromMap(c.held)
		wantIndex(t, "similarity of "+name, metrics.Similarity, upa, c.similarity, 1e-12)
		wantIndex(t, "minability of "+name, metrics.Minability, upa, c.minability, 0.005)
		wantIndex(t, "sampled similarity of "+name, metrics.Indices{Error: 0.02}.Similarity, upa, c.similarity, 0.02)
		wantIndex(t, "sampled minability of "+name, metrics.Indices{Error: 0.02}.Minability, upa, c.minability, 0.02)
	}
}

func TestIndicesOfPublicData(t *testing.T) {
	for name, want := range map[string][2]float64{
		"lattice-example": {0.523221, 0.814765},
		"hc":              {0.680991, 0.881575},
		"emea":            {0.087279, 0.766144},
		"fire1":           {0.362214, 0.923198},
		"fire2":           {0.540559, 0.945310},
		"americas_small":  {0.649435, 0.929008},
		"PLAIN_small_01":  {0.156846, 0.498743},
		"PLAIN_large_03":  {0.015919, 0.388251},
	} {
		upa := dataset.Grants(t, name)
		wantIndex(t, "similarity of "+name, metrics.Similarity, upa, want[0], 1e-6)
		wantIndex(t, "minability of "+name, metrics.Minability, upa, want[1], 1e-6)
		wantIndex(t, "sampled similarity of "+name, metrics.Indices{Error: 0.02}.Similarity, upa, want[0], 0.02)
		wantIndex(t, "sampled minability of "+name, metrics.Indices{Error: 0.02}.Minability, upa, want[1], 0.02)
	}
}

func checkLocalMinability(t *testing.T, upa *matrix.UPA) {
	t.Helper()
	mean, want := clustering(upa)
	wantIndex(t, "minability", metrics.Minability, upa, mean, 1e-12)
	got, err := metrics.LocalMinability(t.Context(), upa)
	if err != nil || !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
		t.Errorf("LocalMinability = %v, %v; want %v", got, err, want)
	}
}

func TestIndicesFollowTheirDefinitions(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		upa := patchwork(rng)
		similarity, _ := jaccardMean(upa)
		wantIndex(t, "similarity", metrics.Similarity, upa, similarity, 1e-12)
		checkLocalMinability(t, upa)
	}
}

// Administrators and permissions that nearly all hold take paths of their own.
func TestMinabilityWithLongRowsAndColumns(t *testing.T) {
	for seed := range uint64(4) {
		rng := rand.New(rand.NewPCG(seed, 2))
		var b matrix.Builder
		add := func(u, p int) {
			if seed%2 == 1 {
				u, p = p, u
			}
			b.Add(fmt.Sprint("u", u), fmt.Sprint("p", p))
		}
		for i := range 110 {
			for range 2 {
				add(i, rng.IntN(110))
			}
			add(i, i)
			for _, administrators := range [][]int{{200}, {201, 202}} {
				if rng.IntN(8) > 0 {
					for _, u := range administrators {
						add(u, i)
					}
				}
			}
			if rng.IntN(8) > 0 {
				add(i, 300)
				add(i, 301)
			}
		}
		add(200, 300)
		add(200, 301)
		checkLocalMinability(t, b.Build())
	}
}

func TestSimilarityOfManyDistinctUsers(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	var b matrix.Builder
	for u := range 400 {
		for range 6 {
			b.Add(fmt.Sprint("u", u), fmt.Sprint("p", rng.IntN(12)))
		}
	}
	want, _ := jaccardMean(b.Build())
	wantIndex(t, "similarity", metrics.Similarity, b.Build(), want, 1e-10)
}

// randomParts splits by user, by permission or grant by grant.
func randomParts(rng *rand.Rand, upa *matrix.UPA) metrics.Indices {
	parts, kind := map[matrix.Grant]string{}, rng.IntN(3)
	key := func(g matrix.Grant) matrix.Grant {
		return []matrix.Grant{{User: g.User}, {Permission: g.Permission}, g}[kind]
	}
	for g := range upa.All() {
		parts[key(g)] = []string{"", "low", "high"}[rng.IntN(3)]
	}
	return metrics.Indices{
		Part:       func(g matrix.Grant) string { return parts[key(g)] },
		Importance: map[string]float64{"low": 0, "high": 10},
	}
}

func TestConditionedIndicesFollowTheirDefinitions(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for range 200 {
		upa := patchwork(rng)
		if upa.Len() == 0 {
			continue
		}
		x := randomParts(rng, upa)
		var sums [4]float64
		var allPairs float64
		for name, importance := range map[string]float64{"": 1, "low": 0, "high": 10} {
			part := upa.Filter(func(g matrix.Grant) bool { return x.Part(g) == name })
			similarity, pairs := jaccardMean(part)
			minability, _ := clustering(part)
			share := float64(part.Len()) / float64(upa.Len())
			allPairs += pairs
			sums[0] += similarity * pairs
			sums[1] += minability * share
			sums[2] += (1 - similarity) * importance * pairs
			sums[3] += (1 - minability) * importance * share
		}
		sums[0], sums[2] = sums[0]/allPairs, sums[2]/allPairs
		for i, measure := range fourMeasures(x) {
			wantIndex(t, fmt.Sprint("measure ", i), measure, upa, sums[i], 1e-12)
		}
	}
}

func TestSampledIndicesKeepTheirBound(t *testing.T) {
	const trials, maxError, confidence = 400, 0.08, 0.9
	rng := rand.New(rand.NewPCG(5, 5))
	var misses, bias [4]float64
	for trial := range uint64(trials) {
		upa := patchwork(rng)
		exact := randomParts(rng, upa)
		if trial%3 == 0 {
			exact.Part, exact.Importance = nil, map[string]float64{"": 10}
		}
		sampled := exact
		sampled.Error, sampled.Confidence, sampled.Seed = maxError, confidence, trial
		for i, scale := range []float64{1, 1, 10, 10} {
			want, _ := fourMeasures(exact)[i](t.Context(), upa)
			got, err := fourMeasures(sampled)[i](t.Context(), upa)
			if again, _ := fourMeasures(sampled)[i](t.Context(), upa); err != nil || again != got {
				t.Fatalf("measure %d gave %v, %v and then %v", i, got, err, again)
			}
			if bias[i] += (got - want) / scale / trials; math.Abs(got-want) >= maxError*scale {
				misses[i]++
			}
		}
	}
	for i := range misses {
		if misses[i] > (1-confidence)*trials || math.Abs(bias[i]) > 0.004 {
			t.Errorf("measure %d missed %v times in %d, with a bias of %v", i, misses[i], trials, bias[i])
		}
	}
}

func TestIndicesNameBadInput(t *testing.T) {
	upa := matrix.FromMap(map[string][]string{"ann": {"mail"}})
	for want, x := range map[string]metrics.Indices{
		"Error is NaN":      {Error: math.NaN()},
		"Error is -0.1":     {Error: -0.1},
		"Error is 5":        {Error: 5},
		"Confidence is 1":   {Error: 0.1, Confidence: 1},
		"Confidence is NaN": {Confidence: math.NaN()},
		`of "a" is -1`:      {Importance: map[string]float64{"a": -1, "b": -2}},
		`of "a" is +Inf`:    {Importance: map[string]float64{"a": math.Inf(1)}},
	} {
		if _, err := x.Minability(t.Context(), upa); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	if _, err := metrics.Similarity(t.Context(), nil); err == nil {
		t.Error("Similarity accepted a nil UPA")
	}
	if _, err := metrics.LocalMinability(t.Context(), nil); err == nil {
		t.Error("LocalMinability accepted a nil UPA")
	}
}

func TestIndicesStopAtAnyPoint(t *testing.T) {
	var b matrix.Builder
	for i := range 80 {
		b.Add(fmt.Sprint("u", i), fmt.Sprint("p", i), fmt.Sprint("p", i*7%80), "mail")
		b.Add("root", fmt.Sprint("p", i))
	}
	upa := b.Build()
	byLength := func(g matrix.Grant) string { return fmt.Sprint(len(g.Permission)) }
	measures := []indexFunc{
		metrics.Similarity, metrics.Minability,
		metrics.Indices{Part: byLength, Error: 0.2}.Similarity, metrics.Indices{Part: byLength, Error: 0.2}.Minability,
		func(ctx context.Context, upa *matrix.UPA) (float64, error) {
			local, err := metrics.LocalMinability(ctx, upa)
			return float64(len(local)), err
		},
	}
	for i, measure := range measures {
		stoptest.Everywhere(t, func(ctx context.Context) error {
			got, err := measure(ctx, upa)
			if errors.Is(err, context.Canceled) && got != 0 {
				t.Errorf("measure %d returned %v with its error", i, got)
			}
			return err
		})
	}
}
