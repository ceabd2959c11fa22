package load

import (
	"slices"
	"strings"

	"example.com/rolemine/load/internal/table"
)

// lists is the layout with a subject and then its objects in each row.
type lists struct{ *reading }

func (l *lists) read(row *table.Row) error {
	if err := l.checkTabs(row); err != nil {
		return err
	}
	subject, err := l.subjectOf(row)
	if err != nil {
		return err
	}
	l.link(subject, -1, 0)
	for c, cell := range row.Cells {
		if cell == "" || !l.isFree(c) {
			continue
		}
		if beginsComment(cell) && l.Comment != None {
			break
		}
		if _, known := l.objects.known(cell); !known && l.meansNothing(row.Line, cell) {
			continue
		}
		object, err := l.objects.number(l.input, row.Line, c, cell)
		if err != nil {
			return err
		}
		l.link(subject, object, 1)
	}
	return nil
}

// checkTabs refuses a line with only spaces among lines that were found to have
// tabs, unless their subjects have spaces too.
func (l *lists) checkTabs(row *table.Row) error {
	if l.separator != '\t' || l.Separator != 0 || len(row.Cells) > 1 || !strings.Contains(row.Cells[0], " ") {
		return nil
	}
	hasSpacedSubject := func(r table.Row) bool { return len(r.Cells) > 1 && strings.Contains(r.Cells[0], " ") }
	if !slices.ContainsFunc(l.sample, hasSpacedSubject) {
		return l.fail(row.Line, wholeLine, "Separator",
			"other lines are separated by tabs, and this one has only spaces: "+
				"set Options.Separator to a space or a tab")
	}
	l.guess("Separator", "%s on line %d is one name", quote(row.Cells[0]), row.Line)
	return nil
}

func (rd *reading) newLists() *lists {
	if !rd.hasShape(table.ListsOfUsers) {
		return &lists{rd}
	}
	rd.warn(0, "", "a user's primary group is in /etc/passwd, and is not read")
	return &lists{rd.turn()}
}

func (l *lists) finish() error { return nil }

func beginsComment(cell string) bool { return cell == "#" || strings.HasPrefix(cell, "# ") }
