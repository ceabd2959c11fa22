package load

import (
	"cmp"
	"regexp"
	"strings"
	"time"

	"example.com/rolemine/load/internal/dates"
)

func (in *input) dateParser() dates.Parser {
	return dates.Parser{Layout: in.DateLayout, From1904: in.from1904}
}

// holdsDates reports whether a column is mostly dates, and words such as "never".
func (in *input) holdsDates(column int) bool {
	parser := in.dateParser()
	return in.mostly(column, func(cell string) bool { return dates.IsOpen(cell) || parser.Parse(cell) != nil })
}

// showsDates is holdsDates for a column whose header does not speak for it. There
// a bare number is likelier a code than a count of days.
func (in *input) showsDates(column int) bool {
	parser := in.dateParser()
	isDate := func(cell string) bool {
		return (in.DateLayout != "" || !isDigits(cell) || len(cell) == len("20060102")) && parser.Parse(cell) != nil
	}
	return in.holdsDates(column) && in.some(column, isDate)
}

func isDigits(cell string) bool { return strings.Trim(cell, "0123456789") == "" }

var writtenDate = regexp.MustCompile(`^(\d{4}-\d\d-\d\d([T ].*)?|\d\d?[-./] ?\d\d?[-./] ?(\d{4}|\d\d))$`)

// looksLikeDate reports whether the cell could hardly be a name.
func looksLikeDate(cell string) bool {
	return len(cell) >= len("1/2/2006") && cell[0] <= '9' && writtenDate.MatchString(cell)
}

// A moment is the time in a cell under each of the two orders of day and month.
// The zero moment is never.
type moment [2]time.Time

// latest returns the later of two moments, order by order.
func (m moment) latest(other moment) moment {
	for order, t := range other {
		if t.After(m[order]) {
			m[order] = t
		}
	}
	return m
}

// A clock reads the times of a log. Only its last row may show whether the day or
// the month comes first, so it keeps both readings until the end.
type clock struct {
	in      *input
	parser  dates.Parser
	shownOn [2]int // by order: the first line that needs it
	doubt   error  // about the first cell whose readings differ

	cell string // the latest that was read, which the next one often repeats
	when moment
}

func (c *clock) read(line, column int, cell string) (moment, error) {
	if cell == c.cell {
		return c.when, nil
	}
	var when moment
	readings := c.parser.Parse(cell)
	if readings == nil && !dates.IsOpen(cell) {
		return when, c.in.fail(line, column, "DateLayout",
			"%s is not a date: set Options.DateLayout, or Options.TimeColumn if another column has the time",
			quote(cell))
	}
	rare := false
	for _, r := range readings {
		rare = rare || r.Rare
		switch {
		case r.Time.Unix() <= 0: // systems write the start of their epoch for never
		case r.Order == dates.AnyOrder:
			when = moment{r.Time.UTC(), r.Time.UTC()}
		default:
			when[r.Order] = r.Time.UTC()
		}
	}
	order := dates.Shows(readings)
	switch {
	case when == moment{}:
	case order != dates.AnyOrder && c.shownOn[1-order] > 0:
		return when, c.in.fail(line, column, "DateLayout",
			"%s has day and month in another order than line %d: correct it, or set Options.DateLayout",
			quote(cell), c.shownOn[1-order])
	case order != dates.AnyOrder:
		c.shownOn[order] = cmp.Or(c.shownOn[order], line)
	case c.doubt == nil && !rare && !when[0].Equal(when[1]):
		c.doubt = c.in.twoDates(line, column, cell, when[0], when[1])
	}
	c.cell, c.when = cell, when
	return when, nil
}

// order returns the order of day and month, once every row has been read.
func (c *clock) order() (dates.Order, error) {
	switch {
	case c.shownOn[dates.MonthFirst] > 0:
		return dates.MonthFirst, nil
	case c.shownOn[dates.DayFirst] > 0:
		return dates.DayFirst, nil
	}
	return dates.DayFirst, c.doubt
}

func (in *input) twoDates(line, column int, cell string, a, b time.Time) error {
	return in.fail(line, column, "DateLayout", "%s may be %s or %s: set Options.DateLayout",
		quote(cell), a.Format(time.DateOnly), b.Format(time.DateOnly))
}
