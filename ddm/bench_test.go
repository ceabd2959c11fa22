package ddm_test

import (
	"testing"

	"example.com/rolemine/ddm"
	"example.com/rolemine/internal/testkit/noisetest"
	"example.com/rolemine/miner/minertest"
)

// BenchmarkMiner fits the disjoint decomposition model, and counts the roles of
// both levels. The planted matrix has 8 roles, one a user, and 40% of its cells
// replaced by a coin flip. wrong-% is the share of cells in which the mined roles
// differ from the true ones; the oracle knows the true roles but not their members.
func BenchmarkMiner(b *testing.B) {
	noisetest.Benchmark(b, ddm.Miner{}, minertest.Planted{MaxRolesPerUser: 1, Noise: 0.4})
}

// BenchmarkGeneralization gives the median generalization error over five 80/20
// splits, or 25 on domino and emea, which have few users. The time is that of all
// the splits.
func BenchmarkGeneralization(b *testing.B) {
	noisetest.BenchmarkGeneralization(b, ddm.Miner{})
}
