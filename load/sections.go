package load

import (
	"regexp"
	"slices"
	"strings"

	"example.com/rolemine/load/internal/table"
)

// This file finds a report that comes in sections, such as one for each group.
// What a heading says is in none of the rows below it.

var labelled = regexp.MustCompile(`^(\pL[\pL ]*?) ?: +(\S.*)$`)

// cutLabel reads a row such as "Group: Sales", in one cell or two.
func cutLabel(row *table.Row) (label, value string) {
	first := row.Cells[row.FirstFilled()]
	if !strings.Contains(first, ":") || row.Filled() > 2 || row.Filled() == 2 && !strings.HasSuffix(first, ":") {
		return "", ""
	}
	if m := labelled.FindStringSubmatch(table.Trim(strings.Join(row.Cells, " "))); m != nil {
		return m[1], m[2]
	}
	return "", ""
}

// headsSection reports whether a row is like "Group: Sales", and stands just below
// the header or differs from such a title above it.
func (in *input) headsSection(row *table.Row, seen trail) bool {
	label, value := cutLabel(row)
	if label == "" || !in.hasHeader() {
		return false
	}
	isOfPermission := permissionWords.has(label) || moreScopeWords.has(label)
	if seen.data == 0 {
		return isOfPermission
	}
	return (isOfPermission || userWords.has(label)) && slices.ContainsFunc(in.titles, func(title table.Row) bool {
		otherLabel, otherValue := cutLabel(&title)
		return otherLabel == label && otherValue != value
	})
}

// isOtherTitle reports whether the line above a repeated header differs from that
// above the first in more than its numbers, which are those of pages and days.
func (in *input) isOtherTitle(heading *table.Row) bool {
	isSkippedAnyway := heading.Comment && (in.Comment != "" || !in.hasShape(table.Printed))
	if heading.Line <= in.header.Line || len(in.titles) == 0 || isSkippedAnyway {
		return false
	}
	words := func(text string) string { return strings.Join(strings.FieldsFunc(spaced(text), isDigitOrSpace), " ") }
	return !in.isRemark(heading) && !slices.ContainsFunc(in.titles, func(title table.Row) bool {
		return words(title.Cells[title.FirstFilled()]) == words(heading.Cells[0])
	})
}

func isDigitOrSpace(r rune) bool { return r == ' ' || '0' <= r && r <= '9' }

func (in *input) askAboutSection(heading *table.Row) error {
	return in.fail(heading.Line, wholeLine, "Comment", "%s may head a section and say what its rows are of, "+
		"or be a mere remark: make it a column, or set Options.Comment to how such lines begin to skip them",
		quote(table.Trim(strings.Join(heading.Cells, " "))))
}

// An outline follows the bare headings, such as "Finance", among the rows of a table.
type outline struct {
	*reading
	columns []int             // those whose names a heading could qualify
	heading string            // the latest
	under   map[string]string // by name: its heading
}

// withSections returns what reads a row: the layout, behind an outline if the sample has headings.
func (rd *reading) withSections() func(*table.Row) error {
	o := &outline{reading: rd, under: map[string]string{}}
	hasHeadings := slices.ContainsFunc(rd.sample, func(row table.Row) bool { return rd.isBanner(&row) })
	switch l := rd.layout.(type) {
	case *long:
		o.columns = l.pieces
	case *wide:
		o.columns = slices.Concat([]int{l.subjectColumn}, l.pieces, l.rowName.pieces)
		hasHeadings = hasHeadings || rd.opensWithHeadings()
	}
	if !hasHeadings || o.columns == nil || rd.Verbatim {
		return rd.layout.read
	}
	return o.read
}

// isBanner reports whether a row is one cell, merged across columns that have headers of their own.
func (in *input) isBanner(row *table.Row) bool {
	if len(row.Spans) == 0 || !in.isLone(row) || row.Spans[0].First != row.FirstFilled() {
		return false
	}
	width := len(in.header.Cells)
	return count(in.header.Cells[min(row.Spans[0].First, width):min(row.Spans[0].Last+1, width)], isFilled) > 1
}

// opensWithHeadings reports whether the first row and a later one have only a name, and stand above fuller rows.
func (in *input) opensWithHeadings() bool {
	isHeading := func(i int) bool { return in.isLone(&in.sample[i]) && !in.isLone(&in.sample[i+1]) }
	for i := 2; i+1 < len(in.sample); i++ {
		if isHeading(i) {
			return isHeading(0)
		}
	}
	return false
}

// read asks only where a name stands under two headings, since nothing else could merge.
func (o *outline) read(row *table.Row) error {
	if o.isLone(row) {
		o.heading = strings.Clone(row.Cells[row.FirstFilled()])
		if o.isBanner(row) {
			o.warnOnce(row.Line, "Verbatim", "%s is taken for a heading, and is not read", quote(o.heading))
			o.skip(row.Line, "Verbatim", "the heading of a section")
			return nil
		}
		o.warnOnce(row.Line, "Verbatim", "%s is read as a name with nothing, but may head a section", quote(o.heading))
		return o.layout.read(row)
	}
	var cells []string
	for _, c := range o.columns {
		if cell := row.Cell(c); cell != "" && !slices.Contains(cells, cell) {
			cells = append(cells, cell)
		}
	}
	name := strings.Join(cells, ":")
	if other, seen := o.under[name]; seen && other != o.heading && name != "" && !isTotal(row) {
		return o.fail(row.Line, wholeLine, "Verbatim", "%s stands under both %s and %s, which may head sections "+
			"and say what their rows are of: make them a column, or set Options.Verbatim if they are plain rows",
			quote(name), quote(other), quote(o.heading))
	}
	o.under[strings.Clone(name)] = o.heading
	return o.layout.read(row)
}
