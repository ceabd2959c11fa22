package load

import (
	"strconv"

	"example.com/rolemine/load/internal/table"
)

// This file reads the rows of a wide sheet, once its columns have their parts.

// readHeader numbers the names across. Two columns of one name could be two
// things, such as View in two applications.
func (w *wide) readHeader() error {
	seen := map[int32]int{}
	w.ids = make([]int32, len(w.columns))
	w.sums = make([]float64, len(w.columns))
	names := w.objects
	if len(w.pieces) > 1 || w.levels { // a header alone is no permission
		names = newRegister(names.noun)
	}
	for i, c := range w.columns {
		id, err := names.number(w.input, w.header.Line, c, w.header.Cells[c])
		if err != nil {
			return err
		}
		if other, ok := seen[id]; ok {
			return w.fail(w.header.Line, c, "IgnoreColumns",
				`columns %d and %d have the same name: rename one, or add "#%d" to Options.IgnoreColumns`,
				other+1, c+1, c+1)
		}
		w.ids[i] = id
		seen[id] = c
	}
	return nil
}

func (w *wide) read(row *table.Row) error {
	if w.sums == nil {
		if err := w.readHeader(); err != nil {
			return err
		}
	}
	w.spreadMerged(row)
	if err := w.checkWidth(row); err != nil {
		return err
	}
	if w.isTotal(row) {
		w.skip(row.Line, "", "a row of totals")
		return nil
	}
	for _, c := range w.unnamed {
		if row.Cell(c) != "" {
			return w.fail(row.Line, c, "IgnoreColumns",
				`%s is in a column without a name: give it one, or add "#%d" to Options.IgnoreColumns`,
				quote(row.Cell(c)), c+1)
		}
	}
	if cell := row.Cell(w.subjectColumn); isNull(cell) && w.meansNothing(row.Line, cell) {
		w.skip(row.Line, "", "a row of no "+w.subject.noun)
		return nil
	}
	if w.validity != nil {
		if found, err := w.validity.judge(row); found != inForce {
			return err
		}
	}
	subject, err := w.subjectOfRow(row)
	if err != nil {
		return err
	}
	if err := w.checkDetails(row, subject); err != nil {
		return err
	}
	return w.readMarks(row, subject)
}

// spreadMerged gives a mark to each column that its cell is merged across.
func (w *wide) spreadMerged(row *table.Row) {
	isMarks := func(c int) bool { return c < len(w.parts) && w.parts[c] == markPart }
	for _, s := range row.Spans {
		for c := s.First + 1; c <= s.Last && isMarks(s.First) && isMarks(c); c++ {
			row.Set(c, row.Cell(s.First))
		}
	}
}

func (w *wide) readMarks(row *table.Row, subject int32) error {
	w.link(subject, -1, 0)
	if w.levels {
		return w.readLevels(row, subject)
	}
	for i, c := range w.columns {
		times, err := w.amount(row, c)
		if err != nil {
			return err
		}
		w.sums[i] += times
		if times == 0 && (!w.counted() || row.Cell(c) == "") {
			continue
		}
		object := w.ids[i]
		if len(w.pieces) > 1 {
			object, err = w.number(w.input, w.objects, row, c, w.header.Cells[c])
		}
		if err != nil {
			return err
		}
		w.link(subject, object, times)
	}
	return nil
}

func (w *wide) readLevels(row *table.Row, subject int32) error {
	for _, c := range w.columns {
		cell := row.Cell(c)
		switch {
		case cell == "", isNothing(cell), isRefusal(cell), w.isMark(cell) && !w.saysYes(cell):
			continue
		case !isLevel(cell):
			return w.fail(row.Line, c, "No", `%s is not a level such as "Read", as the other cells are: `+
				"add it to Options.No if it means none, or the column to Options.IgnoreColumns", quote(cell))
		}
		levels := []string{cell}
		if isListOfLevels(cell) {
			levels = splitLevels(cell)
		}
		for _, level := range levels {
			object, err := w.objects.number(w.input, row.Line, c, string(appendPiece(nil, w.header.Cells[c]))+level)
			if err != nil {
				return err
			}
			w.link(subject, object, 1)
		}
	}
	return nil
}

func (w *wide) amount(row *table.Row, column int) (float64, error) {
	cell := row.Cell(column)
	if w.counted() && cell != "" && cell != "-" || w.isPivot && cell != "" && isDigits(cell) {
		return w.times(row, column)
	}
	if yes, err := w.isYes(row, column); !yes {
		return 0, err
	}
	return 1, nil
}

// isTotal tells a row of totals, whatever its label, from a user called Sum who
// has marks of 1 and 0.
func (w *wide) isTotal(row *table.Row) bool {
	label := row.Cell(w.subjectColumn)
	bits, others := 0, 0
	for _, c := range w.columns {
		switch cell := row.Cell(c); {
		case isBit(cell):
			bits++
		case cell == "":
		case cell[0] >= 'A' || !sum.MatchString(cell):
			return false
		default:
			others++
		}
	}
	if totalWords.has(label) || label == "" && isTotal(row) {
		return w.counted() || bits == 0 || others > 0 || w.addsUp(row)
	}
	if label == "" && others > 0 && all(w.columns, func(c int) bool { return row.Cell(c) == table.NoResult }) {
		return true
	}
	return (label == "" || others > 0 && !w.counted()) && w.addsUp(row)
}

// addsUp reports whether the row holds the sums of the rows so far.
func (w *wide) addsUp(row *table.Row) bool {
	for i, c := range w.columns {
		cell := row.Cell(c)
		if cell != strconv.FormatFloat(w.sums[i], 'f', -1, 64) && (cell != "" || w.sums[i] != 0) {
			return false
		}
	}
	return true
}
