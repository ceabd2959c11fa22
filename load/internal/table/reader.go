package table

import (
	"errors"
	"io"
	"iter"
	"slices"
	"sync"
)

// A source fills in its next row, which may be blank, or returns io.EOF.
type source interface{ read(*Row) error }

// A Reader yields the rows that are not blank.
type Reader struct {
	Sample    []Row  // the first rows; All yields them too
	Separator rune   // 0 for a workbook
	Format    string // in words
	Shape     Shape
	From1904  bool    // the workbook counts days from then
	Hidden    *Hidden // nil for text; complete once All has ended

	// Ahead, if set, sees the rows after the sample shortly before All yields them.
	Ahead func([]Row)

	source          source
	sheet           string
	report          func() // passes on the guesses that the source has made meanwhile
	cells, maxCells int64
	err             error
}

func sampled(s source, maxCells int64) *Reader {
	r := &Reader{source: s, report: func() {}, maxCells: maxCells}
	for size := 0; wantsMore(len(r.Sample), size); {
		var row Row
		if !r.advance(&row) {
			break
		}
		r.Sample = append(r.Sample, row)
		for _, cell := range row.Cells {
			size += len(cell) + 1
		}
	}
	return r
}

func wantsMore(rows, size int) bool {
	return rows < maxSampleRows && size < maxSampleSize || rows < minSampleRows && size < minSampleRows*maxSampleSize
}

// All yields the rows until the end or an error, and can be used once. A row is
// valid until the next. Each batch is parsed on another goroutine while the one
// before it is yielded, and that goroutine has ended when the loop does.
func (r *Reader) All() iter.Seq[*Row] {
	return func(yield func(*Row) bool) {
		var (
			ready, coming []Row
			parsing       sync.WaitGroup
		)
		defer parsing.Wait()
		if !yieldAll(r.Sample, nil, yield) {
			return
		}
		for ready = r.readBatch(nil); ; ready, coming = coming, ready {
			r.report()
			if len(ready) == 0 {
				return
			}
			parsing.Go(func() { coming = r.readBatch(coming) })
			if !yieldAll(ready, r.Ahead, yield) {
				return
			}
			parsing.Wait()
		}
	}
}

func yieldAll(rows []Row, ahead func([]Row), yield func(*Row) bool) bool {
	const lookAhead = 64 // rows whose memory is fetched together; more would leave the cache
	for few := range slices.Chunk(rows, lookAhead) {
		if ahead != nil {
			ahead(few)
		}
		for i := range few {
			if !yield(&few[i]) {
				return false
			}
		}
	}
	return true
}

// readBatch reads the next rows into the memory of an earlier batch.
func (r *Reader) readBatch(rows []Row) []Row {
	// A batch is large enough to repay a goroutine, and small enough for the cache.
	const manyCells, manyBytes = 1 << 15, 1 << 20
	rows = rows[:0]
	for before, size := r.cells, 0; r.cells-before < manyCells && size < manyBytes; {
		n := len(rows)
		rows = slices.Grow(rows, 1)[:n+1]
		if !r.advance(&rows[n]) {
			return rows[:n]
		}
		for _, cell := range rows[n].Cells {
			size += len(cell)
		}
	}
	return rows
}

// advance reads the next row that is not blank.
func (r *Reader) advance(row *Row) bool {
	for r.err == nil {
		row.Cells = row.Cells[:0]
		r.err = r.source.read(row)
		if r.err != nil {
			break
		}
		r.cells += int64(max(len(row.Cells), 1))
		if r.cells > r.maxCells {
			r.err = errorAt(row.Line, "MaxCells",
				"the table has more than %d cells: raise Options.MaxCells to read it", r.maxCells)
			break
		}
		for _, cell := range row.Cells {
			if cell != "" {
				return true
			}
		}
	}
	return false
}

// Err returns the *Error that ended the rows early, if any.
func (r *Reader) Err() error {
	if errors.Is(r.err, io.EOF) {
		return nil
	}
	return r.err
}
