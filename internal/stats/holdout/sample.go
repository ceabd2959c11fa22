package holdout

import (
	"math"
	"math/rand/v2"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
)

// SampleOnes returns the most ones that a model learns from. The default grows
// with the square root of the effort, since effort also buys more rounds.
func SampleOnes(run *search.Run, byDefault float64) int {
	const (
		least = 0.25 // a smaller sample would miss common roles
		most  = 8    // bounds the memory
	)
	return int(byDefault * min(max(math.Sqrt(run.Effort()), least), most))
}

// Sample returns random users of m, until they have maxOnes ones.
func Sample(m *reduced.Matrix, random *rand.Rand, maxOnes int) *Part {
	return Of(m, Shuffled(m, random), maxOnes)
}

// Learning returns the run in which to learn roles from part. It leaves time to
// assign them to all, which takes longer if part is only a sample.
func Learning(run *search.Run, part, all *Part) *search.Run {
	const wholeTime, sampleTime = 0.9, 0.5
	if part == all {
		return run.Share(wholeTime)
	}
	return run.Share(sampleTime)
}
