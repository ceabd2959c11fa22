package phrase

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Shorten leaves words out of a name until it fits. It keeps longest the words at which
// the name departs from the others, so that shortened names still differ, and after those
// the beginning. others may include the name.
func Shorten(name string, others []string, fits func(string) bool) string {
	if fits(name) {
		return name
	}
	words, wordAt := cut(name)
	departs := make([]bool, len(words))
	for _, other := range others {
		same := 0
		for same < len(name) && same < len(other) && name[same] == other[same] {
			same++
		}
		switch {
		case same == len(name): // it is the other that must show where it goes on
		case same == len(other):
			// What it adds to the other, as in "Sales (2)" or "Sales with vpn", tells most at its end.
			departs[len(words)-1] = true
			departs[max(wordAt[same], len(words)-2)] = true
		default:
			departs[wordAt[same]] = true
		}
	}
	// The later a name departs from another, the more alike the two are.
	var wanted []int
	for w := range words {
		wanted = append(wanted, w)
	}
	slices.SortStableFunc(wanted, func(a, b int) int { return cmp.Compare(rank(departs, b), rank(departs, a)) })

	const mostTried = 64 // words, which is more than any line has room for
	kept := []int{wanted[0]}
	for _, w := range wanted[1:min(len(wanted), mostTried)] {
		with := slices.Sorted(slices.Values(append(slices.Clone(kept), w)))
		if fits(elide(words, with)) {
			kept = with
		} else if !departs[w] {
			break
		}
	}
	return elide(words, kept)
}

func rank(departs []bool, word int) int {
	if departs[word] {
		return 1 + word
	}
	return -word
}

// cut divides a name after spaces and punctuation, and within very long words. It also
// returns the word of each byte.
func cut(name string) (words []string, wordAt []int) {
	const longest = 12 // characters, so that one word always fits
	start, length, isEnding := 0, 0, false
	for i := 0; i < len(name); length++ {
		r, size := utf8.DecodeRuneInString(name[i:])
		isLetter := unicode.In(r, unicode.Letter, unicode.Number, unicode.Mark)
		if isEnding && isLetter || length == longest {
			words = append(words, name[start:i])
			start, length = i, 0
		}
		isEnding = !isLetter
		wordAt = append(wordAt, slices.Repeat([]int{len(words)}, size)...)
		i += size
	}
	return append(words, name[start:]), wordAt
}

// elide joins the kept words, which ascend, with an ellipsis for each run of the others.
func elide(words []string, kept []int) string {
	var text strings.Builder
	next := 0
	for _, w := range kept {
		if w > next {
			text.WriteString("…")
		}
		text.WriteString(words[w])
		next = w + 1
	}
	if next < len(words) {
		text.WriteString("…")
	}
	return text.String()
}
