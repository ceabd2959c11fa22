package load

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/load/internal/table"
)

// wholeLine is the column of an error that is about no one cell.
const wholeLine = -1

// guess tells of a routine guess, and of the option that overrides it.
func (in *input) guess(option, format string, args ...any) {
	if in.Notify != nil {
		in.Notify(Note{Table: in.name, Text: fmt.Sprintf(format, args...), Option: option})
	}
}

// warn tells of a reading that is probably right, but should be checked. The
// line may be 0.
func (in *input) warn(line int, option, format string, args ...any) {
	if in.Notify != nil {
		in.Notify(Note{Table: in.name, Line: line, Warning: true, Text: fmt.Sprintf(format, args...), Option: option})
	}
}

// warnOnce is warn for what may recur on many lines: it tells of the first.
func (in *input) warnOnce(line int, option, format string, args ...any) {
	if !slices.Contains(in.warned, format) {
		in.warned = append(in.warned, format)
		in.warn(line, option, format, args...)
	}
}

// skip tells of a line that is left out.
func (in *input) skip(line int, option, what string) {
	if in.Notify != nil {
		in.Notify(Note{Table: in.name, Line: line, Skipped: true, Text: "skipped " + what, Option: option})
	}
}

// fail returns an error in a column, counted from 0, or in the wholeLine.
func (in *input) fail(line, column int, option, format string, args ...any) *Error {
	e := &Error{Table: in.name, Line: line, Cause: fmt.Sprintf(format, args...), Option: option}
	if column >= 0 {
		e.Column = in.label(column)
	}
	return e
}

// pastLimit returns the error for an input that an option limits, and says to raise that.
func (in *input) pastLimit(line int, option, format string, args ...any) *Error {
	return in.fail(line, wholeLine, option, "%s: raise Options.%s to read it", fmt.Sprintf(format, args...), option)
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
