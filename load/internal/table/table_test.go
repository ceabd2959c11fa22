package table_test

import (
	"bytes"
	"compress/gzip"
	"encoding/csv"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"

	"example.com/rolemine/load/internal/table"
)

func settings() table.Settings {
	return table.Settings{
		MaxBytes: 1 << 24, MaxLineBytes: 1 << 16, MaxCells: 1 << 22,
		Known:   func(cell string) bool { return cell == "user" || cell == "group" },
		Guessed: func(string, string) {},
	}
}

// read returns all the rows, and checks what must hold of any input.
func read(t *testing.T, r io.Reader, s table.Settings) ([]table.Row, error) {
	t.Helper()
	input, err := table.Open(r, s)
	if err != nil {
		return nil, err
	}
	reader, err := input.Rows()
	if err != nil {
		return nil, err
	}
	var rows []table.Row
	for row := range reader.All() {
		if row.Filled() == 0 || len(rows) > 0 && row.Line <= rows[len(rows)-1].Line {
			t.Fatalf("row %v is blank or out of order", row)
		}
		for _, cell := range row.Cells {
			if cell != strings.TrimSpace(cell) || !utf8.ValidString(cell) {
				t.Fatalf("cell %q is not clean", cell)
			}
		}
		kept := *row
		kept.Cells = slices.Clone(row.Cells)
		rows = append(rows, kept)
	}
	if !slices.EqualFunc(reader.Sample, rows[:len(reader.Sample)], sameRow) {
		t.Fatal("the sample is not the first rows")
	}
	return rows, reader.Err()
}

func sameRow(a, b table.Row) bool { return a.Line == b.Line && slices.Equal(a.Cells, b.Cells) }

// randomTable returns rows under a header, and the text that encoding/csv writes for them.
func randomTable(t *testing.T, rng *rand.Rand, size int) ([]table.Row, []byte) {
	t.Helper()
	cells := []string{"ann", "007", "é", "権限", "a b", "a,b", "a;b", "a|b", "a\tb", `a"b`, `"`, "a\nb"}
	var text bytes.Buffer
	w := csv.NewWriter(&text)
	w.Comma = rune(table.Delimiters[rng.IntN(len(table.Delimiters))])
	w.UseCRLF = rng.IntN(2) == 0
	rows := []table.Row{{Line: 1, Cells: []string{"user", "group", "note"}}}
	for line := 2; len(rows) < size; {
		row := table.Row{Line: line, Cells: []string{cells[rng.IntN(len(cells))], cells[rng.IntN(len(cells))], ""}}
		line += 1 + strings.Count(strings.Join(row.Cells, ""), "\n")
		rows = append(rows, row)
	}
	for _, row := range rows {
		if err := w.Write(row.Cells); err != nil {
			t.Fatal(err)
		}
	}
	w.Flush()
	return rows, text.Bytes()
}

func compressed(t *testing.T, text []byte) []byte {
	t.Helper()
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, err := w.Write(text)
	if err = errors.Join(err, w.Close()); err != nil {
		t.Fatal(err)
	}
	return b.Bytes()
}

// The sizes end inside the sample, at its edge, and several batches after it.
func TestRowsComeBackAsWritten(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, size := range []int{1, 2, 5, 20, 63, 64, 999, 1000, 1001, 30_000} {
		want, text := randomTable(t, rng, size)
		wide, err := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().Bytes(text)
		if err != nil {
			t.Fatal(err)
		}
		for form, content := range map[string][]byte{"plain": text, "gzip": compressed(t, text), "UTF-16": wide} {
			got, err := read(t, iotest.HalfReader(bytes.NewReader(content)), settings())
			if err != nil || !slices.EqualFunc(want, got, sameRow) {
				t.Fatalf("%d rows in %s: %v\n%.500s", size, form, err, cmp.Diff(want, got))
			}
		}
	}
}

func TestLimitsAreExact(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 10 {
		rows, text := randomTable(t, rng, 1+rng.IntN(2000))
		exact := settings()
		exact.MaxBytes = int64(len(text))
		exact.MaxCells = int64(3 * len(rows))
		if _, err := read(t, bytes.NewReader(text), exact); err != nil {
			t.Fatal(err)
		}
		fewerBytes, fewerCells := exact, exact
		fewerBytes.MaxBytes--
		fewerCells.MaxCells--
		for option, s := range map[string]table.Settings{"MaxBytes": fewerBytes, "MaxCells": fewerCells} {
			_, err := read(t, bytes.NewReader(text), s)
			if e, ok := errors.AsType[*table.Error](err); !ok || e.Option != option {
				t.Errorf("just past %s: %v", option, err)
			}
		}
	}
}

func TestGzipThatIsCutShortIsAnError(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	_, text := randomTable(t, rng, 3000)
	whole := compressed(t, text)
	for range 30 {
		size := 2 + rng.IntN(len(whole)-2)
		if rows, err := read(t, bytes.NewReader(whole[:size]), settings()); err == nil {
			t.Errorf("%d of %d bytes gave %d rows", size, len(whole), len(rows))
		}
	}
}

func TestNoiseGivesCleanRowsOrAnError(t *testing.T) {
	pieces := []string{"user", "group", "a", " ", "\t", ",", ";", "|", `"`, "\n", "\r", "#", "é", "\xe9", "\uFEFF",
		"--", ":"}
	rng := rand.New(rand.NewPCG(7, 8))
	for range 1000 {
		var text strings.Builder
		for range rng.IntN(30) {
			text.WriteString(pieces[rng.IntN(len(pieces))])
		}
		_, err := read(t, strings.NewReader(text.String()), settings())
		if _, ok := errors.AsType[*table.Error](err); err != nil && !ok {
			t.Errorf("%q: %v", &text, err)
		}
	}
}
