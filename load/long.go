package load

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"example.com/rolemine/load/internal/dates"
	"example.com/rolemine/load/internal/table"
)

// long is the layout with a column for the subject and one or more for the object.
type long struct {
	*reading
	compound
	objectsNamed bool        // the options say which columns name the object
	splitter     *splitter   // of the main column
	further      []*splitter // of the columns that stand in for it
	members      *splitter   // of the subject's column
	count        int         // a column, or -1
	lastUse      int         // in a report of usage that has no counts; or -1
	kindColumn   int         // or -1
	validity     *validity   // nil if every row counts
	audit        audit

	subjectIDs, objectIDs []int32 // of the row that is being read
	rowsRead              int
}

func (rd *reading) newLong(pieces, further []int) (*long, error) {
	l := &long{reading: rd, objectsNamed: pieces != nil, count: -1, lastUse: -1, kindColumn: -1}
	l.audit = audit{reading: rd, question: l.askAboutColumn}
	if rd.counted() {
		fits := func(c int) bool { return rd.word(countWords, c).tier == sureTier || rd.mostly(c, isNumber) }
		var err error
		l.count, err = rd.optional(countPurpose, countPart, fits)
		if err != nil {
			return nil, err
		}
	}
	err := l.findMain(pieces)
	if err != nil {
		return nil, err
	}
	l.splitter = rd.newSplitter(l.main, rd.word(rd.object.words, l.main).plural)
	for _, c := range further {
		l.further = append(l.further, rd.newSplitter(c, rd.word(rd.object.words, c).plural))
	}
	l.members = l.newMemberSplitter()
	rd.groups.column = l.main
	l.validity, err = rd.newValidity()
	if err != nil {
		return nil, err
	}
	if err := l.findRest(); err != nil {
		return nil, err
	}
	if rd.rows != nil {
		rd.rows.Ahead = l.expect
	}
	return l, l.checkBlanks()
}

// findMain settles the column that holds the objects, or the last of their pieces.
func (l *long) findMain(named []int) (err error) {
	switch {
	case named != nil:
		l.pieces = named
		l.main = l.lastFilled(named)
		return nil
	case !l.hasHeader():
		l.main = l.takeFirstFilled(objectPart)
	default:
		l.main, err = l.choose(l.object, objectPart, l.objectCandidates())
	}
	if err == nil && l.main < 0 {
		l.main = l.takeFirst(objectPart, l.isFurther) // "Role 1"
	}
	if err == nil && l.main < 0 {
		return l.unknownColumns()
	}
	l.pieces = []int{l.main}
	return err
}

// lastFilled returns the last of the pieces, but for any such as SAP's HIGH that
// are empty as a rule. A row with an empty main column would hold nothing.
func (l *long) lastFilled(pieces []int) int {
	for _, c := range slices.Backward(pieces) {
		filled, _ := l.tally(c, isFilled)
		if 2*filled >= len(l.sample) || l.object.words.has(l.header.Cell(c)) {
			return c
		}
	}
	return pieces[len(pieces)-1]
}

// objectCandidates leaves out an "Access" that only says yes or no to another.
func (l *long) objectCandidates() []int {
	candidates := l.candidates(l.object.words)
	names := slices.DeleteFunc(slices.Clone(candidates), func(c int) bool {
		return l.isEffect(c) || l.isYesOrNo(c)
	})
	if len(names) == 0 {
		return candidates
	}
	return names
}

// findRest gives a part to every column that has none yet.
func (l *long) findRest() error {
	if !l.objectsNamed && l.object == permissionPurpose {
		// In a log of uses, "Action" is what was done with a permission, and no part of its name.
		isLogOfUses := l.kind == ofUses || l.kind == ofLastUses
		l.qualify(l.input, !isLogOfUses || l.word(permissionWords, l.main).tier > roleTier)
	}
	if l.counted() {
		if err := l.findCount(); err != nil {
			return err
		}
	}
	if err := l.account(); err != nil {
		return err
	}
	if !l.objectsNamed && len(l.pieces) > 1 {
		l.guess("PermissionColumns", "columns %s together name a permission", l.labels(l.pieces))
	}
	var unread []int
	for c, p := range l.parts {
		if (p == undecided || p == detailPart) && l.header.Cell(c) != "" {
			unread = append(unread, c)
		}
	}
	if unread != nil {
		l.guess(l.object.option, "these columns are not read: %s", l.labels(unread))
	}
	return nil
}

// findCount makes sure that a table without a column of counts is one of events.
func (l *long) findCount() error {
	for _, c := range l.free() {
		isCode := isKnown(l.header.Cell(c)) || tenantWords.has(l.header.Cell(c)) || l.isLastUse(c)
		if l.count >= 0 || l.CountColumn != "" || isCode || !l.mostly(c, isNumber) {
			continue
		}
		if l.hasHeader() {
			return l.fail(l.header.Line, c, "CountColumn",
				"these numbers may be counts: set Options.CountColumn to this column, or to None if each row is one "+
					"use")
		}
		l.count = c
		l.parts[c] = countPart
		l.guess("CountColumn", "column %d holds the count", c+1)
	}
	if l.count >= 0 {
		l.findDecimal(l.count)
		return nil
	}
	if l.CountColumn != "" {
		return nil
	}
	l.lastUse = l.takeFirst(timePart, func(c int) bool {
		return l.isLastUse(c) && l.some(c, isFilled) && !l.heads(c, loginHeader)
	})
	if l.lastUse < 0 {
		l.guess("CountColumn", "each row is one use")
		return nil
	}
	l.warn(0, "CountColumn", "column %s says when a permission was last used, not how often, "+
		"so a row with a date counts as one use, and one without as none", quote(l.label(l.lastUse)))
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
		if isData, err := l.checkNewSubject(row); !isData {
			return err
		}
	}
	l.rowsRead++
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
	if !totalWords.has(label) || number == "" || !l.mostly(l.main, isNumber) {
		return false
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
	if l.log != nil {
		if err := l.log.read(row); err != nil {
			return 0, false, err
		}
	}
	switch {
	case l.count >= 0 && (row.Cell(l.count) == "" || row.Cell(l.count) == "NULL"):
		l.skip(row.Line, "CountColumn", "a row whose count is empty")
		return 0, false, nil
	case l.count >= 0:
		times, err = l.times(row, l.count)
		return times, err == nil, err
	case l.lastUse >= 0 && dates.IsOpen(row.Cell(l.lastUse)):
		return 0, true, nil
	}
	return 1, true, nil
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
			l.denials = append(l.denials, denial{strings.Clone(subject), string(l.join(row, value)), row.Line})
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

// hasNoLevel reports whether a piece after the main one says "No access".
func (l *long) hasNoLevel(row *table.Row) bool {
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
	return l.objects.spelling.get(string(l.join(row, value)))
}

func (l *long) finish() error {
	values := l.objects.names
	if len(l.pieces) > 1 {
		values = slices.Collect(maps.Values(l.groups.names))
	}
	for _, s := range append([]*splitter{l.splitter}, l.further...) {
		if err := s.checkLists(values); err != nil {
			return err
		}
	}
	if err := l.members.checkLists(l.subjects.names); err != nil {
		return err
	}
	return l.audit.finish()
}

// askAboutColumn is the question about a column that tells apart two rows which
// would have one object. Whoever named the columns has answered it, and is warned.
func (l *long) askAboutColumn(column int, c conflict) error {
	name := quote(l.objects.names[c.object])
	if l.objectsNamed && l.object == permissionPurpose {
		l.warnOnce(int(c.second), "PermissionColumns",
			"column %s is not read, though it tells %s here from that on line %d",
			quote(l.label(column)), name, c.first)
		return nil
	}
	merge := fmt.Sprintf("%s alone would make one %s, %s, of lines %d and %d, which this column tells apart",
		l.labels(l.pieces), l.object.noun, name, c.first, c.second)
	if values := l.valuesOn(column, int(c.first), int(c.second)); values != nil {
		merge += " (" + quoteAll(values) + ")"
	}
	if l.object != permissionPurpose {
		return l.fail(int(c.second), column, "IgnoreColumns",
			"%s: export the rows of one of its values, or add it to Options.IgnoreColumns if it is mere detail", merge)
	}
	return l.fail(int(c.second), column, "PermissionColumns",
		"%s: set Options.PermissionColumns to %s if it is a part of the name, or add it to Options.IgnoreColumns if "+
			"it is mere detail",
		merge, l.optionValue(l.piecesWith(column)))
}

// valuesOn returns the cells of a column on two lines, if both are in the sample.
func (in *input) valuesOn(column, first, second int) []string {
	var values []string
	for _, row := range in.sample {
		if row.Line == first || row.Line == second {
			values = append(values, row.Cell(column))
		}
	}
	if len(values) < 2 {
		return nil
	}
	return values
}

// piecesWith returns the pieces, with a column and the others that are as much
// under suspicion, in the order of the table.
func (l *long) piecesWith(column int) []int {
	pieces := append(slices.Clone(l.pieces), column)
	for _, w := range l.audit.watches {
		if w.demand == followsObject && (w.varies || !l.determines(-1, w.column) ||
			valueWords.has(l.header.Cell(w.column))) {
			pieces = append(pieces, w.column)
		}
	}
	slices.Sort(pieces)
	return slices.Compact(pieces)
}
