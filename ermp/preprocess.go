package ermp

import (
	"fmt"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/engine/concepts"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// maxCandidates is the most that Alternating lists for its start. They are all held
// in memory, and can be as many as the pairs of rows.
const maxCandidates = 100_000

// greedyTiles returns the paper's start: again and again the candidate of
// FastMiner that covers the most grants anew, given to all who hold it. If the
// run is over first, each row that is left gets a role of its own.
func greedyTiles(run *search.Run, m *reduced.Matrix) ([]draft.Role, error) {
	if lines := len(m.Rows) + len(m.Columns); lines > maxLines {
		return nil, fmt.Errorf(
			"%w: there are %d distinct users and permissions, and the exact steps accept %d; use ermp.Miner",
			miner.ErrTooLarge, lines, maxLines)
	}
	candidates, complete := concepts.Pairwise(run, m, maxCandidates)
	if !complete && !run.Over() {
		return nil, fmt.Errorf("%w: FastMiner's candidates exceed the limit of %d; use ermp.Miner",
			miner.ErrTooLarge, maxCandidates)
	}
	var queue sets.Greedy
	for i, c := range candidates {
		queue.Offer(int32(i), float64(c.Support*m.Width(c.Columns)))
	}
	uncovered := make([]sets.Bits, len(m.Rows))
	for row, columns := range m.Rows {
		uncovered[row] = sets.NewBits(len(m.Columns), columns)
	}
	var (
		holders []int32   // of the candidate that was weighed last
		columns sets.Bits // of the same
		roles   []draft.Role
	)
	weights := sizes(m.Permissions)
	newGrants := func(candidate int32) float64 {
		if run.Over() {
			return 0
		}
		holders = m.Holders(candidates[candidate].Columns)
		columns = sets.NewBits(len(m.Columns), candidates[candidate].Columns)
		grants := 0
		for _, row := range holders {
			for i, word := range columns {
				grants += m.RowWeight(row) * weigh(weights, i, word&uncovered[row][i])
			}
		}
		return float64(grants)
	}
	for {
		best, ok := queue.Best(newGrants)
		if !ok {
			break
		}
		queue.Drop()
		roles = append(roles, draft.Role{Columns: candidates[best].Columns, Rows: holders})
		for _, row := range holders {
			uncovered[row].Subtract(columns)
		}
	}
	for row, left := range uncovered {
		if left.Count() > 0 {
			roles = append(roles, draft.Role{Columns: m.Rows[row], Rows: []int32{int32(row)}})
		}
	}
	return roles, nil
}
