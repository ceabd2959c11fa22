package cover

import (
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/testkit/flattest"
)

// eachMatrix calls check with seeded matrices of all densities.
func eachMatrix(t *testing.T, n int, check func(run *search.Run, m *reduced.Matrix)) {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 1))
	for seed := range uint64(n) {
		m := flattest.Random(random, 3+random.IntN(20), 3+random.IntN(14), 0.15+0.75*random.Float64()).Reduced(t)
		if m.Cells() > 0 {
			check(search.New(t.Context(), seed, 0.01), m)
		}
	}
}

func compatible(rows [][]int32, a, b Cell) bool {
	return sets.Has(rows[a.Row], b.Column) && sets.Has(rows[b.Row], a.Column)
}

func TestCoverIsExactAndWitnessIsOne(t *testing.T) {
	eachMatrix(t, 60, func(run *search.Run, m *reduced.Matrix) {
		found := Fewest(run, m)
		if n := len(found.Roles); n < len(found.Witness) || n > min(len(m.Rows), len(m.Columns)) {
			t.Fatalf("%v: %d roles and a witness of %d", m.Rows, n, len(found.Witness))
		}
		for i, a := range found.Witness {
			if slices.ContainsFunc(found.Witness[:i], func(b Cell) bool { return compatible(m.Rows, a, b) }) {
				t.Fatalf("%v: %v is no witness", m.Rows, found.Witness)
			}
		}
		roles, err := Assign(run, m, found.Roles)
		if err == nil {
			err = Trim(run, m, roles)
		}
		if err != nil {
			t.Fatal(err)
		}
		given := make([][]int32, len(m.Rows))
		for _, r := range roles {
			for _, row := range r.Rows {
				given[row] = sets.Union(nil, given[row], r.Columns)
			}
		}
		if !slices.EqualFunc(given, m.Rows, slices.Equal) {
			t.Fatalf("%v: the roles give %v", m.Rows, given)
		}
	})
}

func TestForcedCellsAreCompatibleWithNoOpenCell(t *testing.T) {
	eachMatrix(t, 200, func(run *search.Run, m *reduced.Matrix) {
		r := newReduction(newGrid(run, m.Rows, m.Columns))
		r.reduce(run.Budget(minReducingSteps))
		for cell, open := range r.open {
			at := r.at(int32(cell))
			if open && slices.ContainsFunc(r.forced, func(forced Cell) bool { return compatible(m.Rows, at, forced) }) {
				t.Fatalf("%v: %v is open, but fits a role of %v", m.Rows, at, r.forced)
			}
			if founder := r.at(r.founder(int32(cell))); !compatible(m.Rows, at, founder) {
				t.Fatalf("%v: %v is tied to %v", m.Rows, at, founder)
			}
		}
	})
}

func never(int) bool { return false }

func TestCoverSearchKeepsItsCounts(t *testing.T) {
	eachMatrix(t, 40, func(run *search.Run, m *reduced.Matrix) {
		g := newGrid(run, m.Rows, m.Columns)
		if len(Fewest(run, m).Roles) == 1 {
			return // the search would have no role left to swap
		}
		s := newCoverSearch(newBlock(g, run.Rand(search.CoverFirstChain)), lineRoles(g))
		for range 10 {
			s.improve(run.Budget(5000), never)
			checkCounts(t, s)
		}
	})
}

func checkCounts(t *testing.T, s *coverSearch) {
	t.Helper()
	counts := make([]int32, len(s.cells))
	for _, r := range s.roles {
		for _, cell := range r.cells {
			counts[cell]++
		}
	}
	for cell, c := range s.cells {
		if c.roles != counts[cell] || slices.Contains(s.uncovered, int32(cell)) != (c.roles == 0) {
			t.Fatalf("cell %d is in %d roles, but its state is %+v", cell, counts[cell], c)
		}
	}
	for _, r := range s.roles {
		var loss int64
		for _, cell := range r.cells {
			if counts[cell] == 1 {
				loss += int64(s.cells[cell].weight)
			}
			clashes := func(other int32) bool { return !compatible(s.g.rows, s.g.at(cell), s.g.at(other)) }
			if slices.ContainsFunc(r.cells, clashes) {
				t.Fatalf("%v: cells %v do not fit in one role", s.g.rows, r.cells)
			}
		}
		if loss != r.loss {
			t.Fatalf("a role has a loss of %d, want %d", r.loss, loss)
		}
	}
}

func TestWitnessSearchKeepsItsCounts(t *testing.T) {
	eachMatrix(t, 40, func(run *search.Run, m *reduced.Matrix) {
		g := newGrid(run, m.Rows, m.Columns)
		s := newWitnessSearch(newBlock(g, run.Rand(search.CoverWitness)), []int32{0})
		s.improve(run.Budget(50_000), never)
		for cell, got := range s.conflicts {
			var want int32
			for _, chosen := range s.cells {
				if compatible(m.Rows, g.at(int32(cell)), g.at(chosen)) {
					want++
				}
			}
			if got != want || s.chosen[cell] && got != 1 {
				t.Fatalf("%v: cell %d has %d conflicts with %v, want %d", m.Rows, cell, got, s.cells, want)
			}
		}
	})
}
