package ddre

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// significance is the chance that noise alone keeps a permission out of the role
// in which it belongs. It is small because a search makes thousands of tests.
const significance = 1e-5

// The cost of a G-test, in steps of about one memory access.
const (
	stepsPerTest       = 50 // the tail of the chi-squared distribution
	stepsPerTestedUser = 8  // two logarithms
)

// A bundle is permissions that some users use in a fixed ratio.
type bundle struct {
	permissions []int32
	counts      []float64 // of all those permissions together, by user
	total       float64
}

// absorb adds to b, one by one, the bundles that stand in a fixed ratio to it, and
// returns the rest.
func (s *scorer) absorb(b *bundle, others []*bundle) []*bundle {
	s.steps += len(others) * (stepsPerTest + stepsPerTestedUser*len(b.counts))
	return slices.DeleteFunc(others, func(other *bundle) bool {
		if !sameRatio(b.counts, other.counts) {
			return false
		}
		b.permissions = append(b.permissions, other.permissions...)
		b.total += other.total
		floats.Add(b.counts, other.counts)
		return true
	})
}

// sameRatio reports whether the counts x and y could stand in one ratio for all
// users, by a G-test with Williams's correction for small counts. It takes two
// users to tell.
func sameRatio(x, y []float64) bool {
	sumX, sumY := floats.Sum(x), floats.Sum(y)
	all := sumX + sumY
	var g, users, reciprocals float64
	for i := range x {
		both := x[i] + y[i]
		if both == 0 {
			continue
		}
		users++
		reciprocals += 1 / both
		if x[i] > 0 {
			g += 2 * x[i] * math.Log(x[i]/both*all/sumX)
		}
		if y[i] > 0 {
			g += 2 * y[i] * math.Log(y[i]/both*all/sumY)
		}
	}
	if users < 2 {
		return false
	}
	g /= 1 + (all*reciprocals-1)*(all/sumX+all/sumY-1)/(6*all*(users-1))
	return g < math.Inf(1) && distuv.ChiSquared{K: users - 1}.Survival(max(g, 0)) >= significance
}
