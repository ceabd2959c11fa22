package load

import (
	"slices"
	"strconv"

	"example.com/rolemine/load/internal/table"
)

// wide is the layout with subjects down, objects across, and a mark or a count
// where they meet.
type wide struct {
	*reading
	columns []int
	ids     []int32 // of the names that head the columns; nil before the first row
	sums    []float64
	unnamed []int // columns without a header, which must stay empty
}

func (rd *reading) isGridCell(cell string) bool {
	return rd.isMark(cell) || rd.counted() && isNumber(cell)
}

// isTicked reports whether a column has a header, and more than one mark and
// nothing else below it.
func (rd *reading) isTicked(column int) bool {
	filled, marks := rd.tally(column, rd.isMark)
	return filled > 1 && marks == filled && rd.header.Cell(column) != ""
}

// describes reports whether a column of a wide sheet with this header is about
// the row even if it holds what looks like marks.
func (rd *reading) describes(header string) bool {
	return header == "#" || totalWords.has(header) || detailWords.has(header) && !applications.has(header) ||
		statusWords.has(header) || heldWords.has(header) || rd.counted() && countWords.has(header)
}

// applications are details that are as likely to be the name of a permission.
var applications = newVocabulary(`office manager phone owner supervisor time site notes`)

// headsGrid reports whether the row is names above marks, whatever its corner.
func (rd *reading) headsGrid(row *table.Row, below []table.Row) bool {
	const enough = 20 // rows to show marks; every possible title costs a pass over them
	below = below[:min(len(below), enough)]
	left := len(row.Cells)
	for _, other := range below {
		left = min(left, other.FirstFilled())
	}
	if left+1 >= len(row.Cells) {
		return false
	}
	filled, marks := rd.countGrid(row, below, left+1)
	if marks == 0 {
		return false
	}
	corner, heads := row.Cells[left], row.Cells[left+1:]
	names := count(heads, func(cell string) bool {
		return cell != "" && !rd.isGridCell(cell) && (corner == "" || !isNumber(cell))
	})
	if corner == "" || isKnown(corner) {
		return names > 0 && 2*marks >= filled
	}
	// Without a known corner, it could be the first of some lists.
	return names > 1 && marks == filled && rd.separator != table.Blanks && !slices.ContainsFunc(heads, rd.isGridCell)
}

// countGrid counts the cells below a header from a column on, and the marks
// among them. It leaves out totals and details, and counts nothing if a cell has
// no header.
func (rd *reading) countGrid(header *table.Row, below []table.Row, from int) (filled, marks int) {
	for _, row := range below {
		if isTotal(&row) {
			continue
		}
		for c := from; c < len(row.Cells); c++ {
			switch cell := row.Cells[c]; {
			case cell == "":
			case header.Cell(c) == "":
				return 0, 0
			case rd.isGridCell(cell):
				filled++
				marks++
			case !isKnown(header.Cell(c)):
				filled++
			}
		}
	}
	return filled, marks
}

func (rd *reading) newWide() (*wide, error) {
	if !rd.hasHeader() {
		return nil, rd.fail(rd.topLine(), wholeLine, "HeaderLine",
			"a wide sheet needs a header: set Options.HeaderLine")
	}
	w := &wide{reading: rd}
	if rd.subjectColumn < 0 {
		if err := w.takeCorner(); err != nil {
			return nil, err
		}
	}
	var details []int
	for _, c := range w.free() {
		switch {
		case w.header.Cells[c] == "":
			if c > w.subjectColumn {
				w.unnamed = append(w.unnamed, c)
			}
		case w.isDetail(c):
			details = append(details, c)
		default:
			w.columns = append(w.columns, c)
		}
	}
	w.guess("Layout", "the table is wide: %ss down, %ss across", w.subject.noun, w.object.noun)
	if details != nil {
		w.guess("", "these columns describe a %s, and are not read: %s", w.subject.noun, w.labels(details))
	}
	if w.counted() {
		w.findDecimal(w.columns...)
	}
	return w, nil
}

// takeCorner takes the first column for what runs down the sheet.
func (w *wide) takeCorner() error {
	c := w.takeFirstFilled(subjectPart)
	w.subjectColumn = c
	switch {
	case c < 0:
		return w.unknownColumns()
	case w.isTicked(c):
		return w.fail(w.header.Line, c, w.subject.option,
			"the column holds marks, not %[1]ss: name the column of the %[1]ss in Options.%s",
			w.subject.noun, w.subject.option)
	case w.object.words.has(w.header.Cells[c]):
		w.reading = w.turn()
	}
	return nil
}

// turn returns the reading of a table whose rows are about objects, and not subjects.
func (rd *reading) turn() *reading {
	rel := rd.relation
	rd.subjectNoun, rd.objectNoun = rd.objectNoun, rd.subjectNoun
	turned := *rel
	turned.subject, turned.object = rel.object, rel.subject
	turned.subjects, turned.objects = rel.objects, rel.subjects
	turned.link = func(down, across int32, times float64) {
		if across >= 0 {
			rel.link(across, down, times)
		}
	}
	return &reading{input: rd.input, relation: &turned, subjectColumn: rd.subjectColumn}
}

// isDetail reports whether a column describes the row, and is no part of the grid.
func (w *wide) isDetail(column int) bool {
	header := w.header.Cells[column]
	if w.describes(header) {
		return true
	}
	filled, marks := w.tally(column, w.isGridCell)
	return isKnown(header) && (filled > 0 && marks == 0 || column < w.subjectColumn && !w.isTicked(column))
}

// readHeader numbers the names across. Two columns of one name could be two
// things, such as View in two applications.
func (w *wide) readHeader() error {
	seen := map[int32]int{}
	w.ids = make([]int32, len(w.columns))
	w.sums = make([]float64, len(w.columns))
	for i, c := range w.columns {
		id, err := w.objects.number(w.input, w.header.Line, c, w.header.Cells[c])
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
	if w.ids == nil {
		if err := w.readHeader(); err != nil {
			return err
		}
	}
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
	subject, err := w.subjectOf(row)
	if err != nil {
		return err
	}
	w.link(subject, -1, 0)
	for i, c := range w.columns {
		times, err := w.amount(row, c)
		if err != nil {
			return err
		}
		w.sums[i] += times
		if times > 0 || w.counted() && row.Cell(c) != "" {
			w.link(subject, w.ids[i], times)
		}
	}
	return nil
}

func (w *wide) amount(row *table.Row, column int) (float64, error) {
	if cell := row.Cell(column); w.counted() && cell != "" && cell != "-" {
		return w.times(row, column)
	}
	if yes, err := w.held(row, column); !yes {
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
