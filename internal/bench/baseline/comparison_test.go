package baseline_test

import (
	"fmt"
	"testing"

	"example.com/rolemine/fca"
	"example.com/rolemine/internal/bench/baseline"
	"example.com/rolemine/internal/bench/measure"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/rmp"
)

// A contest sets a baseline against our miner for the same objective.
type contest struct {
	baseline, miner, unit string
	theirs                miner.Miner
	ours                  func(effort float64) miner.Miner
	quality               func(*miner.Config) float64
}

func (c contest) run(b *testing.B, m miner.Miner, upa *matrix.UPA) {
	config := measure.Mine(b, m, upa, nil)
	b.ReportMetric(c.quality(config), c.unit)
}

// BenchmarkComparison sets three classic miners against ours on the three large
// HP sets: ORCA by WSC with all weights 1, FastMiner with a greedy cover by the
// number of roles, and the discrete basis solver (Asso) by the errors of ten
// roles. The baselines are this module's own implementations. They run on one
// core, but get the same merged matrix. Times include that merging and the naming
// of the result, which set a floor for both sides. The aim is to match each
// baseline in a tenth of its time.
func BenchmarkComparison(b *testing.B) {
	contests := []contest{{
		"ORCA", "fca.Miner", "WSC", baseline.ORCA{},
		func(effort float64) miner.Miner { return fca.Miner{Effort: effort} },
		func(c *miner.Config) float64 { return metrics.WSC(c, metrics.Weights{}) },
	}, {
		"FastMiner", "rmp.Miner", "roles", baseline.FastMiner{},
		func(effort float64) miner.Miner { return rmp.Miner{Effort: effort} },
		func(c *miner.Config) float64 { return float64(len(c.Roles)) },
	}, {
		"Asso", "rmp.Miner", "errors", baseline.Asso{Roles: 10},
		func(effort float64) miner.Miner {
			return rmp.Miner{Objective: rmp.FewestErrors, MaxRoles: 10, Effort: effort}
		},
		func(c *miner.Config) float64 { return float64(len(c.Exceptions)) },
	}}
	for _, set := range []string{"americas_small", "americas_large", "customer"} {
		upa := dataset.Grants(b, set)
		for _, c := range contests {
			b.Run(set+"/"+c.baseline, func(b *testing.B) { c.run(b, c.theirs, upa) })
			for _, effort := range []float64{0.0001, 0.001, 0.01, 0.1, 1} {
				b.Run(fmt.Sprintf("%s/%s/%s/effort=%g", set, c.baseline, c.miner, effort), func(b *testing.B) { c.run(b, c.ours(effort), upa) })
			}
		}
	}
}
