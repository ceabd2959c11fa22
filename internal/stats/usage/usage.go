// Package usage checks counts of use, and measures how alike several users'
// counts are.
package usage

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/rolemine/matrix"
)

// Check returns nil if every count is finite and not negative. Otherwise it
// names the first bad one in the order of names, or returns the context's error.
func Check(ctx context.Context, u matrix.Usage) error {
	var first *matrix.Grant
	for user, counts := range u {
		if err := ctx.Err(); err != nil {
			return err
		}
		for permission, n := range counts {
			if n >= 0 && !math.IsInf(n, 1) {
				continue
			}
			if first == nil || user < first.User || user == first.User && permission < first.Permission {
				first = &matrix.Grant{User: user, Permission: permission}
			}
		}
	}
	if first != nil {
		return fmt.Errorf("the usage of %q by %q is %v: a count must be finite and not negative",
			first.Permission, first.User, u[first.User][first.Permission])
	}
	return nil
}

// Total returns the sum of one user's counts, the same whatever the map's order.
func Total(counts map[string]float64) float64 {
	values := slices.AppendSeq(make([]float64, 0, len(counts)), maps.Values(counts))
	slices.Sort(values)
	return min(floats.Sum(values), math.MaxFloat64)
}

// Logged returns the permissions that u names, and so covers. Its only error is
// the context's.
func Logged(ctx context.Context, u matrix.Usage) (map[string]bool, error) {
	logged := map[string]bool{}
	for _, counts := range u {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for permission := range counts {
			if !logged[permission] {
				logged[permission] = true
			}
		}
	}
	return logged, nil
}

// A Table has a row for each member of a role and a column for each of its
// permissions. It is the paper's projection matrix.
type Table struct {
	Width int
	Cells []float64 // row by row
}

// Len returns the number of rows.
func (t Table) Len() int { return len(t.Cells) / max(t.Width, 1) }

// Row returns one member's cells.
func (t Table) Row(i int) []float64 { return t.Cells[i*t.Width : (i+1)*t.Width] }

// EndRow takes back the row that was just appended if it is all zero, and
// reports whether it stays.
func (t *Table) EndRow() bool {
	start := len(t.Cells) - t.Width
	used := slices.ContainsFunc(t.Cells[start:], func(x float64) bool { return x > 0 })
	if !used {
		t.Cells = t.Cells[:start]
	}
	return used
}

// Sums returns the sum of each column.
func (t Table) Sums() []float64 {
	sums := make([]float64, t.Width)
	for i := range t.Len() {
		floats.Add(sums, t.Row(i))
	}
	return sums
}

// roundingError is the most that rows in exact proportion can seem to spread: some
// tens of times the precision of a float64.
const roundingError = 1e-14

// Spread returns the mean over the rows of 1 − cosine(row, sums), or 0 if there
// are none. The cells are shares from 0 to 1, and sums is t.Sums().
func (t Table) Spread(sums []float64) float64 {
	if t.Len() == 0 {
		return 0
	}
	length := floats.Norm(sums, 2)
	total := 0.0
	for i := range t.Len() {
		var dot, square float64
		for j, x := range t.Row(i) {
			dot += x * sums[j]
			square += x * x
		}
		if lengths := math.Sqrt(square) * length; lengths > 0 {
			total += 1 - dot/lengths
		}
	}
	if mean := total / float64(t.Len()); mean > roundingError {
		return mean
	}
	return 0
}
