// Package scim reads users and groups from the list responses of SCIM 2.0 (RFC 7643
// and 7644), and checks that no page is missing.
//
// Names of attributes ignore case, and identifiers do not. A resource that
// overlapping pages repeat is read once. What membership means is for package
// load to say.
package scim

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
)

// An Error is a fault of the input.
type Error struct {
	Line   int // from 1, or 0 for the whole input
	Cause  string
	Option string // the field of Limits that the input is past, if any
}

func (e *Error) Error() string { return e.Cause }

// Limits are those of load.Options.
type Limits struct {
	MaxCells     int64 // resources, attributes and links
	MaxLineBytes int64 // of one string or number
}

// A page is what one list response says of itself.
type page struct {
	line, start, size int
	total             int  // -1 if it does not say
	kind              Kind // of its last resource
}

type reader struct {
	tokens
	visit func(*Resource)

	values, maxValues int64

	pages []page
	seen  map[Kind]map[string]bool
	loose bool // a resource stands outside any list
}

// Read visits the resources of JSON documents that follow each other. Each is a
// list response, a resource, or an array of those. It reports whether the
// lists' totals show that nothing is missing. The error is an [*Error], or that of text.
func Read(text io.Reader, limits Limits, visit func(*Resource)) (counted bool, err error) {
	r := reader{tokens: newTokens(text, limits.MaxLineBytes), visit: visit, maxValues: limits.MaxCells}
	r.seen = map[Kind]map[string]bool{User: {}, Group: {}}
	for err == nil {
		r.skipByteOrderMark()
		err = r.documents()
	}
	if !errors.Is(err, io.EOF) {
		return false, r.fault(err)
	}
	return !r.loose && !slices.ContainsFunc(r.pages, func(p page) bool { return p.total < 0 }), r.checkTotals()
}

// documents reads an object, or an array of them.
func (r *reader) documents() error {
	if r.PeekKind() != jsontext.KindBeginArray {
		return r.document()
	}
	if _, err := r.ReadToken(); err != nil {
		return err
	}
	return r.each(r.document)
}

// beginObject passes the brace that must come next, and returns its line.
func (r *reader) beginObject(otherwise string) (int, error) {
	kind := r.PeekKind()
	line := r.line()
	if _, err := r.ReadToken(); err != nil {
		return 0, err
	}
	if kind != jsontext.KindBeginObject {
		return 0, &Error{Line: line, Cause: otherwise}
	}
	return line, nil
}

// document reads an object. Resources are decoded one by one, since a single page may
// hold them all.
func (r *reader) document() error {
	line, err := r.beginObject("the input has something that is not a SCIM list or resource")
	if err != nil {
		return err
	}
	p := page{line: line, start: 1, total: -1}
	isList := false
	fields := &record{}
	err = r.members(func(name string) error {
		if !strings.EqualFold(name, "Resources") {
			return fields.readField(r.tokens, name)
		}
		isList = true
		return r.resources(&p)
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

func (r *reader) resources(p *page) error {
	token, err := r.ReadToken()
	if err != nil || token.Kind() == jsontext.KindNull {
		return err
	}
	if token.Kind() != jsontext.KindBeginArray {
		return &Error{Line: r.line(), Cause: "Resources is not a list"}
	}
	return r.each(func() error {
		line, err := r.beginObject("Resources has something that is not a resource")
		if err != nil {
			return err
		}
		fields := &record{}
		if err := r.members(func(name string) error { return fields.readField(r.tokens, name) }); err != nil {
			return err
		}
		p.size++
		p.kind, err = r.resource(line, fields)
		return err
	})
}

func (r *reader) resource(line int, fields *record) (Kind, error) {
	fields.sort()
	resource, err := newResource(fields)
	if err != nil {
		return Unknown, &Error{Line: line, Cause: err.Error()}
	}
	r.values += int64(1 + len(resource.Attributes) + len(resource.Links))
	if r.values > r.maxValues {
		return Unknown, &Error{line, fmt.Sprintf("the input has more than %d values", r.maxValues), "MaxCells"}
	}
	if !r.seen[resource.Kind][resource.ID] {
		r.seen[resource.Kind][resource.ID] = true
		resource.Line = line
		r.visit(resource)
	}
	return resource.Kind, nil
}

// checkTotals compares each totalResults with the resources that were read.
func (r *reader) checkTotals() error {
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
