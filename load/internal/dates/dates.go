// Package dates reads dates and times as exports write them. Where a cell can
// mean several, it returns them all, and leaves the choice to its caller.
package dates

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// An Order is the way in which a table writes 03/04/2026.
type Order int

// The orders.
const (
	DayFirst Order = iota
	MonthFirst
	AnyOrder // of a date that can be read in one way only, whatever the order
)

// A Reading is one thing that a cell may mean. Without a zone, it is in UTC.
type Reading struct {
	Time  time.Time
	Order Order // under which it does
	Rare  bool  // month first with dots, which is believed only where other dates show that order
}

// A Parser reads the cells of one table.
type Parser struct {
	Layout   string // as for time.Parse; "" tries the usual ones
	From1904 bool   // the table is in a workbook that counts days from 1904
}

var (
	clock = regexp.MustCompile(`(?i)(?:T|,? +)(\d\d?):(\d\d)(?::(\d\d)([.,]\d+)?)? ?([ap]m)? ?(?:UTC|GMT)?` +
		`(?:([-+])(\d\d):?(\d\d)?)?.*$`)
	numeric = regexp.MustCompile(`^(\d\d?)([-./]) ?(\d\d?)[-./] ?(\d{4}|\d\d)$`)
	serial  = regexp.MustCompile(`^([2-7]\d{4}|2958465)([.,]\d+)?$`) // from 1954 to 2119, and the last day of 9999
	layouts = []string{
		"2006-1-2", "20060102", "2006/1/2", "2006.1.2", "20060102150405", "20060102150405Z",
		"2-Jan-2006", "2-Jan-06", "2 Jan 2006", "2 January 2006", "2006年1月2日",
		"Jan 2, 2006", "January 2, 2006", "Jan 2 2006", "Monday, January 2, 2006", "Mon, 2 Jan 2006",
	}
	// These are tried first, on the whole cell, since a log has millions of them.
	quickLayouts = []string{time.RFC3339, time.DateTime, time.DateOnly}
)

// Parse returns what the cell may mean, or nil if it is not a date. A year of two
// digits from 69 on has two readings, of which the earlier comes last.
func (p Parser) Parse(cell string) []Reading {
	if p.Layout != "" {
		return parseAs([]string{p.Layout}, cell)
	}
	if !strings.ContainsAny(cell, "0123456789") {
		return nil
	}
	if readings := parseAs(quickLayouts, cell); readings != nil {
		return readings
	}
	if t, ok := p.parseCount(cell); ok {
		return []Reading{{Time: t, Order: AnyOrder}}
	}
	day, sinceMidnight, zone := cutClock(cell)
	readings := parseNumeric(day)
	if readings == nil {
		readings = parseAs(layouts, day)
	}
	if readings == nil {
		readings = parseAs(layouts, inEnglish(day))
	}
	for i, r := range readings {
		if day != cell {
			y, m, d := r.Time.Date()
			readings[i].Time = time.Date(y, m, d, 0, 0, 0, 0, zone).Add(sinceMidnight)
		}
	}
	return readings
}

var (
	spelled = regexp.MustCompile(`^(\d\d?)\.?[ -](?:de )?(\pL+)\.?[ -](?:de )?(\d{4})$`)
	// months are how the names begin in German, French, Spanish, Italian, Portuguese and Dutch.
	months = [12]string{
		"jan jän ene gen", "feb fév fev", "mar mär mrz maa mrt", "apr avr abr", "mai may mag mei", "jun juin giu",
		"jul juil lug", "aug aoû ago", "sep set", "oct okt ott out", "nov", "dec dez déc dic",
	}
)

// inEnglish translates a date such as "1. März 2026", and returns "" for any other text.
func inEnglish(cell string) string {
	m := spelled.FindStringSubmatch(strings.ToLower(cell))
	if m == nil {
		return ""
	}
	for i, starts := range months {
		for start := range strings.FieldsSeq(starts) {
			if strings.HasPrefix(m[2], start) {
				return m[1] + " " + time.Month(i+1).String() + " " + m[3]
			}
		}
	}
	return ""
}

func parseAs(layouts []string, cell string) []Reading {
	for _, layout := range layouts {
		if t, err := time.ParseInLocation(layout, cell, time.UTC); err == nil {
			return []Reading{{Time: t, Order: AnyOrder}}
		}
	}
	return nil
}

// parseCount reads a spreadsheet's days, Unix's seconds or milliseconds, or the
// tenths of a microsecond since 1601 of Windows. Their lengths tell them apart.
func (p Parser) parseCount(cell string) (time.Time, bool) {
	if serial.MatchString(cell) {
		days, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
		return FromSerial(days, p.From1904), err == nil
	}
	n, err := strconv.ParseInt(cell, 10, 64)
	// Unix's time begins with 1 from 2001 to 2033, and with 4 in 2100. 2026031409 is a day and an hour.
	if err != nil || cell[0] < '1' || cell[0] > '4' || cell[0] != '1' && (len(cell) > 13 || beginsWithDay(cell)) {
		return time.Time{}, false
	}
	const from1601To1970 = 11_644_473_600 // seconds
	switch len(cell) {
	case 10:
		return time.Unix(n, 0).UTC(), true
	case 13:
		return time.UnixMilli(n).UTC(), true
	case 18:
		return time.Unix(n/1e7-from1601To1970, 0).UTC(), true
	}
	return time.Time{}, false
}

func beginsWithDay(digits string) bool {
	const layout = "20060102"
	return strings.HasPrefix(digits, "20") && parseAs([]string{layout}, digits[:min(len(digits), len(layout))]) != nil
}

// FromSerial returns the time that a spreadsheet stores as a number of days.
func FromSerial(days float64, from1904 bool) time.Time {
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if from1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	return time.Unix(epoch.Unix()+int64(math.Round(days*24*60*60)), 0).UTC()
}

// cutClock takes the time of day off the end of a cell.
func cutClock(cell string) (day string, sinceMidnight time.Duration, zone *time.Location) {
	m := clock.FindStringSubmatch(cell)
	if m == nil {
		return cell, 0, time.UTC
	}
	hour := atoi(m[1])
	switch strings.ToLower(m[5]) {
	case "am":
		hour %= 12
	case "pm":
		hour = hour%12 + 12
	}
	fraction, _ := time.ParseDuration("0" + strings.Replace(m[4], ",", ".", 1) + "s") // the pattern allows only numbers
	sinceMidnight = time.Duration((hour*60+atoi(m[2]))*60+atoi(m[3]))*time.Second + fraction
	offset := (atoi(m[7])*60 + atoi(m[8])) * 60
	if m[6] == "-" {
		offset = -offset
	}
	// The 24:00 that ends a day is still of that day.
	return strings.TrimSuffix(cell, m[0]), min(sinceMidnight, 24*time.Hour-1), time.FixedZone("", offset)
}

func parseNumeric(cell string) []Reading {
	m := numeric.FindStringSubmatch(cell)
	if m == nil {
		return nil
	}
	first, second := atoi(m[1]), atoi(m[3])
	var readings []Reading
	for _, year := range years(m[4]) {
		add := func(month, day int, r Reading) {
			r.Time = time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
			if r.Time.Day() == day && int(r.Time.Month()) == month {
				readings = append(readings, r)
			}
		}
		add(second, first, Reading{Order: DayFirst})
		add(first, second, Reading{Order: MonthFirst, Rare: m[2] == "."})
	}
	return readings
}

func years(digits string) []int {
	const pivot = 69 // as in POSIX
	year := atoi(digits)
	switch {
	case len(digits) > 2:
		return []int{year}
	case year < pivot:
		return []int{2000 + year}
	}
	return []int{2000 + year, 1900 + year}
}

// Shows returns the order that all the readings of a cell need, or AnyOrder.
func Shows(readings []Reading) Order {
	differs := func(r Reading) bool { return r.Order != readings[0].Order }
	if len(readings) == 0 || slices.ContainsFunc(readings, differs) {
		return AnyOrder
	}
	return readings[0].Order
}

var openWords = []string{
	"never", "none", "null", "(null)", `\n`, "n/a", "nat", "unlimited", "permanent", "infinity", "indefinite", "open",
	"no expiry", "no expiration", "unbefristet", "nie", "jamais", "nunca",
	"9223372036854775807", // Active Directory's
}

// IsOpen reports whether the cell stands for no date, as "never" and SAP's zeros do.
func IsOpen(cell string) bool {
	cell = strings.ToLower(cell)
	return strings.Trim(cell, "0-./: ") == "" || slices.Contains(openWords, cell) ||
		strings.HasPrefix(cell, "never ") ||
		strings.HasPrefix(cell, "not used") || strings.HasPrefix(cell, "not accessed")
}

// Day returns the day of t in its own zone, as midnight in UTC.
func Day(t time.Time) time.Time { return time.Date(t.Year(), t.Month(), t.Day(), 0, 0, 0, 0, time.UTC) }

// atoi reads digits that a pattern has matched, and 0 for none.
func atoi(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}
