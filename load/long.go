package load

import (
	"fmt"
	"slices"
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
	countsByMark bool        // that column says only whether a permission was used
	lastUse      int         // in a report of usage that has no counts; or -1
	kindColumn   int         // or -1
	validity     *validity   // nil if every row counts
	remarks      []int       // columns of comments, which may say that a row has ended
	audit        audit
	onlyPairs    bool // no other column is read or audited, so a row of two known names needs no more work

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
	if err := rd.checkRowNumbers(); err != nil {
		return nil, err
	}
	if err := l.checkNotALog(); err != nil {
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
	l.onlyPairs = len(l.pieces) == 1 && l.further == nil && l.validity == nil && l.log == nil &&
		l.audit.watches == nil && l.count < 0 && l.lastUse < 0 && l.kindColumn < 0 && l.remarks == nil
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
	if err == nil && l.main < 0 && l.listsMembers(l.subjectColumn) {
		l.main = l.takeFirst(objectPart, func(c int) bool { return l.subject.words.has(l.header.Cell(c)) })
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

// objectCandidates leaves out an "Access" that only says yes or no to another
// column. Beside one that holds rights or roles, it also leaves out one that is
// empty or only names the user again.
func (l *long) objectCandidates() []int {
	candidates := l.withNearWords(l.object, l.candidates(l.object.words))
	names := slices.DeleteFunc(slices.Clone(candidates), func(c int) bool {
		return l.isEffect(c) || l.isYesOrNo(c) || l.isStanding(c)
	})
	if len(names) == 0 {
		return candidates
	}
	filled := slices.DeleteFunc(slices.Clone(names), func(c int) bool {
		return !l.some(c, isFilled) || l.heads(c, personHeader) && l.namesSubjects(c)
	})
	if len(filled) > 0 && l.word(l.object.words, filled[0]).tier <= roleTier {
		return filled
	}
	return names
}

// checkNotALog asks about a dated table in which a column says "Added" and
// "Removed". No choice among its rows gives what is in force.
func (l *long) checkNotALog() error {
	if l.kind != ofState || l.HeldColumn != "" || l.objectsNamed {
		return nil
	}
	for _, c := range l.candidates(changeWords) {
		says := func(wanted bool) func(string) bool {
			return func(cell string) bool {
				granted, ok := l.change(cell)
				return ok && granted == wanted
			}
		}
		header := l.header.Cell(c)
		isState := statusWords.has(header) || heldWords.has(header) || l.only(c, l.isMark)
		isChange := func(cell string) bool { return says(true)(cell) || says(false)(cell) }
		if isState || l.only(c, isLevel) || !l.only(c, isChange) || !l.some(c, says(false)) || !l.some(c, says(true)) {
			continue
		}
		if slices.ContainsFunc(l.free(), l.showsDates) {
			return l.fail(l.header.Line, c, "PermissionColumns", "the column may tell grants from revocations in a "+
				"log, or say what may be done: read a log with load.History, or else set Options.PermissionColumns")
		}
	}
	return nil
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
	l.splitLevels()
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

// splitLevels makes the last piece the main one if it has lists such as "Read, Write".
func (l *long) splitLevels() {
	last := l.pieces[len(l.pieces)-1]
	if last != l.main && !l.objectsNamed && l.further == nil && !l.splitter.joined && l.some(last, isListOfLevels) &&
		!l.some(last, isBlank) && l.ValueSeparator == "" {
		l.main = last
		l.splitter = l.newSplitter(last, false)
	}
}

// findCount makes sure that a table without a column of counts is one of events.
func (l *long) findCount() error {
	for _, c := range l.free() {
		isCode := isKnown(l.header.Cell(c)) || tenantWords.has(l.header.Cell(c)) || l.isLastUse(c)
		if l.count >= 0 || l.CountColumn != "" || isCode || !l.mostly(c, isNumber) {
			continue
		}
		if l.hasHeader() && !l.heads(c, countHeader) {
			return l.fail(l.header.Line, c, "CountColumn", "these numbers may be counts: "+
				"set Options.CountColumn to this column, or to None if each row is one use")
		}
		l.count = c
		l.parts[c] = countPart
		l.guess("CountColumn", "column %s holds the count", quote(l.label(c)))
	}
	if l.count >= 0 {
		l.findDecimal(l.count)
		l.countsByMark = l.isYesOrNo(l.count)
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
		"%s: set Options.PermissionColumns to %s if it is a part of the name, "+
			"or add it to Options.IgnoreColumns if it is mere detail",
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
