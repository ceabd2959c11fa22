// Package numbers reads numbers as exports write them, with a point or a comma
// for the decimal mark, and with or without a separator of thousands.
package numbers

import (
	"regexp"
	"strconv"
	"strings"
)

// forms match a number by its decimal mark, with or without thousands.
var forms = map[rune]*regexp.Regexp{
	'.': form(`(,\d\d)*(,\d{3})+`, `\.`),
	',': form(`(\.\d{3})+`, `,`),
}

func form(thousands, decimal string) *regexp.Regexp {
	const spaced = `([ '’\x{A0}\x{202F}]\d{3})+`
	whole := `([1-9]\d{0,2}(` + thousands + `|` + spaced + `)|\d*)`
	return regexp.MustCompile(`^[-+]?` + whole + `(` + decimal + `\d*)?([eE][-+]?\d+)?$`)
}

// Parse reads a number with the given decimal mark, which is a point or a comma.
func Parse(cell string, decimal rune) (float64, bool) {
	if !forms[decimal].MatchString(cell) {
		return 0, false
	}
	n, err := strconv.ParseFloat(strings.Map(func(r rune) rune {
		if r == decimal {
			return '.'
		} else if strings.ContainsRune("0123456789eE+-", r) {
			return r
		}
		return -1
	}, cell), 64)
	return n, err == nil
}
