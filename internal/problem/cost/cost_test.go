package cost

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

func TestResolve(t *testing.T) {
	inf := math.Inf(1)
	got, err := Resolve(Weights{Role: Free, User: 2.5, Direct: inf})
	if want := (Weights{Role: 0, User: 2.5, Permission: 1, Hierarchy: 1, Direct: inf, Condition: 1}); got != want || err != nil {
		t.Errorf("got %+v and %v, want %+v", got, err, want)
	}
	for _, bad := range []float64{-2, -inf, math.NaN()} {
		if _, err := Resolve(Weights{Hierarchy: bad}); err == nil || !strings.Contains(err.Error(), "Weights.Hierarchy") {
			t.Errorf("a weight of %v gives %v", bad, err)
		}
	}
	if price, err := ChangePrice(0); price != 0.5 || err != nil {
		t.Errorf("the default price of change is %v, %v", price, err)
	}
	if Of(inf, 0) != 0 || Of(2, 3) != 6 {
		t.Error("Of does not multiply")
	}
}

func TestScaleKeepsRatios(t *testing.T) {
	p := Scale(Weights{Role: 6, User: 2, Permission: 4, Hierarchy: 0, Direct: math.Inf(1)}, 1, 100)
	if p.Role != 3 || p.User != 1 || p.Permission != 2 || p.Change != 0.5 || p.Mean != 2 || p.Direct != p.Forbidden {
		t.Errorf("got %+v", p)
	}
}

func TestAHugeWeightLeavesTheOthersAsTheyAre(t *testing.T) {
	for _, huge := range []float64{1e12, 1e20, math.MaxFloat64} {
		p := Scale(Weights{Role: 2, User: 4, Permission: 2, Direct: huge, Condition: 60}, 1, 100)
		if p.Role != 1 || p.User != 2 || p.Condition != 30 || p.Change != 0.5 || p.Mean != 8.5 ||
			p.Direct < 1e8 || p.Direct > 1.001*widestRatio {
			t.Errorf("beside %v: got %+v", huge, p)
		}
	}
}

func TestScaleKeepsOrderAndStaysFinite(t *testing.T) {
	const grants = 1000
	rng := rand.New(rand.NewPCG(1, 2))
	choices := []float64{0, 1e-300, 0.5, 1, 30, 1e8, 1e300, math.Inf(1)}
	draw := func() float64 { return choices[rng.IntN(len(choices))] }
	list := func(w Weights) []float64 {
		return []float64{w.Role, w.User, w.Permission, w.Hierarchy, w.Direct, w.Condition}
	}
	for range 2000 {
		w := Weights{draw(), draw(), draw(), draw(), draw(), draw()}
		p := Scale(w, draw(), grants)
		weights, prices := list(w), list(p.Weights)
		for i, price := range prices {
			if !(price > 0 && price <= p.Forbidden) || math.IsInf(p.Forbidden+p.Change, 0) {
				t.Fatalf("%+v becomes %+v", w, p)
			}
			for j, other := range prices {
				outweighsForbidden := math.IsInf(weights[j], 1) && !math.IsInf(weights[i], 1) && grants*(price+p.Change) >= other
				if weights[i] < weights[j] && price > other || outweighsForbidden {
					t.Fatalf("%+v becomes %+v", w, p)
				}
			}
		}
	}
}
