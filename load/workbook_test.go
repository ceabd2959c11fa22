package load_test

import (
	"archive/zip"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"example.com/rolemine/load"
)

func formatted(code string, cells ...string) func(*excelize.File) {
	return func(f *excelize.File) {
		for _, cell := range cells {
			check(f.SetCellStyle("S1", cell, cell, must(f.NewStyle(&excelize.Style{CustomNumFmt: &code}))))
		}
	}
}

func merged(ranges ...string) func(*excelize.File) {
	return func(f *excelize.File) {
		for _, r := range ranges {
			first, last, _ := strings.Cut(r, ":")
			check(f.MergeCell("S1", first, last))
		}
	}
}

func computed(formula string, cells ...string) func(*excelize.File) {
	return func(f *excelize.File) {
		for _, cell := range cells {
			check(f.SetCellFormula("S1", cell, formula))
		}
	}
}

func TestWorkbookCells(t *testing.T) {
	pair := func(user any) [][]any { return [][]any{{"User", "Group"}, {user, "a"}} }
	grid := [][]any{{"User", "crm", "wiki"}, {"ann", "x", "x"}, {"bob", nil, "x"}}
	rich := func(f *excelize.File) {
		check(f.SetCellRichText("S1", "A2", []excelize.RichTextRun{{Text: "a"}, {Text: "nn", Font: &excelize.Font{Bold: true}}}))
	}
	for _, in := range []input{
		{"an identifier by format", workbook(formatted(`"E"00\-00`, "A2"), pair(123)), "E01-23=a", nil},
		{"thousands are not in a name", workbook(formatted(`#,##0.00`, "A2"), pair(1234)), "1234=a", nil},
		{"nor is an exponent", workbook(formatted(`0E+00`, "A2"), pair(123456789012)), "123456789012=a", nil},
		{"digits that were lost", workbook(nil, pair(1234567890123450000)), "!line 2!rounded", nil},
		{"a hidden mark", workbook(formatted(`;;;`, "B2"), [][]any{{"User", "crm", "wiki"}, {"u", 1, 0}}), "u=crm", nil},
		{"rich text", workbook(rich, pair("")), "ann=a", nil},
		{"phonetic text", repacked(workbook(nil, pair("ann")), "ann</t>", "ann</t><rPh><t>an</t></rPh>"), "ann=a", nil},
		{"a long name of a sheet", repacked(workbook(nil, pair("u")), `"S1"`, `"`+strings.Repeat("s", 40)+`"`), "u=a", nil},
		{"totals without results", workbook(computed("COUNTA(B2:B3)", "B4", "C4"), grid), people, nil},
		{"a name without a result", workbook(computed("B1", "A2"), pair(nil)), "!line 2!never stored", nil},
		{"a mark merged across", workbook(merged("B2:C2"), [][]any{grid[0], {"ann", "x"}, grid[2]}), people, nil},
		{"a mark merged down", workbook(merged("C2:C3"), [][]any{grid[0], grid[1], {"bob"}}), people, nil},
		{"a title merged across", workbook(merged("A1:C1"), append([][]any{{"Review"}}, grid...)), people, nil},
		{"columns merged for width", workbook(merged("A1:B1", "A2:B2"), [][]any{{"User", nil, "Group"}, {"u", nil, "a"}}), "u=a", nil},
		{"a corner merged down", workbook(merged("A1:A2", "B1:C1", "D1:D2"), [][]any{
			{"User", "ERP", nil, "vpn", "CRM"}, {nil, "view", "edit", nil, "view"}, {"u", "x", nil, "x", "x"},
		}), "u=CRM:view|ERP:view|vpn", nil},
		{"a long header merged down", workbook(merged("A1:A2", "B1:B2", "C1:D1"), [][]any{
			{"User", "Group", "Validity"}, {nil, nil, "From", "To"}, {"u", "a"}, {"u", "b", "2019-01-01", "2020-01-01"},
		}), "u=a", nil},
	} {
		in.check(t, showGrants)
	}
	counts := workbook(formatted(`0,"k"`, "C2"), [][]any{{"User", "Permission", "Count"}, {"u", "a", 400}})
	input{"a count in thousands", counts, "[u:[a:400]]", nil}.check(t, printed(load.Usage))
}

func TestHiddenRowsAndColumnsAreReadWithAWarning(t *testing.T) {
	hide := func(f *excelize.File) { check(f.SetRowVisible("S1", 3, false), f.SetColVisible("S1", "B", false)) }
	text := workbook(hide, [][]any{{"User", "crm", "wiki"}, {"ann", "x", "x"}, {"bob", nil, "x"}})
	var warnings string
	o := &load.Options{Notify: func(n load.Note) {
		if n.Warning {
			warnings += n.String() + "\n"
		}
	}}
	input{"", text, people, o}.check(t, showGrants)
	if !strings.Contains(warnings, "line 3: this row is hidden") || !strings.Contains(warnings, `"crm"`) {
		t.Errorf("the warnings are %q", warnings)
	}
}

// declaring returns a workbook in which one part claims a size, and has no content.
func declaring(name string, packed, unpacked uint64) string {
	archive := workbook(nil, [][]string{{"User", "Group"}, {"u", "a"}})
	var b strings.Builder
	w := zip.NewWriter(&b)
	for _, part := range must(zip.NewReader(strings.NewReader(archive), int64(len(archive)))).File {
		if part.Name != name {
			check(w.Copy(part))
			continue
		}
		header := &zip.FileHeader{Name: name, CompressedSize64: packed, UncompressedSize64: unpacked}
		must(must(w.CreateRaw(header)).Write(make([]byte, packed)))
	}
	check(w.Close())
	return b.String()
}

func TestHostileFilesAreRefused(t *testing.T) {
	book := workbook(nil, [][]string{{"User", "Group"}, {"u", "a"}})
	deep := strings.Repeat("<a>", 70) + strings.Repeat("</a>", 70)
	for _, in := range []input{
		{"styles packed tightly", declaring("xl/styles.xml", 150e3, 100e6), "!styles.xml!tightly!Options.MaxBytes", nil},
		{"large styles", declaring("xl/styles.xml", 1e6, 40e6), "!styles.xml!more than!Options.MaxBytes", nil},
		{"large strings", declaring("xl/sharedStrings.xml", 2e6, 300e6), "!sharedStrings.xml!more than", nil},
		{"a deep sheet", repacked(book, "</sheetData>", "</sheetData>"+deep), "!nested more than 64", nil},
		{"deep styles", repacked(book, "</cellXfs>", "</cellXfs>"+deep), "!nested more than 64", nil},
		{"a long tag", repacked(book, "<sheetData", "<sheetData"+strings.Repeat(" ", 2<<20)), "!a tag or a text", nil},
		{"a far cell", repacked(book, `r="B2"`, `r="ZZZZZZZZ2"`), "!outside the sheet", nil},
		{"rows out of order", repacked(book, `<row r="2"`, `<row r="1"`), "!out of order", nil},
	} {
		in.check(t, showGrants)
	}
	// Joined members make a gzip of 3 GB of blanks without the work of packing them.
	blanks := strings.Repeat(zipped(strings.Repeat(" ", 1<<20)), 3000)
	for _, r := range []io.Reader{strings.NewReader(blanks), io.MultiReader(strings.NewReader("{"), endless(' '))} {
		_, err := load.Config(r, nil)
		wantError(t, err, "raise Options.Max")
	}
}

func TestNeedlessRefusals(t *testing.T) {
	for _, in := range []input{
		{"gzip padded with zeros", zipped("u1 crm\n") + zipped("u1 wiki\nu2 wiki\n") + strings.Repeat("\x00", 600), usual, nil},
		{"gzip followed by other bytes", zipped("u1 crm\n") + "u2 wiki, and more\n", "!gzip", nil},
		{"cp932", "user,group\n\x8eR\x93c,a\n", "山田=a", &load.Options{Encoding: "cp932"}},
		{"UTF-32", "\x00\x00\xfe\xff\x00\x00\x00u\x00\x00\x00 \x00\x00\x00a", "u=a", &load.Options{Encoding: "utf-32"}},
	} {
		in.check(t, showGrants)
	}
}

func TestSparseSheetsMayBePackedTightly(t *testing.T) {
	const users, permissions = 1100, 2000
	text := []byte("user")
	for p := range permissions {
		text = fmt.Appendf(text, ",p%d", p)
	}
	for u := range users {
		text = fmt.Appendf(text, "\nu%d,true%s", u, strings.Repeat(",    false", permissions-1))
	}
	packed := zipped(string(text))
	if len(text) < 16<<20 || len(text) < 250*len(packed) {
		t.Fatalf("%d bytes pack to %d, which tests nothing", len(text), len(packed))
	}
	if upa := must(load.Grants(strings.NewReader(packed), nil)); upa.Len() != users {
		t.Errorf("read %d grants", upa.Len())
	}
}

func TestStruckTextAndHeadings(t *testing.T) {
	struck := func(cell string) func(*excelize.File) {
		return func(f *excelize.File) {
			check(f.SetCellStyle("S1", cell, cell, must(f.NewStyle(&excelize.Style{Font: &excelize.Font{Strike: true}}))))
		}
	}
	inPart := func(f *excelize.File) {
		check(f.SetCellRichText("S1", "B2", []excelize.RichTextRun{
			{Text: "a;"}, {Text: "b", Font: &excelize.Font{Strike: true}},
		}))
	}
	long := [][]any{{"User", "Groups", "Comment"}, {"u", "a", "old"}}
	grid := [][]any{{"User", "crm", "wiki"}, {"ann", "x", "x"}, {"bob", nil, "x"}}
	sections := func(role string) string {
		return workbook(merged("A2:B2", "A4:B4"), [][]any{{"User", "Role"}, {"ERP"}, {"u", "a"}, {"CRM"}, {"v", role}})
	}
	verbatim := &load.Options{Verbatim: true}
	for _, in := range []input{
		{"a struck name", workbook(struck("B2"), long), "!line 2!struck through!Options.Verbatim", nil},
		{"a struck name, verbatim", workbook(struck("B2"), long), "u=a", verbatim},
		{"a struck part of a list", workbook(inPart, long), "!line 2!struck through", nil},
		{"a struck comment", workbook(struck("C2"), long), "u=a", nil},
		{"a struck mark", workbook(struck("C3"), grid), "!line 3!struck through", nil},
		{"a struck header", workbook(struck("C1"), grid), "!line 1!struck through", nil},
		{"a struck blank", workbook(struck("B3"), grid), people, nil},
		{"a font that says it is not struck", repacked(workbook(struck("C3"), grid), `<strike val="1"`, `<strike val="0"`), people, nil},
		{"headings that sort", sections("b"), "u=a v=b", nil},
		{"headings that may qualify", sections("a"), `!line 5!"ERP"!"CRM"!Options.Verbatim`, nil},
		{"headings, verbatim", sections("a"), "CRM= ERP= u=a v=a", verbatim},
	} {
		in.check(t, showGrants)
	}
}
