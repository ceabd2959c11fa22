package stored

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"example.com/rolemine/miner"
)

// WriteJSON writes c with its own JSON tags and a top-level version. It writes
// nothing if c fails Check.
func WriteJSON(w io.Writer, c *miner.Config) error {
	if err := Check(c); err != nil {
		return err
	}
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(struct {
		Version int `json:"version"`
		*miner.Config
	}{versionOf(c), c}); err != nil {
		return err
	}
	// This much escaping keeps the text inert inside a page, and leaves the "&"
	// in the names of roles readable.
	_, err := w.Write(bytes.ReplaceAll(text.Bytes(), []byte("<"), []byte(`\u003c`)))
	return err
}

// ReadJSON reads what WriteJSON wrote, or what encoding/json wrote from a
// Config. Unlike json.Unmarshal, it refuses unknown, repeated and missing
// fields, null in place of a name, and text that is not Unicode.
func ReadJSON(r io.Reader) (*miner.Config, error) {
	text, err := io.ReadAll(r)
	if err != nil {
		return nil, err
	}
	text = bytes.TrimPrefix(text, []byte(byteOrderMark))
	d := jsonReader{text: text, tokens: json.NewDecoder(bytes.NewReader(text))}
	d.tokens.UseNumber()
	// A later version may have fields that we do not know, so its number is
	// read first, wherever it stands.
	d.checkSyntaxAndVersion()
	d.checkUnicode()
	var p parsed
	d.config(&p)
	if d.err != nil {
		return nil, d.err
	}
	return p.wellFormed()
}

// A jsonReader keeps its first error, and reads nothing after it.
type jsonReader struct {
	text   []byte
	tokens *json.Decoder
	err    *Error

	start             int // of the latest token
	counted, newlines int // text[:counted] has this many newlines
}

func (d *jsonReader) fail(offset int, format string, args ...any) {
	if d.err == nil {
		before := d.text[:offset]
		column := utf8.RuneCount(before[bytes.LastIndexByte(before, '\n')+1:]) + 1
		d.err = errorAt(bytes.Count(before, []byte("\n"))+1, column, format, args...)
	}
}

// line returns the line of the latest token.
func (d *jsonReader) line() int {
	d.newlines += bytes.Count(d.text[d.counted:d.start], []byte("\n"))
	d.counted = d.start
	return d.newlines + 1
}

func (d *jsonReader) checkSyntaxAndVersion() {
	var (
		head   struct{ Version json.RawMessage }
		syntax *json.SyntaxError
	)
	if err := json.Unmarshal(d.text, &head); errors.As(err, &syntax) {
		d.fail(max(int(syntax.Offset)-1, 0), "not valid JSON: %v", syntax)
	} else if head.Version != nil {
		if cause := checkVersion(string(head.Version)); cause != "" {
			d.err = &Error{Cause: cause}
		}
	}
}

// checkUnicode finds what encoding/json would silently turn into U+FFFD.
func (d *jsonReader) checkUnicode() {
	const escapeSize = len(`\u0000`)
	escaped := func(i int) rune {
		if !bytes.HasPrefix(d.text[i:], []byte(`\u`)) {
			return 0
		}
		code, _ := strconv.ParseUint(string(d.text[i+2:i+escapeSize]), 16, 16) // the syntax was checked
		return rune(code)
	}
	for i := 0; i < len(d.text) && d.err == nil; {
		r, size := utf8.DecodeRune(d.text[i:])
		switch {
		case r == utf8.RuneError && size == 1:
			d.fail(i, "byte %#x is not valid UTF-8", d.text[i])
		case r == '\\' && utf16.IsSurrogate(escaped(i)):
			size = 2 * escapeSize
			if utf16.DecodeRune(escaped(i), escaped(i+escapeSize)) == utf8.RuneError {
				d.fail(i, "%s is half of a surrogate pair, not a character", d.text[i:i+escapeSize])
			}
		case r == '\\':
			size = 2
		}
		i += size
	}
}

func (d *jsonReader) next() json.Token {
	if d.err != nil {
		return nil
	}
	d.start = len(d.text) - len(bytes.TrimLeft(d.text[d.tokens.InputOffset():], " \t\r\n,:"))
	token, err := d.tokens.Token()
	if err != nil {
		d.fail(d.start, "not valid JSON: %v", err)
	}
	return token
}

func (d *jsonReader) unexpected(token json.Token, what, want string) {
	got := fmt.Sprintf("%.40s", fmt.Sprint(token))
	switch token {
	case nil:
		got = "null"
	case json.Delim('['):
		got = "a list"
	case json.Delim('{'):
		got = "an object"
	default:
		if _, isString := token.(string); isString {
			got = strconv.Quote(got)
		}
	}
	d.fail(d.start, "%s must be %s, not %s", what, want, got)
}

// A field is a key that an object may have, and the way to read its value.
type field struct {
	key      string
	required bool
	read     func()
}

// object reads the object that begins with the token open.
func (d *jsonReader) object(open json.Token, what string, fields ...field) {
	if open != json.Delim('{') {
		d.unexpected(open, what, "an object")
	}
	start := d.start
	seen := make([]bool, len(fields))
	for d.err == nil && d.tokens.More() {
		key, _ := d.next().(string)
		switch i := slices.IndexFunc(fields, func(f field) bool { return f.key == key }); {
		case i < 0:
			keys := make([]string, len(fields))
			for i, f := range fields {
				keys[i] = f.key
			}
			d.fail(d.start, "unknown field %.40q in %s, whose fields are %s", key, what, strings.Join(keys, ", "))
		case seen[i]:
			d.fail(d.start, "field %q is repeated in %s", key, what)
		default:
			seen[i] = true
			fields[i].read()
		}
	}
	d.next()
	for i, f := range fields {
		if f.required && !seen[i] {
			d.fail(start, "%s has no %q", what, f.key)
		}
	}
}

// list is a field whose items each begin with the token passed to item.
func (d *jsonReader) list(key string, item func(json.Token)) field {
	return field{key: key, read: func() {
		switch open := d.next(); open {
		case nil: // null is how many programs write an empty list
		case json.Delim('['):
			for d.err == nil && d.tokens.More() {
				item(d.next())
			}
			d.next()
		default:
			d.unexpected(open, strconv.Quote(key), "a list")
		}
	}}
}

func (d *jsonReader) name(token json.Token) string {
	name, ok := token.(string)
	if !ok {
		d.unexpected(token, "a name", "a string")
	}
	return name
}

func (d *jsonReader) one(key string, name *string) field {
	return field{key: key, required: true, read: func() { *name = d.name(d.next()) }}
}

func (d *jsonReader) many(key string, names *[]string) field {
	return d.list(key, func(t json.Token) { *names = append(*names, d.name(t)) })
}

func (d *jsonReader) config(p *parsed) {
	d.object(d.next(), "the Config",
		field{key: "version", read: func() {
			token := d.next()
			if _, ok := token.(json.Number); !ok {
				d.unexpected(token, "the version", "a number")
			}
		}},
		d.list("roles", func(open json.Token) { d.role(open, p) }),
		d.list("exceptions", func(open json.Token) { d.exception(open, p) }))
}

func (d *jsonReader) role(open json.Token, p *parsed) {
	var (
		role  miner.Role
		lines []int
	)
	p.roleLines = append(p.roleLines, d.line())
	d.object(open, "a role",
		d.one("name", &role.Name),
		d.many("permissions", &role.Permissions),
		d.list("inherits", func(t json.Token) {
			role.Inherits = append(role.Inherits, d.name(t))
			lines = append(lines, d.line())
		}),
		d.many("users", &role.Users),
		d.many("denied", &role.Denied),
		field{key: "rule", read: func() { role.Rule = d.rule(d.next()) }},
		field{key: "id", read: func() { role.ID = d.id(d.next()) }},
		field{key: "labels", read: func() { role.Labels = d.labels(d.next()) }})
	p.Roles = append(p.Roles, role)
	p.inheritsLines = append(p.inheritsLines, lines)
}

func (d *jsonReader) rule(open json.Token) *miner.Rule {
	if open == nil {
		return nil
	}
	var rule miner.Rule
	all := d.list("all", func(open json.Token) {
		var c miner.Condition
		d.object(open, "a condition", d.one("attribute", &c.Attribute), d.one("value", &c.Value))
		rule.All = append(rule.All, c)
	})
	d.object(open, "a rule", all, d.many("except", &rule.Except), d.many("also", &rule.Also))
	return &rule
}

func (d *jsonReader) id(token json.Token) string {
	id, ok := token.(string)
	if !ok && token != nil {
		d.unexpected(token, `"id"`, "a string")
	}
	return id
}

// labels reads an object whose keys are the caller's own.
func (d *jsonReader) labels(open json.Token) map[string]string {
	if open == nil {
		return nil
	}
	if open != json.Delim('{') {
		d.unexpected(open, `"labels"`, "an object")
	}
	labels := map[string]string{}
	for d.err == nil && d.tokens.More() {
		key, _ := d.next().(string)
		if _, repeated := labels[key]; repeated {
			d.fail(d.start, "label %.40q is repeated", key)
		}
		token := d.next()
		value, ok := token.(string)
		if !ok {
			d.unexpected(token, "the value of a label", "a string")
		}
		labels[key] = value
	}
	d.next()
	if len(labels) == 0 {
		return nil
	}
	return labels
}

func (d *jsonReader) exception(open json.Token, p *parsed) {
	var e miner.Exception
	p.exceptionLines = append(p.exceptionLines, d.line())
	d.object(open, "an exception",
		d.one("user", &e.User),
		d.one("permission", &e.Permission),
		field{key: "deny", read: func() {
			token := d.next()
			deny, ok := token.(bool)
			e.Deny = deny
			if !ok {
				d.unexpected(token, `"deny"`, "true or false")
			}
		}})
	p.Exceptions = append(p.Exceptions, e)
}
