package baseline

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// Asso is the discrete basis solver: a given number of roles with few errors
// (Miettinen, Mielikäinen, Gionis, Das and Mannila, The Discrete Basis Problem,
// PKDD 2006). Its roles may give too much, so it produces Deny.
//
// Each permission proposes a role: all the permissions that at least a fraction
// τ of its holders have. Roles are taken one at a time, by the errors that they
// remove, and go to each user for whom they remove more than they add. The
// method leaves τ to its user, so this tries 0.5, 0.6, … 1 and keeps the best.
//
// A table of gains by user and candidate is updated as cells are covered.
type Asso struct {
	Roles int // 0 means 10
}

const maxAssoCells = 1 << 23

// Mine implements [miner.Miner].
func (a Asso) Mine(ctx context.Context, upa *matrix.UPA, _ *miner.TopDown) (*miner.Config, error) {
	if a.Roles < 0 {
		return nil, fmt.Errorf("baseline.Asso: Roles is %d: it must not be negative", a.Roles)
	}
	return mine(ctx, "baseline.Asso", upa, func(run *search.Run, m *reduced.Matrix) (best []draft.Role, _ error) {
		if int64(max(len(m.Rows), len(m.Columns)))*int64(len(m.Columns)) > maxAssoCells {
			return nil, errTooLarge
		}
		together, bestGain := cooccurrences(run, m), 0
		for tenths := 5; tenths <= 10 && run.Err() == nil; tenths++ {
			roles, gain := newBasis(run, m, associations(together, tenths)).choose(run, cmp.Or(a.Roles, 10))
			if gain > bestGain {
				best, bestGain = roles, gain
			}
		}
		return best, run.Err()
	})
}

// cooccurrences counts the users who hold each pair of columns.
func cooccurrences(run *search.Run, m *reduced.Matrix) [][]int {
	together := make([][]int, len(m.Columns))
	for c := 0; c < len(together) && run.Err() == nil; c++ {
		together[c] = make([]int, len(m.Columns))
		for _, row := range m.Columns[c] {
			weight := m.RowWeight(row)
			for _, other := range m.Rows[row] {
				together[c][other] += weight
			}
		}
	}
	return together
}

// associations returns the distinct candidates at a threshold of so many tenths.
func associations(together [][]int, tenths int) [][]int32 {
	var candidates sets.Index
	for c, counts := range together {
		var columns []int32
		for other, count := range counts {
			if 10*count >= tenths*counts[c] {
				columns = append(columns, int32(other))
			}
		}
		candidates.Adopt(columns)
	}
	return candidates.Sets
}

// A basis is a greedy choice among candidates, under way.
type basis struct {
	m          *reduced.Matrix
	candidates [][]int32
	containing [][]int32 // column → candidates
	covered    [][]int32 // row → the columns that its roles give
	gains      [][]int32 // row → candidate → the errors that it would remove for one user, less those it would add
}

func newBasis(run *search.Run, m *reduced.Matrix, candidates [][]int32) *basis {
	b := &basis{m: m, candidates: candidates, containing: sets.Invert(candidates, len(m.Columns)), covered: make([][]int32, len(m.Rows))}
	holdingNothing := make([]int32, len(candidates))
	for c, columns := range candidates {
		holdingNothing[c] = -int32(m.Width(columns))
	}
	for row := 0; row < len(m.Rows) && run.Err() == nil; row++ {
		b.gains = append(b.gains, slices.Clone(holdingNothing))
		for _, column := range m.Rows[row] {
			b.adjust(row, column, 2)
		}
	}
	return b
}

// adjust changes what each permission of a column is worth to a row.
func (b *basis) adjust(row int, column, by int32) {
	by *= int32(b.m.ColumnWeight(column))
	gains := b.gains[row]
	for _, c := range b.containing[column] {
		gains[c] += by
	}
}

// choose returns up to n roles and the number of errors that they remove.
func (b *basis) choose(run *search.Run, n int) (roles []draft.Role, gain int) {
	totals := make([]int, len(b.candidates))
	for len(roles) < n && len(totals) > 0 && run.Err() == nil {
		clear(totals)
		for row, gains := range b.gains {
			weight := b.m.RowWeight(int32(row))
			for c, g := range gains {
				totals[c] += weight * int(max(g, 0))
			}
		}
		most := slices.Max(totals)
		if most == 0 {
			break
		}
		roles, gain = append(roles, b.take(slices.Index(totals, most))), gain+most
	}
	return roles, gain
}

// take gives a candidate to the rows that gain by it.
func (b *basis) take(candidate int) draft.Role {
	role := draft.Role{Columns: b.candidates[candidate]}
	for row, gains := range b.gains {
		if gains[candidate] <= 0 {
			continue
		}
		role.Rows = append(role.Rows, int32(row))
		for _, column := range sets.Minus(nil, role.Columns, b.covered[row]) {
			if sets.Has(b.m.Rows[row], column) {
				b.adjust(row, column, -1)
			} else {
				b.adjust(row, column, 1)
			}
		}
		b.covered[row] = sets.Union(nil, b.covered[row], role.Columns)
	}
	return role
}
