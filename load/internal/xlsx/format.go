package xlsx

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"example.com/rolemine/load/internal/dates"
)

// A format is what the display of a number says of its meaning. That is nothing,
// unless it is a date or an identifier such as 007.
type format struct {
	date    bool
	struck  bool     // the font strikes the cell through, whatever it holds
	pattern []string // of an identifier: the text before each digit, and after the last
}

// builtInFormat knows the dates and times of ECMA-376, 18.8.30.
func builtInFormat(id string) format {
	n, _ := strconv.Atoi(id) // 0 is the general format
	return format{date: 14 <= n && n <= 22 || 27 <= n && n <= 36 || n == 45 || n == 47 || 50 <= n && n <= 58}
}

// formatToken matches quoted text, a condition or locale, an escaped or padding
// character, and any other character.
var formatToken = regexp.MustCompile(`(?s)"[^"]*"|\[[^\]]*\]|[\\_*].|(?i:general)|.`)

func parseFormat(code string) format {
	const longest = 255 // that a spreadsheet accepts
	if len(code) > longest*utf8.UTFMax {
		return format{}
	}
	pattern, plain := []string{""}, true
	for _, token := range formatToken.FindAllString(code, -1) {
		last := len(pattern) - 1
		switch {
		case token == "0":
			pattern = append(pattern, "")
		case token[0] == '"' || token[0] == '\\':
			pattern[last] += strings.Trim(strings.TrimPrefix(token, `\`), `"`)
		case token == "-" || token == " ":
			pattern[last] += token
		case len(token) == 1 && strings.ContainsAny(token, "ymdhsYMDHS"):
			return format{date: true}
		default:
			plain = false
		}
	}
	// "0" alone changes nothing, and 0 "times" is a count.
	if padded := len(pattern) > 2; plain && (padded || len(pattern) == 2 && pattern[0] != "") {
		return format{pattern: pattern}
	}
	return format{}
}

// precision is the number of digits that a spreadsheet keeps.
const precision = 15

// text writes a stored number: a date as in ISO 8601, and any other with a point
// and no separator of thousands. One that has lost digits has an exponent.
func (f format) text(stored string, from1904 bool) string {
	const afterYear9999 = 2958466
	n, err := strconv.ParseFloat(stored, 64)
	whole := strings.Trim(stored, "0123456789") == ""
	switch {
	case err != nil:
		return stored
	case f.date && 0 <= n && n < 1:
		return dates.FromSerial(n, from1904).Format(time.TimeOnly)
	case f.date && 1 <= n && n < afterYear9999:
		return strings.TrimSuffix(dates.FromSerial(n, from1904).Format(time.DateTime), " 00:00:00")
	case math.Abs(n) >= math.Pow10(precision) && (!whole || len(strings.TrimRight(stored, "0")) <= precision):
		return strconv.FormatFloat(n, 'E', -1, 64)
	case whole && f.pattern != nil:
		return f.identifier(stored)
	case whole && stored[0] != '0':
		return stored
	}
	n, _ = strconv.ParseFloat(strconv.FormatFloat(n, 'g', precision, 64), 64) // what was just written is a number
	return strconv.FormatFloat(n, 'f', -1, 64)
}

// identifier sets digits into the pattern. The first place takes any surplus.
func (f format) identifier(digits string) string {
	places := len(f.pattern) - 1
	digits = strings.Repeat("0", max(places-len(digits), 0)) + digits
	var b strings.Builder
	b.WriteString(f.pattern[0])
	b.WriteString(digits[:len(digits)-places])
	for i, after := range f.pattern[1:] {
		b.WriteByte(digits[len(digits)-places+i])
		b.WriteString(after)
	}
	return b.String()
}
