package load

import (
	"regexp"
	"slices"
	"strings"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/load/internal/table"
)

// each visits the rows of data.
func (in *input) each(visit func(*table.Row) error) error {
	var seen trail
	filler := in.newFiller()
	for row := range in.rows.All() {
		if row.Line == in.header.Line || row.Line == in.upperLine {
			if err := in.checkStruck(row); err != nil {
				return err
			}
			continue
		}
		if row.Line == seen.data+1 && in.isPlainlyData(row) {
			seen.data = row.Line
		} else {
			why, err := in.whySkipped(row, &seen)
			if err != nil {
				return err
			}
			if why != "" {
				in.skip(row.Line, "", why)
				continue
			}
		}
		if err := in.checkStruck(row); err != nil {
			return err
		}
		filler.fill(row)
		if err := visit(row); err != nil {
			return err
		}
	}
	in.noteHidden()
	return in.located(in.rows.Err())
}

// checkStruck asks about text that is struck through in a column that is read.
// Reviewers mark so both what has been removed and what is still to be.
func (in *input) checkStruck(row *table.Row) error {
	for _, c := range row.Struck {
		isRead := in.arrangement == Lists && in.isFree(c) || c < len(in.parts) && in.parts[c].isRead()
		if isRead && !in.Verbatim && row.Cell(c) != "" {
			return in.fail(row.Line, c, "Verbatim", "%s is struck through, so it may no longer hold: "+
				"delete what does not, or set Options.Verbatim to read it like other text", quote(row.Cell(c)))
		}
	}
	return nil
}

// noteHidden tells of what a sheet holds and does not show, since whoever hid it
// may have meant to leave it out.
func (in *input) noteHidden() {
	hidden := in.rows.Hidden
	if hidden == nil {
		return
	}
	if hidden.Rows > 0 {
		in.warn(hidden.FirstLine, "", "this row is hidden or filtered out, and is read like any other (%s in all)",
			phrase.Count(hidden.Rows, "such row"))
	}
	var columns []int
	for c, p := range in.parts {
		covers := func(s table.Span) bool { return s.First <= c && c <= s.Last }
		if p.isRead() && slices.ContainsFunc(hidden.Columns, covers) {
			columns = append(columns, c)
		}
	}
	if columns != nil {
		in.warn(0, "IgnoreColumns", "these columns are hidden, and are read like any other: %s", in.labels(columns))
	}
}

// isPlainlyData spares nearly every row the questions of whySkipped.
func (in *input) isPlainlyData(row *table.Row) bool {
	if row.Comment || row.Line < in.header.Line || len(row.Cells) < 2 {
		return false
	}
	first, corner := row.Cells[0], in.header.Cell(0)
	switch {
	case first == "", row.Cells[1] == "": // it may be a remark
		return false
	case first[0] == '-', first[0] == '=': // it may be a ruled line
		return false
	case in.separator == table.Blanks && corner != "": // a remark would be split like a row
		return false
	}
	return len(first) != len(corner) || !strings.EqualFold(first, corner)
}

var (
	footer = regexp.MustCompile(`(?i)^(\W*end of (report|file|list|export)\W*|page \d+( of \d+)?|sep=.?|legende?:?|\S = .+|` +
		`(total|totals|generated|exported|printed|created|report|source|note)(:| \w+:?) .*)$`)
)

// A trail is the last lines of some kinds so far, or 0.
type trail struct {
	data, remark int
	lone         table.Row // the last with one cell
}

// whySkipped returns what a row other than the header is, if it is not data.
func (in *input) whySkipped(row *table.Row, seen *trail) (string, error) {
	if row.Comment && isCellError(row.Cells[0]) && row.Filled() > 1 {
		row.Comment = false
	}
	heading := seen.lone
	if in.isLone(row) || row.Comment {
		seen.lone = table.Row{Line: row.Line, Cells: []string{row.Cells[row.FirstFilled()]}, Comment: row.Comment}
	}
	switch {
	case in.mayBeCommentOrData(row):
		return "", in.fail(row.Line, 0, "Comment",
			`%s may be a name or begin a comment: set Options.Comment to "#" or to None`, quote(row.Cells[0]))
	case row.Comment, isTypeLine(row):
		return "a comment", nil
	case row.Line < in.header.Line:
		return "a title above the header", nil
	case in.headsSection(row, *seen):
		return "", in.askAboutSection(row)
	case in.repeatsHeader(row) && heading.Line >= seen.data && in.isOtherTitle(&heading):
		return "", in.askAboutSection(&heading)
	case in.repeatsHeader(row):
		return "a repeated header", nil
	case isRuled(row):
		return "a ruled line", nil
	case in.isRemark(row), in.isFooter(row, *seen):
		seen.remark = row.Line
		return "a remark, not a row", nil
	case in.repeatsTitle(row):
		return "a repeated title", nil
	}
	seen.data = row.Line
	return "", nil
}

// isTypeLine reports whether the row is the one that PowerShell puts first.
func isTypeLine(row *table.Row) bool { return strings.HasPrefix(row.Cells[0], "#TYPE ") }

// mayBeCommentOrData reports whether a line below the header begins with #, yet
// looks like a row.
func (in *input) mayBeCommentOrData(row *table.Row) bool {
	if !row.Comment || in.Comment != "" || !in.hasHeader() || row.Line < in.header.Line {
		return false
	}
	first := row.Cells[0]
	return in.separator != table.Blanks && row.Filled() > 1 && len(first) > 1 && first[1] != ' ' && !isTypeLine(row)
}

func (in *input) repeatsHeader(row *table.Row) bool {
	for i := range max(len(row.Cells), len(in.header.Cells)) {
		if !strings.EqualFold(row.Cell(i), in.header.Cell(i)) {
			return false
		}
	}
	return true
}

// isRuled reports whether the row is a line of dashes, or the fence of a block of code.
func isRuled(row *table.Row) bool {
	first := row.Cells[0]
	isRule := func(cell string) bool { return strings.Trim(cell, "-=+ ") == "" }
	return first == "```" || len(first) > 1 && first[0] == first[1] && all(row.Cells, isRule)
}

// isLone reports whether the row has one cell, where the header has several.
func (in *input) isLone(row *table.Row) bool { return row.Filled() == 1 && in.header.Filled() > 1 }

// isRemark reports whether the row is what a report prints below its table.
func (in *input) isRemark(row *table.Row) bool {
	if in.separator == table.Blanks && in.hasHeader() && table.IsRowCount(strings.Join(row.Cells, " ")) {
		return true
	}
	return in.isLone(row) && (footer.MatchString(row.Cells[0]) || table.IsRowCount(row.Cells[0]))
}

var (
	provenance = regexp.MustCompile(`(?i)^(generated|exported|extracted|printed|prepared|created|run|report) ` +
		`(on|by|at|date):?$`)
	caption = regexp.MustCompile(`:$|` + provenance.String())
)

// isFooter reports whether the row is prose below the data, after a blank line or
// a remark. The more it looks like a row, the more words that takes.
func (in *input) isFooter(row *table.Row, seen trail) bool {
	afterRemark := seen.remark > seen.data
	if !in.hasHeader() || seen.data == 0 || row.FirstFilled() > in.header.FirstFilled() {
		return false
	}
	first := row.Cells[row.FirstFilled()]
	words := len(strings.Fields(first))
	const sentence = 4 // words; the name of a person or a group seldom has as many
	switch {
	case row.Line == seen.data+1:
		isProse := words >= sentence || words > 2 && isDigits(strings.Fields(first)[0])
		if !in.isLone(row) || in.spacedNames || !isProse || strings.ContainsAny(first, "=;|\t") {
			return false
		}
	case caption.MatchString(first):
		return true
	case in.isLone(row):
		return afterRemark || words >= sentence || words > 1 && !in.spacedNames
	case in.spacedNames || words < sentence && (!afterRemark || words < 2):
		return false
	}
	in.warnOnce(row.Line, "", "%s is taken for a remark below the table, and not for a row", quoteAll(row.Cells))
	return true
}

// hasSpacedNames reports whether the first column has a name of several words.
// The last few rows after a blank line do not count, since they may be a footer.
func (in *input) hasSpacedNames(rows []table.Row) bool {
	const longestFooter = 8
	for i, row := range rows {
		if i > 0 && i >= len(rows)-longestFooter && row.Line > rows[i-1].Line+1 {
			break
		}
		if row.Filled() > 1 && strings.Contains(row.Cell(in.header.FirstFilled()), " ") {
			return true
		}
	}
	return false
}

func (in *input) repeatsTitle(row *table.Row) bool {
	same := func(title table.Row) bool { return title.Cells[0] == row.Cells[0] }
	return in.isLone(row) && row.Cells[0] != "" && slices.ContainsFunc(in.titles, same)
}

var sum = regexp.MustCompile(`^([-\d.,\s%]*|=.*|` + table.NoResult + `)$`)

// isTotal reports whether the row is a word such as "Total" and then only sums.
func isTotal(row *table.Row) bool {
	at := row.FirstFilled()
	isSubtotal := row.Filled() > 1 && (strings.HasSuffix(row.Cells[at], " Total") ||
		strings.HasSuffix(row.Cells[at], " Count") || strings.HasSuffix(row.Cells[at], " Ergebnis"))
	return (isSubtotal || totalWords.has(row.Cells[at])) && all(row.Cells[at+1:], sum.MatchString)
}

// checkWidth refuses a row that has more cells than the header.
func (in *input) checkWidth(row *table.Row) error {
	if !in.hasHeader() {
		return nil
	}
	for c := len(in.header.Cells); c < len(row.Cells); c++ {
		if row.Cells[c] != "" {
			return in.fail(row.Line, c, "Separator", "%s is beyond the %s of the header: "+
				"put quotes around a cell that holds the separator, or set Options.Separator or Options.Layout",
				quote(row.Cells[c]), phrase.Count(len(in.header.Cells), "column"))
		}
	}
	return nil
}

func count[T any](items []T, is func(T) bool) int {
	n := 0
	for _, item := range items {
		if is(item) {
			n++
		}
	}
	return n
}

func all[T any](items []T, is func(T) bool) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return !is(item) })
}
