package load

import (
	"io"

	"example.com/rolemine/load/internal/table"
)

// A relation is a kind of table that links subjects, such as users, to objects,
// such as permissions. Grants, usage and the tables of roles are all relations.
type relation struct {
	table             string // for Note.Table and Error.Table
	subject, object   *purpose
	subjects, objects *register
	kind              kind
	log               *eventLog // nil unless the times of rows are read

	// link hears of each link. An object of -1 only says that the subject exists.
	link func(subject, object int32, times float64)

	// Of what is in force:
	held    links
	denials []denial
	groups  membership
}

// A kind is what the rows of a relation say.
type kind int

const (
	ofState    kind = iota // that a link is in force
	ofUses                 // how often it was used
	ofLastUses             // when it was used
	ofChanges              // when it was made or ended
)

func (rel *relation) counted() bool { return rel.kind == ofUses }

// newAccess returns a relation between users and permissions.
func newAccess(k kind) *relation {
	return &relation{
		kind: k, subject: userPurpose, object: permissionPurpose,
		subjects: newRegister("user"), objects: newRegister("permission"),
	}
}

// A layout reads the links in a row.
type layout interface {
	read(*table.Row) error
	finish() error // checks what only the whole table shows
}

// A reading is a relation in one input.
type reading struct {
	*input
	*relation
	subjectColumn int
	layout        layout
	isPivot       bool // the table is a spreadsheet's pivot table, whose marks are counts
}

func (rel *relation) read(r io.Reader, o *Options) error {
	return readTable(r, o, rel.table, func(in *input) (func() error, error) {
		in.subjectNoun, in.objectNoun = rel.subject.noun, rel.object.noun
		in.isLog = rel.kind != ofState
		rd := &reading{input: in, relation: rel}
		rel.groups = membership{declared: map[int32]bool{}, names: map[int32]string{}, column: -1}
		return rd.readRows, rd.understand()
	})
}

func (rd *reading) readRows() error {
	if err := rd.each(rd.withSections()); err != nil {
		return err
	}
	if err := rd.layout.finish(); err != nil || rd.kind != ofState {
		return err
	}
	if err := rd.settleGroups(); err != nil {
		return err
	}
	rd.applyDenials()
	return nil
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
	if rd.Layout != GuessLayout || rd.log != nil {
		return rd.fail(rd.topLine(), wholeLine, option,
			"cannot tell which columns hold %s among %s: %s", rd.wanted(), rd.columnList(), rd.advice())
	}
	return rd.fail(rd.topLine(), wholeLine, option,
		"cannot tell which columns hold %s among %s: %s, or set Options.Layout",
		rd.wanted(), rd.columnList(), rd.advice())
}

// understand finds the header, the layout and the columns.
func (rd *reading) understand() error {
	if err := rd.findHeader(rd.isSureHeader, rd.isLikelyHeader); err != nil {
		return err
	}
	if !rd.hasHeader() {
		if err := rd.checkHeadless(rd.wanted(), rd.advice()); err != nil {
			return err
		}
	}
	rd.isPivot = pivotWords.has(rd.header.Cell(0))
	rd.joinTiers()
	subjects, err := rd.named(rd.subject, subjectPart)
	if err != nil {
		return err
	}
	objects, err := rd.named(rd.object, objectPart)
	if err != nil {
		return err
	}
	further, err := rd.named(furtherPurpose, furtherPart)
	if err != nil {
		return err
	}
	if rd.kind == ofLastUses || rd.kind == ofChanges || rd.counted() && rd.LookBack > 0 {
		rd.log, err = rd.newEventLog()
		if err != nil {
			return err
		}
	}
	if subjects != nil {
		rd.subjectColumn = subjects[0]
	} else if err := rd.findSubject(); err != nil {
		return err
	}
	rd.arrangement, err = rd.chooseLayout(objects != nil || further != nil)
	if err != nil {
		return err
	}
	switch {
	case rd.arrangement == Wide:
		rd.layout, err = rd.newWide(objects)
	case rd.subjectColumn < 0:
		return rd.unknownColumns()
	case rd.arrangement == Lists:
		rd.layout = rd.newLists()
	default:
		rd.layout, err = rd.newLong(objects, further)
	}
	return err
}

// isSureHeader reports whether the row names a column of subjects and another of objects.
func (rd *reading) isSureHeader(row *table.Row, _ []table.Row) bool {
	subject, object := rd.headed(row, rd.subject, -1), rd.headed(row, rd.object, -1)
	if subject < 0 || object < 0 {
		return false
	}
	if subject == object && rd.headed(row, rd.subject, subject) < 0 && rd.headed(row, rd.object, object) < 0 {
		return false
	}
	if !rd.plainText() || isKnown(row.Cells[0]) {
		return true
	}
	// A list may well hold a permission called "mail" and one called "access".
	isAccount := rd.subject.words[key(row.Cells[subject])].tier < addressTier
	return rd.separator == '\t' && isAccount && !recurs(row, rd.sample)
}

// isLikelyHeader reports whether the row stands above marks, or names one of
// the two columns and shares nothing with the data.
func (rd *reading) isLikelyHeader(row *table.Row, below []table.Row) bool {
	if rd.headsGrid(row, below) {
		return true
	}
	subject := rd.headed(row, rd.subject, -1)
	named := subject >= 0 || rd.headed(row, rd.object, -1) >= 0
	if rd.plainText() {
		// Any word may be in a list, so only the first counts, unless the options expect a header.
		expected := len(rd.subject.given(&rd.Options)) > 0
		named = subject == 0 || isCommonHeader(row.Cells[0]) || named && expected
	}
	return named && row.Filled() > 1 && !recurs(row, below)
}
