package metrics

import (
	"context"
	"fmt"

	"example.com/rolemine/internal/engine/concepts"
	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/stats/similarity"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// maxMaximalRoles is above the most that the paper counts, 219,086. Time and memory grow with it.
const maxMaximalRoles = 250_000

// MaximalRoles counts the maximal equivalent roles of upa (Colantonio, Di Pietro, Ocello
// and Verde, Definition 4): the roles to which no user and no permission can be added
// without granting something new. They are the formal concepts that have both a user and a
// permission. The fewer there are, the less there is to choose from, and the higher
// [Minability] tends to be.
//
// Their number can be exponential in the size of the matrix. Beyond 250,000, or the time
// and memory that so many usually take, the error is [miner.ErrTooLarge].
func MaximalRoles(ctx context.Context, upa *matrix.UPA) (int, error) {
	return Indices{}.MaximalRoles(ctx, upa)
}

// MaximalRoles returns the sum of [MaximalRoles] over the parts, each counted alone, under
// the same limit for all together. It is never sampled.
func (x Indices) MaximalRoles(ctx context.Context, upa *matrix.UPA) (int, error) {
	return withMeter(ctx, upa, func(m *similarity.Meter) (int, error) {
		if err := x.check(); err != nil {
			return 0, err
		}
		run := search.New(ctx, 0, 1)
		count := 0
		for _, part := range x.split(ctx, upa).Parts {
			merged := m.Reduced(part)
			if merged == nil {
				return 0, ctx.Err()
			}
			roles, complete := concepts.Intents(run, merged, maxMaximalRoles-count)
			if !complete {
				return 0, fmt.Errorf("%w: there are over %s maximal roles, or they are too large to list; "+
					"Minability estimates how many there are to choose from",
					miner.ErrTooLarge, phrase.Number(maxMaximalRoles))
			}
			count += len(roles)
		}
		return count, nil
	})
}
