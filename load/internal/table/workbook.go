package table

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"example.com/rolemine/internal/phrase"
)

// sheet opens the sheet that the caller named, or else the only visible one
// that holds a table.
func (in *Input) sheet() (r *Reader, err error) {
	defer recoverWorkbook(&err)
	s := in.settings
	book, err := in.openWorkbook()
	if err != nil {
		return nil, err
	}
	var (
		names   []string
		readers []*Reader
	)
	for _, name := range book.GetSheetList() {
		visible, _ := book.GetSheetVisible(name) // a bad name counts as hidden
		if s.Sheet == "" && !visible || s.Sheet != "" && !strings.EqualFold(name, s.Sheet) {
			continue
		}
		rows, err := book.Rows(name)
		if _, chart := errors.AsType[excelize.ErrSheetNotExist](err); chart {
			continue
		} else if err != nil {
			return nil, damaged(err)
		}
		r := sampled(&sheet{rows: rows, comment: s.Comment}, s.MaxCells)
		if err := r.Err(); err != nil {
			return nil, err
		}
		if len(r.Sample) > 0 || s.Sheet != "" {
			names, readers = append(names, name), append(readers, r)
		}
	}
	chosen := 0
	switch {
	case len(readers) == 0 && s.Sheet != "":
		return nil, errorAt(0, "Sheet", "Options.Sheet is %q, but the sheets are %q", s.Sheet, book.GetSheetList())
	case len(readers) == 0:
		return nil, errorAt(1, "Sheet",
			"the visible sheets of the workbook are empty: Options.Sheet can name a hidden one")
	case len(readers) > 1:
		suits := func(r *Reader) bool { return s.Suits(r.Sample) }
		chosen = slices.IndexFunc(readers, suits)
		if chosen < 0 || slices.ContainsFunc(readers[chosen+1:], suits) {
			return nil, errorAt(0, "Sheet", "cannot tell which of the sheets %q to read: set Options.Sheet", names)
		}
	}
	if s.Sheet == "" {
		s.Guessed("Sheet", fmt.Sprintf("the table is on sheet %q", names[chosen]))
	}
	return readers[chosen], nil
}

// openWorkbook holds the whole workbook in memory. There it needs no closing,
// and leaves no access data in temporary files.
func (in *Input) openWorkbook() (*excelize.File, error) {
	limit := in.settings.MaxBytes
	packed, err := in.Bytes()
	if err != nil {
		return nil, err
	}
	archive, err := zip.NewReader(bytes.NewReader(packed), int64(len(packed)))
	if err != nil {
		return nil, damaged(err)
	}
	left, isBook := uint64(limit), false
	for _, part := range archive.File {
		if part.UncompressedSize64 > left {
			return nil, tooLarge(limit)
		}
		left -= part.UncompressedSize64
		isBook = isBook || strings.HasSuffix(part.Name, "workbook.xml")
	}
	if !isBook {
		return nil, errorAt(1, "",
			"the file is a zip archive but not an .xlsx workbook: unpack it, or save it as .xlsx or CSV")
	}
	var check inspection
	for _, part := range archive.File {
		if err := check.read(part); err != nil {
			return nil, damaged(fmt.Errorf("%q: %w", part.Name, err))
		}
	}
	if check.needed > check.present {
		return nil, damaged(errors.New("a cell refers to text that is missing"))
	}
	book, err := excelize.OpenReader(bytes.NewReader(packed), excelize.Options{
		UnzipSizeLimit: limit, UnzipXMLSizeLimit: limit, ShortDatePattern: "yyyy-mm-dd",
	})
	if err != nil {
		return nil, damaged(err)
	}
	return book, nil
}

// An inspection finds the damage that excelize passes over. It takes a wrong
// checksum or broken XML for the end of the rows, and missing text for an empty
// cell, and either would lose grants.
type inspection struct {
	present, needed uint64 // shared strings
}

func (c *inspection) read(part *zip.File) error {
	name := strings.ToLower(part.Name)
	hasCells := strings.Contains(name, "worksheets/") || strings.Contains(name, "sharedstrings")
	if !hasCells || !strings.HasSuffix(name, ".xml") {
		return nil
	}
	r, err := part.Open()
	if err != nil {
		return err
	}
	defer func() { _ = r.Close() }()
	shared := false // the latest cell refers to a shared string
	for tokens := xml.NewDecoder(r); ; {
		token, err := tokens.Token()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		switch token := token.(type) {
		case xml.StartElement:
			switch token.Name.Local {
			case "si":
				c.present++
			case "c":
				shared = slices.Contains(token.Attr, xml.Attr{Name: xml.Name{Local: "t"}, Value: "s"})
			}
		case xml.EndElement:
			shared = false
		case xml.CharData:
			if index, err := strconv.ParseUint(string(token), 10, 63); shared && err == nil {
				c.needed = max(c.needed, index+1)
			}
		}
	}
}

func damaged(err error) *Error {
	return errorAt(0, "", "the workbook is damaged: %s", phrase.Label(err.Error()))
}

// recoverWorkbook turns a panic of excelize, which trusts indices in the file,
// into an error.
func recoverWorkbook(err *error) {
	if cause := recover(); cause != nil {
		*err = damaged(fmt.Errorf("%v", cause))
	}
}

type sheet struct {
	rows    *excelize.Rows
	comment string
	number  int
}

func (s *sheet) read(row *Row) (err error) {
	defer recoverWorkbook(&err)
	if !s.rows.Next() {
		if err := s.rows.Error(); err != nil {
			return damaged(err)
		}
		return io.EOF
	}
	s.number++
	if s.number > excelize.TotalRows {
		return damaged(excelize.ErrMaxRows)
	}
	cells, err := s.rows.Columns()
	if err != nil {
		return damaged(err)
	}
	for _, cell := range cells {
		row.Cells = append(row.Cells, Trim(strings.ReplaceAll(cell, "\r\n", "\n")))
	}
	row.Line, row.Comment = s.number, s.comment != "" && strings.HasPrefix(row.Cell(0), s.comment)
	return nil
}
