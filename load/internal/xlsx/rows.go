package xlsx

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"strconv"
	"strings"
)

// The size of a sheet.
const (
	maxRows    = 1 << 20
	maxColumns = 1 << 14
)

// NoResult is the text of a cell with a formula that was never computed. It is
// spelled like a spreadsheet's error, so it counts only where a cell is read.
const NoResult = "#NO_RESULT!"

// A Row is one of a sheet. An error is given as its text, such as #N/A, and a
// truth value as TRUE or FALSE.
type Row struct {
	Number int // from 1
	Cells  []string
	Hidden bool  // by hand or by a filter
	Struck []int // the columns whose text is struck through, in whole or in part

	// A merged cell has its text in its first column, in each row that has other text too.
	Spans     []Span // of the cells that are merged across columns
	Continues bool   // the first filled cell is merged with the one above
}

// A Span is a range of columns from 0, with both ends.
type Span struct{ First, Last int }

// Rows reads a sheet from top to bottom.
type Rows struct {
	HiddenColumns []Span // known once a row has been read

	book    *Book
	scanner *scanner
	merges  merges
	number  int
}

// Rows begins to read a sheet.
func (b *Book) Rows(sheet Sheet) (*Rows, error) {
	ranges, err := readMerges(sheet.part)
	if err != nil {
		return nil, err
	}
	content, err := sheet.part.Open() // it reads from memory, and needs no closing
	if err != nil {
		return nil, err
	}
	return &Rows{book: b, scanner: newScanner(content), merges: merges{coming: ranges}}, nil
}

// Next fills in the next row that is stored, or returns io.EOF. It reuses the
// memory of row.Cells.
func (r *Rows) Next(row *Row) error {
	for {
		e, err := r.scanner.next(0)
		switch {
		case err != nil:
			return err
		case e == nil:
			return io.EOF
		case e.Name.Local == "col" && isTrue(attribute(e, "hidden")) && len(r.HiddenColumns) < maxColumns:
			first, _ := strconv.Atoi(attribute(e, "min")) // a range that is no number hides nothing
			last, _ := strconv.Atoi(attribute(e, "max"))
			r.HiddenColumns = append(r.HiddenColumns, Span{first - 1, last - 1})
		case e.Name.Local == "row" && r.scanner.parent() == "sheetData":
			return r.readRow(e, row)
		}
	}
}

func (r *Rows) readRow(e *xml.StartElement, row *Row) error {
	number := r.number + 1
	if given := attribute(e, "r"); given != "" {
		number, _ = strconv.Atoi(given) // 0 is refused below
	}
	if number <= r.number || number > maxRows {
		return fmt.Errorf("the row after row %d is out of order, or past the last of a sheet", r.number)
	}
	r.number = number
	*row = Row{Number: number, Cells: row.Cells[:0], Hidden: isTrue(attribute(e, "hidden"))}
	column := -1
	err := r.scanner.inside(func(e *xml.StartElement) error {
		if e.Name.Local != "c" {
			return nil
		}
		column++
		if reference := attribute(e, "r"); reference != "" {
			column, _ = parseReference(reference)
		}
		if column < 0 || column >= maxColumns {
			return fmt.Errorf("a cell of row %d is outside the sheet", number)
		}
		f := r.book.formatOf(e)
		r.scanner.struck = f.struck
		text, err := r.readCell(e, f)
		if r.scanner.struck && text != "" && len(row.Struck) < maxColumns {
			row.Struck = append(row.Struck, column)
		}
		row.set(column, text)
		return err
	})
	if err != nil {
		return err
	}
	return r.merges.apply(row)
}

func (row *Row) set(column int, text string) {
	if text == "" {
		return
	}
	if missing := column + 1 - len(row.Cells); missing > 0 {
		row.Cells = append(row.Cells, make([]string, missing)...)
	}
	row.Cells[column] = text
}

func (r *Rows) readCell(cell *xml.StartElement, f format) (string, error) {
	var (
		value           string
		stored, formula bool
	)
	err := r.scanner.inside(func(e *xml.StartElement) (err error) {
		switch {
		case e.Name.Local == "f":
			formula = true
		case e.Name.Local == "v" && value == "":
			stored = true
			value, err = r.scanner.text()
		case e.Name.Local == "is":
			stored = true
			value, err = r.scanner.richText()
		}
		return err
	})
	kind := attribute(cell, "t")
	switch {
	case err != nil:
		return "", err
	case formula && value == "" && (!stored || kind != "str" && kind != "inlineStr"):
		return NoResult, nil
	case value == "", kind == "inlineStr", kind == "e", kind == "d":
		return value, nil
	case kind == "str":
		return unescape(value), nil
	case kind == "s":
		text, struck, err := r.book.sharedString(strings.TrimSpace(value))
		r.scanner.struck = r.scanner.struck || struck
		return text, err
	case kind == "b":
		return strings.ToUpper(strconv.FormatBool(isTrue(value))), nil
	}
	return f.text(strings.TrimSpace(value), r.book.From1904), nil
}

func (b *Book) formatOf(cell *xml.StartElement) format {
	style, err := strconv.Atoi(cmp.Or(attribute(cell, "s"), "0"))
	if err != nil || uint(style) >= uint(len(b.formats)) {
		return format{}
	}
	return b.formats[style]
}

// parseReference reads a reference such as B7 as column 1 and row 7. The column
// is -1 if it has none.
func parseReference(reference string) (column, row int) {
	reference = strings.ToUpper(strings.ReplaceAll(reference, "$", ""))
	digits := strings.TrimLeft(reference, "ABCDEFGHIJKLMNOPQRSTUVWXYZ")
	for _, letter := range reference[:len(reference)-len(digits)] {
		column = min(26*column+int(letter-'A')+1, maxColumns+1)
	}
	row, _ = strconv.Atoi(digits) // 0 if it has none
	return column - 1, row
}
