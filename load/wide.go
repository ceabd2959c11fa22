package load

import (
	"slices"
	"strconv"
	"strings"

	"example.com/rolemine/load/internal/table"
)

// wide is the layout with subjects down, objects across, and a mark or a count
// where they meet.
type wide struct {
	*reading
	compound           // has pieces if other columns say what the headers are of
	validity *validity // nil if every row counts
	details  []detail
	columns  []int
	ids      []int32 // of the names that head the columns; nil before the first row
	sums     []float64
	unnamed  []int // columns without a header, which must stay empty
}

// A detail is a column that is not read, and must have one value for each subject.
type detail struct {
	column int
	firsts map[int32]firstValue // by subject
}

type firstValue struct {
	cell string
	line int
}

// describes reports whether a column of a wide sheet with this header is about
// the row even if it holds what looks like marks.
func (rd *reading) describes(header string) bool {
	return header == "#" || totalWords.has(header) || detailWords.has(header) && !applications.has(header) ||
		statusWords.has(header) || heldWords.has(header) || rd.counted() && countWords.has(header)
}

// applications are details that are as likely to be the name of a permission.
var applications = newVocabulary(`office manager phone owner supervisor time site notes`)

func (rd *reading) newWide(pieces []int) (*wide, error) {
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
	var err error
	if w.kind == ofState {
		w.validity, err = w.newValidity()
	}
	if err != nil {
		return nil, err
	}
	w.findPieces(pieces)
	var details []int
	for _, c := range w.free() {
		switch {
		case w.header.Cells[c] == "":
			if c > w.subjectColumn {
				w.unnamed = append(w.unnamed, c)
			}
		case w.isDetail(c):
			details = append(details, c)
			w.addDetail(c)
		default:
			w.parts[c] = markPart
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
	return w, w.checkCrosses()
}

// findPieces takes the columns that say what the headers are of, as "Module" does
// beside "View" and "Edit".
func (w *wide) findPieces(named []int) {
	w.main = headerPiece
	w.pieces = append(named, headerPiece)
	grid := w.freeWhere(func(c int) bool { return w.mostly(c, w.isGridCell) && !w.describes(w.header.Cells[c]) })
	if named != nil || w.object != permissionPurpose || !w.areActions(grid) {
		return
	}
	texts := w.freeWhere(func(c int) bool {
		return w.some(c, isFilled) && !w.some(c, w.isMarkLike) && !w.isHarmless(c)
	})
	scopes := slices.DeleteFunc(slices.Clone(texts), func(c int) bool {
		header := w.header.Cells[c]
		isResource := scopeWords.has(header) || moreScopeWords.has(header)
		return !isResource && w.determines(w.subjectColumn, c)
	})
	w.addPieces(w.input, scopes, nil)
	if len(scopes) > 0 {
		w.guess("PermissionColumns", "columns %s and each header together name a permission", w.labels(scopes))
	}
}

func (w *wide) addDetail(c int) {
	w.parts[c] = subjectDetail
	if !w.isHarmless(c) && !w.only(c, w.isMark) {
		w.details = append(w.details, detail{c, map[int32]firstValue{}})
	}
}

// checkDetails asks about a column that tells apart two rows of one subject.
func (w *wide) checkDetails(row *table.Row, subject int32) error {
	for _, d := range w.details {
		first, seen := d.firsts[subject]
		switch cell := row.Cell(d.column); {
		case !seen:
			d.firsts[subject] = firstValue{strings.Clone(cell), row.Line}
		case first.cell == cell:
		case w.object == permissionPurpose:
			return w.fail(row.Line, d.column, "PermissionColumns",
				"%s here and %s on line %d tell apart two rows of %s: "+
					"name the column in Options.PermissionColumns, with Options.Layout set to Wide if the marks "+
					"are of "+
					"it, "+
					"or add it to Options.IgnoreColumns",
				quote(cell), quote(first.cell), first.line, quote(w.subjects.names[subject]))
		default:
			return w.fail(row.Line, d.column, "IgnoreColumns", "%s here and %s on line %d tell apart two rows of %s: "+
				"give each row a name of its own, or add the column to Options.IgnoreColumns",
				quote(cell), quote(first.cell), first.line, quote(w.subjects.names[subject]))
		}
	}
	return nil
}

func (w *wide) finish() error { return nil }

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
	switch {
	case isNull(header): // a pivot table's column for rows that have no permission
		return true
	case w.describes(header):
		return !w.isMarkedLikeTheGrid(column)
	case !isKnown(header) && !machineWords.has(header) && !tenantWords.has(header):
		return false
	}
	return w.some(column, isFilled) && !w.some(column, w.isMarkLike) || column < w.subjectColumn && !w.isTicked(column)
}

// isMarkedLikeTheGrid reports whether a column such as "Location" has only the
// marks that the permissions have, and so is one.
func (w *wide) isMarkedLikeTheGrid(column int) bool {
	header := w.header.Cells[column]
	if !detailWords.has(header) || rowNumberWords.has(header) || w.heads(column, accountFlagHeader) || w.counted() {
		return false
	}
	marks := map[string]bool{}
	for c, name := range w.header.Cells {
		if c == w.subjectColumn || w.describes(name) {
			continue
		}
		for _, row := range w.sample {
			marks[row.Cell(c)] = true
		}
	}
	isYes := func(cell string) bool {
		yes, _ := w.mark(cell)
		return yes
	}
	if !w.some(column, isYes) || !w.only(column, func(cell string) bool { return marks[cell] && w.isMark(cell) }) {
		return false
	}
	w.warn(0, "IgnoreColumns", "column %s is marked like a %s, and is read as one", quote(header), w.object.noun)
	return true
}

// readHeader numbers the names across. Two columns of one name could be two
// things, such as View in two applications.
func (w *wide) readHeader() error {
	seen := map[int32]int{}
	w.ids = make([]int32, len(w.columns))
	w.sums = make([]float64, len(w.columns))
	names := w.objects
	if len(w.pieces) > 1 { // a header alone is no permission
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
	subject, err := w.subjectOf(row)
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

func (w *wide) amount(row *table.Row, column int) (float64, error) {
	if cell := row.Cell(column); w.counted() && cell != "" && cell != "-" {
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
