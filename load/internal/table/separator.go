package table

import (
	"cmp"
	"math"
	"slices"
	"strings"
)

// Delimiters are the separators that are tried before Blanks, the likeliest first.
const Delimiters = "\t,;|"

// declared returns delimited text, with the separator that the caller or a
// "sep=" line gives, or else with none yet.
func (p *probe) declared() *text {
	t := &text{lines: p.lines, separator: byte(p.Separator), comment: p.Comment}
	const within = 3 // lines; a #TYPE line or a title may come first
	for i, line := range p.first[:min(len(p.first), within)] {
		if separator, ok := declaredSeparator(line); ok {
			t.declared = i + 1
			t.separator = cmp.Or(t.separator, separator)
		}
	}
	return t
}

// declaredSeparator reads a line such as "sep=;", which a spreadsheet may have
// quoted and padded with empty cells.
func declaredSeparator(line string) (byte, bool) {
	const prefix = "sep="
	line = strings.TrimPrefix(line, `"`)
	if len(line) <= len(prefix) || !strings.EqualFold(line[:len(prefix)], prefix) {
		return 0, false
	}
	separator, rest := line[len(prefix)], line[len(prefix)+1:]
	return separator, CanSeparate(rune(separator)) && strings.Trim(rest, `" `+Delimiters) == ""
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
	for _, separator := range []byte(Delimiters) {
		if t := try(first, separator, s); t.isPlausible() && t.score() > bestScore {
			best, bestScore = separator, t.score()
		}
	}
	// Blanks split any prose, so they win only with a header all their own, and
	// only where no delimiter reveals the name of a column.
	if bestScore <= 1 && try(first, Blanks, s).opensWithOnlyNames() {
		return Blanks
	}
	return best
}

// A trial is the first lines as one separator splits them.
type trial struct {
	separator byte
	rows      []Row
	header    int // the first row with the most names of columns
	known     int // how many it has, up to enoughKnown
}

// enoughKnown names of columns make a header: one may be chance.
const enoughKnown = 2

// try returns a trial with no rows if no line has the separator.
func try(first []string, separator byte, s Settings) trial {
	t := trial{separator: separator}
	if !slices.ContainsFunc(first, func(line string) bool { return strings.IndexByte(line, separator) >= 0 }) {
		return t
	}
	source := &text{lines: replay(first), separator: separator, comment: s.Comment}
	isComment := func(r Row) bool { return r.Comment && r.Cells[0] != s.Comment }
	t.rows = slices.DeleteFunc(sampled(source, math.MaxInt64).Sample, isComment)
	for i, row := range t.rows[:min(len(t.rows), minSampleRows)] {
		if n := countKnown(row.Cells, s.Known); n > t.known && len(row.Cells) > 1 {
			t.known, t.header = n, i
		}
	}
	return t
}

// score counts one for each name of a column, and at most one for the rows that are split.
func (t trial) score() float64 { return float64(t.known) + shareSplit(t.rows) }

func (t trial) isPlausible() bool {
	return t.known >= enoughKnown || shareSplit(t.rows[t.header:]) >= 0.5 && !areWords(t.rows, t.separator)
}

func (t trial) opensWithOnlyNames() bool {
	return t.known >= enoughKnown && t.header == 0 && t.known >= len(t.rows[0].Cells)
}

// countKnown counts names of columns, up to enoughKnown.
func countKnown(cells []string, known func(string) bool) int {
	const tried = 50 // a wide sheet has its known columns first
	n := 0
	for _, cell := range cells[:min(len(cells), tried)] {
		if n < enoughKnown && known(cell) {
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
			return separator == ',' && !strings.Contains(first[0], "=") && strings.Index(first[1], "=") > 0
		}
	}
	return separator == '\t' && slices.ContainsFunc(spaced, func(line []string) bool {
		isNew := func(word string) bool { return !words[word] }
		return strings.ContainsAny(line[0], "0123456789") || !slices.ContainsFunc(line[1:], isNew)
	})
}
