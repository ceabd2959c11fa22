// Package dn reads distinguished names as RFC 4514 writes them, and says when
// two spellings are one name.
//
// It also takes what RFC 2253 allowed and directories still print: spaces
// around separators, and values in quotes.
package dn

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// An Attribute is one type and value, such as CN=Ann, with its escapes undone.
type Attribute struct{ Type, Value string }

// An RDN is what stands between two commas. Its attributes are joined by +.
type RDN []Attribute

// Parse returns the RDNs from left to right, or false if the text is not a
// distinguished name.
func Parse(text string) ([]RDN, bool) {
	rdns := []RDN{nil}
	for {
		name, rest, found := strings.Cut(text, "=")
		name = strings.TrimSpace(name)
		if !found || !isType(name) {
			return nil, false
		}
		value, rest, ok := readValue(strings.TrimLeft(rest, " "))
		if !ok {
			return nil, false
		}
		last := len(rdns) - 1
		rdns[last] = append(rdns[last], Attribute{name, value})
		if rest == "" {
			return rdns, true
		}
		if rest[0] == ',' {
			rdns = append(rdns, nil)
		}
		text = rest[1:]
	}
}

func isType(name string) bool {
	isOther := func(r rune) bool {
		return r > unicode.MaxASCII || !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '-' && r != '.'
	}
	return name != "" && !strings.ContainsFunc(name, isOther)
}

// readValue returns the value that begins the text, and the rest from its
// separator on.
func readValue(text string) (value, rest string, ok bool) {
	var (
		b      []byte
		kept   int // the length of b without the spaces that end it unescaped
		quoted bool
		i      int
	)
	for ; i < len(text) && (quoted || text[i] != ',' && text[i] != '+'); i++ {
		c := text[i]
		switch {
		case c == '"' && (quoted || i == 0):
			quoted = !quoted
			continue
		case c == '\\' && i+1 == len(text):
			return "", "", false
		case c == '\\':
			octet, size := unescape(text[i+1:])
			b = append(b, octet)
			i += size
		default:
			b = append(b, c)
		}
		if c != ' ' || quoted {
			kept = len(b)
		}
	}
	return string(b[:kept]), text[i:], !quoted && utf8.Valid(b)
}

// unescape reads what follows a backslash: two hexadecimal digits, or the byte itself.
func unescape(text string) (octet byte, size int) {
	if len(text) >= 2 {
		if n, err := strconv.ParseUint(text[:2], 16, 8); err == nil {
			return byte(n), 2
		}
	}
	return text[0], 1
}

// Key returns a text that is the same for two distinguished names just when they
// are one name, or false if the text is none. Escapes, spaces around
// separators, the order within an RDN, letter case and runs of spaces do not
// count, as under the matching rule caseIgnoreMatch of RFC 4517. A key is itself
// a distinguished name.
func Key(text string) (string, bool) { return key(text, strings.ToLower) }

// CaseKey is like Key, but values that differ in letter case stay apart.
func CaseKey(text string) (string, bool) {
	return key(text, func(value string) string { return value })
}

// shortNames are those of RFC 4514, section 3.
var shortNames = map[string]string{
	"2.5.4.3": "cn", "2.5.4.6": "c", "2.5.4.7": "l", "2.5.4.8": "st", "2.5.4.9": "street", "2.5.4.10": "o",
	"2.5.4.11": "ou", "0.9.2342.19200300.100.1.1": "uid", "0.9.2342.19200300.100.1.25": "dc",
}

var escaper = strings.NewReplacer(`\`, `\\`, `,`, `\,`, `+`, `\+`, `"`, `\"`)

func key(text string, fold func(string) string) (string, bool) {
	rdns, ok := Parse(text)
	keys := make([]string, len(rdns))
	for i, rdn := range rdns {
		attributes := make([]string, len(rdn))
		for j, a := range rdn {
			value := strings.Join(strings.Fields(norm.NFC.String(fold(a.Value))), " ")
			attributes[j] = cmp.Or(shortNames[a.Type], strings.ToLower(a.Type)) + "=" + escaper.Replace(value)
		}
		slices.Sort(attributes)
		keys[i] = strings.Join(attributes, "+")
	}
	return strings.Join(keys, ","), ok
}
