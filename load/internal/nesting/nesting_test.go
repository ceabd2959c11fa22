package nesting_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/rolemine/load/internal/nesting"
)

// Warshall's algorithm is the reference.
func TestExpandIsTheTransitiveClosure(t *testing.T) {
	const n = 9
	rng := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		var (
			direct  [n][]int32
			reaches [n][n]bool
		)
		for range rng.IntN(2 * n) {
			from, to := rng.IntN(n), rng.Int32N(n)
			direct[from] = append(direct[from], to)
			reaches[from][to] = true
		}
		for via := range n {
			for from := range n {
				for to := range n {
					reaches[from][to] = reaches[from][to] || reaches[from][via] && reaches[via][to]
				}
			}
		}
		e := nesting.NewExpander(n, func(g int32) []int32 { return direct[g] })
		for from := range n {
			var want []int32
			for to := range int32(n) {
				if reaches[from][to] {
					want = append(want, to)
				}
			}
			got := e.Expand(nil, direct[from])
			slices.Sort(got)
			if !slices.Equal(got, want) {
				t.Fatalf("%d reaches %v in %v, want %v", from, got, direct, want)
			}
		}
	}
}
