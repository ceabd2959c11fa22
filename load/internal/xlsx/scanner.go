package xlsx

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/htmlindex"
)

const (
	maxDepth = 64      // of elements; spreadsheets write about ten
	maxToken = 1 << 20 // bytes of a tag or a text; a cell holds 32,767 characters
)

var (
	errTooDeep = fmt.Errorf("its XML is nested more than %d deep", maxDepth)
	errTooLong = fmt.Errorf("its XML has a tag or a text of more than %d bytes", maxToken)
)

// A scanner reads XML within maxDepth and maxToken, which encoding/xml lacks.
type scanner struct {
	struck bool // text that was collected since this was cleared has a run that is struck through

	decoder *xml.Decoder
	source  io.Reader
	unread  int      // bytes that the current token may still take
	open    []string // the elements that have begun and not ended
}

func newScanner(r io.Reader) *scanner {
	s := &scanner{source: r}
	s.decoder = xml.NewDecoder(s)
	s.decoder.CharsetReader = func(name string, r io.Reader) (io.Reader, error) {
		encoding, err := htmlindex.Get(name)
		if err != nil {
			return nil, err
		}
		return encoding.NewDecoder().Reader(r), nil
	}
	return s
}

func (s *scanner) Read(p []byte) (int, error) {
	if s.unread <= 0 {
		return 0, errTooLong
	}
	n, err := s.source.Read(p)
	s.unread -= n
	return n, err
}

func (s *scanner) token() (xml.Token, error) {
	s.unread = maxToken
	token, err := s.decoder.RawToken()
	switch t := token.(type) {
	case xml.StartElement:
		s.open = append(s.open, t.Name.Local)
		if len(s.open) > maxDepth {
			return nil, errTooDeep
		}
	case xml.EndElement:
		last := len(s.open) - 1
		if last < 0 || s.open[last] != t.Name.Local {
			return nil, fmt.Errorf("its XML ends an element %.40q that has not begun", t.Name.Local)
		}
		s.open = s.open[:last]
	}
	if errors.Is(err, io.EOF) && len(s.open) > 0 {
		err = io.ErrUnexpectedEOF
	}
	return token, err
}

// parent returns the element around the one that has just begun.
func (s *scanner) parent() string {
	if len(s.open) < 2 {
		return ""
	}
	return s.open[len(s.open)-2]
}

// next returns the next element that begins while depth elements stay open, and
// nil when one of those ends, or the input does.
func (s *scanner) next(depth int) (*xml.StartElement, error) {
	for len(s.open) >= depth {
		token, err := s.token()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if e, ok := token.(xml.StartElement); ok {
			return &e, nil
		}
	}
	return nil, nil
}

// inside visits the elements within the one that has just begun, or at the
// start all of them.
func (s *scanner) inside(visit func(*xml.StartElement) error) error {
	for depth := len(s.open); ; {
		e, err := s.next(depth)
		if e == nil {
			return err
		}
		if err := visit(e); err != nil {
			return err
		}
	}
}

// text returns the characters of the element that has just begun.
func (s *scanner) text() (string, error) { return s.collect(func() bool { return true }) }

// richText returns the runs of a string, without the phonetic ones.
func (s *scanner) richText() (string, error) {
	text, err := s.collect(func() bool { return s.open[len(s.open)-1] == "t" && s.parent() != "rPh" })
	return unescape(text), err
}

func (s *scanner) collect(wanted func() bool) (string, error) {
	var text strings.Builder
	for depth := len(s.open); len(s.open) >= depth; {
		token, err := s.token()
		if err != nil {
			return "", err
		}
		if characters, ok := token.(xml.CharData); ok && wanted() {
			text.Write(characters)
		}
		if e, ok := token.(xml.StartElement); ok && isStrike(&e) {
			s.struck = true
		}
		if text.Len() > maxToken {
			return "", errTooLong
		}
	}
	return text.String(), nil
}

var escaped = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

// unescape undoes _x000D_, by which a workbook writes what XML cannot.
func unescape(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	return escaped.ReplaceAllStringFunc(text, func(code string) string {
		r, _ := strconv.ParseUint(code[2:6], 16, 16) // the pattern allows only numbers
		return string(rune(r))
	})
}

// walk visits every element of a part, which may be nil.
func walk(part *zip.File, limit int64, visit func(*scanner, *xml.StartElement) error) error {
	if part == nil {
		return nil
	}
	if part.UncompressedSize64 > uint64(limit) {
		return &LimitError{fmt.Sprintf("part %.80q of the workbook has more than %d bytes", part.Name, limit)}
	}
	r, err := part.Open()
	if err != nil {
		return err
	}
	defer func() { _ = r.Close() }()
	s := newScanner(r)
	return s.inside(func(e *xml.StartElement) error { return visit(s, e) })
}

func attribute(e *xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func isTrue(value string) bool { return value == "1" || value == "true" }

// isStrike reports whether an element of a font strikes its text through.
func isStrike(e *xml.StartElement) bool {
	return e.Name.Local == "strike" && (attribute(e, "val") == "" || isTrue(attribute(e, "val")))
}
