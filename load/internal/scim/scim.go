// Package scim reads users and groups from the list responses of SCIM 2.0 (RFC 7643
// and 7644), and checks that no page is missing.
//
// Names of attributes ignore case, and identifiers do not. A resource that
// overlapping pages repeat is read once. What membership means is for package
// load to say.
package scim

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// An Error is a fault of the input.
type Error struct {
	Line    int // from 1, or 0 for the whole input
	Cause   string
	TooMany bool // the input is past the limit on values
}

func (e *Error) Error() string { return e.Cause }

// A page is what one list response says of itself.
type page struct {
	line, start, size int
	total             int  // -1 if it does not say
	kind              Kind // of its last resource
}

type reader struct {
	text    []byte
	decoder *json.Decoder
	visit   func(*Resource)

	offset, newlines  int // up to the place whose line was last asked for
	values, maxValues int64

	pages []page
	seen  map[Kind]map[string]bool
	loose bool // a resource stands outside any list
}

// Read visits the resources of JSON documents that follow each other. Each is a
// list response, a resource, or an array of those. It reports whether the
// lists' totals show that nothing is missing.
func Read(text []byte, maxValues int64, visit func(*Resource)) (counted bool, fault *Error) {
	text = blankByteOrderMarks(text)
	r := reader{text: text, decoder: json.NewDecoder(bytes.NewReader(text)), visit: visit, maxValues: maxValues}
	r.seen = map[Kind]map[string]bool{User: {}, Group: {}}
	r.decoder.UseNumber()
	if !utf8.Valid(text) { // the decoder would replace the bytes, and two names could become one
		return false, &Error{Cause: "the text is not valid UTF-8: set Options.Encoding"}
	}
	err := r.documents(false)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return false, &Error{Line: r.lineAt(len(text)), Cause: "the JSON is cut short"}
	} else if known, ok := errors.AsType[*Error](err); ok {
		return false, known
	} else if err != nil {
		return false, &Error{Line: r.line(), Cause: "the input is not valid JSON from here on: " + err.Error()}
	}
	return !r.loose && !slices.ContainsFunc(r.pages, func(p page) bool { return p.total < 0 }), r.checkTotals()
}

// blankByteOrderMarks overwrites the marks with which each of several joined files may begin.
func blankByteOrderMarks(text []byte) []byte {
	mark := []byte("\uFEFF")
	for at := 0; ; at += len(mark) {
		next := bytes.Index(text[at:], mark)
		if next < 0 {
			return text
		}
		at += next
		// Within a string, a brace cannot be followed by a quote and a letter or by a line's end.
		after := text[at+len(mark):]
		if at == 0 || startsObject.Match(after) {
			copy(text[at:], "   ")
		}
	}
}

func (r *reader) lineAt(offset int) int {
	r.newlines += bytes.Count(r.text[r.offset:max(offset, r.offset)], []byte("\n"))
	r.offset = max(offset, r.offset)
	return r.newlines + 1
}

// line returns the line of the next token.
func (r *reader) line() int {
	rest := bytes.TrimLeft(r.text[r.decoder.InputOffset():], ", \t\r\n")
	return r.lineAt(len(r.text) - len(rest))
}

// documents reads up to the end of the input, or of the array that has begun.
func (r *reader) documents(inArray bool) error {
	for {
		line := r.line()
		token, err := r.decoder.Token()
		switch {
		case errors.Is(err, io.EOF) && !inArray && len(bytes.TrimSpace(r.text[r.offset:])) == 0:
			return nil
		case err != nil:
			return err
		case token == json.Delim(']'):
			return nil
		case token == json.Delim('[') && !inArray:
			err = r.documents(true)
		case token == json.Delim('{'):
			err = r.document(line)
		default:
			return &Error{Line: line, Cause: "the input has something that is not a SCIM list or resource"}
		}
		if err != nil {
			return err
		}
	}
}

// document reads an object after its opening brace. Resources are decoded one
// by one, since a single page may hold them all.
func (r *reader) document(line int) error {
	p := page{line: line, start: 1, total: -1}
	isList := false
	fields, err := r.fields(func(name string) (any, error) {
		if !strings.EqualFold(name, "Resources") {
			return r.value(name)
		}
		isList = true
		return nil, r.resources(&p)
	})
	if err != nil {
		return err
	}
	if total, err := strconv.Atoi(fields.text("totalResults")); err == nil {
		isList = true
		p.total = total
	}
	if start, err := strconv.Atoi(fields.text("startIndex")); err == nil {
		p.start = max(start, 1)
	}
	switch {
	case fields.hasSchema(":Error"):
		return &Error{Line: line, Cause: fmt.Sprintf("the service answered with an error in place of a page: %.20s %.200q",
			fields.text("status"), fields.text("detail"))}
	case isList:
		r.pages = append(r.pages, p)
		return nil
	}
	r.loose = true
	_, err = r.resource(line, fields)
	return err
}

// fields reads an object after its opening brace.
func (r *reader) fields(value func(name string) (any, error)) (object, error) {
	fields := object{}
	for r.decoder.More() {
		token, err := r.decoder.Token()
		if err != nil {
			return nil, err
		}
		name, _ := token.(string)
		fields[name], err = value(name)
		if err != nil {
			return nil, err
		}
	}
	_, err := r.decoder.Token()
	return fields, err
}

// value reads the value of a field. Links are most of a dump, and get no map each.
func (r *reader) value(name string) (value any, err error) {
	if !strings.EqualFold(name, "members") && !strings.EqualFold(name, "groups") {
		err = r.decoder.Decode(&value)
		return value, err
	}
	var links []rawLink
	err = r.decoder.Decode(&links)
	if _, misshapen := errors.AsType[*json.UnmarshalTypeError](err); misshapen {
		return false, nil // the resource says whose links they are
	}
	return links, err
}

func (r *reader) resources(p *page) error {
	token, err := r.decoder.Token()
	if err != nil || token == nil {
		return err
	}
	if token != json.Delim('[') {
		return &Error{Line: r.line(), Cause: "Resources is not a list"}
	}
	for ; r.decoder.More(); p.size++ {
		line := r.line()
		token, err := r.decoder.Token()
		if err != nil {
			return err
		}
		if token != json.Delim('{') {
			return &Error{Line: line, Cause: "Resources has something that is not a resource"}
		}
		fields, err := r.fields(r.value)
		if err != nil {
			return err
		}
		p.kind, err = r.resource(line, fields)
		if err != nil {
			return err
		}
	}
	_, err = r.decoder.Token()
	return err
}

func (r *reader) resource(line int, fields object) (Kind, error) {
	resource, err := newResource(fields)
	if err != nil {
		return Unknown, &Error{Line: line, Cause: err.Error()}
	}
	r.values += int64(1 + len(resource.Attributes) + len(resource.Links))
	if r.values > r.maxValues {
		return Unknown, &Error{line, fmt.Sprintf("the input has more than %d values", r.maxValues), true}
	}
	if !r.seen[resource.Kind][resource.ID] {
		r.seen[resource.Kind][resource.ID] = true
		resource.Line = line
		r.visit(resource)
	}
	return resource.Kind, nil
}

// checkTotals compares each totalResults with the resources that were read.
func (r *reader) checkTotals() *Error {
	users := len(r.seen[User])
	groups := len(r.seen[Group])
	if !slices.ContainsFunc(r.pages, func(p page) bool { return p.total != users+groups }) {
		return nil // one list has both
	}
	for _, p := range r.pages {
		read := len(r.seen[p.kind])
		switch {
		case p.total <= 0 && p.size == 0 || p.total < 0:
		case p.size == 0 && p.total != users && p.total != groups:
			return &Error{Line: p.line, Cause: fmt.Sprintf("a list has %d resources, but none is in the input", p.total)}
		case p.size > 0 && read < p.total:
			return &Error{Line: p.line, Cause: fmt.Sprintf("the list of %ss has %d, but only %d are in the input: %s",
				p.kind, p.total, read, r.gap(p))}
		case p.size > 0 && read > p.total:
			return &Error{Line: p.line, Cause: fmt.Sprintf("the list of %ss has %d, but %d are in the input: "+
				"it changed between pages, or the pages are of several lists", p.kind, p.total, read)}
		}
	}
	return nil
}

// gap says which page of a list is missing.
func (r *reader) gap(of page) string {
	next := 1
	slices.SortFunc(r.pages, func(a, b page) int { return cmp.Compare(a.start, b.start) })
	for _, p := range r.pages {
		if p.kind == of.kind && p.start <= next {
			next = max(next, p.start+p.size)
		}
	}
	if next > of.total {
		return "its pages repeat resources, so it changed while it was read"
	}
	return fmt.Sprintf("the page with startIndex %d is missing", next)
}
