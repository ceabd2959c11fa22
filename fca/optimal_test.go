package fca_test

import (
	"errors"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/rolemine/fca"
	"example.com/rolemine/internal/problem/cost"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
)

func verifiedConfig(t *testing.T, m miner.Miner, upa *matrix.UPA) *miner.Config {
	t.Helper()
	config, err := m.Mine(t.Context(), upa, nil)
	if err == nil {
		err = config.Verify(upa)
	}
	if err != nil {
		t.Fatalf("%#v: %v", m, err)
	}
	return config
}

func TestOptimalOnTheRunningExample(t *testing.T) {
	inf := math.Inf(1)
	for w, want := range map[metrics.Weights]float64{
		{}:                                       37,
		{Direct: inf}:                            40,
		{Permission: 2, Hierarchy: 2, Direct: 2}: 57,
		{Hierarchy: inf, Direct: inf}:            47,
		{User: metrics.Free, Permission: metrics.Free, Hierarchy: inf, Direct: inf}: 5,
	} {
		if got := metrics.WSC(verifiedConfig(t, fca.Optimal{Weights: w}, runningExample()), w); got != want {
			t.Errorf("%+v: WSC %v, want %v", w, got, want)
		}
	}
}

func TestOptimalOnRealSets(t *testing.T) {
	dataset.Slow(t)
	for name, want := range map[string]float64{"hc": 138, "fire2": 945} {
		if got := metrics.WSC(verifiedConfig(t, fca.Optimal{}, dataset.Grants(t, name)), metrics.Weights{}); got != want {
			t.Errorf("%s: WSC %v, want %v", name, got, want)
		}
	}
}

// mixedWeights returns weights that leave roles possible.
func mixedWeights(seed uint64) metrics.Weights {
	random := rand.New(rand.NewPCG(seed, 1))
	choices := []float64{0, 0, 2, 5, 0.3, metrics.Free, math.Inf(1), math.Inf(1)}
	finite := func() float64 { return choices[random.IntN(6)] }
	return metrics.Weights{
		Role: finite(), User: finite(), Permission: finite(), Hierarchy: choices[random.IntN(8)], Direct: choices[random.IntN(8)],
	}
}

// leastOverConcepts tries every set of intents, and every cover by them.
func leastOverConcepts(rows, intents []uint, prices cost.Weights) float64 {
	var cheapest func(missing, whole uint, roles []uint, link, single float64) float64
	cheapest = func(missing, whole uint, roles []uint, link, single float64) float64 {
		least := cost.Of(single, bits.OnesCount(missing))
		for i, role := range roles {
			if role&whole == role && role&missing != 0 {
				least = min(least, link+cheapest(missing&^role, whole, roles[:i], link, single))
			}
		}
		return least
	}
	least := math.Inf(1)
	for choice := range 1 << len(intents) {
		var roles []uint
		total := 0.0
		for i, intent := range intents {
			if choice>>i&1 != 0 {
				total += prices.Role + cheapest(intent, intent, roles, prices.Hierarchy, prices.Permission)
				roles = append(roles, intent)
			}
		}
		for _, row := range rows {
			total += cheapest(row, row, roles, prices.User, prices.Direct)
		}
		least = min(least, total)
	}
	return least
}

func TestOptimalMatchesBruteForce(t *testing.T) {
	for seed := range uint64(400) {
		upa, w := coinFlips(seed, 7), mixedWeights(seed)
		intents := slices.DeleteFunc(intentMasks(upa), func(intent uint) bool { return intent == 0 })
		if len(intents) > 13 {
			continue
		}
		prices, err := cost.Resolve(cost.Weights(w))
		if err != nil {
			t.Fatal(err)
		}
		got, want := metrics.WSC(verifiedConfig(t, fca.Optimal{Weights: w}, upa), w), leastOverConcepts(rowMasks(upa), intents, prices)
		if math.Abs(got-want) > 1e-9 {
			t.Errorf("seed %d, %+v: WSC %v, want %v", seed, w, got, want)
		}
	}
}

func TestForbiddenRoles(t *testing.T) {
	inf, upa := math.Inf(1), runningExample()
	for _, w := range []metrics.Weights{{Role: inf}, {User: inf}, {Permission: inf}} {
		for _, m := range []miner.Miner{fca.Hierarchical{Weights: w}, fca.Optimal{Weights: w}} {
			if config := verifiedConfig(t, m, upa); len(config.Roles) > 0 {
				t.Errorf("%#v made %d roles", m, len(config.Roles))
			}
		}
		w.Direct = inf
		for _, m := range []miner.Miner{fca.Hierarchical{Weights: w}, fca.Optimal{Weights: w}} {
			if _, err := m.Mine(t.Context(), upa, nil); !errors.Is(err, miner.ErrInfeasible) {
				t.Errorf("%#v: got %v, want ErrInfeasible", m, err)
			}
			verifiedConfig(t, m, &matrix.UPA{})
		}
	}
}

func TestOptimalUnderExtremeWeights(t *testing.T) {
	for _, scale := range []float64{1e-300, 1e308} {
		w := metrics.Weights{Role: scale, User: scale, Permission: scale, Hierarchy: scale, Direct: scale}
		if got := metrics.WSC(verifiedConfig(t, fca.Optimal{Weights: w}, runningExample()), metrics.Weights{}); got != 37 {
			t.Errorf("all weights %v: %v elements, want 37", scale, got)
		}
	}
}

func TestOptimalGivesUpOnALongProof(t *testing.T) {
	dataset.Slow(t)
	_, err := fca.Optimal{}.Mine(t.Context(), allButOne(7), nil)
	if !errors.Is(err, miner.ErrTooLarge) {
		t.Errorf("got %v, want ErrTooLarge", err)
	}
}
