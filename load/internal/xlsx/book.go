// Package xlsx streams the cells of an .xlsx workbook (ECMA-376) by value and type.
//
// Libraries for spreadsheets give a cell as it is displayed, or hold a whole
// sheet to give more, and they pass over damage. Access data needs the value:
// a zero may be displayed as "No", and the year 9999 as 99. So this package
// reads the little that it needs itself: the list of sheets, the shared strings,
// the formats of numbers, and the cells. It keeps only the first three in memory,
// and bounds every part before it unpacks one.
package xlsx

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"
)

// Limits bound the unpacked parts of a workbook, in bytes.
type Limits struct {
	Total     int64                             // all of them together
	Strings   int64                             // the shared strings
	Index     int64                             // the styles, the list of sheets and the relationships, each
	Plausible func(packed, unpacked int64) bool // reports whether data could be packed so tightly
}

// A LimitError says which of the Limits a workbook is past.
type LimitError struct{ Cause string }

func (e *LimitError) Error() string { return e.Cause }

// ErrNotWorkbook is the error for a zip archive of something else.
var ErrNotWorkbook = errors.New("not a workbook")

// A Book is an open workbook. It needs no closing.
type Book struct {
	Sheets   []Sheet // those with cells, so no charts
	From1904 bool    // days are counted from then, and not from 1900

	parts   map[string]*zip.File // by name, in lower case
	limits  Limits
	text    string   // the shared strings, one after another
	ends    []int    // of each in text
	struck  []bool   // by shared string: some of it is struck through
	formats []format // by style
}

// A Sheet is one of a Book.
type Sheet struct {
	Name   string
	Hidden bool
	part   *zip.File
}

// Open reads all but the cells.
func Open(packed []byte, limits Limits) (*Book, error) {
	archive, err := zip.NewReader(bytes.NewReader(packed), int64(len(packed)))
	if err != nil {
		return nil, err
	}
	b := &Book{parts: map[string]*zip.File{}, limits: limits}
	index, err := b.listParts(archive, int64(len(packed)))
	if err != nil {
		return nil, err
	}
	related, err := b.readRelationships(index)
	if err != nil {
		return nil, err
	}
	if err := b.readSheets(index, related); err != nil {
		return nil, err
	}
	if err := b.readStyles(b.find(related, "/styles", "xl/styles.xml")); err != nil {
		return nil, err
	}
	return b, b.readStrings(b.find(related, "/sharedStrings", "xl/sharedstrings.xml"))
}

// listParts checks the sizes that the archive declares, which package zip holds
// it to, and returns the part that lists the sheets.
func (b *Book) listParts(archive *zip.Reader, packed int64) (index *zip.File, err error) {
	var total, markup int64
	for _, part := range archive.File {
		if part.UncompressedSize64 > uint64(b.limits.Total-total) {
			return nil, &LimitError{fmt.Sprintf("the workbook has more than %d bytes after decompression",
				b.limits.Total)}
		}
		size, name := int64(part.UncompressedSize64), partName(part.Name)
		total += size
		b.parts[name] = part
		if strings.HasSuffix(name, "workbook.xml") {
			index = part
		}
		if strings.HasSuffix(name, ".xml") || strings.HasSuffix(name, ".rels") {
			markup += size
			if !b.limits.Plausible(int64(part.CompressedSize64), size) || !b.limits.Plausible(packed, markup) {
				return nil, &LimitError{fmt.Sprintf("part %.80q of the workbook is packed more tightly than data is",
					part.Name)}
			}
		}
	}
	if index == nil {
		return nil, ErrNotWorkbook
	}
	return index, nil
}

func partName(name string) string {
	return strings.TrimPrefix(strings.ToLower(strings.ReplaceAll(name, `\`, "/")), "/")
}

type relationship struct {
	id, kind string
	part     *zip.File // nil if it is missing
}

func (b *Book) readRelationships(index *zip.File) (related []relationship, err error) {
	folder, name := path.Split(partName(index.Name))
	err = walk(b.parts[folder+"_rels/"+name+".rels"], b.limits.Index, func(_ *scanner, e *xml.StartElement) error {
		if e.Name.Local == "Relationship" {
			target := attribute(e, "Target")
			if !strings.HasPrefix(target, "/") {
				target = path.Join(folder, target)
			}
			related = append(related, relationship{attribute(e, "Id"), attribute(e, "Type"), b.parts[partName(target)]})
		}
		return nil
	})
	return related, err
}

// find returns the part of a kind, or else the one with the usual name, or nil.
func (b *Book) find(related []relationship, kind, usual string) *zip.File {
	for _, r := range related {
		if strings.HasSuffix(r.kind, kind) && r.part != nil {
			return r.part
		}
	}
	return b.parts[usual]
}

func (b *Book) readSheets(index *zip.File, related []relationship) error {
	byID := map[string]relationship{}
	for _, r := range related {
		byID[r.id] = r
	}
	used := map[*zip.File]bool{}
	return walk(index, b.limits.Index, func(_ *scanner, e *xml.StartElement) error {
		switch e.Name.Local {
		case "workbookPr":
			b.From1904 = b.From1904 || isTrue(attribute(e, "date1904"))
		case "sheet":
			r, name, state := byID[attribute(e, "id")], attribute(e, "name"), attribute(e, "state")
			hidden := state != "" && state != "visible"
			switch {
			case r.part == nil && !hidden || used[r.part]:
				return fmt.Errorf("sheet %.80q has no part of its own", name)
			case r.part != nil && !strings.HasSuffix(r.kind, "/chartsheet"):
				used[r.part] = true
				b.Sheets = append(b.Sheets, Sheet{name, hidden, r.part})
			}
		}
		return nil
	})
}

// maxFormats is four times what Excel allows, since some libraries write more.
const maxFormats = 1 << 18

func (b *Book) readStyles(part *zip.File) error {
	custom := map[string]format{}
	var struck []bool // by font
	return walk(part, b.limits.Index, func(s *scanner, e *xml.StartElement) error {
		id := attribute(e, "numFmtId")
		switch {
		case len(b.formats)+len(custom) > maxFormats, len(struck) > maxFormats:
			return fmt.Errorf("it has more than %d cell formats", maxFormats)
		case e.Name.Local == "numFmt" && s.parent() == "numFmts":
			custom[id] = parseFormat(attribute(e, "formatCode"))
		case e.Name.Local == "font" && s.parent() == "fonts":
			struck = append(struck, false)
		case isStrike(e) && struck != nil && slices.Contains(s.open, "fonts"):
			struck[len(struck)-1] = true
		case e.Name.Local == "xf" && s.parent() == "cellXfs":
			f, ok := custom[id]
			if !ok {
				f = builtInFormat(id)
			}
			font, _ := strconv.Atoi(attribute(e, "fontId")) // 0 is the default
			f.struck = uint(font) < uint(len(struck)) && struck[font]
			b.formats = append(b.formats, f)
		}
		return nil
	})
}

func (b *Book) readStrings(part *zip.File) error {
	var text strings.Builder
	err := walk(part, b.limits.Strings, func(s *scanner, e *xml.StartElement) error {
		if e.Name.Local != "si" {
			return nil
		}
		s.struck = false
		one, err := s.richText()
		b.struck = append(b.struck, s.struck)
		text.WriteString(one)
		b.ends = append(b.ends, text.Len())
		return err
	})
	b.text = text.String()
	return err
}

func (b *Book) sharedString(index string) (text string, struck bool, err error) {
	i, err := strconv.Atoi(index)
	switch {
	case err != nil || i < 0 || i >= len(b.ends):
		return "", false, errors.New("a cell refers to text that is missing")
	case i == 0:
		return b.text[:b.ends[0]], b.struck[0], nil
	}
	return b.text[b.ends[i-1]:b.ends[i]], b.struck[i], nil
}
