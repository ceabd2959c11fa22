// Package table turns a file into a stream of rows of text. It undoes gzip,
// opens .xlsx workbooks, and works out the encoding and the format of text:
// delimited, drawn, of fixed width, or one of a few kinds of list.
// What the rows mean is for package load to say.
//
// Take the bytes "Review\r\nuser;group\r\n\r\nann;\"a;b\"". [Open] finds no gzip, no
// workbook and no byte-order mark. [Input.Rows] finds no other format, tries each
// separator on the first lines, and takes the semicolon, which reveals two
// names of columns. The [Reader] then yields line 1 as "Review", line 2 as
// "user", "group" and line 4 as "ann", "a;b".
//
// Whatever the input, these hold:
//
//   - Rows come in the order of their lines, and each has a cell that is not empty.
//   - Cells are trimmed, and valid UTF-8.
//   - The sample is the first rows that [Reader.All] yields.
//   - Input that is damaged or past a limit ends in an [*Error], never in fewer rows.
package table

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"
)

// Blanks is the separator that stands for any run of spaces and tabs.
const Blanks = ' '

// Arranged is the separator of a format that tells its cells apart in another way.
const Arranged = 1

// The sample from which guesses are made ends at the first of these bounds
// that it reaches, but not before minSampleRows.
const (
	minSampleRows = 64
	maxSampleRows = 1000
	maxSampleSize = 128 << 10
)

// Settings are the fields of load.Options of the same names, with the limits
// filled in, and what the reader needs from its caller.
type Settings struct {
	Encoding, Sheet                  string
	Separator                        rune
	Comment                          string // "" for no comments
	MaxBytes, MaxLineBytes, MaxCells int64
	Hint                             Hint

	Known   func(cell string) bool     // reports whether a cell is the name of a column
	Suits   func(sample []Row) bool    // reports whether a sheet holds the table wanted
	Guessed func(option, guess string) // hears of each guess
}

// An Error is a fault of the input, or a failure to read it.
type Error struct {
	Line, Cell int // from 1; 0 if there is no such place
	Cause      string
	Option     string // the field of load.Options that settles it
	Err        error  // of the reader, if it failed
}

func (e *Error) Error() string { return e.Cause }

func (e *Error) Unwrap() error { return e.Err }

func errorAt(line int, option, format string, args ...any) *Error {
	return &Error{Line: line, Option: option, Cause: fmt.Sprintf(format, args...)}
}

// A Row is one record. Its cells are trimmed, and share memory with many
// others, so clone what is kept.
type Row struct {
	Line    int // where it begins
	Cells   []string
	Comment bool // it begins with the comment mark, outside quotes, or stands outside a printed table

	// In a workbook, a merged cell has its text in its first column, in each of its rows.
	Spans     []Span // of the cells that are merged across columns
	Continues bool   // the first filled cell is merged with the one above

	Struck []int // in a workbook, the columns whose text is struck through
}

// Cell returns cell i, or "" if there is none.
func (r *Row) Cell(i int) string {
	if uint(i) < uint(len(r.Cells)) {
		return r.Cells[i]
	}
	return ""
}

// Set fills cell i, which may be past the last.
func (r *Row) Set(i int, cell string) {
	if missing := i + 1 - len(r.Cells); missing > 0 {
		r.Cells = append(r.Cells, make([]string, missing)...)
	}
	r.Cells[i] = cell
}

// Filled returns the number of cells that are not empty.
func (r *Row) Filled() int {
	n := 0
	for _, cell := range r.Cells {
		if cell != "" {
			n++
		}
	}
	return n
}

// FirstFilled returns the place of the first cell that is not empty, or -1.
func (r *Row) FirstFilled() int {
	return slices.IndexFunc(r.Cells, func(cell string) bool { return cell != "" })
}

// Trim drops the space around text, invisible kinds included.
func Trim(text string) string {
	if n := len(text); n == 0 || isVisibleASCII(text[0]) && isVisibleASCII(text[n-1]) {
		return text
	}
	return strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || r == '\uFEFF' || r == '\u200B' })
}

func isVisibleASCII(b byte) bool { return '!' <= b && b <= '~' }

// An Input is a file whose container has been opened.
type Input struct {
	settings Settings
	workbook bool
	content  *bufio.Reader
	decoded  bool // content is known to be UTF-8
}

// Open undoes compression and decodes the wide encodings.
func Open(r io.Reader, s Settings) (*Input, error) {
	if r == nil {
		return nil, errorAt(0, "", "the reader is nil")
	}
	in := &Input{settings: s}
	counter := &capped{r: r, limit: s.MaxBytes}
	start, err := in.readFrom(counter)
	if err == nil && bytes.HasPrefix(start, []byte("\x1f\x8b")) {
		inflated := &inflater{settings: s, packed: in.content, counter: counter}
		inflated.member, err = gzip.NewReader(in.content)
		if err == nil {
			start, err = in.readFrom(&capped{r: inflated, limit: s.MaxBytes})
		}
	}
	if err != nil {
		return nil, readError(1, err)
	}
	in.workbook = bytes.HasPrefix(start, []byte("PK\x03\x04"))
	switch {
	case in.workbook:
		return in, nil
	case bytes.HasPrefix(start, []byte("\xd0\xcf\x11\xe0")):
		return nil, errorAt(1, "",
			"the file is an .xls or an encrypted workbook: save it as .xlsx without a password, or as CSV")
	case s.Sheet != "":
		return nil, errorAt(0, "Sheet", "Options.Sheet is %q, but the file is not a workbook", s.Sheet)
	}
	if err := in.decode(start); err != nil {
		return nil, err
	}
	return in, nil
}

// readFrom makes r the content, and returns its first bytes.
func (in *Input) readFrom(r io.Reader) ([]byte, error) {
	in.content = bufio.NewReader(&sticky{r: r})
	start, err := in.content.Peek(in.content.Size())
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return start, err
}

// Start returns the first bytes of text, and nil for a workbook. Call it before
// anything is read.
func (in *Input) Start() []byte {
	if in.workbook {
		return nil
	}
	start, _ := in.content.Peek(in.content.Size()) // the next read repeats the error
	return start
}

// Rows begins to read the input as a table.
func (in *Input) Rows() (*Reader, error) {
	if in.workbook {
		return in.sheet()
	}
	f, lines, err := in.recognise()
	if err != nil {
		return nil, err
	}
	r := sampled(f.source, in.settings.MaxCells)
	r.Format = f.name
	r.Separator = f.separator
	r.Shape = f.shape

	// From here on the text may be read on another goroutine than the caller's.
	var late [][2]string
	lines.charset.guessed = func(option, guess string) { late = append(late, [2]string{option, guess}) }
	r.report = func() {
		for _, g := range late {
			in.settings.Guessed(g[0], g[1])
		}
		late = nil
	}
	return r, r.Err()
}

// sticky repeats its first error, which bufio.Reader.Peek would otherwise use up.
type sticky struct {
	r   io.Reader
	err error
}

func (s *sticky) Read(p []byte) (n int, err error) {
	if s.err == nil {
		n, s.err = s.r.Read(p)
	}
	return n, s.err
}

func readError(line int, err error) *Error {
	if known, ok := errors.AsType[*Error](err); ok {
		known.Line = line
		return known
	}
	return &Error{Line: line, Cause: "cannot read the input: " + err.Error(), Err: err}
}
