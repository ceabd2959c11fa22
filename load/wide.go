package load

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"example.com/rolemine/load/internal/table"
)

// wide is the layout with subjects down, objects across, and a mark or a count
// where they meet.
type wide struct {
	*reading
	compound           // has pieces if other columns say what the headers are of
	validity *validity // nil if every row counts
	rowName  compound  // has pieces if several columns name the permission that a row is about
	levels   bool      // a cell has no mark, but a level such as "Read" that joins its header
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
	w.levels = pieces == nil && w.hasGridOfLevels()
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
	if w.levels {
		w.guess("Yes", "each header and the level below it together name a permission")
	}
	w.noteOddMarks()
	return w, w.checkCrosses()
}

// findPieces takes the columns that say what the headers are of, as "Module" does
// beside "View" and "Edit".
func (w *wide) findPieces(named []int) {
	w.main = headerPiece
	w.pieces = append(named, headerPiece)
	grid := w.grid()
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

// grid returns the free columns that hold marks.
func (w *wide) grid() []int {
	return w.freeWhere(func(c int) bool { return w.mostly(c, w.isGridCell) && !w.describes(w.header.Cells[c]) })
}

func (w *wide) addDetail(c int) {
	w.parts[c] = subjectDetail
	// Under "First name", two rows may be two people, whom only a detail tells apart.
	mayBeShared := detailWords.has(w.header.Cell(w.subjectColumn)) && !w.only(c, isNumber)
	if (mayBeShared || !w.isHarmless(c)) && !w.only(c, w.isMark) {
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
		case w.object == permissionPurpose && !w.isHarmless(d.column):
			return w.fail(row.Line, d.column, "PermissionColumns",
				"%s here and %s on line %d tell apart two rows of %s: name the column in Options.PermissionColumns, "+
					"with Options.Layout set to Wide if the marks are of it, or add it to Options.IgnoreColumns",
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
		w.nameRows()
	}
	return nil
}

// nameRows names the permissions that run down a sheet as a long table would, if
// an application stands before the entitlement.
func (w *wide) nameRows() {
	names := slices.DeleteFunc(w.candidates(permissionWords), func(c int) bool {
		return w.some(c, w.isMarkLike) || !w.some(c, isFilled)
	})
	if w.subject != permissionPurpose || len(names) == 0 || !scopeWords.has(w.header.Cell(w.subjectColumn)) {
		return
	}
	w.rowName.pieces = []int{w.subjectColumn}
	w.subjectColumn = names[0]
	w.parts[w.subjectColumn] = subjectPart
	w.rowName.main = w.subjectColumn
	w.rowName.pieces = append(w.rowName.pieces, w.subjectColumn)
	w.guess("", "columns %s together name a permission", w.labels(w.rowName.pieces))
}

// subjectOfRow is subjectOf for a name of any number of pieces.
func (w *wide) subjectOfRow(row *table.Row) (int32, error) {
	for _, c := range w.rowName.pieces {
		if row.Cell(c) == "" && len(w.FillDown) == 0 {
			return 0, w.fail(row.Line, c, "FillDown",
				`the cell is empty, which may mean "as above" or "none": `+
					"add the column to Options.FillDown, or set that to None")
		}
	}
	if cell := row.Cell(w.subjectColumn); cell != "" {
		return w.rowName.number(w.input, w.subjects, row, w.subjectColumn, cell)
	}
	return 0, w.noSubject(row)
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
	case w.sumsRows(column):
		return true
	case w.describes(header):
		return !w.isMarkedLikeTheGrid(column)
	case !isKnown(header) && !machineWords.has(header) && !tenantWords.has(header) && !w.saysWhoOrWhat(column):
		return w.isTextBeforeGrid(column)
	}
	return w.some(column, isFilled) && !w.some(column, w.isMarkLike) || column < w.subjectColumn && !w.isTicked(column)
}

// sumsRows reports whether the last column counts the marks of each row, whatever
// its header. Ones and zeros may do so by chance.
func (w *wide) sumsRows(column int) bool {
	isSeveral := func(cell string) bool { return isDigits(cell) && cell != "" && !isBit(cell) }
	if w.counted() || w.isPivot || len(w.columns) < 2 || column < len(w.header.Cells)-1 ||
		!w.some(column, isSeveral) && !strings.HasPrefix(w.header.Cells[column], "# ") {
		return false
	}
	return all(w.sample, func(row table.Row) bool {
		marks := count(w.columns, func(c int) bool { return w.saysYes(row.Cell(c)) })
		isSums := slices.ContainsFunc(w.columns, func(c int) bool { return isSeveral(row.Cell(c)) })
		return isSums || cmp.Or(row.Cell(column), "0") == strconv.Itoa(marks)
	})
}

// saysWhoOrWhat reports whether a column before the marks is headed like "Member type" or "Granted by".
func (w *wide) saysWhoOrWhat(column int) bool {
	return len(w.columns) == 0 && !w.some(column, w.isMarkLike) && w.some(column, isFilled) &&
		!w.only(column, isLevels) && (w.heads(column, kindHeader) || w.heads(column, harmlessHeader))
}

// isTextBeforeGrid reports whether a column of an unknown name is full of words
// that are no marks or levels, and stands before several columns of marks.
func (w *wide) isTextBeforeGrid(column int) bool {
	const longestMark = 3 // letters, as in "RWX"
	isText := func(cell string) bool {
		isLong := utf8.RuneCountInString(cell) > longestMark
		return isLong && !w.isMarkLike(cell) && !isLevels(cell) && !isStateWord(cell)
	}
	if len(w.columns) > 0 || !w.mostly(column, isText) || w.some(column, isBlank) || w.some(column, w.isMarkLike) {
		return false
	}
	grid := w.grid()
	// With a value in every row, it could as well hold the permissions, beside flags about them.
	isTicked := func(c int) bool { return w.some(c, isBlank) }
	if len(grid) < 2 || w.areActions(grid) || !slices.ContainsFunc(grid, isTicked) {
		return false
	}
	w.warn(0, "PermissionColumns", "column %s has no marks, and is taken to describe a %s",
		quote(w.label(column)), w.subject.noun)
	return true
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
	if !w.some(column, w.saysYes) || !w.only(column, func(cell string) bool { return marks[cell] && w.isMark(cell) }) {
		return false
	}
	w.warn(0, "IgnoreColumns", "column %s is marked like a %s, and is read as one", quote(header), w.object.noun)
	return true
}
