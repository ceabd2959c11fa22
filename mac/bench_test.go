package mac_test

import (
	"testing"

	"example.com/rolemine/internal/testkit/noisetest"
	"example.com/rolemine/mac"
	"example.com/rolemine/miner/minertest"
)

// BenchmarkMiner fits multi-assignment clustering, the choice of the number of
// roles included. The planted matrix has 8 roles, up to two a user, and 40% of
// its cells replaced by a coin flip. wrong-% is the share of cells in which the
// mined roles differ from the true ones; the oracle knows the true roles but not
// their members.
func BenchmarkMiner(b *testing.B) {
	noisetest.Benchmark(b, mac.Miner{}, minertest.Planted{Noise: 0.4})
}

// BenchmarkManyRoles recovers 200 roles, their number not given, from 1,000
// users who hold 15 each, with 2% of the grants missing and three strays a user.
func BenchmarkManyRoles(b *testing.B) {
	d := scattered(1000, 200, 15, 1500, 0.002, 0.02)
	b.ReportMetric(100*noisetest.Error(b, noisetest.Measure(b, mac.Miner{}, d.UPA, nil), d), "wrong-%")
}

// BenchmarkGeneralization gives the median generalization error over five 80/20
// splits, or 25 on domino and emea, which have few users. The time is that of all
// the splits.
func BenchmarkGeneralization(b *testing.B) {
	noisetest.BenchmarkGeneralization(b, mac.Miner{})
}
