package load

import (
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"example.com/rolemine/load/internal/dates"
	"example.com/rolemine/load/internal/table"
)

// This file reads the rows of a long table, once its columns have their parts.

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
		if isData, err := l.checkNewSubject(row); !isData {
			return err
		}
	}
	l.rowsRead++
	if known && l.onlyPairs {
		if object, ok := l.objects.known(row.Cell(l.main)); ok {
			l.link(subject, object, 1)
			return nil
		}
	}
	times, counts, err := l.weighRow(row)
	if !counts {
		return err
	}
	if err := l.readObjects(row); err != nil {
		return err
	}
	l.subjectIDs = l.subjectIDs[:0]
	if known {
		l.subjectIDs = append(l.subjectIDs, subject)
	} else if err := l.readSubjects(row); err != nil {
		return err
	}
	for _, subject := range l.subjectIDs {
		if err := l.linkAll(row, subject, times); err != nil {
			return err
		}
	}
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

// checkNewSubject reports whether a row with a subject that is new is data: it
// could be totals, or the header of a joined export with other columns.
func (l *long) checkNewSubject(row *table.Row) (isData bool, err error) {
	if !l.hasHeader() {
		return true, nil
	}
	if isTotal(row) && !l.isUserCalledTotal(row) {
		l.skip(row.Line, "", "a row of totals")
		return false, nil
	}
	if first := row.Cells[0]; strings.Contains(first, " ") && provenance.MatchString(first) {
		l.skip(row.Line, "", "a remark, not a row")
		return false, nil
	}
	if l.HeaderLine == 0 && isKnown(row.Cell(l.subjectColumn)) && isKnown(row.Cell(l.main)) &&
		l.isSureHeader(row, nil) {
		return false, l.fail(row.Line, wholeLine, "HeaderLine", "%s looks like a second header, unlike the first: "+
			"read the two tables apart, or set Options.HeaderLine if this line is data", quoteAll(row.Cells))
	}
	return true, nil
}

// isUserCalledTotal decides on "count,12" where the objects are numbers. Totals
// count the rows, or say "total" and are no number that another row has.
func (l *long) isUserCalledTotal(row *table.Row) bool {
	label, number := row.Cell(l.subjectColumn), row.Cell(l.main)
	switch {
	case number == "" || !l.mostly(l.main, isNumber):
		return false
	case !totalWords.has(label):
		return true
	}
	isObject := l.some(l.main, func(cell string) bool { return cell == number })
	saysTotal := strings.Contains(key(label), "total")
	countsRows := number == strconv.Itoa(l.rowsRead)
	if saysTotal && countsRows || !isObject && (saysTotal || countsRows) {
		return false
	}
	l.warn(row.Line, "", "%s is read as a %s, but the row may hold totals", quote(label), l.subject.noun)
	return true
}

// weighRow returns whether a row counts, and for how many uses.
func (l *long) weighRow(row *table.Row) (times float64, counts bool, err error) {
	if l.validity != nil {
		found, err := l.validity.judge(row)
		if found == denied {
			err = l.deny(row)
		}
		if found != inForce {
			return 0, false, err
		}
	}
	if err := l.checkRemarks(row); err != nil {
		return 0, false, err
	}
	if l.log != nil {
		if err := l.log.read(row); err != nil {
			return 0, false, err
		}
	}
	switch {
	case l.count >= 0 && (row.Cell(l.count) == "" || row.Cell(l.count) == "NULL"):
		l.skip(row.Line, "CountColumn", "a row whose count is empty")
		return 0, false, nil
	case l.count >= 0 && l.countsByMark && l.isMark(row.Cell(l.count)): // as under "Used"
		if yes, _ := l.mark(row.Cell(l.count)); !yes {
			return 0, true, nil
		}
	case l.count >= 0:
		times, err = l.times(row, l.count)
		return times, err == nil, err
	case l.lastUse >= 0 && dates.IsOpen(row.Cell(l.lastUse)):
		return 0, true, nil
	}
	return 1, true, nil
}

// removal is how a remark says that its own row has ended, as "Deleted items" does not.
var removal = regexp.MustCompile(`(?i)^(access )?(revoked|removed|deleted|withdrawn|expired|deprovisioned|entzogen|` +
	`gelöscht|révoqué|retiré|supprimé|revocado|revocato|ingetrokken)[ :,(-]+((on|by|since|as of|am|le|el|il|op) |\d)`)

// checkRemarks asks about a comment such as "removed on 1 March".
func (l *long) checkRemarks(row *table.Row) error {
	for _, c := range l.remarks {
		if cell := row.Cell(c); cell != "" && removal.MatchString(cell) {
			return l.fail(row.Line, c, "IgnoreColumns", "%s may mean that the row is not in force: "+
				"delete such rows, or add the column to Options.IgnoreColumns to keep them", quote(cell))
		}
	}
	return nil
}

// deny keeps the names of a row that forbids. They get no numbers, since a denial
// alone makes no user and no permission.
func (l *long) deny(row *table.Row) error {
	subjects, err := l.members.split(row.Line, row.Cell(l.subjectColumn))
	if err != nil {
		return err
	}
	values, err := l.splitter.split(row.Line, row.Cell(l.main))
	for _, subject := range subjects {
		for _, value := range values {
			object := l.respelled(l.input, row, value)
			l.denials = append(l.denials, denial{strings.Clone(subject), object, row.Line})
		}
	}
	return err
}

func (l *long) readSubjects(row *table.Row) error {
	cell := row.Cell(l.subjectColumn)
	switch {
	case cell == "" && (len(l.objectIDs) == 0 || l.members.plural), isNull(cell) && l.meansNothing(row.Line, cell):
		l.skip(row.Line, "", "a row that links no "+l.subject.noun+" to a "+l.object.noun)
		return nil
	case cell == "":
		return l.noSubject(row)
	}
	names, err := l.members.split(row.Line, cell)
	for _, name := range names {
		l.members.notice(row.Line, name)
		subject, err := l.subjects.number(l.input, row.Line, l.subjectColumn, name)
		if err != nil {
			return err
		}
		l.subjectIDs = append(l.subjectIDs, subject)
	}
	return err
}

func (l *long) linkAll(row *table.Row, subject int32, times float64) error {
	if l.kindColumn >= 0 {
		l.groups.declare(subject, row.Cell(l.kindColumn))
	}
	if len(l.objectIDs) == 0 {
		l.link(subject, -1, 0)
	}
	for _, object := range l.objectIDs {
		l.link(subject, object, times)
		if l.audit.watches != nil {
			if err := l.audit.see(row, subject, object); err != nil {
				return err
			}
		}
	}
	return nil
}

func (l *long) readObjects(row *table.Row) error {
	l.objectIDs = l.objectIDs[:0]
	if err := l.readValues(row, l.splitter); err != nil {
		return err
	}
	for _, s := range l.further {
		if err := l.readValues(row, s); err != nil {
			return err
		}
	}
	isGiven := func(c int) bool { return row.Cell(c) != "" }
	if len(l.objectIDs) == 0 && !isGiven(l.main) && slices.ContainsFunc(l.pieces, isGiven) {
		l.skip(row.Line, "PermissionColumns", "a permission whose "+quote(l.label(l.main))+" is empty")
	}
	return nil
}

// readValues adds the objects of the main column, or of one that stands in for it.
func (l *long) readValues(row *table.Row, s *splitter) error {
	cell := row.Cell(s.column)
	if cell == "" {
		return nil
	}
	if id, ok := l.known(row, cell); ok {
		l.objectIDs = append(l.objectIDs, id)
		return nil
	}
	values, err := s.split(row.Line, cell)
	for _, value := range values {
		id, ok := l.known(row, value)
		if !ok {
			if l.meansNothing(row.Line, value) || l.hasNoLevel(row) {
				continue
			}
			s.notice(row.Line, value)
			id, err = l.number(row, s.column, value)
			if err != nil {
				return err
			}
		}
		l.objectIDs = append(l.objectIDs, id)
	}
	return err
}

// hasNoLevel reports whether a piece after the main one says "No access", or the
// last of several says "Denied".
func (l *long) hasNoLevel(row *table.Row) bool {
	if last := row.Cell(l.pieces[len(l.pieces)-1]); len(l.pieces) > 1 && !l.Verbatim && isRefusal(last) {
		l.warnOnce(row.Line, "Verbatim", "%s is read as no access, and not as a level of it", quote(last))
		return true
	}
	after := l.pieces[slices.Index(l.pieces, l.main)+1:]
	return slices.ContainsFunc(after, func(c int) bool {
		return !isNull(row.Cell(c)) && l.meansNothing(row.Line, row.Cell(c))
	})
}

// number numbers an object that is new.
func (l *long) number(row *table.Row, column int, value string) (int32, error) {
	id, err := l.compound.number(l.input, l.objects, row, column, value)
	if err == nil && len(l.pieces) > 1 {
		l.groups.names[id] = strings.Clone(value)
	}
	return id, err
}

// known looks up the object with this value in the main column.
func (l *long) known(row *table.Row, value string) (int32, bool) {
	if len(l.pieces) == 1 {
		return l.objects.known(value)
	}
	return l.objects.spelling.Get(string(l.join(row, value)))
}

func (l *long) finish() error {
	values := l.objects.names
	if len(l.pieces) > 1 {
		values = slices.Collect(maps.Values(l.groups.names))
	}
	for _, s := range append([]*splitter{l.splitter}, l.further...) {
		if err := s.checkLists(values, l.rowsRead == len(l.subjects.names)); err != nil {
			return err
		}
	}
	if err := l.members.checkLists(l.subjects.names, false); err != nil {
		return err
	}
	return l.audit.finish()
}
