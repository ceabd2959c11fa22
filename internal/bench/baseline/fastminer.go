package baseline

import (
	"context"
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/engine/concepts"
	"example.com/rolemine/internal/engine/cover"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// FastMiner covers the matrix with few flat roles. Its candidates are the
// users' sets of permissions and the intersections of two (Vaidya, Atluri and
// Warner, RoleMiner: Mining Roles Using Subset Enumeration, CCS 2006). It takes
// the candidate that covers the most uncovered grants, until none is left.
//
// A candidate's gain only falls, so it is recounted only when it comes first.
// Assignments and roles that turn out needless are dropped at the end.
type FastMiner struct{}

// maxCandidates keeps the list within about 2 GB.
const maxCandidates = 1 << 20

// Mine implements [miner.Miner].
func (FastMiner) Mine(ctx context.Context, upa *matrix.UPA, _ *miner.TopDown) (*miner.Config, error) {
	return mine(ctx, "baseline.FastMiner", upa, func(run *search.Run, m *reduced.Matrix) ([]draft.Role, error) {
		return coverByPairs(run, m, func([]int32) float64 { return 1 })
	})
}

// coverByPairs covers m with FastMiner's candidates. Each grant that one covers anew
// counts for what merit says of its columns.
func coverByPairs(run *search.Run, m *reduced.Matrix, merit func(columns []int32) float64) ([]draft.Role, error) {
	candidates, complete := concepts.Pairwise(run, m, maxCandidates)
	if !complete {
		return nil, errTooLarge
	}
	merits := make([]float64, len(candidates))
	for i := 0; i < len(merits) && run.Err() == nil; i++ {
		merits[i] = merit(candidates[i].Columns)
	}
	roles, err := cover.Assign(run, m, coverGreedily(run, m, candidates, merits))
	return cover.Used(roles), err
}

// coverGreedily returns the candidates that a greedy cover takes, in its order.
func coverGreedily(run *search.Run, m *reduced.Matrix, candidates []concepts.Candidate, merits []float64) [][]int32 {
	var chosen [][]int32
	var queue sets.Greedy
	for i, c := range candidates {
		queue.Offer(int32(i), merits[i]*float64(c.Support*m.Width(c.Columns)))
	}
	holders := make([][]int32, len(candidates)) // found when first needed
	uncovered := slices.Clone(m.Rows)
	var common []int32
	weigh := func(i int32) float64 {
		if run.Err() != nil {
			return 0
		}
		if holders[i] == nil {
			holders[i] = m.Holders(candidates[i].Columns)
		}
		gain := 0
		for _, row := range holders[i] {
			common = sets.Intersect(common[:0], uncovered[row], candidates[i].Columns)
			gain += m.RowWeight(row) * m.Width(common)
		}
		return merits[i] * float64(gain)
	}
	for left := m.Cells(); left > 0; {
		best, ok := queue.Best(weigh)
		if !ok {
			break
		}
		queue.Drop()
		chosen = append(chosen, candidates[best].Columns)
		for _, row := range holders[best] {
			rest := sets.Minus(nil, uncovered[row], candidates[best].Columns)
			left -= len(uncovered[row]) - len(rest)
			uncovered[row] = rest
		}
	}
	return chosen
}
