// Package phrase words counts and names for people to read.
package phrase

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Number returns n, which is not negative, with commas between its thousands.
func Number(n int) string {
	digits := strconv.Itoa(n)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// Count returns n and a noun whose plural ends in s, as in "1,200 users".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Number(n) + " " + noun
}

// Name returns a name for use in a sentence or a list. It is quoted unless it
// is one plain word.
func Name(name string) string {
	for i, r := range name {
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) && (i == 0 || !strings.ContainsRune("-_./:@", r)) {
			return strconv.Quote(name)
		}
	}
	if name == "" {
		return `""`
	}
	return name
}

// Names returns the names as Name does, joined by the separator.
func Names(names []string, separator string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = Name(name)
	}
	return strings.Join(quoted, separator)
}

// Label returns a name for a place of its own, such as a cell or a box. It is
// quoted only if some of it would be invisible, or if it looks quoted already,
// so that different names have different labels.
func Label(name string) string {
	hidden := func(r rune) bool { return !unicode.IsPrint(r) }
	hasHidden := strings.Trim(name, " ") != name || !utf8.ValidString(name) || strings.ContainsFunc(name, hidden)
	if name == "" || name[0] == '"' || hasHidden {
		return strconv.Quote(name)
	}
	return name
}

// Percent returns a share from 0 to 1 in whole percent. Only none is 0%, and
// only all is 100%.
func Percent(share float64) string {
	percent := int(100*share + 0.5)
	if share > 0 && share < 1 {
		percent = min(max(percent, 1), 99)
	}
	return strconv.Itoa(percent) + "%"
}

// Clip shortens text to at most n characters, of which the last is an ellipsis.
func Clip(text string, n int) string {
	if utf8.RuneCountInString(text) <= n {
		return text
	}
	return string([]rune(text)[:n-1]) + "…"
}
