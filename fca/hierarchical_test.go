package fca_test

import (
	"math"
	"testing"

	"example.com/rolemine/fca"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
)

func TestHierarchicalOnTheRunningExample(t *testing.T) {
	if got := metrics.WSC(verifiedConfig(t, fca.Hierarchical{}, runningExample()), metrics.Weights{}); got > 40 {
		t.Errorf("WSC %v, want at most 40", got)
	}
}

// Each matrix has a concept that only the named rule removes, and only under
// the first weights.
func TestPruningRules(t *testing.T) {
	for name, test := range map[string]struct {
		grants          map[string][]string
		removing, apart metrics.Weights
		roles           int // with that concept
	}{
		"no users and no permissions": {
			map[string][]string{
				"a": {"1"}, "b": {"2"}, "c": {"3"}, "x": {"1", "2", "3", "x"}, "y": {"1", "2", "3", "y"}, "z": {"1", "2", "3", "z"},
			},
			metrics.Weights{Role: 3}, metrics.Weights{Role: 2}, 7,
		},
		"users only": {
			map[string][]string{"a": {"1"}, "b": {"2"}, "x": {"1", "2"}, "y": {"1", "2"}, "z": {"1", "2"}},
			metrics.Weights{}, metrics.Weights{User: 2}, 3,
		},
		"permissions only": {
			map[string][]string{"a": {"1", "2", "3", "a"}, "b": {"1", "2", "3", "b"}},
			metrics.Weights{}, metrics.Weights{Permission: 2}, 3,
		},
	} {
		upa := matrix.FromMap(test.grants)
		for w, want := range map[metrics.Weights]int{test.removing: test.roles - 1, test.apart: test.roles} {
			if got := len(verifiedConfig(t, fca.Hierarchical{Weights: w}, upa).Roles); got != want {
				t.Errorf("%s, %+v: %d roles, want %d", name, w, got, want)
			}
		}
	}
}

func TestHierarchicalLiesBetweenOptimalAndTheLattice(t *testing.T) {
	for seed := range uint64(200) {
		upa, w := coinFlips(seed, 6), mixedWeights(seed)
		l, err := fca.NewLattice(t.Context(), upa)
		if err != nil {
			t.Fatal(err)
		}
		whole, err := l.Reduced(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		pruned := verifiedConfig(t, fca.Hierarchical{Weights: w}, upa)
		low, got, high := metrics.WSC(verifiedConfig(t, fca.Optimal{Weights: w}, upa), w), metrics.WSC(pruned, w), metrics.WSC(whole, w)
		if got < low-1e-9 || got > high+1e-9 || math.IsInf(got, 1) || len(pruned.Exceptions) > 0 {
			t.Errorf("seed %d, %+v: WSC %v with %d exceptions, want %v to %v with none", seed, w, got, len(pruned.Exceptions), low, high)
		}
	}
}

func TestHierarchicalOnRealSets(t *testing.T) {
	dataset.Slow(t)
	for _, name := range dataset.HP() {
		upa := dataset.Grants(t, name)
		config := verifiedConfig(t, fca.Hierarchical{}, upa)
		if got := metrics.WSC(config, metrics.Weights{}); got >= float64(upa.Len()) || len(config.Exceptions) > 0 {
			t.Errorf("%s: WSC %v and %d exceptions for %d grants", name, got, len(config.Exceptions), upa.Len())
		}
	}
}
