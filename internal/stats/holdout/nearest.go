package holdout

import (
	"slices"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/search/poll"
)

// Nearest returns, for each row of test, the row of training at the least
// Hamming distance, the first of them if several tie. training must have a row.
// Once over reports true, Nearest returns early, with row 0 for the rest.
//
// A test row costs a step for each training row that shares a column with it,
// and for each column shared.
func Nearest(training, test *Part, over func() bool) []int32 {
	widths := make([]float64, len(training.Rows))
	for r, row := range training.Rows {
		widths[r] = training.Width(row)
	}
	// Of the rows that share nothing with a test row, only this one can be nearest.
	narrowest := int32(slices.Index(widths, slices.Min(widths)))

	nearest := make([]int32, len(test.Rows))
	const rowsPerTask = 32 // enough to outweigh the dispatch of a task
	search.Spans(len(test.Rows), rowsPerTask, func() func(from, to int) {
		shared := make([]float64, len(training.Rows))
		var touched []int32
		p := poll.Func(over)
		steps := 0 // of the last row
		return func(from, to int) {
			for t := from; t < to && !p.Stop(steps); t++ {
				steps = len(test.Rows[t])
				touched = touched[:0]
				for _, c := range test.Rows[t] {
					steps += len(training.Columns[c])
					for _, r := range training.Columns[c] {
						if shared[r] == 0 {
							touched = append(touched, r)
						}
						shared[r] += training.Widths[c]
					}
				}
				best, least := narrowest, widths[narrowest]
				for _, r := range touched {
					if d := widths[r] - 2*shared[r]; d < least || d == least && r < best {
						best, least = r, d
					}
					shared[r] = 0
				}
				nearest[t] = best
			}
		}
	})
	return nearest
}
