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
	turned  bool // objects are down and subjects across
	columns []int
	ids     []int32 // of the names that head the columns; nil before the first row
	sums    []float64
	unnamed []int // columns without a header, which must stay empty
}

func (rd *reading) isGridCell(cell string) bool {
	return rd.isMark(cell) || rd.counted && isNumber(cell)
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
		statusWords.has(header) || heldWords.has(header) || rd.counted && countWords.has(header)
}

// applications are details that are as likely to be the name of a permission.
var applications = newVocabulary(`office manager phone owner supervisor time site notes`)

// headsGrid reports whether the row is names above marks, whatever its corner.
func (rd *reading) headsGrid(row *table.Row, below []table.Row) bool {
	below = below[:min(len(below), 20)]
	left := len(row.Cells)
	for _, other := range below {
		left = min(left, slices.IndexFunc(other.Cells, func(cell string) bool { return cell != "" }))
	}
	if left+1 >= len(row.Cells) {
		return false
	}
	corner, heads := row.Cells[left], row.Cells[left+1:]
	filled, marks := 0, 0
	for _, other := range below {
		if isTotal(&other) {
			continue
		}
		for c := left + 1; c < len(other.Cells); c++ {
			if cell := other.Cells[c]; cell != "" && (rd.isGridCell(cell) || !isKnown(row.Cell(c))) {
				if row.Cell(c) == "" {
					return false
				}
				if filled++; rd.isGridCell(cell) {
					marks++
				}
			}
		}
	}
	names := count(heads, func(cell string) bool { return cell != "" && !rd.isGridCell(cell) && (corner == "" || !isNumber(cell)) })
	if corner == "" || isKnown(corner) {
		return names > 0 && marks > 0 && 2*marks >= filled
	}
	// Without a known corner, it could be the first of some lists.
	return names > 1 && marks > 0 && marks == filled && rd.separator != table.Blanks && !slices.ContainsFunc(heads, rd.isGridCell)
}

func (rd *reading) newWide() (*wide, error) {
	w := &wide{reading: rd}
	if rd.header.Line == 0 {
		return nil, rd.fail(rd.topLine(), -1, "HeaderLine", "a wide sheet needs a header: set Options.HeaderLine")
	}
	if rd.subjectColumn < 0 {
		if rd.subjectColumn = rd.firstFilled(); rd.subjectColumn < 0 {
			return nil, rd.unknownColumns()
		}
		if rd.isTicked(rd.subjectColumn) {
			return nil, rd.fail(rd.header.Line, rd.subjectColumn, rd.subject.option,
				"the column holds marks, not %ss: name the column of the %ss in Options.%s", rd.subject.noun, rd.subject.noun, rd.subject.option)
		}
		rd.hidden[rd.subjectColumn] = true
		if w.turned = rd.object.words.has(rd.header.Cells[rd.subjectColumn]); w.turned {
			turned := *rd.relation
			turned.subject, turned.subjects, turned.object, turned.objects = rd.object, rd.objects, rd.subject, rd.subjects
			turned.link = func(down, across int32, times float64) {
				if across >= 0 {
					rd.link(across, down, times)
				}
			}
			w.reading = &reading{input: rd.input, relation: &turned, subjectColumn: rd.subjectColumn}
		}
	}
	var details []int
	for _, c := range rd.free() {
		header := rd.header.Cells[c]
		filled, marks := rd.tally(c, rd.isGridCell)
		switch {
		case header == "":
			if c > rd.subjectColumn {
				w.unnamed = append(w.unnamed, c)
			}
		case rd.describes(header), isKnown(header) && filled > 0 && marks == 0, isKnown(header) && c < rd.subjectColumn && !rd.isTicked(c):
			details = append(details, c)
		default:
			w.columns = append(w.columns, c)
		}
	}
	rd.guess("Layout", "the table is wide: %ss down, %ss across", w.subject.noun, w.object.noun)
	if details != nil {
		rd.guess("", "these columns describe a %s, and are not read: %s", w.subject.noun, rd.labels(details))
	}
	if rd.counted {
		rd.findDecimal(w.columns...)
	}
	return w, nil
}

// readHeader numbers the names across. Two columns of one name could be two
// things, such as View in two applications.
func (w *wide) readHeader() error {
	seen := map[int32]int{}
	w.ids, w.sums = make([]int32, len(w.columns)), make([]float64, len(w.columns))
	for i, c := range w.columns {
		id, err := w.objects.number(w.input, w.header.Line, c, w.header.Cells[c])
		if err != nil {
			return err
		}
		if other, ok := seen[id]; ok {
			return w.fail(w.header.Line, c, "IgnoreColumns", `columns %d and %d have the same name: rename one, or add "#%d" to Options.IgnoreColumns`, other+1, c+1, c+1)
		}
		w.ids[i], seen[id] = id, c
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
			return w.fail(row.Line, c, "IgnoreColumns", `%s is in a column without a name: give it one, or add "#%d" to Options.IgnoreColumns`, quote(row.Cell(c)), c+1)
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
		if w.sums[i] += times; times > 0 || w.counted && row.Cell(c) != "" {
			w.link(subject, w.ids[i], times)
		}
	}
	return nil
}

func (w *wide) amount(row *table.Row, column int) (float64, error) {
	if cell := row.Cell(column); w.counted && cell != "" && cell != "-" {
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
		return w.counted || bits == 0 || others > 0 || w.addsUp(row)
	}
	return (label == "" || others > 0 && !w.counted) && w.addsUp(row)
}

// addsUp reports whether the row holds the sums of the rows so far.
func (w *wide) addsUp(row *table.Row) bool {
	for i, c := range w.columns {
		if cell := row.Cell(c); cell != strconv.FormatFloat(w.sums[i], 'f', -1, 64) && (cell != "" || w.sums[i] != 0) {
			return false
		}
	}
	return true
}
