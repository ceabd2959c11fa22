package load

import (
	"regexp"
	"slices"
	"strings"
	"time"

	"example.com/rolemine/load/internal/dates"
	"example.com/rolemine/load/internal/table"
)

// An eventLog reads when a row happened, and in a history what happened.
type eventLog struct {
	clock
	timeColumn   int
	hourColumn   int // the time of day, where it has a column of its own, or -1
	changeColumn int // or -1
	endColumn    int // in a history with a row for each span, or -1
	changes      map[string]bool

	// Of the row that is being read:
	at, end moment
	revoked bool

	now moment // the latest time so far
}

var (
	timePurpose = &purpose{"time", "TimeColumn", timeWords,
		func(o *Options) []string { return one(o.TimeColumn) }}
	changePurpose = &purpose{"change", "ChangeColumn", changeWords,
		func(o *Options) []string { return one(o.ChangeColumn) }}

	timeOfDay = regexp.MustCompile(`(?i)^\d\d?:\d\d(:\d\d)?( ?[ap]m)?$`)
)

// newEventLog takes the columns of a dated table.
func (rd *reading) newEventLog() (*eventLog, error) {
	log := &eventLog{hourColumn: -1, changeColumn: -1, endColumn: -1}
	log.clock = clock{in: rd.input, parser: rd.dateParser()}
	var err error
	log.timeColumn, err = rd.findTime()
	if err != nil {
		return nil, err
	}
	if !rd.some(log.timeColumn, func(cell string) bool { return strings.Contains(cell, ":") }) && rd.DateLayout == "" {
		log.hourColumn = rd.takeFirst(timePart, func(c int) bool {
			return timeWords.has(rd.header.Cell(c)) && rd.only(c, timeOfDay.MatchString)
		})
	}
	if rd.kind == ofChanges {
		err = log.findChange()
	}
	return log, err
}

func (rd *reading) findTime() (int, error) {
	named, err := rd.named(timePurpose, timePart)
	if err != nil {
		return 0, err
	}
	if named != nil {
		return named[0], nil
	}
	if len(rd.sample) == 0 {
		return 0, noRows()
	}
	// The first of these tests that any column passes decides.
	tests := []func(c int) bool{
		func(c int) bool { return rd.kind != ofChanges && rd.isLastUse(c) && !rd.heads(c, loginHeader) },
		func(c int) bool { return timeWords.has(rd.header.Cell(c)) && rd.holdsDates(c) },
		func(c int) bool { return rd.kind != ofChanges && rd.isLastUse(c) },
		func(c int) bool {
			ofOtherEvent := rd.heads(c, useHeader) || rd.heads(c, personHeader) || rd.isEnding(c)
			ofGrant := rd.heads(c, grantHeader) || fromWords.has(rd.header.Cell(c))
			return !ofOtherEvent && (rd.kind == ofChanges || !ofGrant) && rd.showsDates(c)
		},
	}
	for _, test := range tests {
		switch found := rd.freeWhere(test); {
		case len(found) > 1:
			return 0, rd.fail(rd.topLine(), wholeLine, "TimeColumn",
				"both %s and %s could hold the time: set Options.TimeColumn",
				quote(rd.label(found[0])), quote(rd.label(found[1])))
		case len(found) == 1:
			rd.parts[found[0]] = timePart
			rd.guess("TimeColumn", "column %s holds the time", quote(rd.label(found[0])))
			return found[0], nil
		}
	}
	return 0, rd.fail(rd.topLine(), wholeLine, "TimeColumn", "cannot tell which column holds the time among %s: "+
		"name it in Options.TimeColumn, and set Options.DateLayout if its dates are unusual", rd.columnList())
}

// isLastUse reports whether a column says when something was last used.
func (in *input) isLastUse(column int) bool {
	return in.heads(column, useHeader) && (in.holdsDates(column) || !in.some(column, isFilled))
}

// isEnding reports whether a column is headed like the day on which a grant ends.
func (in *input) isEnding(column int) bool {
	return untilWords.has(in.header.Cell(column)) || in.heads(column, endHeader) || in.heads(column, revocationHeader)
}

// findChange finds what tells a grant from a revocation: a column of words, or
// one with the day on which each grant ended.
func (log *eventLog) findChange() error {
	in := log.in
	log.changes = map[string]bool{}
	named, err := in.named(changePurpose, changePart)
	if err != nil {
		return err
	}
	isChange := func(cell string) bool {
		_, ok := in.change(cell)
		return ok
	}
	if in.ChangeColumn == "" {
		named = slices.DeleteFunc(in.candidates(changeWords), func(c int) bool {
			return in.word(changeWords, c).tier != sureTier && !in.some(c, isChange)
		})
		named = append(named, in.freeWhere(func(c int) bool {
			return !isKnown(in.header.Cell(c)) && in.only(c, isChange) && !in.only(c, in.isMark)
		})...)
	}
	if len(named) > 0 {
		log.changeColumn = named[0]
		in.parts[named[0]] = changePart
		if in.ChangeColumn == "" {
			in.guess("ChangeColumn", "column %s tells grants from revocations", quote(in.label(named[0])))
		}
		return nil
	}
	log.endColumn = in.takeFirst(timePart, func(c int) bool {
		return in.isEnding(c) && !in.heads(c, personHeader) && (in.holdsDates(c) || !in.some(c, isFilled))
	})
	switch {
	case log.endColumn >= 0:
		in.guess("ChangeColumn",
			"each row is a grant, and column %s says when it ended", quote(in.label(log.endColumn)))
	case in.ChangeColumn == "" && !in.heads(log.timeColumn, grantHeader):
		return in.fail(in.topLine(), wholeLine, "ChangeColumn",
			"cannot tell which column tells grants from revocations "+
				"among %s: name it in Options.ChangeColumn, or set that to None if every row is a grant",
			in.columnList())
	}
	return nil
}

// These match the words of a cell such as "Add member to group".
var (
	revokes = regexp.MustCompile(`\b(revo[kc]|remov|delet|unassign|de ?provision|withdr|detach|drop|expir|` +
		`entz|entfern|retir|supprim)|\b(del|left|leave|4729|4733|4757|4705)\b`) // the numbers are events of Windows
	grants = regexp.MustCompile(`\b(grant|assign|provision|attach|creat|join|insert|zugew|hinzu|ajout|attribu)|` +
		`\b(add|adds|added|4728|4732|4756|4704)\b`)
	changesNothing = regexp.MustCompile(`\b(request|den[yi]|reject|fail|pending|not\b)`)
)

// change reads a cell as a grant or a revocation.
func (in *input) change(cell string) (granted, ok bool) {
	if yes, ok := in.givenMark(cell); ok {
		return yes, true
	}
	switch text := spaced(cell); {
	case changesNothing.MatchString(text):
		return false, false
	case revokes.MatchString(text): // as in "Remove role assignment"
		return false, true
	case grants.MatchString(text), cell == "+":
		return true, true
	}
	return in.mark(cell)
}

// read takes in the times and the change of a row.
func (log *eventLog) read(row *table.Row) (err error) {
	cell := row.Cell(log.timeColumn)
	if hour := row.Cell(log.hourColumn); hour != "" && !dates.IsOpen(cell) {
		cell += " " + hour
	}
	log.at, err = log.clock.read(row.Line, log.timeColumn, cell)
	if err != nil {
		return err
	}
	log.now = log.now.latest(log.at)
	if log.at == (moment{}) && !log.in.heads(log.timeColumn, useHeader) && (cell == "" || log.changes != nil) {
		return log.in.fail(row.Line, log.timeColumn, "", "the row has no date")
	}
	if log.endColumn >= 0 {
		log.end, err = log.clock.read(row.Line, log.endColumn, row.Cell(log.endColumn))
	}
	if log.changeColumn >= 0 {
		err = log.readChange(row)
	}
	return err
}

func (log *eventLog) readChange(row *table.Row) error {
	cell := row.Cell(log.changeColumn)
	granted, ok := log.changes[cell]
	if !ok {
		granted, ok = log.in.change(cell)
		remember(log.changes, cell, granted)
	}
	if !ok {
		return log.in.fail(row.Line, log.changeColumn, "Yes",
			"%s may be a grant or a revocation: add it to Options.Yes if it grants, or to Options.No if it revokes",
			quote(cell))
	}
	log.revoked = !granted
	return nil
}

// remember keeps what a cell was found to mean, unless the column has so many
// different cells that they hardly repeat.
func remember[T any](memo map[string]T, cell string, meaning T) {
	const most = 1 << 16
	if len(memo) < most {
		memo[strings.Clone(cell)] = meaning
	}
}

// A window is the time from Options.LookBack before the latest date of a log.
type window struct {
	order dates.Order
	start time.Time // zero if it is the whole log
}

// window returns the window, once every row has been read.
func (log *eventLog) window() (window, error) {
	order, err := log.order()
	w := window{order: order}
	if err == nil && log.in.LookBack > 0 && !log.now[order].IsZero() {
		w.start = log.now[order].Add(-log.in.LookBack)
		log.in.guess("LookBack", "only what happened from %s to %s counts",
			w.start.Format(time.DateTime), log.now[order].Format(time.DateTime))
	}
	return w, err
}

// time returns the time of a moment, or zero if it is before the window.
func (w window) time(m moment) time.Time {
	if m[w.order].Before(w.start) {
		return time.Time{}
	}
	return m[w.order]
}
