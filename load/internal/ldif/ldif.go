// Package ldif cuts the lines of an LDIF file (RFC 2849) into records.
//
// It joins folded lines and decodes base64, so that "cn:: Wm/Dqw==" has the value
// "Zoë". A value after ":<" names a file or a URL, and is marked and never
// opened. What the records mean is for package load to say.
package ldif

import (
	"encoding/base64"
	"fmt"
	"strings"
)

// A Field is one attribute with one value.
type Field struct {
	Line     int
	Name     string // as it is spelled, with options such as ";range=0-1499"
	Value    string // it may share memory with many others, so clone what is kept
	External bool   // the value is a URL that stands for the real one
}

// An Error is a line that is not LDIF.
type Error struct {
	Line    int
	Cause   string
	TooLong bool // it is past Parser.MaxLineBytes
}

func (e *Error) Error() string { return e.Cause }

// A Parser is given lines, and calls its functions with what they make up.
type Parser struct {
	MaxLineBytes int64                      // of a line with its continuations
	Record       func(fields []Field) error // the slice is valid during the call
	Comment      func(line int, text string)

	fields  []Field
	started int    // the number of the pending line, or 0
	pending string // a line that may yet be continued
	folded  []byte // the same with its continuations, once there is one
}

// Add takes the next line.
func (p *Parser) Add(number int, line string) error {
	if rest, continues := strings.CutPrefix(line, " "); continues && p.started > 0 {
		if len(p.folded) == 0 {
			p.folded = append(p.folded, p.pending...)
		}
		p.folded = append(p.folded, rest...)
		if int64(len(p.folded)) > p.MaxLineBytes {
			return &Error{p.started, fmt.Sprintf("a folded line has more than %d bytes", p.MaxLineBytes), true}
		}
		return nil
	}
	if strings.TrimSpace(line) == "" {
		return p.End()
	}
	if err := p.endLine(); err != nil {
		return err
	}
	p.started = number
	p.pending = line
	return nil
}

// End ends the last record.
func (p *Parser) End() error {
	if err := p.endLine(); err != nil || len(p.fields) == 0 {
		return err
	}
	fields := p.fields
	p.fields = p.fields[:0]
	return p.Record(fields)
}

func (p *Parser) endLine() error {
	if p.started == 0 {
		return nil
	}
	field := Field{Line: p.started}
	line := p.pending
	if len(p.folded) > 0 {
		line = string(p.folded)
	}
	p.started = 0
	p.folded = p.folded[:0]
	if comment, isComment := strings.CutPrefix(line, "#"); isComment {
		p.Comment(field.Line, strings.TrimSpace(comment))
		return nil
	}
	if line == "-" { // it ends a part of a change, which the record's changetype shows
		return nil
	}
	name, value, found := strings.Cut(line, ":")
	if !found || name == "" || strings.ContainsFunc(name, notInName) {
		return &Error{Line: field.Line, Cause: fmt.Sprintf("%.60q is not an attribute and its value", line)}
	}
	field.Name = name
	if encoded, isEncoded := strings.CutPrefix(value, ":"); isEncoded {
		decoded, err := base64.StdEncoding.DecodeString(strings.TrimSpace(encoded))
		if err != nil {
			return &Error{Line: field.Line, Cause: fmt.Sprintf("the value of %.60q is not base64, or is cut short", name)}
		}
		field.Value = string(decoded)
	} else {
		value, field.External = strings.CutPrefix(value, "<")
		field.Value = strings.TrimLeft(value, " ")
	}
	p.fields = append(p.fields, field)
	return nil
}

func notInName(r rune) bool {
	alphanumeric := 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9'
	return !alphanumeric && !strings.ContainsRune("-._;=*", r)
}
