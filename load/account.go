package load

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"example.com/rolemine/load/internal/table"
)

// This file gives a part to each column of a long table that the subject, the
// object and the validity leave. The sample decides which are read. The others
// are left to the audit, which holds them to their part in every row.

// A suggestion is what a header and its cells suggest that a column is.
type suggestion int

const (
	unknownColumn suggestion = iota
	harmless                 // it says who, when or why, or describes a person or a permission
	furtherColumn            // "Role 2"
	rivalColumn              // "Licenses" beside "Groups"
	kindColumn               // "user" or "group"
	flagColumn               // yes or no, of something unknown
	levelColumn              // "read" or "owner"
	scopeColumn              // "Mailbox": what a permission is of
	unitColumn               // "Project": what a permission is of, or where a person works
	twinColumn               // it must follow the name, as "Project name" does beside "Project key"
	tenantColumn             // "MANDT": it may tell permissions apart, or be filtered away
)

// account decides on the free columns.
func (l *long) account() error {
	suggestions := map[int]suggestion{}
	for _, c := range l.free() {
		suggestions[c] = l.suggest(c)
	}
	var scopes, levels []int
	for _, c := range l.free() {
		switch s := suggestions[c]; {
		case s == kindColumn && l.kindColumn < 0:
			l.kindColumn = c
			l.parts[c] = kindPart
		case l.objectsNamed:
		case s == furtherColumn:
			l.further = append(l.further, l.newSplitter(c, l.splitter.plural))
			l.parts[c] = furtherPart
			l.guess("FurtherColumns", "column %s holds further %ss", quote(l.label(c)), l.object.noun)
		case s == rivalColumn:
			return l.fail(l.header.Line, c, "FurtherColumns", "the column may hold more %ss, besides those of %s, "+
				"or only describe the %s: add it to Options.FurtherColumns or to Options.IgnoreColumns",
				l.object.noun, quote(l.label(l.main)), l.subject.noun)
		case !l.isPiece(c, s):
		case slices.ContainsFunc(scopes, func(other int) bool { return l.isOtherName(other, c) }):
			suggestions[c] = twinColumn
		case s == levelColumn:
			levels = append(levels, c)
		default:
			scopes = append(scopes, c)
		}
	}
	l.addPieces(l.input, scopes, levels)
	for _, c := range l.free() {
		if err := l.checkNamesakes(c); err != nil {
			return err
		}
		if suggestions[c] == harmless {
			l.parts[c] = detailPart
			l.noteStateInRemark(c)
			if !l.isLog && l.heads(c, remarkHeader) {
				l.remarks = append(l.remarks, c)
			}
			continue
		}
		w := l.audit.watch(c, l.demandOn(c, suggestions[c]))
		w.rival = w.rival || suggestions[c] == twinColumn
	}
	return nil
}

// noteStateInRemark warns of a comment that is just a word such as "revoked".
func (l *long) noteStateInRemark(c int) {
	for _, row := range l.sample {
		if !l.isLog && states[key(row.Cell(c))] >= withdrawn {
			l.warn(row.Line, "HeldColumn", "column %s says %s, but it is not read, so the row counts",
				quote(l.label(c)), quote(row.Cell(c)))
			return
		}
	}
}

func (l *long) suggest(c int) suggestion {
	header := l.header.Cell(c)
	switch {
	case l.holdsKinds(c):
		return kindColumn
	case l.isFurther(c):
		return furtherColumn
	case l.hasHeader() && all(l.sample, func(row table.Row) bool { return row.Cell(c) == row.Cell(l.main) }):
		return twinColumn
	case l.isRoute(c):
		return harmless
	case l.object.words.has(header) && l.isOtherName(l.main, c):
		return unknownColumn
	case l.isTenantAccount(c):
		return scopeColumn
	case l.isLog && actionWords.has(header):
		return harmless // what was done with the permission
	case l.isRival(c):
		return rivalColumn
	case l.isEventLog() && machineWords.has(header) && !l.isBare():
		return harmless // where the user sat
	case key(header) == "client" && l.describesSubjects(c):
		return unitColumn
	case tenantWords.has(header), valueWords.has(header) && !l.hasAttributes():
		return tenantColumn
	case l.only(c, objectKinds.has) && !l.determines(-1, c):
		return tenantColumn
	case valueWords.has(header), attributeWords.has(header) && l.hasAttributes():
		return levelColumn
	case l.numbersRows(c):
		return harmless
	case l.isScope(c) && (!l.isBare() || l.mayDescribe(c)) && l.describesSubjects(c):
		return unitColumn // as a person's computer does
	case l.isScope(c) && l.mayDescribe(c) && l.isShownByObject(c):
		return twinColumn
	case l.isScope(c):
		return scopeColumn
	case unitWords.has(header):
		return unitColumn
	case l.isHarmless(c):
		return harmless
	case l.only(c, isLevel):
		return levelColumn
	case l.only(c, l.isMark):
		return flagColumn
	}
	return unknownColumn
}

// numbersRows reports whether a column such as "ID" has another number in each row.
func (l *long) numbersRows(c int) bool {
	header := key(l.header.Cell(c))
	return (header == "id" || header == "item") && !l.isBare() && l.only(c, isDigits) && l.distinct(c) == len(l.sample)
}

// mayDescribe reports whether a column that could say what a permission is of is
// headed by a word that as often describes a person or a permission.
func (l *long) mayDescribe(c int) bool {
	return machineWords.has(l.header.Cell(c)) || weakScopeWords.has(l.header.Cell(c))
}

// isShownByObject reports whether several names repeat, and each has one value in a column.
func (l *long) isShownByObject(c int) bool {
	const enough = 2 // repeats; one may be chance
	return len(l.sample)-l.distinct(l.main) >= enough && l.namesDetermine(c)
}

// describesSubjects is isShownBySubject, but also trusts a column that has one value
// for each of many subjects. Where permissions are of something, someone has two.
func (l *long) describesSubjects(c int) bool {
	const many = 8
	return l.isShownBySubject(c) || l.distinct(l.subjectColumn) >= many && l.determines(l.subjectColumn, c)
}

// isEventLog reports whether rows that agree in subject and object are to be expected.
func (l *long) isEventLog() bool { return l.kind != ofState && l.count < 0 }

// isBare reports whether the names so far are only words such as "read", which
// must be of something.
func (l *long) isBare() bool {
	varies := func(c int) bool { return c != l.main && !l.determines(-1, c) }
	filled, levels := l.tally(l.main, isLevels)
	// No list has every such word, so two in three will do.
	return filled > 0 && 3*levels >= 2*filled && !slices.ContainsFunc(l.pieces, varies)
}

// isOtherName reports whether two columns are like "Project key" and "Project name".
func (l *long) isOtherName(a, b int) bool {
	first := func(c int) string {
		word, _, _ := strings.Cut(spaced(l.header.Cell(c)), " ")
		return word
	}
	stem := func(c int) string {
		header := key(l.header.Cell(c))
		return cmp.Or(l.object.words[header].stem, moreScopeWords[header].stem, unitWords[header].stem, first(c))
	}
	return stem(a) == stem(b) && l.areTwins(a, b)
}

// isTenantAccount reports whether a column such as "Account" is one that users
// have rights in, as in AWS, and not one that they own.
func (l *long) isTenantAccount(c int) bool {
	return l.isAccount(c) && !l.determines(l.subjectColumn, c) && !l.determines(c, l.subjectColumn)
}

func (l *long) isAccount(c int) bool { return userWords[key(l.header.Cell(c))].stem == "account" }

// hasAttributes reports whether the table is like SailPoint's: an application, an
// attribute of its accounts, and a value of that.
func (l *long) hasAttributes() bool {
	return l.word(permissionWords, l.main).tier >= resourceTier &&
		slices.ContainsFunc(l.header.Cells, attributeWords.has)
}

// isFurther reports whether a column is headed like "Role 2" or "Primary group",
// above names.
func (l *long) isFurther(c int) bool {
	header := spaced(l.header.Cell(c))
	stem := ordinal.ReplaceAllString(header, "")
	if stem == header || !l.object.words.has(stem) || l.object.words[key(stem)].tier > roleTier {
		return false
	}
	// Active Directory gives the primary group as a number, which no other cell would match.
	return !l.only(c, l.isMark) && (!l.only(c, isNumber) || l.main < 0 || l.mostly(l.main, isNumber))
}

// isRoute reports whether a column says by which role or group a permission is held.
func (l *long) isRoute(c int) bool {
	isSource := key(l.header.Cell(c)) == "source" && l.some(c, routeNames.has)
	return isSource || l.only(c, routeNames.has) ||
		rightWords.has(l.header.Cell(l.main)) && routeWords.has(l.header.Cell(c))
}

// isRival reports whether a column is headed like a list of objects, or has the
// names that the main column has in other rows.
func (l *long) isRival(c int) bool {
	if w := l.word(l.object.words, c); w.plural && w.tier <= roleTier && l.some(c, isFilled) {
		return !l.only(c, l.isMark) && !l.only(c, isNumber)
	}
	if w, _, ok := l.object.words.near(l.header.Cell(c)); ok && w.plural && w.tier <= roleTier && l.some(c, isFilled) &&
		!l.only(c, l.isMark) && !l.only(c, isNumber) && !l.isHarmless(c) {
		return !rightWords.has(l.header.Cell(l.main)) || rightWords.has(w.stem) // else it is how they are held
	}
	if isKnown(l.header.Cell(c)) || l.isHarmless(c) || l.heads(c, kindHeader) || l.areTwins(l.main, c) {
		return false
	}
	names := map[string]bool{}
	for _, row := range l.sample {
		cell := row.Cell(l.main)
		names[cell] = !isNumber(cell) && !l.isMark(cell) && !isNothing(cell)
	}
	return l.only(c, func(cell string) bool { return names[cell] })
}

func (l *long) isScope(c int) bool {
	header := l.header.Cell(c)
	switch key(header) {
	case "owner": // in Oracle, the schema of a table; beside "Shared with", whose thing is shared
		return l.isBare() && holderWords.has(l.header.Cell(l.subjectColumn)) ||
			slices.ContainsFunc(l.header.Cells, func(cell string) bool { return key(cell) == "tablename" })
	case "identity": // in Exchange, the mailbox
		return l.isBare() && l.headsMailbox(c)
	}
	return moreScopeWords.has(header) || machineWords.has(header)
}

// isHarmless reports whether a column could differ between two rows of one grant
// without making them two.
func (in *input) isHarmless(c int) bool {
	header := in.header.Cell(c)
	switch {
	case header == "#", totalWords.has(header), countWords.has(header), in.showsDates(c):
		return true
	case header == "" && in.only(c, isDigits): // the index that pandas and R write
		return true
	case key(header) == "type", unitWords.has(header):
		return false
	}
	return detailWords.has(header) || in.heads(c, harmlessHeader)
}

// isAlias reports whether a column is another name of the subject. Beside one
// that says "TABLE", a bare "name" is that of the table.
func (l *long) isAlias(c int) bool {
	if !l.subject.words.has(l.header.Cell(c)) || !l.determines(l.subjectColumn, c) {
		return false
	}
	// Beside "Delegate", a "User" may own what was granted.
	mayOwn := holderWords.has(l.header.Cell(l.subjectColumn)) && l.word(userWords, c).tier < labelTier
	if l.isAccount(c) || mayOwn { // an account of one's own is named after one
		return l.resemblesSubjects(c)
	}
	return key(l.header.Cell(c)) != "name" || c == 0 || !l.only(c-1, objectKinds.has)
}

// isShownBySubject reports whether the sample shows a column to describe the
// subject: several have several rows, and each has one value.
func (rd *reading) isShownBySubject(c int) bool {
	const enough = 2 // one subject may well hold two permissions of one thing
	rows, repeated := map[string]int{}, 0
	for _, row := range rd.sample {
		rows[row.Cell(rd.subjectColumn)]++
		if rows[row.Cell(rd.subjectColumn)] == 2 {
			repeated++
		}
	}
	return repeated >= enough && rd.determines(rd.subjectColumn, c)
}

// isPiece reports whether the sample shows that a column belongs in the name.
func (l *long) isPiece(c int, s suggestion) bool {
	if l.object != permissionPurpose || !l.hasHeader() {
		return false
	}
	varies := !l.determines(-1, c)
	bySubject := l.determines(l.subjectColumn, c)
	switch s {
	case scopeColumn:
		return varies && (l.isBare() || !l.namesDetermine(c))
	case unitColumn:
		return !bySubject && (l.isBare() || l.variesWithinSubjects(c) && !l.namesDetermine(c))
	case tenantColumn:
		return tenantWords[key(l.header.Cell(c))].tier > sureTier && !bySubject && !l.namesDetermine(c)
	case levelColumn:
		return l.hasAttributes() || varies && (!bySubject || l.heads(c, levelHeader) && !l.isShownBySubject(c))
	}
	return false
}

// variesWithinSubjects reports whether at least half the subjects with several
// rows have several values in a column. A few would only have changed their place.
func (l *long) variesWithinSubjects(c int) bool {
	firsts, repeated, varying := map[string]string{}, map[string]bool{}, map[string]bool{}
	for _, row := range l.sample {
		subject := row.Cell(l.subjectColumn)
		first, seen := firsts[subject]
		if !seen {
			firsts[subject] = row.Cell(c)
			continue
		}
		repeated[subject] = true
		if first != row.Cell(c) {
			varying[subject] = true
		}
	}
	return len(varying) > 0 && 2*len(varying) >= len(repeated)
}

// namesDetermine reports whether each name so far has one value in a column.
func (l *long) namesDetermine(c int) bool {
	return l.follows(c, func(row *table.Row) string { return string(l.join(row, row.Cell(l.main))) })
}

// demandOn returns what must hold of a column for it to be left unread.
func (l *long) demandOn(c int, s suggestion) demand {
	switch {
	case s == flagColumn:
		return unexplainable
	case s == twinColumn:
		return followsObject
	case s == tenantColumn, s == scopeColumn, s == levelColumn && l.heads(c, levelHeader) && !l.isShownBySubject(c):
		return followsObject
	case l.isAccount(c) && l.determines(c, l.subjectColumn) && !l.determines(l.subjectColumn, c):
		return followsPair // one of the accounts of a person
	case l.isBare() && l.mayBeScope(c):
		return followsObject
	case l.isEventLog(), l.isSerial(c):
		return noDemand
	case s == unitColumn, s == levelColumn, l.object.words.has(l.header.Cell(c)):
		return followsEither
	}
	return followsPair
}

// mayBeScope reports whether a column could name what bare permissions are of.
func (l *long) mayBeScope(c int) bool {
	isAboutPerson := detailWords.has(l.header.Cell(c)) || l.heads(c, nameHeader)
	describesSubject := l.describesSubjects(c) || isAboutPerson && l.determines(l.subjectColumn, c)
	return !describesSubject && !l.isAlias(c) && !l.only(c, isNumber) && !l.only(c, objectKinds.has)
}

// isSerial reports whether a column numbers the rows, and so tells any two apart.
func (l *long) isSerial(c int) bool {
	const many = 20 // among fewer rows, any column may be without repeats
	seen := map[string]bool{}
	isNew := func(cell string) bool {
		repeated := seen[cell]
		seen[cell] = true
		return !repeated && (isDigits(cell) || guid.MatchString(cell))
	}
	return len(l.sample) >= many && l.only(c, isNew)
}

var guid = regexp.MustCompile(`^\{?[[:xdigit:]]{8}(-[[:xdigit:]]{4}){3}-[[:xdigit:]]{12}\}?$`)

// headsMailbox reports whether "Identity" stands first, beside "User" or
// "Trustee" and "AccessRights", as Exchange has it.
func (in *input) headsMailbox(c int) bool {
	has := func(keys ...string) bool {
		return slices.ContainsFunc(in.header.Cells, func(cell string) bool { return slices.Contains(keys, key(cell)) })
	}
	return key(in.header.Cell(c)) == "identity" && has("user", "trustee") && has("accessrights")
}
