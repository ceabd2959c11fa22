package load

import (
	"io"
	"slices"
	"strings"

	"example.com/rolemine/load/internal/table"
)

// A relation is a kind of table that links subjects, such as users, to objects,
// such as permissions. Grants, usage and the tables of roles are all relations.
type relation struct {
	table             string // for Note.Table and Error.Table
	subject, object   *purpose
	subjects, objects *register
	counted           bool // each link has a count, and no validity

	// link hears of each link. An object of -1 only says that the subject exists.
	link func(subject, object int32, times float64)
}

// A layout reads the links in a row.
type layout interface{ read(*table.Row) error }

// A reading is a relation in one input.
type reading struct {
	*input
	*relation
	subjectColumn int
	layout        layout
}

func (rel *relation) read(r io.Reader, o *Options) error {
	rd, err := readTable(r, o, rel.table, func(in *input) (*reading, error) {
		rd := &reading{input: in, relation: rel}
		return rd, rd.understand()
	})
	if err != nil {
		return err
	}
	return rd.each(rd.layout.read)
}

func (rd *reading) wanted() string { return "the " + rd.subject.noun + " and the " + rd.object.noun }

func (rd *reading) advice() string {
	return "name them in Options." + rd.subject.option + " and Options." + rd.object.option
}

func (rd *reading) unknownColumns() error {
	option := rd.object.option
	if rd.subjectColumn < 0 {
		option = rd.subject.option
	}
	return rd.fail(rd.topLine(), -1, option, "cannot tell which columns hold %s among %s: %s, or set Options.Layout", rd.wanted(), rd.columnList(), rd.advice())
}

func (rd *reading) isSureHeader(row *table.Row, _ []table.Row) bool {
	s, o := rd.headed(row, rd.subject, -1), rd.headed(row, rd.object, -1)
	if s < 0 || o < 0 || s == o && rd.headed(row, rd.subject, s) < 0 && rd.headed(row, rd.object, o) < 0 {
		return false
	}
	// A list may well hold a permission called "mail" and one called "access".
	return !rd.plainText() || isKnown(row.Cells[0]) ||
		rd.separator == '\t' && rd.subject.words[key(row.Cells[s])].tier < 2 && !recurs(row, rd.sample)
}

func (rd *reading) isLikelyHeader(row *table.Row, below []table.Row) bool {
	if rd.headsGrid(row, below) {
		return true
	}
	named := rd.headed(row, rd.subject, -1) >= 0 || rd.headed(row, rd.object, -1) >= 0
	if rd.plainText() {
		named = rd.headed(row, rd.subject, -1) == 0 || isCommonHeader(row.Cells[0]) ||
			named && len(rd.subject.given(&rd.Options)) > 0
	}
	return named && row.Filled() > 1 && !recurs(row, below)
}

// understand finds the header, the layout and the columns.
func (rd *reading) understand() error {
	if err := rd.findHeader(rd.isSureHeader, rd.isLikelyHeader); err != nil {
		return err
	}
	if rd.header.Line == 0 {
		if err := rd.checkHeadless(rd.wanted(), rd.advice()); err != nil {
			return err
		}
	}
	subjects, err := rd.named(rd.subject)
	if err != nil {
		return err
	}
	objects, err := rd.named(rd.object)
	if err != nil {
		return err
	}
	if rd.subjectColumn = -1; subjects != nil {
		rd.subjectColumn = subjects[0]
	} else if err := rd.findSubject(); err != nil {
		return err
	}
	kind := rd.Layout
	if kind == GuessLayout {
		if kind = Long; objects == nil {
			if kind, err = rd.guessLayout(); err != nil {
				return err
			}
		}
	}
	switch {
	case kind == Wide:
		rd.layout, err = rd.newWide()
	case rd.subjectColumn < 0:
		return rd.unknownColumns()
	case kind == Lists:
		rd.layout = &lists{rd}
	default:
		rd.layout, err = rd.newLong(objects)
	}
	return err
}

func (rd *reading) findSubject() (err error) {
	candidates := rd.candidates(rd.subject.words)
	// In a wide sheet, "mail" with marks below it is a permission. Users can be
	// called 1 or x, so other such columns give way only to an earlier choice.
	choice := len(candidates) > 1 || rd.firstFilled() >= 0 && rd.header.Cell(rd.firstFilled()) == ""
	candidates = slices.DeleteFunc(candidates, func(c int) bool {
		filled, marks := rd.tally(c, rd.isMark)
		return filled == marks && len(rd.sample) > 0 && (choice && c > rd.firstFilled() || addressWords.has(rd.header.Cell(c)))
	})
	if len(candidates) > 1 {
		// In "team,group", the group is the only column left for the object.
		if objects := rd.candidates(rd.object.words); len(objects) == 1 {
			candidates = slices.DeleteFunc(candidates, func(c int) bool { return c == objects[0] })
		}
	}
	if rd.subjectColumn, err = rd.choose(rd.subject, candidates); rd.subjectColumn < 0 && (rd.header.Line == 0 || rd.Layout == Lists || len(rd.hidden) == 2 && len(rd.free()) == 1) {
		if rd.subjectColumn = rd.firstFilled(); rd.subjectColumn >= 0 {
			rd.hidden[rd.subjectColumn] = true
		}
	}
	return err
}

func (rd *reading) guessLayout() (Layout, error) {
	if rd.header.Line == 0 {
		return rd.guessHeadless()
	}
	var objects, grid, ticked []int
	for _, c := range rd.free() {
		header := rd.header.Cells[c]
		marked := rd.mostly(c, rd.isGridCell)
		switch {
		case rd.object.words.has(header) && (!marked || namesRights(header)):
			objects = append(objects, c)
		case marked && header != "" && !rd.describes(header):
			grid = append(grid, c)
			if rd.mostly(c, func(cell string) bool { return strings.EqualFold(cell, "x") }) {
				ticked = append(ticked, c)
			}
		}
	}
	candidates := rd.candidates(rd.object.words)
	switch {
	case rd.subjectColumn < 0 && len(grid) > 0 && len(objects) <= 1 && (objects == nil || objects[0] == rd.firstFilled()):
		return Wide, nil
	case len(objects) > 0 && len(ticked) > 1:
		return 0, rd.fail(rd.header.Line, -1, "Layout", "the %ss may be in column %s, or be the columns %s: set Options.Layout to Long or Wide", rd.object.noun, rd.labels(objects[:1]), rd.labels(ticked))
	case len(objects) == 0 && len(grid) > 0 && (!slices.Equal(grid, candidates) || len(ticked) > 0 && rd.hasBlank(ticked[0])):
		return Wide, nil
	case len(candidates) > 0 && rd.hasOverflow(candidates[0]), len(candidates) == 0 && rd.numbered():
		rd.guess("Layout", "each row is a %s and a list of %ss", rd.subject.noun, rd.object.noun)
		return Lists, nil
	}
	return Long, nil
}

func (rd *reading) hasBlank(column int) bool {
	return slices.ContainsFunc(rd.sample, func(row table.Row) bool { return row.Cell(column) == "" })
}

// hasOverflow reports whether the header is like "user permissions", above lists.
func (rd *reading) hasOverflow(column int) bool {
	return rd.header.Filled() == 2 && column == 1 && rd.word(rd.object.words, column).plural &&
		slices.ContainsFunc(rd.sample, func(row table.Row) bool { return row.Filled() > 2 }) &&
		!slices.ContainsFunc(rd.sample, func(row table.Row) bool { return distinguished.MatchString(row.Cell(1)) })
}

// numbered reports whether the free columns are like "Group 1", "Group 2".
func (rd *reading) numbered() bool {
	free := rd.free()
	return len(free) > 1 && len(rd.sample) > 0 && !slices.ContainsFunc(free, func(c int) bool {
		return !rd.object.words.has(strings.TrimRight(rd.header.Cells[c], "0123456789"))
	})
}

// subjectOf returns the subject of a row.
func (rd *reading) subjectOf(row *table.Row) (int32, error) {
	cell := row.Cell(rd.subjectColumn)
	if cell == "" {
		return 0, rd.fail(row.Line, rd.subjectColumn, "", "the row has a %s and no %s", rd.object.noun, rd.subject.noun)
	}
	return rd.subjects.number(rd.input, row.Line, rd.subjectColumn, cell)
}
