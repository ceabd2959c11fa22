package stored

import (
	"fmt"
	"net/url"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A name that a spreadsheet would run or alter is written as a guarded cell: an
// apostrophe, then the name with its unsafe characters percent-encoded.
const guard = "'"

// formulaStarts includes the full-width forms, which East Asian editions accept.
const formulaStarts = "=+-@＝＋－＠"

var (
	// plainNumber is a number that a spreadsheet saves as it read it.
	plainNumber = regexp.MustCompile(`^(0|[1-9][0-9]{0,10})$`)

	// numberOrDate is what a spreadsheet may convert, if it has a digit.
	numberOrDate = regexp.MustCompile(`(?i)^([0-9\s.,:/%()\p{Sc}+et-]|[ap]m?|` +
		`jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|` +
		`sep(t|tember)?|oct(ober)?|(nov|dec)(ember)?)+$`)
	shortCode = regexp.MustCompile(`(?i)^[aept][0-9]+$`)
)

// encodeCell returns the cell that stands for the name.
func encodeCell(name string) string {
	if !needsGuard(name) {
		return name
	}
	var cell strings.Builder
	cell.WriteString(guard)
	for i, r := range name {
		if r != '%' && !unsafeAt(name, i, r) {
			cell.WriteRune(r)
			continue
		}
		for _, b := range []byte(string(r)) {
			fmt.Fprintf(&cell, "%%%02X", b)
		}
	}
	return cell.String()
}

func needsGuard(name string) bool {
	first, _ := utf8.DecodeRuneInString(name)
	if name == "" || strings.ContainsRune(formulaStarts+guard+`"#`, first) || unicode.IsSpace(first) {
		return true
	}
	for i, r := range name {
		if unsafeAt(name, i, r) {
			return true
		}
	}
	if strings.ContainsFunc(name, unicode.IsDigit) {
		latin := strings.Map(asLatinNumeral, name)
		return !plainNumber.MatchString(name) && !shortCode.MatchString(latin) && numberOrDate.MatchString(latin)
	}
	return strings.EqualFold(name, "true") || strings.EqualFold(name, "false")
}

// asLatinNumeral maps the digits and Arabic separators that a spreadsheet reads in a
// number to ones that numberOrDate knows. Their values make no difference.
func asLatinNumeral(r rune) rune {
	switch {
	case unicode.IsDigit(r):
		return '0'
	case strings.ContainsRune("\u066A\u066B\u066C", r): // per cent, decimal point, thousands
		return '.'
	}
	return r
}

// lostItsGuard reports whether a cell is one that was written with an apostrophe, which
// Gnumeric drops. That is sure where no name is written as the cell is, as with 50%25.
func lostItsGuard(cell string) bool {
	if !strings.Contains(cell, "%") || !utf8.ValidString(cell) || !needsGuard(cell) {
		return false
	}
	name, err := url.PathUnescape(cell)
	return err == nil && utf8.ValidString(name) && encodeCell(name) == guard+cell
}

// unsafeAt reports whether the character r at name[i] must be encoded: readers
// change line ends and trim space, and where the semicolon is the separator it
// begins a new cell, which could be a formula.
func unsafeAt(name string, i int, r rune) bool {
	rest := name[i+utf8.RuneLen(r):]
	if r == ';' {
		next, _ := utf8.DecodeRuneInString(strings.TrimLeft(rest, ` "`))
		return strings.ContainsRune(formulaStarts, next)
	}
	return unicode.IsControl(r) || r == '\uFEFF' || rest == "" && unicode.IsSpace(r)
}

// decodeCell returns the name that a cell stands for.
func decodeCell(cell string) (string, error) {
	name, guarded := strings.CutPrefix(cell, guard)
	if guarded || lostItsGuard(cell) {
		var err error
		name, err = url.PathUnescape(name)
		if err != nil {
			return "", fmt.Errorf("cell %.60q begins with an apostrophe, so each %% in it must be written %%25", cell)
		}
	}
	if !utf8.ValidString(name) {
		return "", fmt.Errorf("cell %.60q is not valid UTF-8", cell)
	}
	return strings.Clone(name), nil
}
