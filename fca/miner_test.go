package fca_test

import (
	"math"
	"runtime"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/fca"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
)

func TestMinerKeepsThePromises(t *testing.T) {
	for name, m := range map[string]fca.Miner{
		"zero":      {},
		"no direct": {Weights: metrics.Weights{Direct: math.Inf(1)}, ChangeCost: math.Inf(1)},
		"limits":    {Limits: miner.Limits{MaxRoles: 5, MaxRolesPerUser: 2, MaxDepth: 2, MinUsersPerRole: 2, MaxPermissionsPerRole: 6}},
	} {
		t.Run(name, func(t *testing.T) { minertest.Run(t, m, minertest.NoDenials(), minertest.NoWidening()) })
	}
}

// The last two need roles that are no concepts: Optimal stops at 57 and 47.
func TestMinerOnTheRunningExample(t *testing.T) {
	inf := math.Inf(1)
	for w, want := range map[metrics.Weights]float64{
		{}: 37, {Direct: inf}: 40, {Permission: 2, Hierarchy: 2, Direct: 2}: 56, {Hierarchy: inf, Direct: inf}: 44,
	} {
		if got := metrics.WSC(verifiedConfig(t, fca.Miner{Weights: w}, runningExample()), w); got != want {
			t.Errorf("%+v: WSC %v, want %v", w, got, want)
		}
	}
}

func TestMinerIsNeverWorseThanHierarchical(t *testing.T) {
	for seed := range uint64(200) {
		upa, w := coinFlips(seed, 12), mixedWeights(seed)
		ours := metrics.WSC(verifiedConfig(t, fca.Miner{Weights: w, Effort: 1e-4}, upa), w)
		if paper := metrics.WSC(verifiedConfig(t, fca.Hierarchical{Weights: w}, upa), w); ours > paper+1e-9 {
			t.Errorf("seed %d, %+v: WSC %v, but Hierarchical has %v", seed, w, ours, paper)
		}
	}
}

func TestMinerIsNeverWorseOnLargeLattices(t *testing.T) {
	dataset.Slow(t)
	for seed := range uint64(8) {
		data, err := minertest.Planted{Seed: seed, Users: 70, Permissions: 40, Noise: 0.4}.Generate()
		if err != nil {
			t.Fatal(err)
		}
		w := mixedWeights(seed)
		ours := metrics.WSC(verifiedConfig(t, fca.Miner{Weights: w, Effort: 0.1}, data.UPA), w)
		if paper := metrics.WSC(verifiedConfig(t, fca.Hierarchical{Weights: w}, data.UPA), w); ours > paper+1e-9 {
			t.Errorf("seed %d, %+v: WSC %v, but Hierarchical has %v", seed, w, ours, paper)
		}
	}
}

func TestMinerMatchesOptimal(t *testing.T) {
	for seed := range uint64(150) {
		upa, w := coinFlips(seed, 6), mixedWeights(seed)
		ours := metrics.WSC(verifiedConfig(t, fca.Miner{Weights: w}, upa), w)
		if best := metrics.WSC(verifiedConfig(t, fca.Optimal{Weights: w}, upa), w); ours > best+1e-9 {
			t.Errorf("seed %d, %+v: WSC %v, but Optimal has %v", seed, w, ours, best)
		}
	}
}

// Above a few thousand cells the cores share one state, and above a few thousand
// rows the search starts from a sample. minertest's inputs reach neither.
func TestMinerIsRepeatableOnLargeInputs(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, users := range []int{800, 14_000} {
		data := dataset.Generate(t, minertest.Company{Users: users, Strays: 0.6, GrantsPerUser: 12, Roles: 150})
		m := fca.Miner{Effort: 0.02}
		runtime.GOMAXPROCS(1)
		alone := verifiedConfig(t, m, data.UPA)
		runtime.GOMAXPROCS(5)
		if !cmp.Equal(alone, verifiedConfig(t, m, data.UPA)) {
			t.Errorf("%d users: five cores give other roles than one", users)
		}
	}
}

func TestMinerBeatsPlantedRoles(t *testing.T) {
	dataset.Slow(t)
	data := dataset.Generate(t, minertest.Company{Strays: 0.2})
	got := metrics.WSC(verifiedConfig(t, fca.Miner{Effort: 0.1}, data.UPA), metrics.Weights{})
	if planted := metrics.WSC(data.Truth, metrics.Weights{}); got > planted {
		t.Errorf("WSC %v, but the planted roles have %v", got, planted)
	}
}

func TestALargeWeightDoesNotEraseTheOthers(t *testing.T) {
	data, err := minertest.Company{Seed: 1, Users: 150}.Generate()
	if err != nil {
		t.Fatal(err)
	}
	for _, weights := range []func(large float64) metrics.Weights{
		func(large float64) metrics.Weights { return metrics.Weights{Direct: large} },
		func(large float64) metrics.Weights { return metrics.Weights{Hierarchy: large} },
	} {
		results := func(w metrics.Weights) (searched, pruned float64) {
			searched = metrics.WSC(verifiedConfig(t, fca.Miner{Weights: w, Effort: 0.02}, data.UPA), w)
			return searched, metrics.WSC(verifiedConfig(t, fca.Hierarchical{Weights: w}, data.UPA), w)
		}
		searched, pruned := results(weights(math.Inf(1)))
		for _, large := range []float64{1e8, 1e300} {
			if a, b := results(weights(large)); a > 1.005*searched || b > pruned {
				t.Errorf("%+v: WSC %v and %v, but %v and %v at infinity", weights(large), a, b, searched, pruned)
			}
		}
	}
}

func TestThePapersProceduresKeepThePromises(t *testing.T) {
	minertest.Run(t, fca.Hierarchical{}, minertest.NoDenials(), minertest.NoWidening())
	minertest.Run(t, fca.Optimal{}, minertest.NoDenials(), minertest.NoWidening())
}
