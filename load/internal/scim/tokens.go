package scim

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/go-json-experiment/json/jsontext"
	"golang.org/x/text/encoding"
	"golang.org/x/text/transform"
)

// A source is the text of a decoder. It counts the lines, and ends a token that would fill
// the memory.
type source struct {
	text     io.Reader
	newlines int

	decoder  *jsontext.Decoder
	given    int64 // bytes, since the decoder was reset
	maxToken int64
}

func (s *source) Read(block []byte) (int, error) {
	const slack = 2 << 20 // so that a run of blanks is refused as that, by the reader of the text
	if s.given-s.decoder.InputOffset()-slack > s.maxToken {
		return 0, &Error{1 + s.newlines, fmt.Sprintf("a value has more than %d bytes", s.maxToken), "MaxLineBytes"}
	}
	n, err := s.text.Read(block)
	s.given += int64(n)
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

func newTokens(text io.Reader, maxToken int64) tokens {
	s := &source{text: transform.NewReader(text, encoding.UTF8Validator), maxToken: maxToken}
	s.decoder = jsontext.NewDecoder(s)
	return tokens{s.decoder, s}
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
	t.source.given = 0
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
