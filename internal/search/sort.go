package search

import (
	"context"
	"slices"
)

// Sort is slices.SortFunc for a slice so long that sorting it would delay
// cancellation. If ctx ends, it soon returns and leaves s in any order.
func Sort[T any](ctx context.Context, s []T, compare func(a, b T) int) {
	const checkEvery = 1 << 14
	calls, stopped := 0, false
	slices.SortFunc(s, func(a, b T) int {
		if calls++; calls%checkEvery == 0 {
			stopped = ctx.Err() != nil
		}
		if stopped {
			return 0
		}
		return compare(a, b)
	})
}
