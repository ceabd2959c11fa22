package load

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"example.com/rolemine/load/internal/table"
)

// maxTitles is the most rows that may stand above a header that is guessed.
const maxTitles = 50

// A headerTest judges a row by itself and the rows below it.
type headerTest func(row *table.Row, below []table.Row) bool

// findHeader settles the header, if there is one, and leaves the rows of data in
// the sample. A row that is sure is the header wherever it stands. Otherwise the
// first row of the body is, if it is likely.
func (in *input) findHeader(sure, likely headerTest) error {
	rows := slices.DeleteFunc(slices.Clone(in.sample), in.isComment)
	if len(rows) == 0 {
		return in.fail(1, wholeLine, "", "the input is empty")
	}
	at, err := in.placeHeader(rows, sure, likely)
	if err != nil {
		return err
	}
	if at >= 0 {
		in.header = rows[at]
		in.titles = in.sample[:count(in.sample, func(row table.Row) bool { return row.Line < in.header.Line })]
	}
	in.spacedNames = in.hasSpacedNames(rows[at+1:])
	var seen trail
	in.sample = slices.DeleteFunc(rows[at+1:], func(row table.Row) bool {
		why, _ := in.whySkipped(&row, &seen) // the error comes again when the row is read
		return why != "" || row.Comment || in.hasHeader() && isTotal(&row)
	})
	in.listColumns()
	filler := in.newFiller()
	for i := range in.sample {
		in.sample[i].Cells = slices.Clone(in.sample[i].Cells)
		filler.fill(&in.sample[i])
	}
	return nil
}

// isComment reports whether the row is a comment that cannot be the header.
func (in *input) isComment(row table.Row) bool {
	headsRowNumbers := row.Cells[0] == "#" && in.separator != table.Blanks && in.Comment == "" && row.Filled() > 2
	return isTypeLine(&row) || row.Comment && row.Line != in.HeaderLine && !headsRowNumbers &&
		!isCellError(row.Cells[0])
}

// placeHeader returns the index of the header among the rows, or -1.
func (in *input) placeHeader(rows []table.Row, sure, likely headerTest) (int, error) {
	if in.HeaderLine == NoHeader {
		return -1, nil
	}
	if in.HeaderLine > 0 {
		at := slices.IndexFunc(rows, func(row table.Row) bool { return row.Line == in.HeaderLine })
		if at < 0 {
			return 0, in.fail(in.HeaderLine, wholeLine, "HeaderLine",
				"Options.HeaderLine names this line, but no row near the top of the table begins here")
		}
		return at, nil
	}
	at := firstSure(rows, sure)
	if at < 0 {
		at = in.firstLikely(rows, likely)
	}
	if at < 0 {
		return -1, nil
	}
	if err := in.checkTitles(rows[:at], &rows[at], rows[at+1:]); err != nil {
		return 0, err
	}
	in.guess("HeaderLine", "the header is on line %d", rows[at].Line)
	return at, nil
}

// firstSure returns the first row that is sure, or -1. A title such as "Users,
// Groups" gives way to a sure row just below that is wider or names more columns.
func firstSure(rows []table.Row, sure headerTest) int {
	for i := range min(len(rows), maxTitles) {
		row, below := &rows[i], rows[i+1:]
		if !sure(row, below) {
			continue
		}
		if len(below) == 0 {
			return i
		}
		next := &below[0]
		fuller := next.Continues || next.Filled() > len(row.Cells) ||
			count(next.Cells, isKnown) > count(row.Cells, isKnown)
		if !fuller || !sure(next, below[1:]) {
			return i
		}
	}
	return -1
}

// firstLikely returns the first likely row that is wider than all above it, or
// -1. A blank corner counts for one cell more.
func (in *input) firstLikely(rows []table.Row, likely headerTest) int {
	tried := min(len(rows), maxTitles)
	if in.separator == table.Blanks {
		tried = 1 // blanks split a title as they split a row, so width says nothing
	}
	widest := 0
	for i := range tried {
		row, below := &rows[i], rows[i+1:]
		opensBody := row.Filled() > widest || row.Filled() == widest && row.Cells[0] == ""
		if opensBody && likely(row, below) && !givesWay(row, below, likely) {
			return i
		}
		widest = max(widest, row.Filled())
	}
	return -1
}

// givesWay reports whether a likely row is a title above a wider and likelier one.
func givesWay(row *table.Row, below []table.Row, likely headerTest) bool {
	if len(below) == 0 || row.Cells[0] == "" {
		return false
	}
	next := &below[0]
	return next.Filled() > row.Filled() && isKnown(next.Cells[0]) && likely(next, below[1:])
}

// checkTitles refuses to skip a row above the header that looks like the data.
func (in *input) checkTitles(titles []table.Row, header *table.Row, data []table.Row) error {
	for _, title := range titles {
		wide := title.Filled() >= header.Filled() || in.separator == table.Blanks
		isLabel := strings.HasSuffix(title.Cells[0], ":")
		if wide && title.Filled() > 1 && !isLabel && recurs(&title, data) {
			return in.fail(header.Line, wholeLine, "HeaderLine", "this looks like the header, but line %d above it "+
				"looks like data: set Options.HeaderLine to this line or to NoHeader", title.Line)
		}
	}
	return nil
}

// recurs reports whether a cell of the row appears again among the others,
// first cell as first cell and any other as any other. Names of columns do not.
func recurs(row *table.Row, others []table.Row) bool {
	rest := map[string]bool{}
	for _, cell := range row.Cells[1:] {
		rest[cell] = cell != ""
	}
	inRest := func(cell string) bool { return rest[cell] }
	for _, other := range others {
		if slices.Equal(other.Cells, row.Cells) {
			continue // a header may be repeated
		}
		if other.Cells[0] == row.Cells[0] && row.Cells[0] != "" || slices.ContainsFunc(other.Cells[1:], inRest) {
			return true
		}
	}
	return false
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
		return in.fail(rows[0].Line, wholeLine, "Separator",
			"every row has just one cell, such as %s, so none holds %s: set Options.Separator",
			quote(strings.Join(rows[0].Cells, "")), wanted)
	}
	for _, at := range slices.Compact([]int{top, 0}) {
		switch first := &rows[at]; {
		case in.looksLikeData(first, rows[at+1:]):
		case in.Encoding == "" && slices.ContainsFunc(first.Cells, otherScript.MatchString):
			return in.fail(first.Line, wholeLine, "Encoding", "%s seems to be in another encoding: "+
				`set Options.Encoding, as to "windows-1251" for Cyrillic`, quoteAll(first.Cells))
		case strings.HasPrefix(in.UserColumn, "#"):
			return in.fail(first.Line, wholeLine, "HeaderLine", "%s may be a header or data: "+
				"set Options.HeaderLine to %d or to NoHeader", quoteAll(first.Cells), first.Line)
		default:
			return in.fail(first.Line, wholeLine, "HeaderLine",
				"cannot tell which columns hold %s among %s: "+
					"%s, or set Options.HeaderLine to NoHeader if this line is data",
				wanted, quoteAll(first.Cells), advice)
		}
	}
	in.guess("HeaderLine", "there is no header, so line %d is data", rows[0].Line)
	return nil
}

// otherScript matches what Windows-1252 makes of a word in Cyrillic, Greek or Hebrew.
var otherScript = regexp.MustCompile(`[À-ÿ]{5}`)

// looksLikeData judges the first row of a table. Text separated by blanks or
// tabs has no header as a rule, so it takes a sign to doubt it. CSV has one as a
// rule, so it takes a sign to trust it.
func (in *input) looksLikeData(first *table.Row, below []table.Row) bool {
	name := first.Cells[0]
	switch {
	case first.Filled() == 1: // several words are a title, unless other names have several too
		spaced := func(row table.Row) bool { return strings.Contains(row.Cells[0], " ") }
		return !spaced(*first) || slices.ContainsFunc(below, spaced)
	case recurs(first, below):
		return true
	case placeholder.MatchString(name):
		return false
	case isCoded(name):
		return true
	case !in.plainText(), userWords.has(name), slices.ContainsFunc(first.Cells, isCommonHeader):
		return false
	}
	return !allRecur(below) && !isSpelledUnlike(first, below)
}

// placeholder matches what programs call a column that has no name.
var placeholder = regexp.MustCompile(`(?i)^(col|column|field|spalte|unnamed:?)[ _]?\d+$`)

// isCoded reports whether the cell has what accounts have and headers lack.
func isCoded(cell string) bool { return strings.ContainsAny(cell, `0123456789@\`) }

func isLower(cell string) bool { return !strings.ContainsFunc(cell, unicode.IsUpper) }

// isSpelledUnlike reports whether the first row is words above codes, or has
// capitals above names that have none.
func isSpelledUnlike(first *table.Row, below []table.Row) bool {
	allBelow := func(is func(string) bool) bool {
		return len(below) > 0 && all(below, func(row table.Row) bool {
			return is(row.Cells[0]) || slices.Equal(row.Cells, first.Cells)
		})
	}
	return allBelow(isCoded) && !slices.ContainsFunc(first.Cells, isCoded) ||
		allBelow(isLower) && !isLower(first.Cells[0])
}

// allRecur reports whether there are many rows and each shares a name with
// another, so that a first row that shares none stands out.
func allRecur(rows []table.Row) bool {
	const (
		many   = 20  // among fewer, a row may stand out by chance
		enough = 100 // each row that is checked costs a pass over the sample
	)
	shares := func(row table.Row) bool { return recurs(&row, rows) }
	return len(rows) >= many && all(rows[:min(len(rows), enough)], shares)
}
