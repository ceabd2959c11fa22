package load

import (
	"slices"
	"strings"

	"example.com/rolemine/load/internal/table"
)

// A filler gives blank cells the value above them, in the columns of Options.FillDown.
type filler struct {
	columns []int
	above   []string // by place in columns
}

func (in *input) newFiller() *filler {
	f := &filler{}
	for _, name := range in.FillDown {
		f.columns = append(f.columns, in.columnsCalled(name)...)
	}
	f.above = make([]string, len(f.columns))
	return f
}

func (f *filler) fill(row *table.Row) {
	for i, c := range f.columns {
		if cell := row.Cell(c); cell != "" && !isDitto(cell) {
			f.above[i] = cell
		} else if !isTotal(row) && f.above[i] != "" {
			row.Set(c, f.above[i])
		}
	}
}

func isDitto(cell string) bool {
	return len(cell) <= len("same as above") && slices.Contains(dittoMarks, strings.ToLower(cell))
}

var dittoMarks = []string{`"`, "''", "〃", "”", "„", `-"-`, "ditto", "dito", "idem", "as above", "same as above", "同上"}

// checkBlanks asks about a piece of the permission that is written like an
// outline: each value once, with blanks below it.
func (l *long) checkBlanks() error {
	if len(l.FillDown) > 0 {
		return nil
	}
	last := max(l.subjectColumn, slices.Max(l.pieces))
	for _, c := range l.pieces {
		blanks := l.outlineBlanks(c, last)
		if len(blanks) == 0 {
			continue
		}
		first := blanks[0]
		continues := l.sample[first].Cell(l.subjectColumn) == l.sample[first-1].Cell(l.subjectColumn)
		switch {
		case c < l.subjectColumn, c < last && (len(blanks) > 1 || continues):
			return l.fail(l.sample[first].Line, c, "FillDown",
				`the cell is empty under a filled one, which may mean "as above" `+
					`or "none": add the column to Options.FillDown, or set that to None`)
		case c == last && 2*len(blanks) >= len(l.sample) && !l.splitter.plural:
			l.warn(l.sample[first].Line, "FillDown",
				`the empty cells of column %s are read as "none", but may mean "as above"`,
				quote(l.label(c)))
		}
	}
	return nil
}

// outlineBlanks returns the rows of the sample in which a column is blank, and the
// last one that is read is not. There are none if the column begins with a blank
// or has one value twice in a row, since then it is no outline.
func (l *long) outlineBlanks(c, last int) []int {
	var blanks []int
	for i, row := range l.sample {
		switch cell := row.Cell(c); {
		case cell == "" && i == 0, cell != "" && i > 0 && cell == l.sample[i-1].Cell(c):
			return nil
		case cell == "" && (c == last || row.Cell(last) != ""):
			blanks = append(blanks, i)
		}
	}
	return blanks
}
