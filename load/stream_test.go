package load_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"example.com/rolemine/load"
)

// longTable has far more rows than are parsed at once, and one odd row among them.
func longTable(rows, oddAt int, odd string) *strings.Reader {
	text := []byte("user,permission\n")
	for row := range rows {
		if row == oddAt {
			text = append(text, odd...)
		}
		text = fmt.Appendf(text, "u%d,p%d\n", row/7, row%7)
	}
	return strings.NewReader(string(text))
}

func TestAGuessFarIntoTheTableIsReported(t *testing.T) {
	const rows = 70_000
	for _, at := range []int{1500, 30_000, rows - 1} {
		var options []string
		upa, err := load.Grants(longTable(rows, at, "Zo\xeb,p1\n"), &load.Options{Notify: func(n load.Note) { options = append(options, n.Option) }})
		if err != nil || upa.Len() != rows+1 || !slices.Contains(upa.Users(), "Zoë") || !slices.Contains(options, "Encoding") {
			t.Errorf("at row %d: the error is %v, and the guesses are about %q", at, err, options)
		}
	}
}

func TestAFaultFarIntoTheTableHasItsLine(t *testing.T) {
	for _, odd := range []string{"U1,p1\n", "u1,\x00\n"} {
		for _, at := range []int{1500, 30_000} {
			_, err := load.Grants(longTable(70_000, at, odd), nil)
			if e, ok := errors.AsType[*load.Error](err); !ok || e.Line != at+2 {
				t.Errorf("%q: got %v, want an error on line %d", odd, err, at+2)
			}
		}
	}
}
