package load

import (
	"cmp"
	"regexp"
	"slices"
	"time"

	"example.com/rolemine/load/internal/dates"
	"example.com/rolemine/load/internal/table"
)

// A validity tells which rows of a table are in force, or in a log which
// events succeeded.
type validity struct {
	*reading
	wide   bool // each row is about a user, more than about a grant
	states []*stateColumn
	bounds []*bound
	day    time.Time
	shown  [2]bool // by order of day and month: some date of the sample needs it
}

// A side is how a date bounds the time in which a row is in force.
type side int

const (
	firstDay side = iota
	lastDay
	dayOfRevocation // the first on which it is not
)

// A bound is a column of dates on one side.
type bound struct {
	column int
	side   side
	weight weight
	memo   map[string]bool
	period bool // a cell has both sides, as in "01.01.2020 - 31.12.2021"
	coarse bool // a cell is a year or a month, and stands for its first day
}

var period = regexp.MustCompile(`^(.*\d) +(?:[-–~]|to|bis|au) +(.+)$`)

var yearOrMonth = regexp.MustCompile(`^(?:FY ?)?((?:19|20)\d\d)(?:[-/]?(0[1-9]|1[0-2]))?$`)

// cell returns the date of a row.
func (b *bound) cell(row *table.Row) string { return b.date(row.Cell(b.column)) }

func (b *bound) date(cell string) string {
	if b.coarse {
		if m := yearOrMonth.FindStringSubmatch(cell); m != nil {
			return m[1] + "-" + cmp.Or(m[2], "01") + "-01"
		}
	}
	if !b.period {
		return cell
	}
	m := period.FindStringSubmatch(cell)
	switch {
	case m == nil:
		return cell
	case b.side == firstDay:
		return m[1]
	}
	return m[2]
}

// newValidity returns nil if every row counts.
func (rd *reading) newValidity() (*validity, error) {
	v := &validity{reading: rd, wide: rd.arrangement == Wide}
	if !v.isLog {
		if err := v.findBounds(); err != nil {
			return nil, err
		}
	}
	if err := v.findStates(); err != nil {
		return nil, err
	}
	if v.bounds == nil && v.states == nil {
		return nil, nil
	}
	return v, nil
}

// findBounds takes the columns of dates that say when a row is in force.
func (v *validity) findBounds() error {
	v.day = dates.Day(cmp.Or(v.Day, time.Now()))
	for s, p := range []*purpose{firstDay: fromPurpose, lastDay: untilPurpose} {
		// "From" and "To" could be anything, so their cells must be dates.
		fits := func(c int) bool {
			sure := v.word(p.words, c).tier == sureTier
			if v.wide {
				return sure && v.showsDates(c)
			}
			return sure || v.holdsDates(c)
		}
		c, err := v.optional(p, validityPart, fits)
		if err != nil {
			return err
		}
		if c >= 0 {
			v.addBound(c, side(s), decisive)
		}
	}
	for _, c := range v.free() {
		if v.holdsPeriods(c) {
			v.addPeriod(c)
		} else if s, w, ok := v.weighDates(c); ok {
			v.addBound(c, s, w)
		}
	}
	if v.Day.IsZero() && slices.ContainsFunc(v.bounds, func(b *bound) bool { return b.weight == decisive }) {
		v.guess("Day", "validity is judged on %s, which is today", v.day.Format(time.DateOnly))
	}
	return nil
}

// holdsPeriods reports whether the cells of a column are a first and a last day.
func (v *validity) holdsPeriods(c int) bool {
	isPeriod := func(cell string) bool {
		m := period.FindStringSubmatch(cell)
		return m != nil && looksLikeDate(m[1]) && (looksLikeDate(m[2]) || dates.IsOpen(m[2]))
	}
	isOther := v.wide || v.heads(c, personHeader) || v.heads(c, reviewHeader)
	return !isOther && v.FromColumn == "" && v.UntilColumn == "" && v.only(c, isPeriod)
}

func (v *validity) addPeriod(c int) {
	v.keep(&bound{column: c, side: firstDay, period: true})
	v.keep(&bound{column: c, side: lastDay, period: true})
}

func (v *validity) addBound(c int, s side, w weight) { v.keep(&bound{column: c, side: s, weight: w}) }

func (v *validity) keep(b *bound) {
	b.memo = map[string]bool{}
	v.parts[b.column] = validityPart
	v.bounds = append(v.bounds, b)
	for _, row := range v.sample {
		if order := dates.Shows(v.dateParser().Parse(b.cell(&row))); order != dates.AnyOrder {
			v.shown[order] = true
		}
	}
}

var year = regexp.MustCompile(`\b(19|20|99)\d\d\b`)

// weighDates reports whether a column that no vocabulary has looks like a bound.
func (v *validity) weighDates(c int) (side, weight, bool) {
	if v.heads(c, passwordHeader) || v.heads(c, reviewHeader) || v.heads(c, byHeader) {
		return 0, 0, false
	}
	ofPerson := v.wide || v.heads(c, personHeader)
	switch {
	case !v.mayHoldDates(c):
		return 0, 0, false
	case v.heads(c, startHeader) && !v.isEnding(c):
		return firstDay, decisive, v.FromColumn == "" && !ofPerson && v.showsDates(c)
	case v.UntilColumn != "":
		return 0, 0, false
	case ofPerson:
		return lastDay, ofAccount, v.isEnding(c) || v.heads(c, leavingHeader)
	case v.heads(c, revocationHeader):
		return dayOfRevocation, decisive, true
	case v.isEnding(c):
		return lastDay, decisive, true
	}
	return lastDay, doubtful, !v.heads(c, grantHeader) && (v.some(c, v.isFuture) || v.closesPeriod(c))
}

// closesPeriod reports whether a column of dates whose header says nothing is
// empty in some rows, and in the others not before the full one to its left.
func (v *validity) closesPeriod(c int) bool {
	isExplained := detailWords.has(v.header.Cell(c)) || v.heads(c, pastEventHeader) || v.heads(c, useHeader) ||
		v.heads(c-1, personHeader)
	if isExplained || c == 0 || !v.some(c, dates.IsOpen) || !v.showsDates(c-1) || v.some(c-1, dates.IsOpen) ||
		v.isShownBySubject(c) {
		return false
	}
	return all(v.sample, func(row table.Row) bool {
		starts, ends := v.readings(row.Cell(c-1)), v.readings(row.Cell(c))
		return starts == nil || ends == nil || !slices.MaxFunc(ends, time.Time.Compare).Before(starts[0])
	})
}

// mayHoldDates trusts a header such as "Access expires" with less: numbers of
// days, dates in an unknown layout, or nothing yet.
func (v *validity) mayHoldDates(c int) bool {
	switch {
	case v.showsDates(c):
		return true
	case !v.isEnding(c) || v.only(c, isBit):
		return false
	case !v.some(c, isFilled) || v.only(c, dates.IsOpen):
		return !v.wide && !v.heads(c, flagHeader)
	}
	return v.holdsDates(c) || v.mostly(c, year.MatchString)
}

// isFuture reports whether a cell has a date that nothing has happened on yet.
func (v *validity) isFuture(cell string) bool {
	tomorrow := time.Now().AddDate(0, 0, 1) // it is that already in some zone
	days := v.readings(cell)
	return len(days) > 0 && all(days, func(day time.Time) bool { return day.After(tomorrow) && day.After(v.day) })
}

// judge returns the state of a row, and tells of one that does not count.
func (v *validity) judge(row *table.Row) (state, error) {
	for _, b := range v.bounds {
		valid, err := v.within(b, row)
		switch {
		case b.weight == ofAccount:
			if err == nil && !valid {
				v.warnOnce(row.Line, "UntilColumn",
					"the day in column %s is past, but that seems to be about the person, so their grants count",
					quote(v.label(b.column)))
			}
		case err != nil:
			return 0, err
		case valid:
		case b.weight == doubtful:
			return 0, v.fail(row.Line, b.column, "UntilColumn",
				"%s is past while other rows have a date to come or none, so the row may have expired: "+
					"set Options.UntilColumn to this column to skip such rows, or to None to keep them",
				quote(row.Cell(b.column)))
		default:
			v.skip(row.Line, "Day", b.side.why())
			return withdrawn, nil
		}
	}
	return v.checkStates(row)
}

func (s side) why() string {
	return [...]string{
		firstDay:        "a row that is not valid yet",
		lastDay:         "a row that has expired",
		dayOfRevocation: "a row that was revoked",
	}[s]
}

// within compares a row's date with the day. A date that can be read in two ways
// is a fault only where that changes the answer.
func (v *validity) within(b *bound, row *table.Row) (bool, error) {
	cell := b.cell(row)
	if valid, ok := b.memo[cell]; ok {
		return valid, nil
	}
	days := v.readings(cell)
	if dates.IsOpen(cell) {
		remember(b.memo, cell, true)
		return true, nil
	}
	if days == nil {
		return false, v.fail(row.Line, b.column, "DateLayout",
			"%s is not a date: set Options.DateLayout, or add the column to Options.IgnoreColumns", quote(cell))
	}
	valid := b.admits(days[0], v.day)
	for _, other := range days[1:] {
		if b.admits(other, v.day) != valid {
			return false, v.twoDates(row.Line, b.column, cell, days[0], other)
		}
	}
	remember(b.memo, cell, valid)
	return valid, nil
}

func (b *bound) admits(date, day time.Time) bool {
	switch b.side {
	case firstDay:
		return !date.After(day)
	case lastDay:
		return !date.Before(day)
	}
	// Some systems write the first day of their calendar for "not revoked".
	return date.After(day) || date.Unix() <= 0
}

// readings returns the days that a cell may stand for, given the other dates.
func (v *validity) readings(cell string) []time.Time {
	var days []time.Time
	for _, r := range v.dateParser().Parse(cell) {
		if r.Order == dates.AnyOrder || v.shown[r.Order] || !v.shown[1-r.Order] && !r.Rare {
			days = append(days, dates.Day(r.Time))
		}
	}
	return days
}
