package usage

import "math"

// A Spreading has the [Table.Spread] of a table that gains columns, without keeping the
// table. Rows that are all zero so far do not count. Its zero value has no columns.
type Spreading struct {
	dots, squares []float64 // by row: its products with the sums, and with itself
	sumsSquared   float64
	spread        float64
}

// Widen adds the columns of t, which has the same rows each time.
func (s *Spreading) Widen(t Table) {
	if t.Len() == 0 {
		return
	}
	if s.dots == nil {
		s.dots = make([]float64, t.Len())
		s.squares = make([]float64, t.Len())
	}
	sums := t.Sums()
	for _, sum := range sums {
		s.sumsSquared += sum * sum
	}
	total, rows := 0.0, 0
	for i := range t.Len() {
		for j, x := range t.Row(i) {
			s.dots[i] += x * sums[j]
			s.squares[i] += x * x
		}
		if lengths := math.Sqrt(s.squares[i]) * math.Sqrt(s.sumsSquared); lengths > 0 {
			total += 1 - s.dots[i]/lengths
			rows++
		}
	}
	s.spread = total / float64(max(1, rows))
}

// Spread returns that of the columns so far.
func (s *Spreading) Spread() float64 {
	if s.spread > roundingError {
		return s.spread
	}
	return 0
}
