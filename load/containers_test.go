package load_test

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"example.com/rolemine/internal/stored"
	"example.com/rolemine/internal/testkit/configtest"
	"example.com/rolemine/load"
	"example.com/rolemine/matrix"
)

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(errs ...error) {
	if err := errors.Join(errs...); err != nil {
		panic(err)
	}
}

func zipped(text string) string {
	var b strings.Builder
	w := gzip.NewWriter(&b)
	must(io.WriteString(w, text))
	check(w.Close())
	return b.String()
}

// workbook has a sheet for each table, called S1, S2 and so on.
func workbook[T any](edit func(*excelize.File), tables ...[][]T) string {
	book := excelize.NewFile()
	check(book.SetSheetName("Sheet1", "S1"))
	for i, rows := range tables {
		name := fmt.Sprint("S", i+1)
		must(book.NewSheet(name))
		for r, row := range rows {
			check(book.SetSheetRow(name, fmt.Sprint("A", r+1), &row))
		}
	}
	if edit != nil {
		edit(book)
	}
	return must(book.WriteToBuffer()).String()
}

func delimited(rows [][]string, separator rune) string {
	var b strings.Builder
	w := csv.NewWriter(&b)
	w.Comma = separator
	check(w.WriteAll(rows))
	return b.String()
}

// saved returns the table in each form that a program might save it in.
func saved(rows [][]string) map[string]string {
	text := delimited(rows, ',')
	forms := map[string]string{
		"commas": text, "semicolons": delimited(rows, ';'), "tabs": delimited(rows, '\t'), "bars": delimited(rows, '|'),
		"CRLF": strings.ReplaceAll(text, "\n", "\r\n"), "CR": strings.ReplaceAll(text, "\n", "\r"),
		"no last line end": strings.TrimSuffix(text, "\n"), "mark": "\uFEFF" + text, "sep": "sep=,\n" + text,
		"title": "Access review; May, 2026\n\n" + text + ",,\n\n", "twice": text + text,
		"gzip": zipped(text), "xlsx": workbook(nil, rows), "xlsx in gzip": zipped(workbook(nil, rows)),
	}
	for name, enc := range map[string]encoding.Encoding{
		"UTF-16LE": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16BE": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"bare UTF-16": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "UTF-32": utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		"Windows-1252": charmap.Windows1252,
	} {
		if encoded, err := enc.NewEncoder().String(text); err == nil {
			forms[name] = encoded
		}
	}
	return forms
}

// encoding/csv, x/text and excelize write random matrices, long and wide.
func TestEveryFormOfATable(t *testing.T) {
	names := []string{"007", "1e3", "Müller", "Lee, Ann", `a"b`, `DOM\ann`, "<script>", "=1+1", "a|b", "two words", "x", "12"}
	rng := rand.New(rand.NewPCG(1, 2))
	for range 8 {
		var b matrix.Builder
		long, wide := [][]string{{"Group", "Note", "Login"}}, [][]string{append([]string{"User"}, names...)}
		for _, u := range rng.Perm(len(names)) {
			row := []string{names[u]}
			for _, p := range names {
				if row = append(row, ""); rng.IntN(3) == 0 {
					b.Add(names[u], p)
					long, row[len(row)-1] = append(long, []string{p, "a,b;c\td\ne", names[u]}), "X"
				}
			}
			wide = append(wide, row)
		}
		for _, rows := range [][][]string{long, wide} {
			for form, text := range saved(rows) {
				if got, err := load.Grants(iotest.HalfReader(strings.NewReader(text)), nil); err != nil || !got.Equal(b.Build()) {
					t.Fatalf("%s is misread (%v):\n%s", form, err, delimited(rows, ','))
				}
			}
		}
	}
}

// A line end, a quote and a character each fall on the edge of a block in turn.
func TestBlockEdges(t *testing.T) {
	const row = "\"é\"\"\",\"a\r\nb\"\r\n"
	for pad := range len(row) {
		text := "user,groups" + strings.Repeat(" ", pad) + "\r\n" + strings.Repeat(row, 5000)
		input{"read", text, `é"=a|b`, nil}.check(t, showGrants)
		input{"lines", text + ",a", "!line 10002,", nil}.check(t, showGrants)
	}
}

func TestWorkbooks(t *testing.T) {
	pairs := [][]any{{"User", "Group"}, {"u1", "crm"}}
	styled := func(cell string, style excelize.Style) func(*excelize.File) {
		return func(f *excelize.File) { check(f.SetCellStyle("S1", cell, cell, must(f.NewStyle(&style)))) }
	}
	dated := [][]any{{"User", "Group", "Valid to"}, {"u1", "a", time.Date(2026, 4, 3, 0, 0, 0, 0, time.UTC)}, {"u1", "b", time.Date(2026, 3, 4, 9, 30, 0, 0, time.UTC)}}
	for _, in := range []input{
		{"typed cells", workbook(nil, [][]any{{"Review"}, {}, {nil, nil, "crm", "wiki"}, {nil, "u1", true, 1}, {nil, "u2", false, "x"}, {nil, "Total", 1, 2}}), usual, nil},
		{"long numbers", workbook(nil, [][]any{{"User", "Group"}, {123456789012345, 1000}}), "123456789012345=1000", nil},
		{"zeros by format", workbook(styled("A2", excelize.Style{CustomNumFmt: new("000")}), [][]any{{"User", "Group"}, {7, "a"}}), "007=a", nil},
		{"dates", workbook(nil, dated), "u1=a", &load.Options{Day: day}},
		{"short dates", workbook(styled("C2", excelize.Style{NumFmt: 14}), dated), "u1=a", &load.Options{Day: day}},
		{"row of a fault", workbook(nil, [][]any{{"User", "Group"}, {}, {}, {nil, "crm"}}), "!line 4!no user", nil},
		{"notes first", workbook(nil, [][]any{{"Read me"}, {"by", "Ann"}}, nil, pairs), "u1=crm", nil},
		{"two tables", workbook(nil, pairs, pairs), `!"S1" "S2"!Options.Sheet`, nil},
		{"named sheet", workbook(nil, pairs, [][]any{{"User", "Group"}, {"u2", "a"}}), "u2=a", &load.Options{Sheet: "s2"}},
		{"hidden sheet", workbook(func(f *excelize.File) { check(f.SetSheetVisible("S2", false)) }, pairs, pairs), "u1=crm", nil},
		{"absent sheet", workbook(nil, pairs), `!"S9"!"S1"`, &load.Options{Sheet: "S9"}},
		{"empty", workbook[any](nil), "!empty", nil},
		{"cut short", workbook(nil, pairs)[:900], "!damaged", nil},
		{"broken sheet", repacked(workbook(nil, pairs), `<row r="2"`, `<<row r="2"`), "!damaged", nil},
		{"missing string", repacked(workbook(nil, pairs), `<v>3</v>`, `<v>99</v>`), "!damaged", nil},
		{"large when unpacked", workbook(nil, pairs), "!Options.MaxBytes", &load.Options{MaxBytes: 9000}},
	} {
		in.check(t, showGrants)
	}
	counts := [][]any{{"User", "Permission", "Count"}, {"u1", "a", 1234}, {"u1", "b", 1.125}}
	input{"counts", workbook(styled("C2", excelize.Style{NumFmt: 3}), counts), "[u1:[a:1234 b:1.125]]", nil}.check(t, printed(load.Usage))
}

// repacked replaces text inside an archive.
func repacked(archive, old, replacement string) string {
	var b strings.Builder
	w := zip.NewWriter(&b)
	for _, part := range must(zip.NewReader(strings.NewReader(archive), int64(len(archive)))).File {
		text := string(must(io.ReadAll(must(part.Open()))))
		must(io.WriteString(must(w.Create(part.Name)), strings.ReplaceAll(text, old, replacement)))
	}
	check(w.Close())
	return b.String()
}

func TestGzip(t *testing.T) {
	text := zipped("user,group\n" + strings.Repeat("u1,crm\n", 30000))
	for _, in := range []input{
		{"cut short", text[:len(text)-6], "!unexpected EOF", nil},
		{"wrong checksum", text[:len(text)-8] + "\x00\x00\x00\x00" + text[len(text)-4:], "!checksum", nil},
		{"large when unpacked", text, "!Options.MaxBytes", &load.Options{MaxBytes: 100000}},
	} {
		in.check(t, showGrants)
	}
}

// endless repeats one byte.
type endless byte

func (e endless) Read(p []byte) (int, error) {
	return copy(p, bytes.Repeat([]byte{byte(e)}, len(p))), nil
}

func TestEndlessInputIsRefused(t *testing.T) {
	_, err := load.Grants(endless('a'), nil)
	wantError(t, err, "line 1", "Options.MaxLineBytes")
	_, err = load.Grants(endless(0), nil)
	wantError(t, err, "line 1", "binary")
	_, err = load.Grants(endless('\n'), &load.Options{MaxCells: 1e6})
	wantError(t, err, "Options.MaxCells")
}

func TestReadErrorIsKept(t *testing.T) {
	for _, rows := range []int{0, 1, 30000} {
		r := io.MultiReader(strings.NewReader(strings.Repeat("u1 crm\n", rows)), iotest.ErrReader(io.ErrClosedPipe))
		if upa, err := load.Grants(r, nil); upa != nil || !errors.Is(err, io.ErrClosedPipe) {
			t.Errorf("after %d rows: %v", rows, err)
		}
	}
}

func TestConfigComesBack(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 5 {
		want := configtest.Random(rng, 12, configtest.AwkwardNames())
		var json, table strings.Builder
		check(stored.WriteJSON(&json, want), stored.WriteCSV(&table, want))
		forms := saved(must(csv.NewReader(strings.NewReader(strings.TrimPrefix(table.String(), "\uFEFF"))).ReadAll()))
		delete(forms, "twice")
		forms["CSV"], forms["JSON"], forms["JSON in gzip"] = table.String(), json.String(), zipped(json.String())
		forms["JSON in UTF-16"] = must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(json.String()))
		for form, text := range forms {
			if got, err := load.Config(strings.NewReader(text), &load.Options{Case: load.FoldCase}); err != nil || !cmp.Equal(want, got) {
				t.Errorf("%s: %v\n%.500s", form, err, cmp.Diff(want, got))
			}
		}
	}
}

func TestConfigRefusals(t *testing.T) {
	for _, in := range []input{
		{"later version", `{"version": 3, "realms": []}`, "!version 3!newer release", nil},
		{"unknown field", "{\n \"rolls\": []}", `!line 2, column "2"!"rolls"`, nil},
		{"grants", "user,permission\nu1,crm\n", "!line 1!not a stored Config", nil},
		{"unknown role", "kind,role,user,permission,junior,attribute,value\nmember,a,u1\n", `!line 2, column "role"!unknown role`, nil},
		{"large", `{"roles": []}`, "!Options.MaxBytes", &load.Options{MaxBytes: 5}},
	} {
		in.check(t, printed(load.Config))
	}
}
