package load

import (
	"slices"
	"strings"

	"example.com/rolemine/load/internal/table"
)

// findSubject sets the column of the subjects, to -1 if there is none.
func (rd *reading) findSubject() (err error) {
	rd.subjectColumn, err = rd.choose(rd.subject, subjectPart, rd.subjectCandidates())
	if err != nil {
		return err
	}
	if rd.subject == userPurpose && rd.subjectColumn >= 0 {
		return rd.checkHolders()
	}
	onlyOneLeft := len(rd.parts) == 2 && len(rd.free()) == 1
	if rd.subjectColumn < 0 && (!rd.hasHeader() || rd.Layout == Lists || onlyOneLeft) {
		rd.subjectColumn = rd.takeFirstFilled(subjectPart)
	}
	return nil
}

func (rd *reading) subjectCandidates() []int {
	candidates := rd.withNearWords(rd.subject, rd.candidates(rd.subject.words))
	// In a wide sheet, "mail" with marks below it is a permission. Users can be
	// called 1 or x, so other such columns give way only to an earlier choice.
	first := rd.firstFilled()
	hasChoice := len(candidates) > 1 || first >= 0 && rd.header.Cell(first) == ""
	candidates = slices.DeleteFunc(candidates, func(c int) bool {
		filled, marks := rd.tally(c, rd.isMark)
		onlyMarks := filled == marks && len(rd.sample) > 0
		isCount := rd.word(rd.subject.words, c).plural && rd.only(c, isNumber) // "Logons"
		return isCount && len(candidates) > 1 ||
			onlyMarks && (hasChoice && c > first || addressWords.has(rd.header.Cell(c)))
	})
	candidates = slices.DeleteFunc(candidates, rd.headsMailbox)
	if rd.kind == ofChanges && len(candidates) > 1 { // the actor made the change
		isActor := func(c int) bool { return rd.word(userWords, c).stem == "actor" }
		candidates = slices.DeleteFunc(candidates, isActor)
	}
	// In "team,group", the group is the only column left for the object.
	if objects := rd.candidates(rd.object.words); len(candidates) > 1 && len(objects) == 1 {
		candidates = slices.DeleteFunc(candidates, func(c int) bool { return c == objects[0] })
	}
	if members := slices.IndexFunc(candidates, rd.listsMembers); members >= 0 {
		return candidates[members : members+1]
	}
	return rd.withoutAccounts(candidates)
}

// listsMembers reports whether a column has the members of the group that each
// row is about, in a table with no column headed like groups.
func (rd *reading) listsMembers(c int) bool {
	w := rd.word(rd.subject.words, c)
	return w.stem == "member" && (w.plural || rd.only(c, isDistinguished)) && len(rd.candidates(rd.object.words)) == 0
}

// withoutAccounts leaves out a column such as "Account" that is not the user: a
// tenant that several users have rights in, or one of the accounts of an identity.
func (rd *reading) withoutAccounts(candidates []int) []int {
	isAccount := func(c int) bool { return rd.word(rd.subject.words, c).stem == "account" }
	at := slices.IndexFunc(candidates, func(c int) bool { return !isAccount(c) })
	if at < 0 || rd.word(rd.subject.words, candidates[at]).tier != sureTier {
		return candidates
	}
	user := candidates[at]
	isIdentity := rd.word(rd.subject.words, user).stem == "identity"
	return slices.DeleteFunc(candidates, func(c int) bool {
		return isAccount(c) && !rd.determines(user, c) && (isIdentity || !rd.determines(c, user))
	})
}

// checkRowNumbers asks about an "ID" that differs in every row of a long table,
// while another name of the user repeats.
func (rd *reading) checkRowNumbers() error {
	rows := len(rd.sample)
	if key(rd.header.Cell(rd.subjectColumn)) != "id" || rd.UserColumn != "" || rd.distinct(rd.subjectColumn) < rows {
		return nil
	}
	for _, c := range rd.candidates(rd.subject.words) {
		// Namesakes are far rarer than one row in four.
		if !rd.some(c, isBlank) && 4*(rows-rd.distinct(c)) >= rows && rows > 0 {
			return rd.fail(rd.header.Line, rd.subjectColumn, rd.subject.option,
				"the column may hold the %s or only number the rows, since %s repeats: set Options.%s to one of them",
				rd.subject.noun, quote(rd.label(c)), rd.subject.option)
		}
	}
	return nil
}

// subjectOf returns the subject of a row.
func (rd *reading) subjectOf(row *table.Row) (int32, error) {
	cell := row.Cell(rd.subjectColumn)
	if cell == "" {
		return 0, rd.noSubject(row)
	}
	return rd.subjects.number(rd.input, row.Line, rd.subjectColumn, cell)
}

func (rd *reading) noSubject(row *table.Row) error {
	return rd.fail(row.Line, rd.subjectColumn, "FillDown",
		`the row has a %s and no %s: correct it, or add the column to Options.FillDown if a blank means "as above"`,
		rd.object.noun, rd.subject.noun)
}

// mayBeMemberOfSubject reports whether a column "Member" stands after other account
// names, which could be those of the groups, since no column is headed so.
func (rd *reading) mayBeMemberOfSubject(c int) bool {
	hasGroups := slices.ContainsFunc(rd.header.Cells, isGroupHeader)
	isFullName := func(cell string) bool { return strings.Contains(cell, " ") }
	return key(rd.header.Cell(c)) == "member" && c > rd.subjectColumn && !hasGroups &&
		!rd.some(c, isFullName) && !rd.resemblesSubjects(c)
}

func isGroupHeader(header string) bool {
	w, ok := permissionWords[key(header)]
	return ok && w.tier == sureTier || roleWords[key(header)].stem == "team"
}

// checkHolders refuses to prefer a column such as "UserPrincipalName" to one such
// as "Delegate", since it may hold the owner of what was granted.
func (rd *reading) checkHolders() error {
	isHolder := func(c int) bool {
		return holderWords.has(rd.header.Cell(c)) || rd.heads(c, holderHeader) || rd.mayBeMemberOfSubject(c)
	}
	for _, c := range rd.freeWhere(isHolder) {
		isKind := func(cell string) bool {
			return userKind.MatchString(spaced(cell)) || groupKind.MatchString(spaced(cell))
		}
		differs := func(row table.Row) bool { return row.Cell(c) != "" && row.Cell(c) != row.Cell(rd.subjectColumn) }
		if !rd.only(c, isKind) && !rd.only(c, rd.isMark) && !rd.showsDates(c) &&
			slices.ContainsFunc(rd.sample, differs) {
			return rd.fail(rd.header.Line, wholeLine, "UserColumn",
				"both %s and %s could hold the user: set Options.UserColumn",
				quote(rd.label(rd.subjectColumn)), quote(rd.label(c)))
		}
	}
	return nil
}

// checkNamesakes looks at a column that shows one name to be that of two people.
func (l *long) checkNamesakes(c int) error {
	isDomain := l.heads(c, domainHeader)
	byName := l.word(userWords, l.subjectColumn).tier == labelTier && namesakeWords.has(l.header.Cell(c))
	if l.subject != userPurpose || l.isLog || l.objectsNamed || !isDomain && !byName {
		return nil
	}
	firsts := map[string]table.Row{}
	for _, row := range l.sample {
		name := row.Cell(l.subjectColumn)
		first, seen := firsts[name]
		switch {
		case !seen:
			firsts[name] = row
		case first.Cell(c) == row.Cell(c):
		case isDomain:
			return l.fail(row.Line, c, "IgnoreColumns", "%s here and %s on line %d may make %s two accounts, or say "+
				"where a permission holds: put the domain into the names of the users, add the column to "+
				"Options.PermissionColumns, or add it to Options.IgnoreColumns if it is mere detail",
				quote(row.Cell(c)), quote(first.Cell(c)), first.Line, quote(name))
		default:
			l.warn(row.Line, "UserColumn", "%s is read as one user, though column %s differs on line %d",
				quote(name), quote(l.label(c)), first.Line)
			return nil
		}
	}
	return nil
}

// namesSubjects reports whether a column has a name of its own for each subject, like theirs.
func (rd *reading) namesSubjects(c int) bool {
	return rd.areTwins(c, rd.subjectColumn) && rd.resemblesSubjects(c)
}

func (rd *reading) resemblesSubjects(c int) bool {
	return all(rd.sample, func(row table.Row) bool {
		own, _, _ := strings.Cut(row.Cell(rd.subjectColumn), "@")
		return resemble(row.Cell(c), own)
	})
}

// resemble reports whether two names have three letters or digits in a row in common.
func resemble(a, b string) bool {
	const run = 3
	a, b = key(a), key(b)
	for i := range len(a) - run + 1 {
		if strings.Contains(b, a[i:i+run]) {
			return true
		}
	}
	return a == b
}
