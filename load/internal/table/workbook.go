package table

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/load/internal/xlsx"
)

// NoResult is the text of a workbook's cell whose formula was never computed.
const NoResult = xlsx.NoResult

// A Span is a range of columns, with both ends.
type Span = xlsx.Span

// Hidden is what a sheet does not show. It is read like the rest.
type Hidden struct {
	Rows, FirstLine int
	Columns         []Span
}

// sheet opens the sheet that the caller named, or else the only visible one
// that holds a table.
func (in *Input) sheet() (*Reader, error) {
	book, err := in.openWorkbook()
	if err != nil {
		return nil, err
	}
	if in.settings.Sheet != "" {
		return in.namedSheet(book)
	}
	var (
		names    []string // of the visible sheets that are not empty
		chosen   *Reader
		suitable int
	)
	for _, s := range book.Sheets {
		if s.Hidden {
			continue
		}
		r, err := in.openSheet(book, s)
		if err != nil {
			return nil, err
		}
		if len(r.Sample) == 0 {
			continue
		}
		names = append(names, s.Name)
		if len(book.Sheets) == 1 || in.settings.Suits(r.Sample) {
			chosen = r
			suitable++
		} else if chosen == nil {
			chosen = r
		}
	}
	switch {
	case chosen == nil:
		return nil, errorAt(1, "Sheet",
			"the visible sheets of the workbook are empty: Options.Sheet can name a hidden one")
	case len(names) > 1 && suitable != 1:
		return nil, errorAt(0, "Sheet", "cannot tell which of the sheets %.80q to read: set Options.Sheet", names)
	}
	in.settings.Guessed("Sheet", fmt.Sprintf("the table is on sheet %.80q", chosen.sheet))
	return chosen, nil
}

func (in *Input) namedSheet(book *xlsx.Book) (*Reader, error) {
	var names []string
	for _, s := range book.Sheets {
		if strings.EqualFold(s.Name, in.settings.Sheet) {
			return in.openSheet(book, s)
		}
		names = append(names, s.Name)
	}
	return nil, errorAt(0, "Sheet", "Options.Sheet is %q, but the sheets are %.80q", in.settings.Sheet, names)
}

func (in *Input) openSheet(book *xlsx.Book, s xlsx.Sheet) (*Reader, error) {
	rows, err := book.Rows(s)
	if err != nil {
		return nil, workbookError(err)
	}
	source := &sheet{rows: rows, comment: in.settings.Comment}
	r := sampled(source, in.settings.MaxCells)
	r.Format = fmt.Sprintf("sheet %.80q of a workbook", s.Name)
	r.From1904 = book.From1904
	r.Hidden = &source.hidden
	r.sheet = s.Name
	return r, r.Err()
}

// openWorkbook holds the packed workbook in memory. There it needs no closing,
// and leaves no access data in temporary files.
func (in *Input) openWorkbook() (*xlsx.Book, error) {
	packed, err := in.Bytes()
	if err != nil {
		return nil, err
	}
	s := in.settings
	book, err := xlsx.Open(packed, xlsx.Limits{
		Total: s.MaxBytes, Strings: s.partLimit(maxStrings), Index: s.partLimit(maxIndex), Plausible: s.plausible,
	})
	if err != nil {
		return nil, workbookError(err)
	}
	return book, nil
}

func workbookError(err error) *Error {
	if limit, ok := errors.AsType[*xlsx.LimitError](err); ok {
		return pastLimit(limit.Cause)
	}
	if errors.Is(err, xlsx.ErrNotWorkbook) {
		return errorAt(1, "",
			"the file is a zip archive but not an .xlsx workbook: unpack it, or save it as .xlsx or CSV")
	}
	return errorAt(0, "", "the workbook is damaged: %s", phrase.Label(err.Error()))
}

type sheet struct {
	rows    *xlsx.Rows
	comment string
	hidden  Hidden
}

func (s *sheet) read(row *Row) error {
	stored := xlsx.Row{Cells: row.Cells}
	if err := s.rows.Next(&stored); errors.Is(err, io.EOF) {
		return io.EOF
	} else if err != nil {
		return workbookError(err)
	}
	for c, cell := range stored.Cells {
		stored.Cells[c] = Trim(strings.ReplaceAll(cell, "\r\n", "\n"))
	}
	*row = Row{
		Line: stored.Number, Cells: stored.Cells,
		Spans: stored.Spans, Continues: stored.Continues, Struck: stored.Struck,
	}
	row.Comment = s.comment != "" && strings.HasPrefix(row.Cell(0), s.comment)
	s.hidden.Columns = s.rows.HiddenColumns
	if stored.Hidden && row.Filled() > 0 {
		s.hidden.Rows++
		s.hidden.FirstLine = cmp.Or(s.hidden.FirstLine, row.Line)
	}
	return nil
}
