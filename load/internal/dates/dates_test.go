package dates_test

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"example.com/rolemine/load/internal/dates"
)

// Package time writes random times, and one of the readings must be that time.
func TestWrittenTimesComeBack(t *testing.T) {
	layouts := []string{
		time.RFC3339, time.RFC1123Z, "2006-01-02 15:04:05.000 -0700", "2006/01/02 15:04:05-07", "02.01.2006 15:04:05 -07:00",
		"1/2/2006 3:04:05 PM -0700", "02-Jan-06 15:04:05 -0700", "January 2, 2006, 3:04:05pm -0700",
	}
	rng := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		want := time.Unix(1e9+rng.Int64N(1e9), 0).In(time.FixedZone("", 3600*(rng.IntN(25)-12)))
		for _, layout := range layouts {
			got := dates.Parser{}.Parse(want.Format(layout))
			if !slices.ContainsFunc(got, func(r dates.Reading) bool { return r.Time.Equal(want) }) {
				t.Fatalf("%s is read as %v", want.Format(layout), got)
			}
		}
	}
}

func TestCounts(t *testing.T) {
	want := time.Date(2026, 1, 2, 12, 0, 0, 0, time.UTC)
	for cell, p := range map[string]dates.Parser{
		"46024.5": {}, "44562,5": {From1904: true}, "1767355200": {}, "1767355200000": {}, "134118288000000000": {},
	} {
		if got := p.Parse(cell); len(got) != 1 || !got[0].Time.Equal(want) {
			t.Errorf("%s is read as %v", cell, got)
		}
	}
}

func TestWhatIsNoDate(t *testing.T) {
	for _, cell := range []string{"", "soon", "12", "1.5", "31/02/2026", "13/13/2026", "10:00"} {
		if got := (dates.Parser{}).Parse(cell); got != nil {
			t.Errorf("%q is read as %v", cell, got)
		}
	}
}
