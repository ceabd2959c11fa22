package baseline

import (
	"container/heap"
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

const maxCandidates = 1 << 20

// Mine implements [miner.Miner].
func (FastMiner) Mine(ctx context.Context, upa *matrix.UPA, _ *miner.TopDown) (*miner.Config, error) {
	return mine(ctx, "baseline.FastMiner", upa, func(run *search.Run, m *reduced.Matrix) ([]draft.Role, error) {
		candidates, complete := concepts.Pairwise(run, m, maxCandidates)
		if !complete {
			return nil, errTooLarge
		}
		roles, err := cover.Assign(run, m, coverGreedily(run, m, candidates))
		return cover.Used(roles), err
	})
}

// A tile is a candidate role with the users who could take it.
type tile struct {
	columns, rows []int32 // rows are found when first needed
	gain          int     // the uncovered grants in it when last counted
}

// tiles is a heap with the greatest gain first.
type tiles []*tile

func (q tiles) Len() int           { return len(q) }
func (q tiles) Less(i, j int) bool { return q[i].gain > q[j].gain }
func (q tiles) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *tiles) Push(t any)        { *q = append(*q, t.(*tile)) }
func (q *tiles) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}

func coverGreedily(run *search.Run, m *reduced.Matrix, candidates []concepts.Candidate) (chosen [][]int32) {
	queue := make(tiles, len(candidates))
	for i, c := range candidates {
		queue[i] = &tile{columns: c.Columns, gain: c.Support * m.Width(c.Columns)}
	}
	heap.Init(&queue)
	uncovered, left := slices.Clone(m.Rows), m.Cells()
	var common []int32
	for left > 0 && run.Err() == nil {
		t := heap.Pop(&queue).(*tile)
		if t.rows == nil {
			t.rows = m.Holders(t.columns)
		}
		t.gain = 0
		for _, row := range t.rows {
			common = sets.Intersect(common[:0], uncovered[row], t.columns)
			t.gain += m.RowWeight(row) * m.Width(common)
		}
		if t.gain == 0 {
			continue
		}
		if len(queue) > 0 && t.gain < queue[0].gain {
			heap.Push(&queue, t)
			continue
		}
		chosen = append(chosen, t.columns)
		for _, row := range t.rows {
			rest := sets.Minus(nil, uncovered[row], t.columns)
			left -= len(uncovered[row]) - len(rest)
			uncovered[row] = rest
		}
	}
	return chosen
}
