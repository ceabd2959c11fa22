// Package concepts lists the candidate roles of a reduced matrix: its formal
// concepts, whose intents are the candidates of CompleteMiner, and the pairwise
// intersections of its rows, which are those of FastMiner (Vaidya, Atluri and
// Warner, RoleMiner: Mining Roles Using Subset Enumeration, CCS 2006).
//
// Both lists can be far longer than the matrix, so every function takes a limit
// on their length, derives from it a limit on time and memory, and says whether
// it finished. Unless the run is cut short, the result depends only on the
// matrix and the limit.
//
// # An example
//
// Let ann hold {a, b}, bob {a, b, c} and cleo {b, c}. The top concept is all three
// with {b}. Cutting its rows by each other column gives {ann, bob}, who share
// {a, b}, and {bob, cleo}, who share {b, c}. Cutting either again gives {bob} with
// {a, b, c}, which is listed once and is the senior of both.
//
// Every extent is an intersection of columns, so the cuts reach them all, and no
// extent is listed twice. A cut is directly below its concept exactly if all the
// columns that it gains give that same cut.
package concepts

import (
	"slices"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// A Concept is a block of ones to which no row and no column can be added.
// Its lists ascend.
type Concept struct {
	Rows    []int32 // the extent
	Columns []int32 // the intent

	// Seniors are the places of the concepts directly below this one in the
	// lattice, which have fewer rows and more columns.
	Seniors []int32
}

// All returns the concepts of m that have a row. The first is the top, which
// has every row and is the only one that may have no column.
//
// complete is false if m has more than limit such concepts, if they take more
// time or memory than that many usually do, or if the run is over. The concepts
// found so far are then returned, those nearest the top first, and their
// Seniors are unfinished.
func All(run *search.Run, m *reduced.Matrix, limit int) (all []Concept, complete bool) {
	if len(m.Rows) == 0 || limit < 1 {
		return nil, len(m.Rows) == 0
	}
	everyone := make([]int32, len(m.Rows))
	for r := range everyone {
		everyone[r] = int32(r)
	}
	var extents sets.Index
	b := newBudget(run, m, limit)
	s := newSplitter(m)
	s.sparesWide = true
	extents.Adopt(everyone)
	all = append(all, Concept{Rows: everyone, Columns: sharedColumns(m, everyone, 0, b)})
	for next := 0; next < len(all); next++ {
		junior := all[next]
		var seniors []int32
		for rows, columns := range s.split(junior.Rows, b) {
			if len(rows) == len(junior.Rows) {
				continue
			}
			id, isNew := extents.Add(rows)
			if isNew {
				if len(all) == limit {
					return all, false
				}
				rows = extents.Sets[id]
				shared := sharedColumns(m, rows, len(junior.Columns)+columns, b)
				all = append(all, Concept{Rows: rows, Columns: shared})
				b.keep(len(rows) + len(shared))
			}
			// A concept in between would account for some of the new columns.
			if len(all[id].Columns) == len(junior.Columns)+columns {
				seniors = append(seniors, id)
			}
		}
		slices.Sort(seniors)
		all[next].Seniors = seniors
		b.keep(len(seniors))
		if b.exhausted() {
			return all, false
		}
	}
	return all, true
}

// sharedColumns returns the columns that all the rows have, of which there are
// known to be at least atLeast.
func sharedColumns(m *reduced.Matrix, rows []int32, atLeast int, b *budget) []int32 {
	shortest := sets.Rarest(rows, m.Rows)
	shared := slices.Clone(m.Rows[shortest])
	for _, r := range rows {
		if len(shared) == atLeast {
			break
		}
		shared = intersect(shared, m.Rows[r], b.Budget)
	}
	return slices.Clone(shared) // without the spare capacity
}

// A Candidate is a set of columns that could be a role.
type Candidate struct {
	Columns []int32 // ascending and read-only
	Support int     // the number of users who hold all of it
}

// Intents returns the candidates of CompleteMiner: every non-empty set of
// columns that is the intersection of some rows. complete is as for All, and
// an incomplete list need not cover m.
func Intents(run *search.Run, m *reduced.Matrix, limit int) (candidates []Candidate, complete bool) {
	heldByAll := func(rows []int32) bool { return len(rows) == len(m.Rows) }
	if len(m.Rows) > 0 && !slices.ContainsFunc(m.Columns, heldByAll) {
		limit = max(limit, limit+1) // the top is no candidate; max guards against overflow
	}
	all, complete := All(run, m, limit)
	for _, c := range all {
		if len(c.Columns) > 0 {
			candidates = append(candidates, Candidate{c.Columns, m.Height(c.Rows)})
		}
	}
	return candidates, complete
}

// Pairwise returns the candidates of FastMiner: the rows of m, in order, and
// then every other non-empty intersection of two rows.
//
// complete is false if there are more than limit, if they take more time or
// memory than that many usually do, or if the run is over. The candidates found
// so far are then returned.
func Pairwise(run *search.Run, m *reduced.Matrix, limit int) (candidates []Candidate, complete bool) {
	var (
		known   sets.Index
		holders []int32
	)
	b := newBudget(run, m, limit)
	add := func(columns []int32) bool {
		id, isNew := known.Add(columns)
		if !isNew {
			return true
		}
		if len(candidates) >= limit || b.exhausted() {
			return false
		}
		holders = holdersOf(holders, m, columns, b)
		candidates = append(candidates, Candidate{known.Sets[id], m.Height(holders)})
		b.keep(len(columns))
		return true
	}
	for _, row := range m.Rows {
		if !add(row) {
			return candidates, false
		}
	}
	s := newSplitter(m.Transposed())
	for _, row := range m.Rows {
		for shared := range s.split(row, b) {
			if !add(shared) {
				return candidates, false
			}
		}
		if b.exhausted() {
			return candidates, false
		}
	}
	return candidates, true
}

// holdersOf overwrites dst with the rows that have all the columns, given that
// one has.
func holdersOf(dst []int32, m *reduced.Matrix, columns []int32, b *budget) []int32 {
	rarest := sets.Rarest(columns, m.Columns)
	dst = append(dst[:0], m.Columns[rarest]...)
	for _, c := range columns {
		if c != rarest && len(dst) > 1 {
			dst = intersect(dst, m.Columns[c], b.Budget)
		}
	}
	return dst
}

const searchCost = 16 // of one binary search, in steps of a merge

// intersect keeps in a, in place, what b has too.
func intersect(a, b []int32, budget *search.Budget) []int32 {
	if len(a)*searchCost < len(b) {
		budget.Spend(len(a) * searchCost)
		return slices.DeleteFunc(a, func(x int32) bool { return !sets.Has(b, x) })
	}
	budget.Spend(len(b))
	return sets.Intersect(a[:0], a, b)
}
