package load

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"example.com/rolemine/load/internal/table"
)

// maxTitles is the most rows that may stand above a header that is guessed.
const maxTitles = 50

// findHeader settles the header, if there is one, and leaves the rows of data in
// the sample. A row that is sure is the header wherever it stands. Otherwise the
// first row of the body is, if it is likely.
func (in *input) findHeader(sure, likely func(header *table.Row, below []table.Row) bool) error {
	rows := slices.DeleteFunc(slices.Clone(in.sample), func(row table.Row) bool {
		// "#" heads a column of row numbers.
		heads := row.Line == in.HeaderLine || row.Cells[0] == "#" && in.separator != table.Blanks && in.Comment == "" && row.Filled() > 2
		return row.Comment && !heads || strings.HasPrefix(row.Cells[0], "#TYPE ")
	})
	at := -1
	switch {
	case len(rows) == 0:
		return in.fail(1, -1, "", "the input is empty")
	case in.HeaderLine > 0:
		if at = slices.IndexFunc(rows, func(row table.Row) bool { return row.Line == in.HeaderLine }); at < 0 {
			return in.fail(in.HeaderLine, -1, "HeaderLine", "Options.HeaderLine names this line, but no row near the top of the table begins here")
		}
	case in.HeaderLine == 0:
		if at = in.guessHeader(rows, sure, likely); at >= 0 {
			for _, title := range rows[:at] {
				wide := title.Filled() >= rows[at].Filled() || in.separator == table.Blanks
				if wide && title.Filled() > 1 && !strings.HasSuffix(title.Cells[0], ":") && recurs(&title, rows[at+1:]) {
					return in.fail(rows[at].Line, -1, "HeaderLine", "this looks like the header, but line %d above it looks like data: set Options.HeaderLine to this line or to NoHeader", title.Line)
				}
			}
			in.guess("HeaderLine", "the header is on line %d", rows[at].Line)
		}
	}
	if at >= 0 {
		in.header = rows[at]
	}
	in.sample = slices.DeleteFunc(rows[at+1:], func(row table.Row) bool {
		why, _ := in.whySkipped(&row)
		return why != "" || row.Comment || at >= 0 && isTotal(&row)
	})
	width := len(in.header.Cells)
	for _, row := range in.sample {
		if at < 0 {
			width = max(width, len(row.Cells))
		}
	}
	in.hidden = make([]bool, width)
	for _, name := range in.IgnoreColumns {
		for c := range in.hidden {
			in.hidden[c] = in.hidden[c] || names(name, &in.header, c)
		}
	}
	return nil
}

func (in *input) guessHeader(rows []table.Row, sure, likely func(*table.Row, []table.Row) bool) int {
	top := rows[:min(len(rows), maxTitles)]
	for i := range top {
		// A title may read "Users, Groups" above a table that is wider.
		if sure(&rows[i], rows[i+1:]) && (i+1 == len(rows) || rows[i+1].Filled() <= len(rows[i].Cells) && !outdoes(&rows[i+1], &rows[i]) || !sure(&rows[i+1], rows[i+2:])) {
			return i
		}
	}
	widest := 0
	for i := range top {
		if filled := rows[i].Filled(); filled >= widest {
			if (filled > widest || rows[i].Cells[0] == "") && likely(&rows[i], rows[i+1:]) {
				if i+1 == len(rows) || rows[i+1].Filled() <= filled || rows[i].Cells[0] == "" || !isKnown(rows[i+1].Cells[0]) || !likely(&rows[i+1], rows[i+2:]) {
					return i
				}
			}
			widest = filled
		}
		if in.separator == table.Blanks {
			break
		}
	}
	return -1
}

func outdoes(a, b *table.Row) bool {
	return count(a.Cells, isKnown) > count(b.Cells, isKnown)
}

func count(cells []string, is func(string) bool) int {
	n := 0
	for _, cell := range cells {
		if is(cell) {
			n++
		}
	}
	return n
}

// recurs reports whether a cell of the row appears again among the others,
// first cell as first cell and any other as any other. Names of columns do not.
func recurs(row *table.Row, others []table.Row) bool {
	rest := map[string]bool{}
	for _, cell := range row.Cells[1:] {
		rest[cell] = cell != ""
	}
	for _, other := range others {
		if slices.Equal(other.Cells, row.Cells) {
			continue // a header may be repeated
		}
		if other.Cells[0] == row.Cells[0] && row.Cells[0] != "" || slices.ContainsFunc(other.Cells[1:], func(cell string) bool { return rest[cell] }) {
			return true
		}
	}
	return false
}

var sum = regexp.MustCompile(`^([-\d.,\s%]*|=.*)$`)

// isTotal reports whether the row is a word such as "Total" and then only sums.
func isTotal(row *table.Row) bool {
	at := slices.IndexFunc(row.Cells, func(cell string) bool { return cell != "" })
	return totalWords.has(row.Cells[at]) && count(row.Cells[at+1:], sum.MatchString) == len(row.Cells[at+1:])
}

// names reports whether an option's name for a column means column c.
func names(name string, header *table.Row, c int) bool {
	cell := header.Cell(c)
	if digits, ok := strings.CutPrefix(name, "#"); ok {
		if place, err := strconv.Atoi(digits); err == nil {
			return place == c+1
		}
	}
	return cell != "" && (name == cell || key(name) != "" && key(name) == key(cell))
}

// checkHeadless refuses a table without a known header whose first row may be
// an unknown one, or a title. The advice names the options for its columns.
func (in *input) checkHeadless(wanted, advice string) error {
	if in.HeaderLine == NoHeader || len(in.sample) == 0 {
		return nil
	}
	rows := in.sample
	// Where the rows are of one width, short ones at the top are titles.
	top := slices.IndexFunc(rows, func(row table.Row) bool { return row.Filled() > 1 })
	if top < 0 {
		return in.fail(rows[0].Line, -1, "Separator", "every row has just one cell, such as %s, so none holds %s: set Options.Separator",
			quote(strings.Join(rows[0].Cells, "")), wanted)
	}
	for _, at := range slices.Compact([]int{top, 0}) {
		if first := &rows[at]; !in.looksLikeData(first, rows[at+1:]) {
			return in.fail(first.Line, -1, "HeaderLine", "cannot tell which columns hold %s among %s: %s, or set Options.HeaderLine to NoHeader if this line is data",
				wanted, quoteAll(first.Cells), advice)
		}
	}
	in.guess("HeaderLine", "there is no header, so line %d is data", rows[0].Line)
	return nil
}

// looksLikeData judges the first row of a table. Text separated by blanks or
// tabs has no header as a rule, so it takes a sign to doubt it. CSV has one as a
// rule, so it takes a sign to trust it.
func (in *input) looksLikeData(first *table.Row, below []table.Row) bool {
	name := first.Cells[0]
	if first.Filled() == 1 {
		return !strings.Contains(name, " ") || slices.ContainsFunc(below, func(row table.Row) bool { return strings.Contains(row.Cells[0], " ") })
	}
	if recurs(first, below) {
		return true
	}
	all := func(is func(string) bool) bool {
		return len(below) > 0 && !slices.ContainsFunc(below, func(row table.Row) bool { return !is(row.Cells[0]) && !slices.Equal(row.Cells, first.Cells) })
	}
	coded := func(cell string) bool { return strings.ContainsAny(cell, `0123456789@\`) }
	if coded(name) && !placeholder.MatchString(name) {
		return true
	}
	if !in.plainText() || userWords.has(name) || count(first.Cells, isCommonHeader) > 0 || placeholder.MatchString(name) || standsAlone(below) {
		return false
	}
	lower := func(cell string) bool { return !strings.ContainsFunc(cell, unicode.IsUpper) }
	return (!all(coded) || count(first.Cells, coded) > 0) && (lower(name) || !all(lower))
}

// standsAlone reports whether a first row that shares no name with those below
// is the only such row among many.
func standsAlone(below []table.Row) bool {
	const many = 20
	for i := range below[:min(len(below), 5*many)] {
		if !recurs(&below[i], below) {
			return false
		}
	}
	return len(below) >= many
}

// plainText reports whether cells are separated by blanks or tabs.
func (in *input) plainText() bool { return in.separator == table.Blanks || in.separator == '\t' }

// placeholder matches what programs call a column that has no name.
var placeholder = regexp.MustCompile(`(?i)^(col|column|field|spalte|unnamed:?)[ _]?\d+$`)
