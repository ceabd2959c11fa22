package scim

import (
	"fmt"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
)

// These bound one resource, and so the memory that a hostile one takes.
const (
	maxLinks = 1 << 21 // twice the users of the largest organisation that we measure
	maxParts = 1 << 18 // other JSON values; a real user has some dozens

	// linkParts are not counted in each link. The standard defines four, and services add a few.
	linkParts = 16
)

// A value is decoded JSON, whose shape only the service knows.
type value struct {
	present bool   // it is there, and not null
	text    string // of a string, a number or a truth value
	items   []value
	fields  object
}

// An object is in the order of its names.
type object []field

type field struct {
	name string
	value
}

func (o object) sort() {
	slices.SortFunc(o, func(a, b field) int { return strings.Compare(a.name, b.name) })
}

// field finds a name in any case. Of several spellings the exact one wins, and else the least.
func (o object) field(name string) value {
	at := slices.IndexFunc(o, func(f field) bool { return f.name == name })
	if at < 0 {
		at = slices.IndexFunc(o, func(f field) bool { return strings.EqualFold(f.name, name) })
	}
	if at < 0 {
		return value{}
	}
	return o[at].value
}

func (o object) text(name string) string { return o.field(name).text }

func (o object) hasSchema(suffix string) bool {
	return slices.ContainsFunc(o.field("schemas").items, func(schema value) bool {
		return strings.HasSuffix(schema.text, suffix)
	})
}

// A record is a resource or a list response as it is written.
type record struct {
	object
	members, groups linkList
	parts           int
}

// A linkList is kept apart from the other values, and more tightly, since links are most of a dump.
type linkList struct {
	links     []Link
	misshapen bool // it is not a list of objects
}

// readField reads the value of one of the record's own fields.
func (r *record) readField(t tokens, name string) error {
	switch {
	case strings.EqualFold(name, "members"):
		return r.readLinks(t, &r.members)
	case strings.EqualFold(name, "groups"):
		return r.readLinks(t, &r.groups)
	}
	v, err := r.readValue(t)
	r.object = append(r.object, field{name, v})
	return err
}

func (r *record) readValue(t tokens) (value, error) {
	token, err := t.ReadToken()
	if err != nil {
		return value{}, err
	}
	r.parts++
	if r.parts > maxParts {
		return value{}, &Error{Line: t.line(), Cause: fmt.Sprintf("a resource has more than %d values", maxParts)}
	}
	v := value{present: token.Kind() != jsontext.KindNull}
	switch token.Kind() {
	case jsontext.KindNull:
	case jsontext.KindBeginArray:
		err = t.each(func() error {
			item, err := r.readValue(t)
			v.items = append(v.items, item)
			return err
		})
	case jsontext.KindBeginObject:
		err = t.members(func(name string) error {
			member, err := r.readValue(t)
			v.fields = append(v.fields, field{name, member})
			return err
		})
		v.fields.sort()
	default:
		v.text = token.String()
	}
	return v, err
}

// readLinks adds the links of an array.
func (r *record) readLinks(t tokens, l *linkList) error {
	if kind := t.PeekKind(); kind != jsontext.KindBeginArray {
		l.misshapen = l.misshapen || kind != jsontext.KindNull
		_, err := r.readValue(t)
		return err
	}
	if _, err := t.ReadToken(); err != nil {
		return err
	}
	return t.each(func() error {
		if len(l.links) == maxLinks {
			return &Error{Line: t.line(), Cause: fmt.Sprintf("a resource has more than %d members or groups", maxLinks)}
		}
		if t.PeekKind() != jsontext.KindBeginObject {
			l.misshapen = true
			_, err := r.readValue(t)
			return err
		}
		before := r.parts
		link, err := r.readLink(t)
		r.parts = max(before, r.parts-linkParts)
		l.misshapen = l.misshapen || link.ID == ""
		l.links = append(l.links, link)
		return err
	})
}

func (r *record) readLink(t tokens) (Link, error) {
	if _, err := t.ReadToken(); err != nil {
		return Link{}, err
	}
	var (
		link      Link
		kind, ref string
	)
	err := t.members(func(name string) error {
		v, err := r.readValue(t)
		switch strings.ToLower(name) {
		case "value":
			link.ID = v.text
		case "display":
			link.Display = v.text
		case "type":
			kind = v.text
		case "$ref":
			ref = v.text
		}
		return err
	})
	if strings.EqualFold(kind, "User") || kind == "" && strings.Contains(ref, "Users/") {
		link.Kind = User
	} else if strings.EqualFold(kind, "Group") || kind == "" && strings.Contains(ref, "Groups/") {
		link.Kind = Group
	}
	return link, err
}
