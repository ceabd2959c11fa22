package phrase

import (
	"strings"
	"testing"
	"unicode/utf8"
)

func TestShortenKeepsWhatTellsNamesApart(t *testing.T) {
	fits := func(name string) bool { return utf8.RuneCountInString(name) <= 30 }
	long := strings.Repeat("é", 50)
	want := map[string]string{
		"Staff": "Staff",
		"Regional payables clerks in Lisbon with signing rights":  "Regional payables …Lisbon …",
		"Regional payables clerks in Toronto with signing rights": "Regional payables …Toronto …",
		"cloud/production/europe/databases/orders/reader":         "cloud/production/…reader",
		"cloud/production/europe/databases/orders/writer":         "cloud/production/…writer",
		"cloud/test/europe/databases/orders/reader":               "cloud/test/europe/databases/…",
		"Support agents: tickets, door and more":                  "Support agents: tickets, …",
		"Support agents: tickets, door and more with door:lisbon": "Support …with door:lisbon",
		"Support agents: tickets, door and more (2)":              "Support agents: …more (2)",
		long + "1" + long: long[:24] + "…éé1" + long[:18] + "…",
		long + "2" + long: long[:24] + "…éé2" + long[:18] + "…",
	}
	var names []string
	for name := range want {
		names = append(names, name)
	}
	for name, short := range want {
		if got := Shorten(name, names, fits); got != short {
			t.Errorf("%s: got %q, want %q", name, got, short)
		}
	}
}
