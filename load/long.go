package load

import (
	"slices"
	"strings"

	"example.com/rolemine/load/internal/table"
)

// long is the layout with a column for the subject and one or more for the object.
type long struct {
	*reading
	compound
	splitter *splitter
	members  *splitter // nil unless a cell lists several subjects
	count    int       // a column, or -1
	validity *validity // nil if every row is in force

	ids []int32
}

func (rd *reading) newLong(pieces []int) (*long, error) {
	l := &long{reading: rd, compound: compound{pieces: pieces}, count: -1}
	var err error
	if rd.counted() {
		fits := func(c int) bool { return rd.word(countWords, c).tier == sureTier || rd.mostly(c, isNumber) }
		l.count, err = rd.optional(countPurpose, countPart, fits)
		if err != nil {
			return nil, err
		}
	}
	if pieces != nil {
		l.main = pieces[len(pieces)-1]
	} else if err := l.findPieces(); err != nil {
		return nil, err
	}
	l.splitter = rd.newSplitter(l.main, rd.word(rd.object.words, l.main).plural)
	if rd.word(rd.subject.words, rd.subjectColumn).plural {
		l.members = rd.newSplitter(rd.subjectColumn, true)
	}
	if rd.rows != nil {
		rd.rows.Ahead = l.expect
	}
	if rd.counted() {
		err = l.checkCount()
	} else if rd.kind == ofState {
		l.validity, err = rd.newValidity()
	}
	unused := slices.DeleteFunc(rd.free(), func(c int) bool { return rd.header.Cell(c) == "" })
	if len(unused) > 0 {
		rd.guess(rd.object.option, "these columns are not read: %s", rd.labels(unused))
	}
	return l, err
}

func (l *long) findPieces() (err error) {
	if !l.hasHeader() {
		l.main = l.takeFirstFilled(objectPart)
	} else {
		l.main, err = l.choose(l.object, objectPart, l.candidates(l.object.words))
	}
	if err != nil {
		return err
	}
	if l.main < 0 {
		return l.unknownColumns()
	}
	l.pieces = []int{l.main}
	if l.object == permissionPurpose {
		// In a log, "Action" is what was done with a permission, and no part of its name.
		l.qualify(l.input, l.kind == ofState || l.kind == ofChanges || l.word(permissionWords, l.main).tier > roleTier)
	}
	return nil
}

// checkCount makes sure that a table without a column of counts is one of events.
func (l *long) checkCount() error {
	for _, c := range l.free() {
		if l.count >= 0 || l.CountColumn != "" || isKnown(l.header.Cell(c)) || !l.mostly(c, isNumber) {
			continue
		}
		if l.hasHeader() {
			return l.fail(l.header.Line, c, "CountColumn",
				"these numbers may be counts: set Options.CountColumn to this column, or to None if each row is one "+
					"use")
		}
		l.count = c
		l.guess("CountColumn", "column %d holds the count", c+1)
	}
	if l.count >= 0 {
		l.findDecimal(l.count)
	} else if l.CountColumn == "" {
		l.guess("CountColumn", "each row is one use")
	}
	return nil
}

func (l *long) expect(rows []table.Row) {
	l.subjects.expect(rows, l.subjectColumn)
	if len(l.pieces) == 1 {
		l.objects.expect(rows, l.main)
	}
}

func (l *long) read(row *table.Row) error {
	if len(row.Cells) != len(l.header.Cells) {
		if err := l.checkUneven(row); err != nil {
			return err
		}
	}
	subject, known := l.subjects.known(row.Cell(l.subjectColumn))
	if !known {
		if l.hasHeader() && isTotal(row) {
			l.skip(row.Line, "", "a row of totals")
			return nil
		}
		if err := l.checkNotHeader(row); err != nil {
			return err
		}
	}
	times := 1.0
	if l.validity != nil {
		if ok, err := l.validity.inForce(row); !ok {
			return err
		}
	}
	if l.log != nil {
		if err := l.log.read(row); err != nil {
			return err
		}
	}
	objects, err := l.objectsOf(row)
	if err == nil && l.count >= 0 {
		if row.Cell(l.count) == "" {
			l.skip(row.Line, "CountColumn", "a row whose count is empty")
			return nil
		}
		times, err = l.times(row, l.count)
	}
	switch {
	case err != nil:
		return err
	case known:
	case row.Cell(l.subjectColumn) == "" && (len(objects) == 0 || l.members != nil):
		l.skip(row.Line, "", "a row that links no "+l.subject.noun+" to a "+l.object.noun)
		return nil
	case l.members != nil:
		return l.linkMembers(row, objects, times)
	default:
		subject, err = l.subjectOf(row)
		if err != nil {
			return err
		}
	}
	l.linkAll(subject, objects, times)
	return nil
}

// checkUneven looks at a row with more or fewer cells than the header.
func (l *long) checkUneven(row *table.Row) error {
	if len(row.Cells) > 1 || !l.hasHeader() || l.isWorkbook() {
		return l.checkWidth(row)
	}
	if l.header.Filled() > 1 && strings.ContainsAny(row.Cells[0], table.Delimiters) {
		return l.fail(row.Line, wholeLine, "Separator",
			"%s is not separated by %s, as the header is: correct the line, or set Options.Separator",
			quote(row.Cells[0]), table.SeparatorName(l.separator))
	}
	if l.subjectColumn == 0 {
		l.guess("", "line %d has one cell, which is taken for a %s with no %s", row.Line, l.subject.noun, l.object.noun)
	}
	return nil
}

// checkNotHeader refuses the header of a joined export with other columns.
func (l *long) checkNotHeader(row *table.Row) error {
	guessed := l.hasHeader() && l.HeaderLine == 0
	if guessed && isKnown(row.Cell(l.subjectColumn)) && isKnown(row.Cell(l.main)) && l.isSureHeader(row, nil) {
		return l.fail(row.Line, wholeLine, "HeaderLine",
			"%s looks like a second header, unlike the first: "+
				"read the two tables apart, or set Options.HeaderLine if this line is data",
			quoteAll(row.Cells))
	}
	return nil
}

func (l *long) linkMembers(row *table.Row, objects []int32, times float64) error {
	members, err := l.members.split(row.Line, row.Cell(l.subjectColumn))
	for _, member := range members {
		subject, err := l.subjects.number(l.input, row.Line, l.subjectColumn, member)
		if err != nil {
			return err
		}
		l.linkAll(subject, objects, times)
	}
	return err
}

func (l *long) linkAll(subject int32, objects []int32, times float64) {
	if len(objects) == 0 {
		l.link(subject, -1, 0)
	}
	for _, object := range objects {
		l.link(subject, object, times)
	}
}

// objectsOf returns the objects in a row. They are valid until the next call.
func (l *long) objectsOf(row *table.Row) ([]int32, error) {
	l.ids = l.ids[:0]
	cell := row.Cell(l.main)
	if cell == "" {
		if slices.ContainsFunc(l.pieces, func(c int) bool { return row.Cell(c) != "" }) {
			l.skip(row.Line, "PermissionColumns", "a permission whose "+quote(l.label(l.main))+" is empty")
		}
		return nil, nil
	}
	if id, ok := l.known(row, cell); ok {
		l.ids = append(l.ids, id)
		return l.ids, nil
	}
	values, err := l.splitter.split(row.Line, cell)
	for _, value := range values {
		id, ok := l.known(row, value)
		if !ok {
			if cause := notAValue(value); cause != "" {
				return nil, l.fail(row.Line, l.main, "", "%s", cause)
			}
			if len(l.pieces) > 1 {
				value = string(l.join(row, value))
			}
			id, err = l.objects.number(l.input, row.Line, l.main, value)
			if err != nil {
				return nil, err
			}
		}
		l.ids = append(l.ids, id)
	}
	return l.ids, err
}

// known looks up the object with this value in the main column.
func (l *long) known(row *table.Row, value string) (int32, bool) {
	if len(l.pieces) == 1 {
		return l.objects.known(value)
	}
	return l.objects.spelling.get(string(l.join(row, value)))
}
