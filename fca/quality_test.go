package fca_test

import (
	"math"
	"testing"

	"example.com/rolemine/fca"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/metrics"
)

// A reference is a WSC that is known to be reachable, or 0.
type reference struct {
	set                 string
	withDirect, without float64
}

// realReferences come from a separate, plain annealing search.
func realReferences() []reference {
	return []reference{
		{"hc", 138, 144}, {"domino", 370, 401}, {"emea", 3564, 3632}, {"fire1", 1313, 1349},
		{"fire2", 945, 946}, {"apj", 3821, 4234}, {"americas_small", 6124, 6199},
		{"americas_large", 17259, 17903}, {"customer", 21848, 22562}, {"kubernetes-teams", 1754, 0},
	}
}

// publishedReferences are those of the repository puneetgill05/rolehierarchy.
func publishedReferences() []reference {
	return []reference{
		{"PLAIN_small_01", 0, 278}, {"PLAIN_small_03", 0, 431}, {"PLAIN_small_05", 0, 579},
		{"PLAIN_small_07", 0, 1280}, {"PLAIN_medium_01", 0, 3268}, {"PLAIN_medium_03", 0, 6130},
		{"PLAIN_medium_05", 0, 6716}, {"PLAIN_large_01", 0, 8927}, {"PLAIN_large_03", 0, 8059},
		{"PLAIN_large_05", 0, 16385}, {"COMP_01.1", 0, 9921},
	}
}

// eachReference calls do with the weights of each figure.
func eachReference(all []reference, do func(name, set string, w metrics.Weights, wsc float64)) {
	for _, r := range all {
		if r.withDirect > 0 {
			do(r.set, r.set, metrics.Weights{}, r.withDirect)
		}
		if r.without > 0 {
			do(r.set+",no-direct", r.set, metrics.Weights{Direct: math.Inf(1)}, r.without)
		}
	}
}

func testReferences(t *testing.T, all []reference, slack float64) {
	dataset.Slow(t)
	eachReference(all, func(name, set string, w metrics.Weights, want float64) {
		t.Run(name, func(t *testing.T) {
			if got := metrics.WSC(verifiedConfig(t, fca.Miner{Weights: w}, dataset.Grants(t, set)), w); got > want*slack {
				t.Errorf("WSC %v, reference %v", got, want)
			}
		})
	})
}

func TestMinerIsWithinOnePercentOfTheReferences(t *testing.T) {
	testReferences(t, realReferences(), 1.01)
}

func TestMinerMeetsThePublishedFigures(t *testing.T) {
	testReferences(t, publishedReferences(), 1)
}
