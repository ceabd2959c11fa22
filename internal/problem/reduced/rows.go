package reduced

import (
	"context"

	"example.com/rolemine/internal/search/poll"
)

// OfRows reduces a matrix without names, given as one non-empty set for each
// user over the permissions 0..permissions-1, each of which has a holder. It
// takes over the memory of the sets. Its only error is the context's.
func OfRows(ctx context.Context, held [][]int32, permissions int) (*Matrix, error) {
	var rows classes
	watch := poll.New(ctx)
	for u, line := range held {
		if watch.Stop(len(line)) {
			return nil, ctx.Err()
		}
		rows.add(line, nil, u)
	}
	return new(Matrix).withRows(ctx, &rows, permissions, nil)
}
