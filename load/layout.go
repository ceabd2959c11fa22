package load

import (
	"regexp"
	"slices"
	"strings"

	"example.com/rolemine/load/internal/table"
)

// chooseLayout returns the layout that the options give or the sample shows.
func (rd *reading) chooseLayout(objectsNamed bool) (kind Layout, err error) {
	switch {
	case rd.log != nil:
		return Long, nil
	case rd.listsByFormat && rd.subject == userPurpose && rd.mostly(0, collectives.has):
		return 0, rd.fail(rd.sample[0].Line, wholeLine, "Layout", "%s may be a group and its members, or a user and "+
			"a list of %ss: write a row for each group and member, or set Options.Layout to Lists if it is a user",
			quoteAll(rd.sample[0].Cells), rd.object.noun)
	case rd.Layout != GuessLayout:
		return rd.Layout, nil
	case objectsNamed:
		return Long, nil
	case rd.hasHeader():
		kind, err = rd.layoutUnderHeader()
	default:
		kind, err = rd.layoutWithoutHeader()
	}
	if kind == Lists {
		rd.guess("Layout", "each row is a %s and a list of %ss", rd.subject.noun, rd.object.noun)
	}
	return kind, err
}

// A survey sorts the free columns by the layout that they speak for.
type survey struct {
	objects []int // headed like objects, above names: long
	grid    []int // marks under any other header: wide
	ticked  []int // those of grid that hold X, which is never the yes or no of a detail
}

func (rd *reading) survey() survey {
	var s survey
	for _, c := range rd.free() {
		header := rd.header.Cells[c]
		marked := rd.mostly(c, rd.isGridCell)
		switch {
		case rd.object.words.has(header) && (!marked || namesRights(header)):
			s.objects = append(s.objects, c)
		case marked && header != "" && !rd.describes(header):
			s.grid = append(s.grid, c)
			if rd.mostly(c, func(cell string) bool { return strings.EqualFold(cell, "x") }) {
				s.ticked = append(s.ticked, c)
			}
		}
	}
	return s
}

func (rd *reading) layoutUnderHeader() (Layout, error) {
	s := rd.survey()
	switch {
	case rd.isCornerOfGrid(s):
		return Wide, nil
	case rd.areActions(s.grid) && all(s.objects, rd.isResource):
		return Wide, nil
	case len(s.objects) > 0 && (len(s.ticked) > 1 || rd.areActions(s.grid)):
		return 0, rd.fail(rd.header.Line, wholeLine, "Layout",
			"the %ss may be in column %s, or be the columns %s: set Options.Layout to Long or Wide",
			rd.object.noun, rd.labels(s.objects[:1]), rd.labels(s.grid))
	case len(s.objects) == 0 && len(s.grid) > 0 && !rd.marksAreNames(s):
		return Wide, nil
	case len(s.objects) == 0 && rd.hasGridOfLevels():
		return Wide, nil
	case rd.headsLists():
		return Lists, nil
	}
	return Long, nil
}

// hasGridOfLevels reports whether several columns of unknown names hold only words
// such as "Read", and none holds marks.
func (rd *reading) hasGridOfLevels() bool {
	unknown := rd.freeWhere(func(c int) bool { return rd.header.Cell(c) != "" && !isKnown(rd.header.Cell(c)) })
	hasLevels := func(c int) bool { return rd.some(c, isLevel) && rd.only(c, rd.isLevelOrNo) }
	isText := func(c int) bool { return rd.some(c, isFilled) && !rd.mostly(c, rd.isLevelOrNo) }
	return rd.kind == ofState && rd.object == permissionPurpose && count(unknown, hasLevels) > 1 &&
		!slices.ContainsFunc(unknown[slices.IndexFunc(unknown, hasLevels):], isText) &&
		!slices.ContainsFunc(unknown, func(c int) bool { return rd.some(c, rd.saysYes) })
}

func (in *input) isLevelOrNo(cell string) bool {
	return isLevels(cell) || in.isMark(cell) && !in.saysYes(cell)
}

// areActions reports whether several columns, and most of these, are headed like
// "View" and "Edit". They must be of something.
func (in *input) areActions(columns []int) bool {
	n := count(columns, func(c int) bool { return isAction(in.header.Cell(c)) })
	return n > 1 && 2*n > len(columns)
}

func (rd *reading) isResource(column int) bool {
	return rd.object == permissionPurpose && rd.word(permissionWords, column).tier >= resourceTier
}

// isCornerOfGrid reports whether marks stand beside a first column that is not
// headed like the subjects: its header is unknown, or the sheet is turned.
func (rd *reading) isCornerOfGrid(s survey) bool {
	if rd.subjectColumn >= 0 || len(s.grid) == 0 {
		return false
	}
	return len(s.objects) == 0 || s.objects[0] == rd.firstFilled() && (len(s.objects) == 1 ||
		slices.Max(s.objects) < s.grid[0] && len(s.grid) > 1 && !rd.areActions(s.grid))
}

// marksAreNames reports whether the only marks are under a header such as
// "Group", which may list groups called x and y, or 1 and 0.
func (rd *reading) marksAreNames(s survey) bool {
	hasGaps := len(s.ticked) > 0 && rd.some(s.ticked[0], isBlank)
	return slices.Equal(s.grid, rd.candidates(rd.object.words)) && !hasGaps
}

// headsLists reports whether the header is like "user permissions" above longer
// rows, or like "User,Group 1,Group 2".
func (rd *reading) headsLists() bool {
	candidates := rd.candidates(rd.object.words)
	if len(candidates) == 0 {
		isNumbered := func(c int) bool {
			return rd.object.words.has(strings.TrimRight(rd.header.Cells[c], "0123456789"))
		}
		return len(rd.free()) > 1 && len(rd.sample) > 0 && all(rd.free(), isNumbered)
	}
	if rd.header.Filled() != 2 || candidates[0] != 1 || !rd.word(rd.object.words, 1).plural {
		return false
	}
	overflows := slices.ContainsFunc(rd.sample, func(row table.Row) bool { return row.Filled() > 2 })
	return overflows && !rd.some(1, distinguished.MatchString)
}

// layoutWithoutHeader tells lists from a long table that has lost its header,
// whose other columns would pass for objects.
func (rd *reading) layoutWithoutHeader() (Layout, error) {
	if len(rd.sample) == 0 {
		return 0, rd.fail(1, wholeLine, "", "the input is empty")
	}
	if rd.counted() && rd.evenWidth() == 3 && rd.mostly(2, isNumber) && !rd.mostly(1, isNumber) {
		return Long, nil
	}
	if row, cell := rd.syntaxOrProse(); row != nil {
		return 0, rd.fail(row.Line, wholeLine, "Layout",
			"%s looks like prose or the syntax of some format, and not like a name: "+
				"export the data as a table, or set Options.Layout to Lists if each row is a %s and a list of %ss",
			quote(cell), rd.subject.noun, rd.object.noun)
	}
	if row := rd.unlikeAList(); row != nil {
		return 0, rd.fail(row.Line, wholeLine, "Layout",
			"there is no header, and %s may not be a %s and a list of %ss: "+
				`set Options.Layout to Lists if it is, or %s, as in "#1"`,
			quoteAll(row.Cells), rd.subject.noun, rd.object.noun, rd.advice())
	}
	if rd.spacesMaySeparate() {
		return 0, rd.fail(rd.sample[0].Line, wholeLine, "Separator",
			"cells may be separated by %s or by spaces: set Options.Separator", table.SeparatorName(rd.separator))
	}
	return Lists, nil
}

// collectives are usual names of groups, and of no account.
var collectives = newVocabulary(`admins administrators users editors authors developers devs managers readers writers
	viewers owners members operators reviewers testers guests staff wheel sudo everyone`)

// evenWidth returns the number of filled cells that every row of the sample has, or 0.
func (in *input) evenWidth() int {
	width := in.sample[0].Filled()
	if !all(in.sample, func(row table.Row) bool { return row.Filled() == width }) {
		return 0
	}
	return width
}

// unlikeAList returns a row that is likelier one of a long or wide table, or nil.
func (rd *reading) unlikeAList() *table.Row {
	subjects := map[string]bool{}
	for i, row := range rd.sample {
		rest := row.Cells[1:]
		if len(rest) > 1 && (slices.ContainsFunc(rest, looksLikeDate) || isRefusal(rest[len(rest)-1])) ||
			len(rest) > 2 && all(rest, isBit) {
			return &rd.sample[i]
		}
		subjects[row.Cell(rd.subjectColumn)] = true
	}
	// Lists of one length are believed only of plain text in which no subject has two.
	if rd.evenWidth() > 2 && (!rd.plainText() || rd.counted() || len(subjects) < len(rd.sample)) {
		return &rd.sample[0]
	}
	return nil
}

var (
	syntax    = regexp.MustCompile(`^([:=|→(){}\[\]]+|[-=]+>|<[-=]+|</?\w+>.*)$|[^,;][,;{(]$`)
	keyOrDate = regexp.MustCompile(`:$|^\w+=[^,]*$|^\[?\d\d:\d\d:\d\d|^\*\.|^127\.0\.0\.1$`)
	stopWords = newVocabulary(`the of and to is are in for with that has have from on please
		der die das und ist les est`)
	// These are too like names to count, but in text that has other signs of prose.
	messageWords = newVocabulary(`an no not you your we our me this it if be was were been will at by or
		found denied failed sie nicht keine bitte für wurde le la de pas vous el los por`)
	sentenceStart = regexp.MustCompile(`^\p{Lu}\p{Ll}*,?$`)
	sentenceEnd   = regexp.MustCompile(`\p{Ll}[.!?]$`)
)

// syntaxOrProse returns a row and a cell of it that no list of names has, or nil.
func (rd *reading) syntaxOrProse() (*table.Row, string) {
	for i, row := range rd.sample {
		first := row.Cell(rd.subjectColumn)
		if keyOrDate.MatchString(first) && !isDistinguished(first) || looksLikeDate(first) {
			return &rd.sample[i], first
		}
		stops := 0
		for _, cell := range row.Cells {
			if beginsComment(cell) {
				break
			}
			if rd.separator == table.Blanks && isLower(cell) && stopWords.has(cell) {
				stops++
			}
			// One such word may be a permission, but two in a row of text make a sentence.
			if stops > 1 || syntax.MatchString(cell) {
				return &rd.sample[i], cell
			}
		}
	}
	if at := slices.IndexFunc(rd.sample, isSentence); at >= 0 && rd.separator == table.Blanks && !rd.sharesNames() {
		return &rd.sample[at], strings.Join(rd.sample[at].Cells, " ")
	}
	return nil, ""
}

// isSentence reports whether a row begins with a capital, and has a full stop or a word that joins others.
func isSentence(row table.Row) bool {
	if len(row.Cells) < 2 || slices.ContainsFunc(row.Cells, beginsComment) || !sentenceStart.MatchString(row.Cells[0]) {
		return false
	}
	return sentenceEnd.MatchString(row.Cells[len(row.Cells)-1]) || slices.ContainsFunc(row.Cells[1:], isFiller)
}

// isFiller spares single letters, which small examples use for permissions.
func isFiller(cell string) bool {
	return len(cell) > 1 && isLower(cell) && (stopWords.has(cell) || messageWords.has(cell))
}

// sharesNames reports whether two rows have a name in common, as lists of access nearly always do.
func (in *input) sharesNames() bool {
	lines := map[string]int{}
	for _, row := range in.sample {
		for _, cell := range row.Cells {
			if line, seen := lines[cell]; seen && line != row.Line && !isFiller(cell) {
				return true
			}
			lines[cell] = row.Line
		}
	}
	return false
}

// spacesMaySeparate reports whether a delimiter was guessed for lines such as "ann crm,wiki".
func (rd *reading) spacesMaySeparate() bool {
	if rd.Separator != 0 || rd.isWorkbook() || rd.plainText() {
		return false
	}
	spaced := func(row table.Row) bool { return strings.Contains(row.Cells[0], " ") }
	return all(rd.sample, func(row table.Row) bool { return spaced(row) && !personal.MatchString(row.Cells[0]) }) ||
		slices.ContainsFunc(rd.sample, func(row table.Row) bool { return spaced(row) && row.Filled() == 1 })
}

// personal matches a name such as "Ann Lee".
var personal = regexp.MustCompile(`^\p{Lu}\D* \p{Lu}\D*$`)

func isBit(cell string) bool { return cell == "0" || cell == "1" }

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

func (rd *reading) isGridCell(cell string) bool {
	return rd.isMark(cell) || (rd.counted() || rd.isPivot) && isNumber(cell)
}

// isTicked reports whether a column has a header, and more than one mark and
// nothing else below it.
func (rd *reading) isTicked(column int) bool {
	filled, marks := rd.tally(column, rd.isMark)
	return filled > 1 && marks == filled && rd.header.Cell(column) != ""
}
