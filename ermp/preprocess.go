package ermp

import (
	"container/heap"
	"fmt"
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/engine/concepts"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/miner"
)

// maxCandidates is the most that Alternating lists for its start.
const maxCandidates = 100_000

// greedyTiles returns the paper's start: again and again the candidate of
// FastMiner that covers the most grants anew, given to all who hold it. If the
// run is over first, each row that is left gets a role of its own.
func greedyTiles(run *search.Run, m *reduced.Matrix) ([]draft.Role, error) {
	if lines := len(m.Rows) + len(m.Columns); lines > maxLines {
		return nil, fmt.Errorf("%w: there are %d distinct users and permissions, and the exact steps accept %d; use ermp.Miner",
			miner.ErrTooLarge, lines, maxLines)
	}
	candidates, complete := concepts.Pairwise(run, m, maxCandidates)
	if !complete && !run.Over() {
		return nil, fmt.Errorf("%w: FastMiner's candidates exceed the limit of %d; use ermp.Miner", miner.ErrTooLarge, maxCandidates)
	}
	queue := make(tiles, len(candidates))
	for i, c := range candidates {
		queue[i] = tile{c.Columns, c.Support * m.Width(c.Columns)}
	}
	heap.Init(&queue)
	uncovered, weights := make([]vector, len(m.Rows)), sizes(m.Permissions)
	for row, columns := range m.Rows {
		uncovered[row] = newVector(len(m.Columns), columns)
	}
	var roles []draft.Role
	for len(queue) > 0 && !run.Over() {
		top := &queue[0]
		rows, columns, gain := m.Holders(top.columns), newVector(len(m.Columns), top.columns), 0
		for _, row := range rows {
			for i, word := range columns {
				gain += m.RowWeight(row) * weigh(weights, i, word&uncovered[row][i])
			}
		}
		if gain == top.gain { // gains only fall, so no other is better
			roles, gain = append(roles, draft.Role{Columns: top.columns, Rows: rows}), 0
			for _, row := range rows {
				uncovered[row].remove(columns)
			}
		}
		if top.gain = gain; gain == 0 {
			heap.Pop(&queue)
		} else {
			heap.Fix(&queue, 0)
		}
	}
	for row, left := range uncovered {
		if slices.Max(left) != 0 {
			roles = append(roles, draft.Role{Columns: m.Rows[row], Rows: []int32{int32(row)}})
		}
	}
	return roles, nil
}

// A tile is a candidate with the grants that it covered anew when last asked.
type tile struct {
	columns []int32
	gain    int
}

// tiles is a heap with the largest gain on top.
type tiles []tile

func (t tiles) Len() int           { return len(t) }
func (t tiles) Less(i, j int) bool { return t[i].gain > t[j].gain }
func (t tiles) Swap(i, j int)      { t[i], t[j] = t[j], t[i] }
func (t *tiles) Push(x any)        { *t = append(*t, x.(tile)) }

func (t *tiles) Pop() any {
	last := (*t)[len(*t)-1]
	*t = (*t)[:len(*t)-1]
	return last
}
