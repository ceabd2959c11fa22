package load

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/load/internal/table"
)

// An input is one table while it is read.
type input struct {
	Options
	name      string // for Note.Table and Error.Table
	rows      *table.Reader
	separator rune

	sample []table.Row // the first rows below the header, without comments and totals
	header table.Row   // Line is 0 if there is none
	hidden []bool      // by column: ignored, or taken for some purpose
}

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
		MaxBytes: in.MaxBytes, MaxLineBytes: in.MaxLineBytes, MaxCells: in.MaxCells,
		Known: func(cell string) bool {
			return isKnown(cell) && !strings.ContainsAny(cell, table.Delimiters) ||
				slices.ContainsFunc(named, func(name string) bool { return name != "" && strings.EqualFold(name, cell) })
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
	in.rows, in.sample, in.separator = rows, rows.Sample, rows.Separator
	if !slices.ContainsFunc(in.sample, func(row table.Row) bool { return !row.Comment }) {
		return in.fail(1, -1, "", "the input is empty")
	}
	return nil
}

// readTable opens a table, and has understand work out its header and columns.
func readTable[T any](r io.Reader, o *Options, name string, understand func(*input) (T, error)) (T, error) {
	var none T
	in, err := newInput(o, name)
	if err != nil {
		return none, err
	}
	file, err := in.open(r, func(sample []table.Row) bool {
		trial := input{Options: in.Options, sample: sample}
		trial.Notify = nil
		_, err := understand(&trial)
		return err == nil && (trial.header.Line > 0 || in.HeaderLine == NoHeader)
	})
	if err != nil {
		return none, err
	}
	if foreign.Match(file.Start()) {
		return none, in.fail(1, -1, "", "the input is JSON, XML or LDIF, not a table: export it as CSV")
	}
	if err := in.start(file); err != nil {
		return none, err
	}
	return understand(in)
}

var foreign = regexp.MustCompile(`^\x{FEFF}?\s*(\{\s*["}]|\[\s*(\{\s*"|\[|\]\s*$|"[^"]*"\s*,)|(?i:<\?xml|<!doctype|<html|(version: 1\s+)?dn::? \w+=)|%PDF-)`)

// each visits the rows of data.
func (in *input) each(visit func(*table.Row) error) error {
	first := in.header.Cell(0)
	for row := range in.rows.All() {
		// Nearly every row is told from the kinds to skip by its first cell.
		if cell := row.Cells[0]; row.Comment || row.Line <= in.header.Line || len(row.Cells) < 2 || cell == "" || row.Cells[1] == "" ||
			cell[0] == '-' || cell[0] == '=' || in.separator == table.Blanks && first != "" || len(cell) == len(first) && strings.EqualFold(cell, first) {
			if why, err := in.whySkipped(row); err != nil {
				return err
			} else if why != "" {
				in.skip(row.Line, "", why)
				continue
			} else if row.Line == in.header.Line {
				continue
			}
		}
		if err := visit(row); err != nil {
			return err
		}
	}
	return in.located(in.rows.Err())
}

var (
	rowCount = regexp.MustCompile(`(?i)^\(?[\d,.]+ (rows?|records?|entries|row\(s\))( \w+)?\)?\.?$`)
	footer   = regexp.MustCompile(`(?i)^(\W*end of (report|file|list|export)\W*|page \d+( of \d+)?|sep=.?|` +
		`(total|totals|generated|exported|printed|created|report|source|note)(:| \w+:?) .*)$`)
)

// whySkipped returns what the row is if it is not data.
func (in *input) whySkipped(row *table.Row) (string, error) {
	first := row.Cells[0]
	switch {
	case row.Line == in.header.Line:
		return "", nil
	case row.Comment && in.Comment == "" && in.header.Line > 0 && row.Line > in.header.Line && in.couldBeData(row):
		return "", in.fail(row.Line, 0, "Comment", `%s may be a name or begin a comment: set Options.Comment to "#" or to None`, quote(first))
	case row.Comment, strings.HasPrefix(first, "#TYPE "):
		return "a comment", nil
	case row.Line < in.header.Line:
		return "a title above the header", nil
	case in.repeatsHeader(row):
		return "a repeated header", nil
	case len(first) > 1 && first[0] == first[1] && !slices.ContainsFunc(row.Cells, func(cell string) bool { return strings.Trim(cell, "-=+ ") != "" }),
		first == "```":
		return "a ruled line", nil
	case in.separator == table.Blanks && in.header.Line > 0 && rowCount.MatchString(strings.Join(row.Cells, " ")):
		return "a remark, not a row", nil
	case in.header.Line > 0 && row.Filled() == 1 && in.header.Filled() > 1:
		if footer.MatchString(first) || rowCount.MatchString(first) {
			return "a remark, not a row", nil
		}
		for _, title := range in.titles() {
			if title.Cells[0] == first && first != "" {
				return "a repeated title", nil
			}
		}
	}
	return "", nil
}

func (in *input) titles() []table.Row {
	if in.rows == nil {
		return nil
	}
	n := 0
	for in.rows.Sample[n].Line < in.header.Line {
		n++
	}
	return in.rows.Sample[:n]
}

// couldBeData reports whether a line that begins with # looks like a row.
func (in *input) couldBeData(row *table.Row) bool {
	first := row.Cells[0]
	return in.separator != table.Blanks && row.Filled() > 1 && len(first) > 1 && first[1] != ' ' && !strings.HasPrefix(first, "#TYPE ")
}

func (in *input) repeatsHeader(row *table.Row) bool {
	for i := range max(len(row.Cells), len(in.header.Cells)) {
		if !strings.EqualFold(row.Cell(i), in.header.Cell(i)) {
			return false
		}
	}
	return true
}

// checkWidth refuses a row that has more cells than the header.
func (in *input) checkWidth(row *table.Row) error {
	for i := len(in.header.Cells); i < len(row.Cells) && in.header.Line > 0; i++ {
		if row.Cells[i] != "" {
			return in.fail(row.Line, i, "Separator", "%s is beyond the %s of the header: put quotes around a cell that holds the separator, or set Options.Separator or Options.Layout",
				quote(row.Cells[i]), phrase.Count(len(in.header.Cells), "column"))
		}
	}
	return nil
}

func (in *input) guess(option, format string, args ...any) {
	if in.Notify != nil {
		in.Notify(Note{Table: in.name, Text: fmt.Sprintf(format, args...), Option: option})
	}
}

func (in *input) skip(line int, option, what string) {
	if in.Notify != nil {
		in.Notify(Note{Table: in.name, Line: line, Skipped: true, Text: "skipped " + what, Option: option})
	}
}

// fail returns an error in a column, counted from 0, or in the line if it is -1.
func (in *input) fail(line, column int, option, format string, args ...any) *Error {
	e := &Error{Table: in.name, Line: line, Cause: fmt.Sprintf(format, args...), Option: option}
	if column >= 0 {
		e.Column = in.label(column)
	}
	return e
}

// located gives an error of the table reader this package's type.
func (in *input) located(err error) error {
	if cause, ok := errors.AsType[*table.Error](err); ok {
		e := in.fail(cause.Line, cause.Cell-1, cause.Option, "%s", cause.Cause)
		e.err = cause.Err
		return e
	}
	return err
}

// label returns the header of a column, or else its number.
func (in *input) label(column int) string {
	return cmp.Or(in.header.Cell(column), strconv.Itoa(column+1))
}

// quote returns text from the input in a form that is safe to print.
func quote(text string) string { return strconv.Quote(phrase.Clip(text, 80)) }

func quoteAll(texts []string) string {
	const most = 20
	var quoted []string
	for _, text := range texts[:min(len(texts), most)] {
		quoted = append(quoted, quote(text))
	}
	if len(texts) > most {
		quoted = append(quoted, fmt.Sprintf("and %d more", len(texts)-most))
	}
	return strings.Join(quoted, ", ")
}
