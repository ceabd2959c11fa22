package holdout

import (
	"math"

	"example.com/rolemine/internal/search"
)

// SampleOnes returns the most ones that a model learns from. The default grows
// with the square root of the effort, from a quarter of it to eight times.
func SampleOnes(run *search.Run, byDefault float64) int {
	return int(byDefault * min(max(math.Sqrt(run.Effort()), 0.25), 8))
}
