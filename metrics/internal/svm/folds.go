package svm

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

const (
	// MinPoints gives each of the three folds two points.
	MinPoints = 6

	// maxFold bounds the points of one fold that are trained on. The kernel takes time
	// and memory by their square.
	maxFold = 150
)

// Outliers returns the places, ascending, of the points that a machine trained
// on other points rejects. It deals at least MinPoints points into three folds,
// and tests each fold on the other two. The coordinates should lie between 0
// and 1. The only error is the context's.
func Outliers(ctx context.Context, points [][]float64) ([]int, error) {
	var (
		places [3][]int
		folds  [3][][]float64
	)
	for i, place := range rand.New(rand.NewPCG(1, 1)).Perm(len(points)) {
		places[i%3] = append(places[i%3], place)
		if i < 3*maxFold {
			folds[i%3] = append(folds[i%3], points[place])
		}
	}
	var outliers []int
	for test := range folds {
		training, validation := folds[(test+1)%3], folds[(test+2)%3]
		nu, gamma := tune(ctx, training, validation)
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		m := Train(slices.Concat(training, validation), nu, gamma)
		for _, place := range places[test] {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			if m.Rejects(points[place]) {
				outliers = append(outliers, place)
			}
		}
	}
	slices.Sort(outliers)
	return outliers, nil
}

// tune searches a grid for the machine that rejects the fewest validation
// points, and among those for the tightest.
func tune(ctx context.Context, training, validation [][]float64) (bestNu, bestGamma float64) {
	// Squared distances between shares are at most 2. At the tightest γ a point
	// resembles only those within about 0.1, and at the loosest it resembles all.
	const tightest, loosest, ratio = 128.0, 0.125, 4
	fewest := math.MaxInt
	for gamma := tightest; gamma >= loosest && ctx.Err() == nil; gamma /= ratio {
		k := kernel(training, gamma)
		for _, nu := range []float64{0.2, 0.1, 0.05, 0.01} {
			m := fit(training, k, nu, gamma)
			rejected := 0
			for _, x := range validation {
				if m.Rejects(x) {
					rejected++
				}
			}
			if rejected < fewest {
				fewest = rejected
				bestNu, bestGamma = nu, gamma
			}
		}
	}
	return bestNu, bestGamma
}
