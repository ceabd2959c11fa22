package load

import (
	"cmp"
	"io"
	"regexp"
	"slices"
	"strings"

	"example.com/rolemine/load/internal/table"
)

// An input is one table while it is read. That takes five steps, and the
// first four work on a sample of the first rows:
//
//  1. Package table opens the container and cuts the rows into cells.
//  2. findHeader sets the header apart from titles and data.
//  3. The reader picks a layout.
//  4. The layout gives the columns their parts.
//  5. each streams the rows to the layout, which checks every one.
type input struct {
	Options
	name      string // for Note.Table and Error.Table
	rows      *table.Reader
	separator rune
	isLog     bool // of uses or changes, which come beside a table of grants
	hint      table.Hint
	from1904  bool     // the workbook counts days from then
	warned    []string // the formats of warnOnce

	sample        []table.Row // the first rows below the header, without comments and totals
	header        table.Row   // Line is 0 if there is none
	titles        []table.Row // the rows above the header
	upperLine     int         // of a header of two rows
	spacedNames   bool        // the first column has names with spaces
	listsByFormat bool        // only the format, and no option, says that each row is a subject and its list
	parts         []part      // by column
	nearColumns   []int       // taken for a word that their header is only near to

	// For Options.Inspect:
	arrangement             Layout
	subjectNoun, objectNoun string
}

func (in *input) hasHeader() bool { return in.header.Line > 0 }

// plainText reports whether cells are separated by blanks or tabs.
func (in *input) plainText() bool { return in.separator == table.Blanks || in.separator == '\t' }

// hasShape reports whether the format says that of the rows.
func (in *input) hasShape(s table.Shape) bool { return in.rows != nil && in.rows.Shape == s }

func (in *input) isWorkbook() bool { return in.separator == 0 }

func newInput(o *Options, name string) (*input, error) {
	resolved, err := o.resolved()
	return &input{Options: resolved, name: name}, err
}

// open opens the container. Of several sheets, it takes the one that suits.
func (in *input) open(r io.Reader, suits func([]table.Row) bool) (*table.Input, error) {
	comment := cmp.Or(in.Comment, "#")
	if comment == None {
		comment = ""
	}
	named := append([]string{in.UserColumn, in.RoleColumn, in.JuniorColumn, in.CountColumn}, in.PermissionColumns...)
	file, err := table.Open(r, table.Settings{
		Encoding: in.Encoding, Sheet: in.Sheet, Separator: in.Separator, Comment: comment,
		MaxBytes: in.MaxBytes, MaxLineBytes: in.MaxLineBytes, MaxCells: in.MaxCells, Hint: in.hint,
		Known: func(cell string) bool {
			isNamed := func(name string) bool { return name != "" && strings.EqualFold(name, cell) }
			return isKnown(cell) && !strings.ContainsAny(cell, table.Delimiters) || slices.ContainsFunc(named, isNamed)
		},
		Suits:   suits,
		Guessed: func(option, guess string) { in.guess(option, "%s", guess) },
	})
	return file, in.located(err)
}

// start takes the sample from which the header and the layout are found.
func (in *input) start(file *table.Input) error {
	rows, err := file.Rows()
	if err != nil {
		return in.located(err)
	}
	in.rows = rows
	in.sample = rows.Sample
	in.separator = rows.Separator
	in.from1904 = rows.From1904
	if in.hasShape(table.ListsOfUsers) || in.hasShape(table.ListsOfHeld) {
		in.HeaderLine = NoHeader
		in.listsByFormat = in.Layout == GuessLayout && in.hasShape(table.ListsOfHeld)
		in.Layout = Lists
	}
	if !slices.ContainsFunc(in.sample, func(row table.Row) bool { return !row.Comment }) {
		return in.fail(1, wholeLine, "", "the input is empty")
	}
	return nil
}

// An understanding works out the header and the columns of a table from its
// sample, and returns the function that reads the rows.
type understanding func(*input) (read func() error, err error)

// readTable reads a table in any format. name is for Note.Table and Error.Table.
func readTable(r io.Reader, o *Options, name string, understand understanding) error {
	in, err := newInput(o, name)
	if err != nil {
		return err
	}
	in.hint = in.formatHint()
	return in.readTable(r, understand)
}

func (in *input) readTable(r io.Reader, understand understanding) error {
	file, err := in.open(r, func(sample []table.Row) bool {
		trial := input{Options: in.Options, name: in.name, sample: sample}
		trial.Notify = nil
		_, err := understand(&trial)
		return err == nil && (trial.hasHeader() || in.HeaderLine == NoHeader)
	})
	if err != nil {
		return err
	}
	if foreign.Match(file.Start()) {
		return in.fail(1, wholeLine, "", "the input is JSON, XML or LDIF, not a table: "+
			"read it with load.SCIM, load.LDIF or load.Config if it is of their kind, or export it as CSV")
	}
	if err := in.start(file); err != nil {
		return err
	}
	defer in.inspect()
	read, err := understand(in)
	if err != nil {
		return err
	}
	return read()
}

func (in *input) formatHint() table.Hint {
	switch {
	case in.Layout == Lists:
		return table.HasLists
	case in.Layout != GuessLayout || in.UserColumn != "" || in.RoleColumn != "" || len(in.PermissionColumns) > 0:
		return table.HasColumns
	}
	return table.AnyFormat
}

// foreign matches the start of JSON, XML, HTML, LDIF and PDF.
var foreign = regexp.MustCompile(`^\x{FEFF}?\s*(\{\s*["}]|\[\s*(\{\s*"|\[|\]\s*$|"[^"]*"\s*,)|` +
	`(?i:<\?xml|<!doctype|<html|(version: 1\s+)?dn::? \w+=)|%PDF-)`)
