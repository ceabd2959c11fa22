package table

import (
	"io"
	"math"
	"slices"
	"strings"
)

// Delimiters are the separators that are tried before Blanks, the likeliest first.
const Delimiters = "\t,;|"

// text finds the separator.
func (in *Input) text() (*text, error) {
	s := in.settings
	t := &text{
		lines:     &lines{r: in.content, limit: s.MaxLineBytes, charset: charset{declared: in.decoded, guessed: s.Guessed}},
		separator: byte(s.Separator),
		comment:   s.Comment,
	}
	first, err := t.lines.peek()
	if err != nil {
		return nil, err
	}
	for i, line := range first[:min(len(first), 3)] {
		line = strings.TrimPrefix(line, `"`)
		if len(line) > 4 && strings.EqualFold(line[:4], "sep=") && strings.Trim(line[5:], `" `+Delimiters) == "" && CanSeparate(rune(line[4])) {
			if t.declared = i + 1; t.separator == 0 {
				t.separator = line[4]
			}
		}
	}
	if t.separator == 0 {
		t.separator = guessSeparator(first, s)
		s.Guessed("Separator", "cells are separated by "+SeparatorName(rune(t.separator)))
	}
	return t, nil
}

// CanSeparate reports whether r may be a separator.
func CanSeparate(r rune) bool { return r == '\t' || r >= ' ' && r <= '~' && r != '"' }

// SeparatorName names a separator, in the plural.
func SeparatorName(r rune) string {
	switch r {
	case Blanks:
		return "spaces or tabs"
	case '\t':
		return "tabs"
	case ',':
		return "commas"
	case ';':
		return "semicolons"
	}
	return `"` + string(r) + `"`
}

// guessSeparator prefers the delimiter that reveals names of columns, and then
// the one that splits most rows. If none splits half of them, it is Blanks.
func guessSeparator(first []string, s Settings) byte {
	best, bestScore := byte(Blanks), 0.0
	for _, separator := range []byte(Delimiters + string(Blanks)) {
		if !slices.ContainsFunc(first, func(line string) bool { return strings.IndexByte(line, separator) >= 0 }) {
			continue
		}
		trial := sampled(&text{lines: &lines{ahead: first, limit: math.MaxInt64, err: io.EOF}, separator: separator, comment: s.Comment}, math.MaxInt64)
		rows := slices.DeleteFunc(trial.Sample, func(r Row) bool { return r.Comment && r.Cells[0] != s.Comment })
		known, header := 0, 0
		for i, row := range rows[:min(len(rows), minSampleRows)] {
			if n := countKnown(row.Cells, s.Known); n > known && len(row.Cells) > 1 {
				known, header = n, i
			}
		}
		if known < 2 && separator != Blanks && areWords(rows, separator) {
			continue
		}
		score := shareSplit(rows) + float64(known)
		if separator == Blanks {
			// Blanks split any prose, so they win only with a header all their own.
			if known < 2 || known < len(rows[header].Cells) || bestScore > 1 || header > 0 {
				continue
			}
		}
		if (shareSplit(rows[header:]) >= 0.5 || known >= 2) && score > bestScore {
			best, bestScore = separator, score
		}
	}
	return best
}

// countKnown counts up to two names of columns.
func countKnown(cells []string, known func(string) bool) int {
	n := 0
	for _, cell := range cells[:min(len(cells), 50)] {
		if n < 2 && known(cell) {
			n++
		}
	}
	return n
}

// shareSplit returns the share of rows with several cells. A row of one word is
// the same under any separator, and does not count.
func shareSplit(rows []Row) float64 {
	split, all := 0, 0
	for _, row := range rows {
		switch {
		case row.Comment:
		case len(row.Cells) > 1:
			split++
			all++
		case strings.ContainsAny(row.Cells[0], Delimiters+" "):
			all++
		}
	}
	return float64(split) / float64(max(all, 1))
}

// areWords reports whether rows that the separator splits show signs of being
// separated by blanks after all: "u1 CN=a,DC=b", or tabs on some lines and
// spaces between the same kind of names on others.
func areWords(rows []Row, separator byte) bool {
	words := map[string]bool{}
	var spaced [][]string
	for _, row := range rows {
		first := strings.Fields(row.Cells[0])
		switch {
		case len(first) < 2:
			for _, word := range strings.Fields(strings.Join(row.Cells, " ")) {
				words[word] = true
			}
		case len(row.Cells) == 1:
			spaced = append(spaced, first)
		default:
			return separator == ',' && !strings.Contains(first[0], "=") && strings.Contains(first[1], "=")
		}
	}
	return separator == '\t' && slices.ContainsFunc(spaced, func(line []string) bool {
		return strings.ContainsAny(line[0], "0123456789") || !slices.ContainsFunc(line[1:], func(word string) bool { return !words[word] })
	})
}
