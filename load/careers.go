package load

import (
	"cmp"
	"iter"
	"slices"
	"time"

	"example.com/rolemine/load/internal/dates"
	"example.com/rolemine/load/internal/table"
)

// careers picks, from a table of attributes that keeps each person's history,
// the rows that hold on Options.Day.
//
// A row that is not in force gives way to any other of the same person. It stays
// if there is none, since it then describes a leaver or a joiner, and not a former
// job. The exception is a row outside dates such as "Valid to", in a table that
// shows itself to be a history by having several rows for someone.
type careers struct {
	*validity
	sure       []bool // by bound
	flags      []*stateColumn
	effective  *bound // a year, or the only date, if it may be when each row replaces the last
	latestOnly bool   // the options confirm that
	isHistory  bool   // someone has several rows
	people     []career
}

type career struct {
	rows    int
	current bool      // some row is in force
	spare   table.Row // the likeliest of those that are not; Line 0 if there is none
	start   time.Time // of that row, or of the first
	doubt   error     // about a date, which matters only to a choice among rows
	noted   bool      // the spare row has dates that exclude the day
	invalid bool      // and they are sure
}

// newCareers returns nil if no column says when a row holds. The columns stay attributes.
func (d *directory) newCareers() *careers {
	parts := slices.Clone(d.parts)
	defer func() { d.parts = parts }()
	v := &validity{reading: &reading{input: d.input, relation: &relation{}, subjectColumn: d.keyColumn}}
	v.day = dates.Day(cmp.Or(d.Day, time.Now()))
	k := &careers{validity: v}
	for _, c := range d.free() {
		k.consider(c)
	}
	onlyStarts := len(v.bounds) == 1 && v.bounds[0].side == firstDay && !slices.ContainsFunc(k.flags, k.saysCurrent)
	if onlyStarts {
		k.effective = v.bounds[0]
	}
	if k.effective != nil {
		k.latestOnly = d.FromColumn != ""
	}
	if v.bounds == nil && k.flags == nil {
		return nil
	}
	return k
}

func (k *careers) saysCurrent(s *stateColumn) bool { return k.heads(s.column, currentHeader) }

func (k *careers) consider(c int) {
	header := k.header.Cell(c)
	isNamed := func(option string) bool { return option != "" && names(option, &k.header, c) }
	switch {
	case k.holdsTerms(c) && (isNamed(k.FromColumn) || k.FromColumn == "" && k.datesRows(c)):
		k.effective = &bound{column: c, side: firstDay, coarse: true}
		k.keep(k.effective)
		k.sure = append(k.sure, false)
	case isNamed(k.FromColumn):
		k.add(c, firstDay, true)
	case isNamed(k.UntilColumn):
		k.add(c, lastDay, true)
	case k.heads(c, passwordHeader), k.heads(c, reviewHeader):
	case k.UntilColumn == "" && k.isEnding(c) && k.holdsDates(c) && !k.only(c, isBit):
		k.add(c, lastDay, untilWords.has(header) && k.heads(c, effectiveHeader))
	case k.FromColumn == "" && (fromWords.has(header) || k.heads(c, startHeader)) && k.holdsDates(c) &&
		!k.only(c, isBit):
		k.add(c, firstDay, false)
	case k.FromColumn == "" && k.heads(c, snapshotHeader) && k.showsDates(c):
		k.add(c, firstDay, false)
	case isNamed(k.HeldColumn), k.HeldColumn == "" && (k.heads(c, stateHeader) || k.heads(c, currentHeader)):
		k.flags = append(k.flags, &stateColumn{column: c, negated: k.heads(c, negatedHeader), memo: map[string]state{}})
	}
}

func (k *careers) holdsTerms(c int) bool {
	return k.DateLayout == "" && k.only(c, yearOrMonth.MatchString)
}

// datesRows tells a "Year" in which a row held from one in which a pupil will finish.
func (k *careers) datesRows(c int) bool {
	isToCome := func(cell string) bool { return k.isFuture((&bound{coarse: true}).date(cell)) }
	return k.heads(c, termHeader) && (!k.some(c, isToCome) || !k.determines(k.subjectColumn, c))
}

func (k *careers) add(c int, s side, sure bool) {
	k.addBound(c, s, decisive)
	k.sure = append(k.sure, sure)
}

// admit reports whether a row of a person is to be read now. One that is not may
// come back from spareRows.
func (k *careers) admit(person int32, row *table.Row) (bool, error) {
	if missing := int(person) + 1 - len(k.people); missing > 0 {
		k.people = append(k.people, make([]career, missing)...)
	}
	p := &k.people[person]
	p.rows++
	k.isHistory = k.isHistory || p.rows > 1
	inDate, invalid := true, false
	for i, b := range k.bounds {
		if valid, err := k.within(b, row); err != nil {
			p.doubt = err
		} else if !valid {
			inDate = false
			invalid = invalid || k.sure[i]
		}
	}
	if p.doubt != nil && p.rows > 1 {
		return false, p.doubt
	}
	start := k.startOf(row)
	if k.effective != nil && !k.latestOnly && p.rows > 1 && !start.Equal(p.start) {
		return false, k.fail(row.Line, k.effective.column, "FromColumn",
			"an earlier row of this person begins on another day, so one may replace the other, or both may hold: "+
				"set Options.FromColumn to this column to read only the latest, or to None")
	}
	isOver := func(s *stateColumn) bool { return k.state(s, row) >= withdrawn }
	if inDate && !k.latestOnly && !slices.ContainsFunc(k.flags, isOver) {
		p.current = true
		p.start = start
		return true, nil
	}
	if k.setAside(p, row, start) {
		p.noted = !inDate
		p.invalid = invalid
	}
	return false, nil
}

// startOf returns the first day of a row, or zero.
func (k *careers) startOf(row *table.Row) time.Time {
	for _, b := range k.bounds {
		isStart := b == k.effective || k.effective == nil && b.side == firstDay
		if days := k.readings(b.cell(row)); isStart && days != nil {
			return days[0]
		}
	}
	return time.Time{}
}

// setAside keeps the row that began last as the spare one, but none that is
// still to begin in place of one that has.
func (k *careers) setAside(p *career, row *table.Row, start time.Time) (kept bool) {
	if p.spare.Line > 0 && (start.Before(p.start) && !p.start.After(k.day) || start.After(k.day)) {
		k.skipFormer(row.Line)
		return false
	}
	if p.spare.Line > 0 {
		k.skipFormer(p.spare.Line)
	}
	p.spare = table.Row{Line: row.Line, Cells: slices.Clone(row.Cells)}
	p.start = start
	return true
}

func (k *careers) skipFormer(line int) {
	k.skip(line, "Day", "a row that is not in force, and gives way to another of the same person")
}

// spareRows yields the spare row of each person who has no other.
func (k *careers) spareRows(names []string) iter.Seq2[int32, *table.Row] {
	return func(yield func(int32, *table.Row) bool) {
		for person := range k.people {
			switch p := &k.people[person]; {
			case p.spare.Line == 0:
			case p.current:
				k.skipFormer(p.spare.Line)
			case p.invalid && k.isHistory:
				k.skip(p.spare.Line, "Day", "a row whose dates exclude the day")
			default:
				if p.noted {
					k.warnOnce(p.spare.Line, "Day",
						"the dates of this row exclude %s, but it is read, since %s has no other",
						k.day.Format(time.DateOnly), quote(names[person]))
				}
				if !yield(int32(person), &p.spare) {
					return
				}
			}
		}
	}
}
