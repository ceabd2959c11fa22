package scim

import (
	"bytes"
	"errors"
	"io"

	"github.com/go-json-experiment/json/jsontext"
	"golang.org/x/text/encoding"
	"golang.org/x/text/transform"
)

// A source is text whose lines are counted as it is read.
type source struct {
	text     io.Reader
	newlines int
}

func (s *source) Read(block []byte) (int, error) {
	n, err := s.text.Read(block)
	s.newlines += bytes.Count(block[:n], []byte("\n"))
	return n, err
}

// unread puts back what was last read.
func (s *source) unread(text []byte) {
	s.text = io.MultiReader(bytes.NewReader(bytes.Clone(text)), s.text)
	s.newlines -= bytes.Count(text, []byte("\n"))
}

// tokens reads JSON as a stream, and knows its line. It uses jsontext, which is several
// times as fast as encoding/json, and refuses a name that an object has twice.
type tokens struct {
	*jsontext.Decoder
	source *source
}

func newTokens(text io.Reader) tokens {
	s := &source{text: transform.NewReader(text, encoding.UTF8Validator)}
	return tokens{jsontext.NewDecoder(s), s}
}

// line returns the line of the next token, once PeekKind has found it or failed to.
func (t tokens) line() int {
	ahead := bytes.TrimLeft(t.UnreadBuffer(), ",: \t\r\n")
	return 1 + t.source.newlines - bytes.Count(ahead, []byte("\n"))
}

// skipByteOrderMark passes the mark with which each of several joined files may begin.
func (t tokens) skipByteOrderMark() {
	if t.PeekKind() != jsontext.KindInvalid {
		return
	}
	const mark = "\uFEFF" // the decoder may have read only a part of it
	ahead := bytes.TrimLeft(t.UnreadBuffer(), " \t\r\n")
	if len(ahead) == 0 || ahead[0] != mark[0] {
		return
	}
	t.source.unread(ahead)
	start := make([]byte, len(mark))
	n, _ := io.ReadFull(t.source, start) // the next read repeats the error
	if string(start) != mark {
		t.source.unread(start[:n])
	}
	t.Reset(t.source)
}

// fault says what is wrong with the text, or else returns the error as it is.
func (t tokens) fault(err error) error {
	syntax, isSyntax := errors.AsType[*jsontext.SyntacticError](err)
	switch {
	case errors.Is(err, encoding.ErrInvalidUTF8):
		return &Error{Line: 1 + t.source.newlines, Cause: "the text is not valid UTF-8: set Options.Encoding"}
	case !isSyntax:
		return err
	case errors.Is(err, io.ErrUnexpectedEOF):
		return &Error{Line: 1 + t.source.newlines, Cause: "the JSON is cut short"}
	}
	return &Error{Line: t.line(), Cause: "the input is not valid JSON from here on: " + syntax.Err.Error()}
}

// each calls read for every item of the array or member of the object that has begun, and
// passes its end.
func (t tokens) each(read func() error) error {
	for {
		switch t.PeekKind() {
		case jsontext.KindEndArray, jsontext.KindEndObject, jsontext.KindInvalid:
			_, err := t.ReadToken()
			return err
		default:
			if err := read(); err != nil {
				return err
			}
		}
	}
}

// members calls read with each name of the object that has begun, for it to read the value.
func (t tokens) members(read func(name string) error) error {
	return t.each(func() error {
		name, err := t.ReadToken()
		if err != nil {
			return err
		}
		return read(name.String())
	})
}

// text reads a value, and returns "" for what is not a string, a number or a truth value.
func (t tokens) text() (string, error) {
	switch t.PeekKind() {
	case jsontext.KindNull, jsontext.KindBeginArray, jsontext.KindBeginObject:
		return "", t.SkipValue()
	default:
		token, err := t.ReadToken()
		if err != nil {
			return "", err
		}
		return token.String(), nil
	}
}
