package load

import (
	"regexp"
	"slices"
	"strings"

	"example.com/rolemine/load/internal/table"
)

// lists is the layout with a subject and then its objects in each row.
type lists struct{ *reading }

// guessHeadless tells lists from a long table that has lost its header, whose
// other columns would pass for objects.
func (rd *reading) guessHeadless() (Layout, error) {
	if len(rd.sample) == 0 {
		return 0, rd.fail(1, -1, "", "the input is empty")
	}
	first := &rd.sample[0]
	subjects := map[string]bool{}
	width, even, spaced, joined := first.Filled(), true, true, false
	var doubtful *table.Row
	for i, row := range rd.sample {
		even = even && row.Filled() == width
		spaced = spaced && strings.Contains(row.Cells[0], " ") && !personal.MatchString(row.Cells[0])
		joined = joined || row.Filled() == 1 && strings.Contains(row.Cells[0], " ")
		subjects[row.Cell(rd.subjectColumn)] = true
		if doubtful == nil && len(row.Cells) > 2 && (slices.ContainsFunc(row.Cells[1:], looksLikeDate) || count(row.Cells[1:], isBit) == len(row.Cells)-1 && len(row.Cells) > 3) {
			doubtful = &rd.sample[i]
		}
	}
	if rd.counted && even && width == 3 && rd.mostly(2, isNumber) && !rd.mostly(1, isNumber) {
		return Long, nil
	}
	csv := !rd.plainText()
	if doubtful == nil && even && width > 2 && (csv || rd.counted || len(subjects) < len(rd.sample)) {
		doubtful = first
	}
	switch {
	case doubtful != nil:
		return 0, rd.fail(doubtful.Line, -1, "Layout", `there is no header, and %s may not be a %s and a list of %ss: set Options.Layout to Lists if it is, or %s, as in "#1"`,
			quoteAll(doubtful.Cells), rd.subject.noun, rd.object.noun, rd.advice())
	case rd.Separator == 0 && rd.separator != 0 && csv && (spaced || joined):
		return 0, rd.fail(first.Line, -1, "Separator", "cells may be separated by %s or by spaces: set Options.Separator", table.SeparatorName(rd.separator))
	}
	rd.guess("Layout", "each row is a %s and a list of %ss", rd.subject.noun, rd.object.noun)
	return Lists, nil
}

// personal matches a name such as "Ann Lee".
var personal = regexp.MustCompile(`^\p{Lu}\D* \p{Lu}\D*$`)

func isBit(cell string) bool { return cell == "0" || cell == "1" }

func looksLikeDate(cell string) bool {
	return len(cell) >= 8 && cell[0] <= '9' && (isoDate.MatchString(cell) || numericDate.FindString(cell) == cell)
}

func (l *lists) read(row *table.Row) error {
	if l.separator == '\t' && l.Separator == 0 && len(row.Cells) == 1 && strings.Contains(row.Cells[0], " ") {
		if slices.ContainsFunc(l.sample, func(r table.Row) bool { return len(r.Cells) > 1 && strings.Contains(r.Cells[0], " ") }) {
			l.guess("Separator", "%s on line %d is one name", quote(row.Cells[0]), row.Line)
		} else {
			return l.fail(row.Line, -1, "Separator", "other lines are separated by tabs, and this one has only spaces: set Options.Separator to a space or a tab")
		}
	}
	subject, err := l.subjectOf(row)
	if err != nil {
		return err
	}
	l.link(subject, -1, 0)
	for c, cell := range row.Cells {
		if cell == "" || c < len(l.hidden) && l.hidden[c] {
			continue
		}
		if cell[0] == '#' && (len(cell) == 1 || cell[1] == ' ') && l.Comment != None {
			break
		}
		object, err := l.objects.number(l.input, row.Line, c, cell)
		if err != nil {
			return err
		}
		l.link(subject, object, 1)
	}
	return nil
}
