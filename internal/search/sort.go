package search

import (
	"context"
	"slices"

	"example.com/rolemine/internal/search/poll"
)

// Sort is slices.SortFunc for a slice so long that sorting it would delay
// cancellation. If ctx ends, it soon returns and leaves s in any order.
func Sort[T any](ctx context.Context, s []T, compare func(a, b T) int) {
	const stepsPerComparison = 4 // it reads two elements, and what they point to
	watch := poll.New(ctx)
	slices.SortFunc(s, func(a, b T) int {
		if watch.Stop(stepsPerComparison) {
			return 0
		}
		return compare(a, b)
	})
}
