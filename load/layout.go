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
	case len(s.objects) > 0 && len(s.ticked) > 1:
		return 0, rd.fail(rd.header.Line, wholeLine, "Layout",
			"the %ss may be in column %s, or be the columns %s: set Options.Layout to Long or Wide",
			rd.object.noun, rd.labels(s.objects[:1]), rd.labels(s.ticked))
	case len(s.objects) == 0 && len(s.grid) > 0 && !rd.marksAreNames(s):
		return Wide, nil
	case rd.headsLists():
		return Lists, nil
	}
	return Long, nil
}

// isCornerOfGrid reports whether marks stand beside a first column that is not
// headed like the subjects: its header is unknown, or the sheet is turned.
func (rd *reading) isCornerOfGrid(s survey) bool {
	if rd.subjectColumn >= 0 || len(s.grid) == 0 {
		return false
	}
	return len(s.objects) == 0 || len(s.objects) == 1 && s.objects[0] == rd.firstFilled()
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
		if len(rest) > 1 && slices.ContainsFunc(rest, looksLikeDate) || len(rest) > 2 && all(rest, isBit) {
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
