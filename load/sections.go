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
