package export_test

import (
	"errors"
	"io"
	"strings"
	"testing"

	"example.com/rolemine/export"
	"example.com/rolemine/miner"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func formats(t *testing.T) map[string]func(io.Writer, *miner.Config) error {
	return map[string]func(io.Writer, *miner.Config) error{
		"JSON": export.JSON, "CSV": export.CSV, "DOT": export.DOT,
		"Casbin": func(w io.Writer, c *miner.Config) error { return export.Casbin(w, w, c) },
		"OPA":    func(w io.Writer, c *miner.Config) error { return export.OPA(w, w, c) },
		"Cedar":  func(w io.Writer, c *miner.Config) error { return export.Cedar(w, w, c) },
		"HTML":   func(w io.Writer, c *miner.Config) error { return export.HTML(t.Context(), w, c, nil) },
	}
}

func TestMalformedConfigWritesNothing(t *testing.T) {
	for format, write := range formats(t) {
		for want, c := range map[string]*miner.Config{"is nil": nil, "cycle": {Roles: []miner.Role{{Name: "a", Inherits: []string{"a"}}}}} {
			var text strings.Builder
			if err := write(&text, c); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), format) || text.Len() > 0 {
				t.Errorf("%s: wrote %q, %v; want nothing, and an error with %q", format, &text, err, want)
			}
		}
	}
}

func TestWriterErrorIsKept(t *testing.T) {
	for format, write := range formats(t) {
		r, w := io.Pipe()
		if err := errors.Join(r.Close(), write(w, company())); !errors.Is(err, io.ErrClosedPipe) {
			t.Errorf("%s: got %v", format, err)
		}
	}
}

func TestSameBytesEveryTime(t *testing.T) {
	for format, write := range formats(t) {
		var first, second strings.Builder
		if err := errors.Join(write(&first, company()), write(&second, company())); err != nil || first.String() != second.String() {
			t.Errorf("%s differs between runs (%v)", format, err)
		}
	}
}
