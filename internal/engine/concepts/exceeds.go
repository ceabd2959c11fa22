package concepts

import (
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// Exceeds reports whether it can show quickly that m has more than limit concepts, for
// which [All] would take seconds. It intersects random rows, and counts the different
// results, each of which is the intent of a concept. False proves nothing.
func Exceeds(run *search.Run, m *reduced.Matrix, limit int) bool {
	const (
		batch    = 1024
		leastNew = batch / 8 // with fewer, the lattice is near its end, or would take too long to prove large
		mostRows = 4         // of one intersection; more would mostly leave the same few columns
	)
	if len(m.Rows) == 0 {
		return false
	}
	rng := search.New(run.Context(), 0, 1).Rand(search.Named("concepts beyond a limit"))
	budget := run.Budget(stepsPerSet / 10 * float64(limit))
	hashes := map[uint64]bool{} // two intents of one hash count once, which errs on the safe side
	var shared []int32
	for !budget.Spent() {
		before := len(hashes)
		for i := 0; i < batch && !budget.Spent(); i++ {
			shared = append(shared[:0], m.Rows[rng.IntN(len(m.Rows))]...)
			budget.Spend(len(shared))
			for range 1 + rng.IntN(mostRows-1) {
				holders := m.Columns[shared[rng.IntN(len(shared))]]
				other := m.Rows[holders[rng.IntN(len(holders))]]
				shared = intersect(shared, other, budget)
				hashes[sets.Hash(shared)] = true
			}
		}
		if len(hashes) > limit {
			return true
		}
		if len(hashes)-before < leastNew {
			break
		}
	}
	return false
}
