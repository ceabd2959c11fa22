package load

import (
	"slices"
	"strings"
	"time"

	"example.com/rolemine/load/internal/dates"
	"example.com/rolemine/load/internal/table"
)

// A validity tells which rows of a long table are in force.
type validity struct {
	in          *input
	held        int // a column, or -1
	statuses    []int
	from, until int
	day         time.Time
	shown       [2]bool            // by order of day and month: some date of the sample needs it
	verdicts    [2]map[string]bool // by cell, for from and until
}

// newValidity returns nil if every row is in force.
func (in *input) newValidity() (*validity, error) {
	v := &validity{in: in, verdicts: [2]map[string]bool{{}, {}}}
	var err error
	v.held, err = in.optional(heldPurpose, validityPart, func(c int) bool { return in.mostly(c, in.isMark) })
	if err != nil {
		return nil, err
	}
	if in.HeldColumn == "" {
		v.statuses = in.candidates(statusWords)
	}
	// "From" and "To" could be anything, so their cells must be dates.
	dated := func(words vocabulary) func(int) bool {
		return func(c int) bool {
			return in.word(words, c).tier == sureTier ||
				in.holdsDates(c)
		}
	}
	v.from, err = in.optional(fromPurpose, validityPart, dated(fromWords))
	if err != nil {
		return nil, err
	}
	v.until, err = in.optional(untilPurpose, validityPart, dated(untilWords))
	if err != nil {
		return nil, err
	}
	if v.from < 0 && v.until < 0 {
		if v.held < 0 && v.statuses == nil {
			v = nil
		}
		return v, nil
	}
	v.day = in.Day
	if v.day.IsZero() {
		v.day = time.Now()
		in.guess("Day", "validity is judged on %s, which is today", v.day.Format(time.DateOnly))
	}
	v.day = dates.Day(v.day)
	for _, row := range in.sample {
		for _, c := range []int{v.from, v.until} {
			if order := dates.Shows(in.dateParser().Parse(row.Cell(c))); order != dates.AnyOrder {
				v.shown[order] = true
			}
		}
	}
	return v, nil
}

var withdrawn = strings.Fields(`deny denied revoke revoked removed deleted expired rejected inactive pending
	requested false no`)

// inForce reports whether the row counts, and tells of it if not.
func (v *validity) inForce(row *table.Row) (bool, error) {
	in := v.in
	for _, c := range v.statuses {
		cell := row.Cell(c)
		if slices.ContainsFunc(withdrawn, func(word string) bool { return strings.EqualFold(word, cell) }) {
			return false, in.fail(row.Line, c, "HeldColumn",
				"%s may mean that the row is not in force: "+
					"set Options.HeldColumn to this column to skip such rows, or to None to keep them",
				quote(cell))
		}
	}
	if v.held >= 0 {
		cell := strings.ToLower(row.Cell(v.held))
		yes, err := in.held(row, v.held)
		if err != nil {
			yes = cell == "active" || cell == "approved" || cell == "enabled"
			if !yes && !slices.Contains(withdrawn, cell) {
				return false, err
			}
		}
		if !yes {
			in.skip(row.Line, "HeldColumn", "a row that is marked as not in force")
			return false, nil
		}
	}
	for side, c := range [2]int{v.from, v.until} {
		cell := row.Cell(c)
		if cell == "" {
			continue
		}
		valid, ok := v.verdicts[side][cell]
		if !ok {
			var err error
			valid, err = v.judge(row.Line, c, cell, side == 1)
			if err != nil {
				return false, err
			}
			if len(v.verdicts[side]) < 1<<16 {
				v.verdicts[side][strings.Clone(cell)] = valid
			}
		}
		if !valid {
			in.skip(row.Line, "Day", [2]string{"a row that is not valid yet", "a row that has expired"}[side])
			return false, nil
		}
	}
	return true, nil
}

// judge compares a date with the day. A date that can be read in two ways is a
// fault only where that changes the answer.
func (v *validity) judge(line, column int, cell string, isEnd bool) (bool, error) {
	if dates.IsOpen(cell) {
		return true, nil
	}
	days := v.readings(cell)
	if days == nil {
		return false, v.in.fail(line, column, "DateLayout",
			"%s is not a date: set Options.DateLayout, or add the column to Options.IgnoreColumns", quote(cell))
	}
	valid := func(day time.Time) bool { return day.Equal(v.day) || day.After(v.day) == isEnd }
	for _, other := range days[1:] {
		if valid(other) != valid(days[0]) {
			return false, v.in.fail(line, column, "DateLayout",
				"%s may be %s or %s: set Options.DateLayout",
				quote(cell), days[0].Format(time.DateOnly), other.Format(time.DateOnly))
		}
	}
	return valid(days[0]), nil
}

// readings returns the days that a cell may stand for, given the other dates.
func (v *validity) readings(cell string) []time.Time {
	var days []time.Time
	for _, r := range v.in.dateParser().Parse(cell) {
		if r.Order == dates.AnyOrder || v.shown[r.Order] || !v.shown[1-r.Order] && !r.Rare {
			days = append(days, dates.Day(r.Time))
		}
	}
	return days
}
