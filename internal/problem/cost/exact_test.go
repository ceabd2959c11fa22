package cost_test

import (
	"math"
	"testing"

	"example.com/rolemine/internal/problem/cost"
)

func TestScaleExactly(t *testing.T) {
	inf := math.Inf(1)
	want := cost.Weights{Role: 0.75, User: 0.25, Permission: 0.125, Direct: inf}
	for _, unit := range []float64{1, 0x1p-1040, 0x1p1020} {
		w := cost.Weights{Role: 6 * unit, User: 2 * unit, Permission: unit, Direct: inf}
		if got := cost.ScaleExactly(w); got != want {
			t.Errorf("ScaleExactly(%v) = %v, want %v", w, got, want)
		}
	}
}
