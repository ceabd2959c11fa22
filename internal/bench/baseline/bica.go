package baseline

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/stats/holdout"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// BICA stands for binary independent component analysis (Kabán and Bingham, Factorisation
// and denoising of 0-1 data, Neurocomputing 2008), as Frank, Buhmann and Basin describe it:
// roles that share no permission, of which a user may have any. It produces Deny.
//
// The original fits soft components by variational Bayes, and rounds them. This fits the
// rounded model directly: in turn, each permission joins the role whose members are most
// like its holders, and each user the roles of which they hold more than a threshold. The
// roles start from the holders of permissions that lie far apart. The number of roles, from
// 2 up by a half each time, and the threshold, of 0.3, 0.5 and 0.7, are those with the
// least error on held-out users.
type BICA struct{}

var bicaThresholds = [...]float64{0.5, 0.3, 0.7}

const (
	// bicaRounds bounds the turns. They seldom need as many to settle.
	bicaRounds = 10

	// maxIdleSizes is how many numbers of roles in a row may bring no gain. One may be a bad start.
	maxIdleSizes = 3
)

// Mine implements [miner.Miner].
func (BICA) Mine(ctx context.Context, upa *matrix.UPA, _ *miner.TopDown) (*miner.Config, error) {
	return mine(ctx, "baseline.BICA", upa, func(run *search.Run, m *reduced.Matrix) ([]draft.Role, error) {
		if tooLargeForBasis(m) {
			return nil, errTooLarge
		}
		if len(m.Rows) == 0 {
			return nil, nil
		}
		v := newValidation(run, m)
		seeds := spreadColumns(run, v.training)
		bestSize, bestThreshold, least := 0, 0.0, math.Inf(1)
		for size, idle := 1, 0; size < len(m.Columns) && idle < maxIdleSizes; idle++ {
			size = min(max(size+1, size*3/2), len(m.Columns))
			for _, threshold := range bicaThresholds {
				v.reset()
				for _, role := range components(run, v.training, seeds[:min(size, len(seeds))], threshold) {
					v.add(role)
				}
				if v.wrong < least {
					bestSize, bestThreshold, least = size, threshold, v.wrong
					idle = -1
				}
			}
		}
		all := holdout.Whole(m)
		seeds = spreadColumns(run, all)
		return components(run, all, seeds[:min(max(bestSize, 1), len(seeds))], bestThreshold), run.Err()
	})
}

// spreadColumns orders the columns as k-means++ would draw them: each with a chance in
// proportion to its distance from those before it, and from a column that nobody holds.
func spreadColumns(run *search.Run, part *holdout.Part) (order []int32) {
	random := run.Rand(search.Named("baseline components"))
	transposed := part.Transposed()
	holders := make([]float64, len(part.Columns))
	for c, rows := range part.Columns {
		holders[c] = transposed.Width(rows)
	}
	chances := make([]float64, len(holders))
	for c := range chances {
		chances[c] = part.Widths[c] * holders[c]
	}
	shared := make([]float64, len(holders))
	for next := draw(chances, random); next >= 0 && run.Err() == nil; next = draw(chances, random) {
		order = append(order, int32(next))
		clear(shared)
		for _, row := range part.Columns[next] {
			for _, c := range part.Rows[row] {
				shared[c] += part.Weights[row]
			}
		}
		for c := range chances {
			chances[c] = min(chances[c], part.Widths[c]*(holders[c]+holders[next]-2*shared[c]))
		}
	}
	return order
}

// draw returns an index with a chance in proportion to its weight, or -1 if all are 0.
func draw(weights []float64, random *rand.Rand) int {
	chosen, total := -1, 0.0
	for i, weight := range weights {
		total += weight
		if weight > 0 && random.Float64()*total < weight {
			chosen = i
		}
	}
	return chosen
}

// components returns disjoint roles, which start from the holders of the seed columns.
func components(run *search.Run, part *holdout.Part, seeds []int32, threshold float64) []draft.Role {
	// The first role stays without members. It takes the permissions that fit no other.
	members := &holdout.Part{Rows: make([][]int32, 1+len(seeds)), Widths: part.Weights}
	for i, column := range seeds {
		members.Rows[1+i] = part.Columns[column]
	}
	var roleOf []int32 // column → role
	var carried [][]int32
	for range bicaRounds {
		members.Columns = sets.Invert(members.Rows, len(part.Rows))
		nearest := holdout.Nearest(members, part.Transposed(), run.Over)
		if carried != nil && slices.Equal(nearest, roleOf) {
			break
		}
		roleOf = nearest
		carried = make([][]int32, len(members.Rows))
		for column, role := range roleOf {
			carried[role] = append(carried[role], int32(column))
		}
		for role := 1; role < len(carried); role++ {
			members.Rows[role] = holdersOfShare(part, carried[role], threshold)
		}
	}
	var roles []draft.Role
	for role, rows := range members.Rows {
		if len(rows) > 0 {
			roles = append(roles, draft.Role{Columns: carried[role], Rows: rows})
		}
	}
	return roles
}

// holdersOfShare returns the rows that hold more than a share of some columns.
func holdersOfShare(part *holdout.Part, columns []int32, share float64) (rows []int32) {
	held := make([]float64, len(part.Rows))
	for _, column := range columns {
		for _, row := range part.Columns[column] {
			held[row] += part.Widths[column]
		}
	}
	enough := share * part.Width(columns)
	for row, width := range held {
		if width > enough {
			rows = append(rows, int32(row))
		}
	}
	return rows
}
