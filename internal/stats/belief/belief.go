// Package belief holds what the probabilistic models share: it turns questions
// by name into rows and columns, and puts the answers in order.
package belief

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/miner"
)

// Cell returns the row and the column of a user and a permission. Users who
// hold nothing are in the row after the last of m.
func Cell(m *reduced.Matrix, user, permission string) (row, column int32, err error) {
	u, ok := slices.BinarySearch(m.UserNames, user)
	if !ok {
		return 0, 0, fmt.Errorf("the user %q is not in the fitted matrix", user)
	}
	p, ok := slices.BinarySearch(m.PermissionNames, permission)
	if !ok {
		return 0, 0, fmt.Errorf("the permission %q is not in the fitted matrix", permission)
	}
	if row = m.RowOf[u]; row < 0 {
		row = int32(len(m.Rows))
	}
	return row, m.ColumnOf[p], nil
}

// Holdings returns the columns in which the named permissions lie, and how many
// lie in each. It skips repeats and names that m lacks.
func Holdings(m *reduced.Matrix, permissions []string) (columns []int32, held []float64) {
	var all []int32
	for _, name := range slices.Compact(slices.Sorted(slices.Values(permissions))) {
		if p, ok := slices.BinarySearch(m.PermissionNames, name); ok {
			all = append(all, m.ColumnOf[p])
		}
	}
	slices.Sort(all)
	for i, column := range all {
		if i == 0 || column != all[i-1] {
			columns, held = append(columns, column), append(held, 0)
		}
		held[len(held)-1]++
	}
	return columns, held
}

type suspect = struct {
	miner.Exception
	Suspicion float64
}

// A Judge returns the probability that the roles of a row's users truly give
// them a column. It is called with many columns of one row in succession.
type Judge func(row, column int32) float64

// Suspects rates the exceptions of a Config for m, most suspect first. Among
// equals, the exception comes first that fewer users share. newJudge is called
// once in each goroutine. If ctx ends, the result is incomplete.
func Suspects[S ~suspect](ctx context.Context, m *reduced.Matrix, exceptions []miner.Exception, newJudge func() Judge) []S {
	type rating struct {
		suspicion    float64
		alike, place int
	}
	holders := make([]int, len(m.Columns))
	for c, rows := range m.Columns {
		holders[c] = m.Height(rows)
	}
	ratings := make([]rating, len(exceptions))
	search.Spans(len(exceptions), 256, func() func(from, to int) {
		judge := newJudge()
		return func(from, to int) {
			for i := from; i < to && ctx.Err() == nil; i++ {
				e := exceptions[i]
				row, column, _ := Cell(m, e.User, e.Permission) // the names come from m
				if confidence := judge(row, column); e.Deny {
					ratings[i] = rating{confidence, len(m.UserNames) - holders[column], i}
				} else {
					ratings[i] = rating{1 - confidence, holders[column], i}
				}
			}
		}
	})
	search.Sort(ctx, ratings, func(a, b rating) int {
		return cmp.Or(cmp.Compare(b.suspicion, a.suspicion), a.alike-b.alike, a.place-b.place)
	})
	if len(ratings) == 0 || ctx.Err() != nil {
		return nil
	}
	suspects := make([]S, len(ratings))
	for i, r := range ratings {
		suspects[i] = S(suspect{exceptions[r.place], r.suspicion})
	}
	return suspects
}

type membership = struct {
	Role        string
	Probability float64
}

// Memberships lists the named roles whose probability is at least one percent,
// the most probable first.
func Memberships[M ~membership](names []string, probabilities []float64) []M {
	var likely []M
	for role, p := range probabilities {
		if p >= 0.01 {
			likely = append(likely, M(membership{names[role], min(p, 1)}))
		}
	}
	slices.SortFunc(likely, func(a, b M) int {
		x, y := membership(a), membership(b)
		return cmp.Or(cmp.Compare(y.Probability, x.Probability), cmp.Compare(x.Role, y.Role))
	})
	return likely
}
