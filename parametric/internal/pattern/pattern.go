// Package pattern reads structure into names, and writes and matches names with
// placeholders.
//
// "ward/w3/lab-results:read" has four fields, which [FieldSeparators] divide, and five
// words. In a pattern, "{ward}" stands for the value of that parameter, "{*}" for any
// field, "{?}" for any word and "{{" for a brace. "{ward:lower}" and "{ward:upper}" are the
// value in that case. All else stands for itself.
package pattern

import (
	"cmp"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// The wildcards.
const (
	AnyField = "{*}"
	AnyWord  = "{?}"
)

// FieldSeparators are the characters that divide the fields of a name.
const FieldSeparators = `:/|\,;`

// EndsField reports whether r divides two fields.
func EndsField(r rune) bool { return strings.ContainsRune(FieldSeparators, r) }

// EndsWord reports whether r divides two words.
func EndsWord(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }

// Literal returns the pattern that matches only text.
func Literal(text string) string { return strings.ReplaceAll(text, "{", "{{") }

// Placeholder returns the pattern that stands for a parameter.
func Placeholder(parameter string) string { return "{" + parameter + "}" }

// A Casing is how a name writes a value. It follows the parameter in a placeholder.
type Casing string

// The casings.
const (
	AsIs  Casing = ""
	Lower Casing = ":lower"
	Upper Casing = ":upper"
)

// Of returns the value in this casing.
func (c Casing) Of(value string) string {
	switch c {
	case Lower:
		return strings.ToLower(value)
	case Upper:
		return strings.ToUpper(value)
	case AsIs:
	}
	return value
}

func cutCasing(placeholder string) (parameter string, c Casing) {
	for _, c := range []Casing{Lower, Upper} {
		if parameter, found := strings.CutSuffix(placeholder, string(c)); found {
			return parameter, c
		}
	}
	return placeholder, AsIs
}

func valueOf(placeholder string, values map[string]string) (value string, isKnown bool) {
	parameter, casing := cutCasing(placeholder)
	value, isKnown = values[parameter]
	return casing.Of(value), isKnown
}

// Rename returns p with new names for some of its parameters.
func Rename(p string, names map[string]string) string {
	return Replace(p, Literal, func(placeholder string) string {
		parameter, casing := cutCasing(placeholder)
		return Placeholder(cmp.Or(names[parameter], parameter) + string(casing))
	})
}

// Replace returns p with each placeholder, wildcards included, replaced by what fill
// makes of its name, and the text between them by what literal makes of it.
func Replace(p string, literal, fill func(string) string) string {
	var result strings.Builder
	for {
		before, after, isOpened := strings.Cut(p, "{")
		result.WriteString(literal(before))
		if !isOpened {
			return result.String()
		}
		name, rest, isClosed := strings.Cut(after, "}")
		if !isClosed || strings.HasPrefix(after, "{") {
			result.WriteString(literal("{"))
			p = strings.TrimPrefix(after, "{")
			continue
		}
		result.WriteString(fill(name))
		p = rest
	}
}

// Fill returns the name that p gives for the values of its parameters. It reports false
// if p has a wildcard or another parameter, which then stays as it is.
func Fill(p string, values map[string]string) (name string, complete bool) {
	complete = true
	name = Replace(p, func(text string) string { return text }, func(parameter string) string {
		value, isKnown := valueOf(parameter, values)
		if !isKnown {
			complete = false
			return Placeholder(parameter)
		}
		return value
	})
	return name, complete
}

// Matcher returns an expression for the names that p matches. A parameter without a
// value matches any text, and is a group of the expression.
func Matcher(p string, values map[string]string) (*regexp.Regexp, error) {
	// Package regexp refuses a byte that is not UTF-8, and matches it as U+FFFD.
	quote := func(text string) string { return regexp.QuoteMeta(string([]rune(text))) }
	return regexp.Compile("(?s)^" + Replace(p, quote, func(parameter string) string {
		value, isKnown := valueOf(parameter, values)
		switch {
		case Placeholder(parameter) == AnyField:
			return "[^" + regexp.QuoteMeta(FieldSeparators) + "]*"
		case Placeholder(parameter) == AnyWord:
			return `[\pL\p{Nd}]*`
		case isKnown:
			return quote(value)
		}
		return "(.+)"
	}) + "$")
}

// A Span is a part of a name, in bytes.
type Span struct{ From, To int }

// mostPieces bounds the spans of one name at 300. A name with more pieces has spans
// only among its first and last dozen.
const mostPieces = 24

// Spans appends to dst the parts of a name that could be a value: those that begin and
// end with a word, or where letters meet digits or a capital follows a small letter.
// "cs101gradebook" has "cs101", but not "cs10".
func Spans(dst []Span, name string) []Span {
	var buffer [mostPieces]Span
	pieces := buffer[:0]
	previous := ' '
	for at, r := range name {
		if !EndsWord(r) {
			if isBoundary(previous, r) {
				pieces = append(pieces, Span{From: at})
			}
			pieces[len(pieces)-1].To = at + utf8.RuneLen(r)
		}
		previous = r
	}
	if len(pieces) > mostPieces {
		pieces = append(pieces[:mostPieces/2], pieces[len(pieces)-mostPieces/2:]...)
	}
	for i, first := range pieces {
		for _, last := range pieces[i:] {
			dst = append(dst, Span{first.From, last.To})
		}
	}
	return dst
}

func isBoundary(before, after rune) bool {
	return EndsWord(before) || EndsWord(after) || unicode.IsDigit(before) != unicode.IsDigit(after) ||
		unicode.IsLower(before) && unicode.IsUpper(after)
}

// Around returns the characters before and after a span. At either end of the name it
// gives a field separator.
func (s Span) Around(name string) (before, after rune) {
	before, after = ':', ':'
	if s.From > 0 {
		before, _ = utf8.DecodeLastRuneInString(name[:s.From])
	}
	if s.To < len(name) {
		after, _ = utf8.DecodeRuneInString(name[s.To:])
	}
	return before, after
}

// Locate returns the first span of a name, at or after a byte, that spells value.
func Locate(name, value string, from int) (Span, bool) {
	first, _ := utf8.DecodeRuneInString(value)
	last, _ := utf8.DecodeLastRuneInString(value)
	for value != "" {
		at := strings.Index(name[from:], value)
		if at < 0 {
			break
		}
		s := Span{from + at, from + at + len(value)}
		if before, after := s.Around(name); isBoundary(before, first) && isBoundary(last, after) {
			return s, true
		}
		from = s.From + 1
	}
	return Span{}, false
}

// Abstract returns the pattern that has a parameter wherever name has value. It reports
// false if that is nowhere.
func Abstract(name, value, parameter string) (p string, found bool) {
	from := 0
	for {
		s, ok := Locate(name, value, from)
		if !ok {
			return p + Literal(name[from:]), from > 0
		}
		p += Literal(name[from:s.From]) + Placeholder(parameter)
		from = s.To
	}
}

// Words returns the words of p outside its placeholders.
func Words(p string) []string {
	text := Replace(p, func(text string) string { return text }, func(string) string { return " " })
	return strings.FieldsFunc(text, EndsWord)
}
