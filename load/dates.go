package load

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// isOpen reports whether the cell stands for no date, as SAP's zeros do.
func isOpen(cell string) bool {
	return strings.Trim(cell, "0-./: ") == "" || slices.Contains(openWords, strings.ToLower(cell))
}

var openWords = strings.Fields("never none null n/a unlimited permanent infinity")

var (
	timeOfDay   = regexp.MustCompile(`(T|,? +)\d\d?:\d\d.*$`)
	numericDate = regexp.MustCompile(`^(\d\d?)([-./]) ?(\d\d?)[-./] ?(\d{4}|\d\d)\b`)
	isoDate     = regexp.MustCompile(`^\d{4}-\d\d-\d\d([T ].*)?$`)
	serialDate  = regexp.MustCompile(`^([2-7]\d{4}|2958465)([.,]\d+)?$`) // as a spreadsheet counts days
	dateLayouts = []string{"2006-1-2", "20060102", "2006/1/2", "2006.1.2", "20060102150405", "20060102150405Z",
		"2-Jan-2006", "2-Jan-06", "2 Jan 2006", "2 January 2006",
		"Jan 2, 2006", "January 2, 2006", "Jan 2 2006", "Monday, January 2, 2006"}
)

// readings returns the days that a cell may stand for.
func (v *validity) readings(cell string) []time.Time {
	layouts := []string{v.in.DateLayout}
	if v.in.DateLayout == "" {
		layouts, cell = dateLayouts, timeOfDay.ReplaceAllString(cell, "")
	}
	for _, layout := range layouts {
		if day, err := time.Parse(layout, cell); err == nil {
			return []time.Time{midnight(day)}
		}
	}
	if serial := serialDate.FindStringSubmatch(cell); serial != nil && v.in.DateLayout == "" {
		return []time.Time{time.Date(1899, 12, 30+atoi(serial[1]), 0, 0, 0, 0, time.UTC)}
	}
	parts := numericDate.FindStringSubmatch(cell)
	if v.in.DateLayout != "" || parts == nil || parts[0] != cell {
		return nil
	}
	a, b, years := atoi(parts[1]), atoi(parts[3]), []int{atoi(parts[4])}
	if len(parts[4]) == 2 {
		years[0] += 2000
		if years[0] >= 2069 {
			years = append(years, years[0]-100)
		}
	}
	var days []time.Time
	for _, year := range years {
		add := func(month, day int) {
			t := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
			if t.Day() == day && int(t.Month()) == month {
				days = append(days, t)
			}
		}
		if v.order.dayFirst || !v.order.monthFirst {
			add(b, a)
		}
		// With dots, the day comes first everywhere.
		if v.order.monthFirst || !v.order.dayFirst && parts[2] != "." {
			add(a, b)
		}
	}
	return days
}

func midnight(t time.Time) time.Time {
	return time.Date(t.Year(), t.Month(), t.Day(), 0, 0, 0, 0, time.UTC)
}

// atoi reads digits that a pattern has matched.
func atoi(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}

func looksLikeDate(cell string) bool {
	return len(cell) >= len("1/2/2006") && cell[0] <= '9' &&
		(isoDate.MatchString(cell) || numericDate.FindString(cell) == cell)
}
