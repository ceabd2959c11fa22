package load

import (
	"io"
	"regexp"
	"slices"

	"example.com/rolemine/load/internal/table"
)

var (
	severity   = regexp.MustCompile(`^SC\d+$`)
	conflictID = regexp.MustCompile(`^SoD\d+$`)
)

// Conflicts reads sets of permissions that no role may carry together, for
// [example.com/rolemine/miner.Limits]. o may be nil.
//
// Each row is one set, with a permission in each cell and no header, unless
// [Options.HeaderLine] gives one. The .cmpl files of RMPlib are recognised by
// their rows of severity classes, and every conflict in them is returned,
// whatever its severity. Each set is sorted, and they come in the input's order.
//
// The error is an [*Error].
func Conflicts(r io.Reader, o *Options) ([][]string, error) {
	in, err := newInput(o, "")
	if err != nil {
		return nil, err
	}
	var conflicts [][]string
	err = in.readTable(r, func(in *input) (func() error, error) {
		read := func() (err error) {
			conflicts, err = in.readConflicts()
			return err
		}
		never := func(*table.Row, []table.Row) bool { return false }
		in.arrangement = Lists
		in.objectNoun = "permission"
		return read, in.findHeader(never, never)
	})
	return conflicts, err
}

func (in *input) readConflicts() ([][]string, error) {
	isClass := func(row *table.Row) bool {
		return row.Filled() == 2 && severity.MatchString(row.Cells[0]) && isNumber(row.Cells[1])
	}
	isLabelled := func(row *table.Row) bool {
		return conflictID.MatchString(row.Cells[0]) && severity.MatchString(row.Cell(1))
	}
	rmplib := slices.ContainsFunc(in.sample, func(row table.Row) bool { return isClass(&row) || isLabelled(&row) })
	if rmplib {
		in.guess("", "the rows are RMPlib conflicts: a name, a severity class, then permissions")
	} else if len(in.sample) > 0 && in.HeaderLine == 0 {
		if first := in.sample[0]; slices.ContainsFunc(first.Cells, conflictHeader.MatchString) {
			return nil, in.fail(first.Line, wholeLine, "HeaderLine",
				"%s may be a header or permissions: set Options.HeaderLine to this line or to NoHeader",
				quoteAll(first.Cells))
		}
	}
	var conflicts [][]string
	permissions := newRegister("permission")
	err := in.each(func(row *table.Row) error {
		first := 0
		switch {
		case rmplib && isClass(row):
			in.skip(row.Line, "", "the weight of a severity class")
			return nil
		case rmplib && !isLabelled(row):
			return in.fail(row.Line, wholeLine, "",
				"expected a conflict such as SoD1 SC2 p3 p4, not %s", quoteAll(row.Cells))
		case rmplib:
			first = 2
		}
		var set []string
		for c := first; c < len(row.Cells); c++ {
			if row.Cells[c] != "" && in.isFree(c) {
				id, err := permissions.number(in, row.Line, c, row.Cells[c])
				if err != nil {
					return err
				}
				set = append(set, permissions.names[id])
			}
		}
		if set == nil {
			return in.fail(row.Line, wholeLine, "", "the conflict has no permission")
		}
		conflicts = append(conflicts, sortedSet(set))
		return nil
	})
	if err != nil {
		return nil, err
	}
	return conflicts, nil
}

var conflictHeader = regexp.MustCompile(
	`(?i)^(conflict|permission|entitlement|privilege|first|second)s?([ _]?[12ab])?$`)
