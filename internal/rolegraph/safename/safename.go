// Package safename turns the names of roles into identifiers that every target
// system takes as they are.
package safename

import (
	"crypto/sha256"
	"encoding/hex"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// MinBytes is the least limit on length that [Distinct] takes. It leaves
// room for a word and a digest.
const MinBytes = 16

// Of returns a name in lower-case letters, digits and underscores, as in
// "sales_managers". It begins with a letter. Latin letters lose their accents,
// and other scripts stay.
func Of(name string) string {
	isSeparator := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !unicode.IsMark(r) }
	var (
		letters []rune
		latin   = true // the last letter was, or there was none
	)
	for _, r := range norm.NFKD.String(name) {
		if !unicode.IsMark(r) {
			latin = isSeparator(r) || r < utf8.RuneSelf || unicode.Is(unicode.Latin, r)
		} else if latin {
			continue
		}
		letters = append(letters, unicode.ToLower(unicode.ToUpper(r)))
	}
	text := strings.ReplaceAll(norm.NFC.String(string(letters)), "ß", "ss") // LDAP takes them for the same
	words := strings.FieldsFunc(text, isSeparator)
	if len(words) == 0 || !startsWell(words) {
		words = append([]string{"role"}, words...)
	}
	return strings.Join(words, "_")
}

// startsWell reports whether the words begin with a letter, and are not
// among the names that PostgreSQL reserves.
func startsWell(words []string) bool {
	first, _ := utf8.DecodeRuneInString(words[0])
	reserved := words[0] == "pg" || len(words) == 1 && (words[0] == "public" || words[0] == "none")
	return unicode.IsLetter(first) && !reserved
}

// Digest returns eight hexadecimal digits that depend on all the parts.
func Digest(parts ...string) string {
	hash := sha256.New()
	for _, part := range parts {
		hash.Write([]byte(strconv.Itoa(len(part)) + ":" + part))
	}
	return hex.EncodeToString(hash.Sum(nil)[:4])
}

// Distinct returns a different identifier of at most maxBytes for each of
// the distinct names, and none that is taken. Where two would be the same, or
// one is too long or taken, it ends in a digest of its name.
func Distinct(names []string, maxBytes int, taken func(identifier string) bool) []string {
	identifiers := make([]string, len(names))
	uses := map[string]int{}
	for i, name := range names {
		identifiers[i] = Of(name)
		uses[identifiers[i]]++
	}
	for i, name := range names {
		plain := identifiers[i]
		if len(plain) <= maxBytes && !taken(plain) && (uses[plain] == 1 || plain == name) {
			continue
		}
		for digest := Digest(name); uses[identifiers[i]] > 0 || taken(identifiers[i]); digest = Digest(digest) {
			stem := strings.ToValidUTF8(plain[:min(len(plain), maxBytes-len(digest)-1)], "")
			identifiers[i] = strings.TrimRight(stem, "_") + "_" + digest
		}
		uses[identifiers[i]]++
	}
	return identifiers
}
