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
	"example.com/rolemine/internal/stats/holdout"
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
		if tooLargeForBasis(m) {
			return nil, errTooLarge
		}
		part := holdout.Whole(m)
		together, bestGain := cooccurrences(run, part), 0
		for tenths := 5; tenths <= 10 && run.Err() == nil; tenths++ {
			b := newBasis(run, part, associations(together, tenths), weights{bonus: 1, penalty: 1})
			if roles, gain := b.choose(run, cmp.Or(a.Roles, 10)); gain > bestGain {
				best, bestGain = roles, gain
			}
		}
		return best, run.Err()
	})
}

func tooLargeForBasis(m *reduced.Matrix) bool {
	return int64(max(len(m.Rows), len(m.Columns)))*int64(len(m.Columns)) > maxAssoCells
}

// cooccurrences counts the users who hold each pair of columns.
func cooccurrences(run *search.Run, part *holdout.Part) [][]int {
	together := make([][]int, len(part.Columns))
	for c := 0; c < len(together) && run.Err() == nil; c++ {
		together[c] = make([]int, len(part.Columns))
		for _, row := range part.Columns[c] {
			weight := int(part.Weights[row])
			for _, other := range part.Rows[row] {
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
			if count > 0 && 10*count >= tenths*counts[c] {
				columns = append(columns, int32(other))
			}
		}
		candidates.Adopt(columns)
	}
	return candidates.Sets
}

// weights are what it gains to give a permission that is held, and loses to give one that is not.
type weights struct{ bonus, penalty int32 }

// A basis is a greedy choice among candidates, under way.
type basis struct {
	weights
	part       *holdout.Part
	candidates [][]int32
	containing [][]int32 // column → candidates
	covered    [][]int32 // row → the columns that its roles give
	gains      [][]int32 // row → candidate → what one of its users would gain by it
	totals     []int     // candidate → the sum over the users who would gain
}

func newBasis(run *search.Run, part *holdout.Part, candidates [][]int32, w weights) *basis {
	b := &basis{
		weights: w, part: part, candidates: candidates, containing: sets.Invert(candidates, len(part.Columns)),
		covered: make([][]int32, len(part.Rows)), totals: make([]int, len(candidates)),
	}
	holdingNothing := make([]int32, len(candidates))
	for c, columns := range candidates {
		holdingNothing[c] = -w.penalty * int32(part.Width(columns))
	}
	for row := 0; row < len(part.Rows) && run.Err() == nil; row++ {
		b.gains = append(b.gains, slices.Clone(holdingNothing))
		for _, column := range part.Rows[row] {
			b.adjust(row, column, w.bonus+w.penalty)
		}
		b.count(row, 1)
	}
	return b
}

// adjust changes what each permission of a column is worth to a row.
func (b *basis) adjust(row int, column, by int32) {
	by *= int32(b.part.Widths[column])
	gains := b.gains[row]
	for _, c := range b.containing[column] {
		gains[c] += by
	}
}

// count adds the gains of a row to the totals, or with sign -1 takes them out.
func (b *basis) count(row, sign int) {
	weight := sign * int(b.part.Weights[row])
	for c, gain := range b.gains[row] {
		b.totals[c] += weight * int(max(gain, 0))
	}
}

// choose returns up to n further roles, and their gain.
func (b *basis) choose(run *search.Run, n int) (roles []draft.Role, gain int) {
	for len(roles) < n && len(b.totals) > 0 && run.Err() == nil {
		most := slices.Max(b.totals)
		if most == 0 {
			break
		}
		roles = append(roles, b.take(slices.Index(b.totals, most)))
		gain += most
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
		b.count(row, -1)
		for _, column := range sets.Minus(nil, role.Columns, b.covered[row]) {
			if sets.Has(b.part.Rows[row], column) {
				b.adjust(row, column, -b.bonus)
			} else {
				b.adjust(row, column, b.penalty)
			}
		}
		b.count(row, 1)
		b.covered[row] = sets.Union(nil, b.covered[row], role.Columns)
	}
	return role
}
