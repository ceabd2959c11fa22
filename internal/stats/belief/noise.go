package belief

import "math"

// PositiveRate raises a rate that was counted over so many cells to about half
// a cell's worth, so that its logarithm is finite.
func PositiveRate(rate, cells float64) float64 {
	const priorCells = 10 // keeps the floor at 5% or less on a tiny matrix
	return max(rate, 0.5/(cells+priorCells))
}

// LogRatios returns what the log-likelihood gains when a role gives a permission
// that is held, and loses when it gives one that is not. extra is the rate of
// grants that no role gives, and missing that of gaps in what the roles give.
func LogRatios(extra, missing float64) (hit, miss float64) {
	return math.Log((1 - missing) / extra), math.Log((1 - extra) / missing)
}
