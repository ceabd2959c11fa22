package load

import (
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// spaced returns the words of a text in lower case, with one space between
// them, so that "PermState", "PERM_STATE" and "Perm. state" are one.
func spaced(text string) string {
	if len(text) > longestHeader {
		return ""
	}
	var b strings.Builder
	letters := []rune(norm.NFKD.String(text))
	for i, r := range letters {
		switch {
		case unicode.Is(unicode.Mn, r):
			continue
		case !unicode.IsLetter(r) && !unicode.IsDigit(r):
			r = ' '
		case i > 0 && beginsWord(letters, i):
			b.WriteByte(' ')
		}
		b.WriteRune(unicode.ToLower(r))
	}
	return strings.Join(strings.Fields(b.String()), " ")
}

// beginsWord finds the joints of "userID2" and "ADGroup".
func beginsWord(letters []rune, i int) bool {
	before, r := letters[i-1], letters[i]
	lowerFollows := i+1 < len(letters) && unicode.IsLower(letters[i+1])
	return unicode.IsDigit(before) != unicode.IsDigit(r) ||
		unicode.IsUpper(r) && (unicode.IsLower(before) || lowerFollows)
}

// heads reports whether the words of a column's header match a pattern.
func (in *input) heads(column int, pattern *regexp.Regexp) bool {
	return pattern.MatchString(spaced(in.header.Cell(column)))
}

// Headers that no vocabulary could list are known by a word in them. These
// patterns match what spaced returns.
var (
	useHeader = regexp.MustCompile(`\b(last|latest|letzte\w*|dernier\w*) ?(\w+ )?` +
		`(use|usage|access|activ|seen|exec|run|auth|log ?[io]n|sign ?in|nutzung|anmeldung|utilisation|connexion)`)
	loginHeader      = regexp.MustCompile(`log ?[io]n|sign ?in|anmeldung|connexion`)
	grantHeader      = regexp.MustCompile(`\b(grant|assign|creat|added|since|joined|provision)`)
	revocationHeader = regexp.MustCompile(`\b(is)?(revo[kc]|delet(ed|ion)|remov(ed|al)|withdrawn|unassigned|` +
		`deprovision|dropped|cancell?ed|entzogen|geloscht)`)
	endHeader = regexp.MustCompile(`expir|ablauf|befrist|enddat|\b(until|till|thru|through|ends?|ending|ended|` +
		`ende|fin|bis|hasta|scadenza|vencimiento|lapses?|sunset)\b|` +
		`\b(valid|effective|date|active) to\b|\bto date\b|\blast ` +
		`day\b`)

	// personHeader is about an account or its owner, and so not about one grant.
	personHeader = regexp.MustCompile(`\b(account|user|employ|worker|person|identity|hr\b|contract|hire|termina|leav|` +
		`birth|probation|passw|pwd|locked|lockout|austritt|eintritt)`)
)
