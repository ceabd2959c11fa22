package stored

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/internal/testkit/configtest"
	"example.com/rolemine/miner"
)

var writers = map[string]func(io.Writer, *miner.Config) error{"json": WriteJSON, "csv": WriteCSV}

// version1 is the content of testdata/version1.*. Those files never change:
// every later release must open them.
func version1() *miner.Config {
	return &miner.Config{
		Roles: []miner.Role{
			{Name: "Staff", Permissions: []string{"mail", "wiki"}, Users: []string{"007", "<script>", "Zoë"}, Rule: &miner.Rule{}},
			{
				Name: "Sales & Oslo", Permissions: []string{"=1+1"}, Inherits: []string{"Staff"},
				Users: []string{`a"];b`}, Denied: []string{"100%\nsure"},
				Rule: &miner.Rule{All: []miner.Condition{{Attribute: "department", Value: "Sales"}, {Attribute: "site", Value: "Oslo"}}},
			},
			{Name: "Empty"},
		},
		Exceptions: []miner.Exception{{User: "Zoë", Permission: "vpn"}, {User: "007", Permission: "wiki", Deny: true}},
	}
}

func fixture(tb testing.TB, format string) string {
	tb.Helper()
	text, err := os.ReadFile("testdata/version1." + format)
	if err != nil {
		tb.Fatal(err)
	}
	return string(text)
}

func written(t *testing.T, format string, c *miner.Config) string {
	t.Helper()
	var text strings.Builder
	if err := writers[format](&text, c); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func wantConfig(t *testing.T, text string, want *miner.Config) {
	t.Helper()
	got, err := Read(strings.NewReader(text))
	if err != nil {
		t.Fatalf("%v in\n%s", err, text)
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Fatalf("(-want +got):\n%s\nin\n%s", diff, text)
	}
}

func TestVersion1(t *testing.T) {
	for format := range writers {
		wantConfig(t, fixture(t, format), version1())
		if diff := cmp.Diff(fixture(t, format), written(t, format, version1())); diff != "" {
			t.Errorf("%s changed without a new version (-want +got):\n%s", format, diff)
		}
	}
}

// version2 is the content of testdata/version2.*, which never change either.
func version2() *miner.Config {
	c := version1()
	c.Roles[0].ID = "0042"
	c.Roles[0].Rule.Except = []string{"-guest"}
	c.Roles[1].Labels = map[string]string{"owner": "Zoë", "description": "=sells,\nmostly", "": ""}
	c.Roles[1].Rule.Also = []string{`a"];b`}
	return c
}

func TestVersion2(t *testing.T) {
	for format := range writers {
		text, err := os.ReadFile("testdata/version2." + format)
		if err != nil {
			t.Fatal(err)
		}
		wantConfig(t, string(text), version2())
		if diff := cmp.Diff(string(text), written(t, format, version2())); diff != "" {
			t.Errorf("%s changed without a new version (-want +got):\n%s", format, diff)
		}
	}
}

func TestOnlyANewFieldMakesVersion2(t *testing.T) {
	for i, use := range []func(*miner.Role){
		func(r *miner.Role) { r.ID = "1" },
		func(r *miner.Role) { r.Labels = map[string]string{"": ""} },
		func(r *miner.Role) { r.Rule.Except = []string{"x"} },
		func(r *miner.Role) { r.Rule.Also = []string{"x"} },
	} {
		c := version1()
		use(&c.Roles[0])
		if !strings.Contains(written(t, "json", c), `"version": 2`) || !strings.Contains(written(t, "csv", c), "version,,,,,,2") {
			t.Errorf("field %d is not written as version 2", i)
		}
	}
	c := version1()
	c.Roles[0].Labels = map[string]string{}
	c.Roles[0].Rule.Except = []string{}
	for format := range writers {
		if written(t, format, c) != fixture(t, format) {
			t.Errorf("empty new fields change the %s", format)
		}
	}
}

func TestColumnsOfRemarksAreNamedAndPassedOver(t *testing.T) {
	var table Table
	for i, row := range []string{
		"Remarks,kind,role,user,permission,junior,attribute,value,Notiz,unused",
		"ask Jo,role,a",
		"a line of its own",
		",member,a,ann,,,,,neu",
	} {
		if err := table.Add(i+1, strings.Split(row, ",")); err != nil {
			t.Fatal(err)
		}
	}
	c, err := table.Config()
	want := &miner.Config{Roles: []miner.Role{{Name: "a", Users: []string{"ann"}}}}
	if err != nil || !cmp.Equal(c, want) || !slices.Equal(table.Unread(), []string{"Notiz", "Remarks"}) {
		t.Errorf("got %+v, %v, and passed over %q", c, err, table.Unread())
	}
}

func TestCSVThroughGnumeric(t *testing.T) {
	names := []string{"50%", "50%25", "5.5%", "١٢٣", "१२", "١٫٥", "007", "1e5", "a%20b", "100% sure", "=a%"}
	want := &miner.Config{Roles: []miner.Role{{Name: "r", Users: names}}}
	text := written(t, "csv", want)
	wantConfig(t, strings.ReplaceAll(text, ",'", ","), want) // all that it does to these cells

	if _, err := exec.LookPath("ssconvert"); err != nil {
		t.Skip("Gnumeric is not installed")
	}
	before := filepath.Join(t.TempDir(), "before.csv")
	after := filepath.Join(t.TempDir(), "after.csv")
	if err := os.WriteFile(before, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	if out, err := exec.CommandContext(t.Context(), "ssconvert", before, after).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	saved, err := os.ReadFile(after)
	if err != nil {
		t.Fatal(err)
	}
	wantConfig(t, string(saved), want)
}

func TestRoundTrip(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	names := configtest.AwkwardNames()
	configs := []*miner.Config{{}, {Roles: []miner.Role{{Users: slices.Concat(names, names)}}}}
	for range 100 {
		configs = append(configs, configtest.Random(rng, 8, names), configtest.Annotated(rng, 8, names))
	}
	for _, c := range configs {
		wantConfig(t, written(t, "csv", c), c)
		wantConfig(t, written(t, "json", c), c)

		var plain miner.Config
		if err := json.Unmarshal([]byte(written(t, "json", c)), &plain); err != nil || !cmp.Equal(c, &plain) {
			t.Fatalf("encoding/json read %+v, %v; want %+v", plain, err, c)
		}
		bare, err := json.Marshal(c)
		if err != nil {
			t.Fatal(err)
		}
		wantConfig(t, string(bare), c)
	}
}

func TestNoCellIsAFormula(t *testing.T) {
	text := written(t, "csv", &miner.Config{Roles: []miner.Role{{Name: "r", Users: configtest.AwkwardNames()}}})
	// Which separator a spreadsheet splits at depends on its language.
	for _, separator := range ",;\t" {
		r := csv.NewReader(strings.NewReader(text))
		r.Comma, r.LazyQuotes, r.FieldsPerRecord = separator, true, -1
		rows, err := r.ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		for _, cell := range slices.Concat(rows...) {
			if strings.IndexAny(strings.TrimSpace(cell), "=+-@＝") == 0 {
				t.Errorf("split at %q, cell %q is a formula", separator, cell)
			}
		}
	}
}

func TestGuardsOnlyWhatASpreadsheetAlters(t *testing.T) {
	for _, name := range []string{"42", "0", "p17", "E1234", "u7", "2nd line", "mark1", "a-b", "50% off", `CN=a\,b;OU=c`, "jo@example.com", "may"} {
		if got := encodeCell(name); got != name {
			t.Errorf("%q is written %q", name, got)
		}
	}
	for _, name := range []string{"007", "1e5", "1.50", "3/4", "12:30", "SEPT2", "1 Mar", "123456789012", "$5", "(5)", "FALSE", "١٢٣", "１２"} {
		if got := encodeCell(name); got != "'"+name {
			t.Errorf("%q is written %q", name, got)
		}
	}
}

func TestCSVAsASpreadsheetSavesIt(t *testing.T) {
	rows, err := csv.NewReader(strings.NewReader(strings.TrimPrefix(fixture(t, "csv"), byteOrderMark))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	slices.SortStableFunc(rows[1:], func(a, b []string) int { return strings.Compare(a[0], b[0]) })
	for _, row := range rows {
		row[0] = strings.ToUpper(row[0])
		slices.Reverse(row)
	}
	rows = slices.Insert(rows, 3, make([]string, 9))
	for _, separator := range ",;\t" {
		var text strings.Builder
		w := csv.NewWriter(&text)
		w.Comma = separator
		if err := w.WriteAll(rows); err != nil {
			t.Fatal(err)
		}
		wantConfig(t, text.String(), version1())
	}
}

func TestJSONFromOtherPrograms(t *testing.T) {
	wantConfig(t, byteOrderMark+` {"exceptions":null,"roles":[{"name":"\ud83d\udd11\\ud800","users":[],"rule":null}],"version":1}`,
		&miner.Config{Roles: []miner.Role{{Name: `🔑\ud800`}}})
}

const head = "kind,role,user,permission,junior,attribute,value\n"

var badInputs = []struct{ text, want string }{
	{"", "line 1: the input is empty"},
	{"\x00\x01\x02", "line 1: not a stored Config"},
	{"user,permission\nann,mail\n", "line 1: not a stored Config"},
	{"null", "not a stored Config"},
	{"[]", "line 1, column 1: the Config must be an object, not a list"},
	{"{\n\"roles\": [", "line 2, column 10: not valid JSON"},
	{"{}\n{}", "line 2, column 1: not valid JSON"},
	{`{"groups":[],"roles":7,"version":3}`, "format version 3, and this release reads only up to version 2"},
	{`{"version":0}`, "whole number from 1, not 0"},
	{`{"version":"1"}`, `whole number from 1, not "1"`},
	{`{"version":1.5}`, "whole number from 1, not 1.5"},
	{`{"version":null}`, "whole number from 1, not null"},
	{`{"version":2,"version":1}`, `field "version" is repeated`},
	{"{\"roles\":[\n {\"name\":\"a\", \"denyed\":[]}]}", `line 2, column 15: unknown field "denyed" in a role`},
	{`{"roles":[{"name":"a","denied":["x"],"denied":[]}]}`, `field "denied" is repeated in a role`},
	{`{"roles":[{"users":["x"]}]}`, `column 11: a role has no "name"`},
	{`{"roles":[null]}`, "a role must be an object, not null"},
	{`{"roles":{}}`, `"roles" must be a list, not an object`},
	{`{"roles":[{"name":"a","users":[null]}]}`, "a name must be a string, not null"},
	{`{"roles":[{"name":7}]}`, "a name must be a string, not 7"},
	{`{"roles":[{"name":"a","rule":{"any":[]}}]}`, `unknown field "any" in a rule`},
	{`{"roles":[{"name":"a","rule":{"all":[{"value":"x"}]}}]}`, `a condition has no "attribute"`},
	{`{"exceptions":[{"user":"a","permission":"p","deny":"yes"}]}`, `"deny" must be true or false, not "yes"`},
	{"{\"roles\":[\n{\"name\":\"\xe9\"}]}", "line 2, column 10: byte 0xe9 is not valid UTF-8"},
	{`{"roles":[{"name":"\ud800"}]}`, `\ud800 is half of a surrogate pair`},
	{"{\"roles\":[\n{\"name\":\"a\"},\n{\"name\":\"a\"}]}", `line 3: malformed Config: role name "a" is repeated`},
	{"{\"roles\":[{\"name\":\"a\",\n\"inherits\":[\n\"b\"]}]}", `line 3: malformed Config: role "a" inherits from unknown role "b"`},
	{`{"roles":[{"name":"a","inherits":["a"]}]}`, `cycle: "a" → "a"`},
	{head + "version,,,,,,3\n", "line 2: the file has format version 3"},
	{`{"roles":[{"name":"a","id":7}]}`, `"id" must be a string, not 7`},
	{`{"roles":[{"name":"a","labels":[]}]}`, `"labels" must be an object, not a list`},
	{`{"roles":[{"name":"a","labels":{"k":null}}]}`, `the value of a label must be a string, not null`},
	{`{"roles":[{"name":"a","labels":{"k":"","k":"v"}}]}`, `label "k" is repeated`},
	{"{\"roles\":[{\"name\":\"a\",\"id\":\"1\"},\n{\"name\":\"b\",\"id\":\"1\"}]}", `line 2: malformed Config: roles "a" and "b" have the same ID`},
	{head + "role,a\nid,a,,,,,1\nid,a,,,,,2\n", `line 4: role "a" has a second ID`},
	{head + "role,a\nlabel,a,,,,k,1\nlabel,a,,,,k,2\n", `line 4: label "k" of role "a" is repeated`},
	{head + "role,a\nexcept,a,ann\n", `line 3: role "a" has no rule`},
	{"Valid_until," + head + "2020,role,a\n", `line 2, column 1: a row of kind "role" has no use for "2020"`},
	{"role," + head, `line 1, column 3: column "role" is repeated`},
	{head + "boss,a\n", `line 2, column 1: unknown kind of row "boss"`},
	{head + "role,a\nmember,a\n", `line 3, column 3: a row of kind "member" needs a cell in column "user"`},
	{head + "role,a,ann\n", `line 2, column 3: a row of kind "role" has no use for "ann"`},
	{head + "role,a,,,,,,note\n", `line 2, column 8: a row of kind "role" has no use for "note"`},
	{head + "role,a\n\nrole,a\n", `line 4: role name "a" is repeated from line 2`},
	{head + "role,a\ndenied,b,ann\n", `line 3, column 2: unknown role "b"`},
	{head + "role,a\ninherits,a,,,b\n", `line 3: malformed Config: role "a" inherits from unknown role "b"`},
	{head + "role,a\neveryone,a\nrule,a,,,,x,y\n", `line 4: role "a" has rows of both kinds`},
	{head + "granted,,u,p\nwithheld,,u,p\n", "line 3: malformed Config: opposite exceptions"},
	{head + "role,'5%\n", "must be written %25"},
	{head + "role,\xe9\n", `line 2, column 2: cell "\xe9" is not valid UTF-8`},
	{head + "role,\"a\nmember,a,ann\n", "line 2: not valid CSV"},
}

func TestBadInput(t *testing.T) {
	for _, bad := range badInputs {
		c, err := Read(strings.NewReader(bad.text))
		var placed *Error
		if c != nil || !errors.As(err, &placed) || !strings.Contains(err.Error(), bad.want) {
			t.Errorf("Read(%q) = %v, %v; want an error with %q", bad.text, c, err, bad.want)
		}
	}
}

func TestReaderErrorIsKept(t *testing.T) {
	broken := errors.New("broken")
	for format := range writers {
		for _, padding := range []int{0, 10000} {
			text := strings.NewReader(fixture(t, format) + strings.Repeat("\n", padding))
			if _, err := Read(io.MultiReader(text, iotest.ErrReader(broken))); !errors.Is(err, broken) {
				t.Errorf("%s: got %v", format, err)
			}
		}
	}
}

func TestRefusedConfigWritesNothing(t *testing.T) {
	for want, c := range map[string]*miner.Config{
		"is nil":                 nil,
		"cycle":                  {Roles: []miner.Role{{Name: "a", Inherits: []string{"a"}}}},
		`user "\xff"`:            {Roles: []miner.Role{{Name: "a", Denied: []string{"\xff"}}}},
		`permission "\xff"`:      {Exceptions: []miner.Exception{{User: "u", Permission: "\xff"}}},
		`attribute value "\xff"`: {Roles: []miner.Role{{Name: "a", Rule: &miner.Rule{All: []miner.Condition{{Value: "\xff"}}}}}},
	} {
		for format, write := range writers {
			var text bytes.Buffer
			if err := write(&text, c); err == nil || !strings.Contains(err.Error(), want) || text.Len() > 0 {
				t.Errorf("%s: wrote %q, %v; want nothing, and an error with %q", format, &text, err, want)
			}
		}
	}
}

// FuzzRead checks that whatever is read can be stored in both formats.
func FuzzRead(f *testing.F) {
	f.Add(fixture(f, "json"))
	f.Add(fixture(f, "csv"))
	f.Add(head + "role,a\nid,a,,,,,5%25\nlabel,a,,,,k,v\nalso,a,u\neveryone,a\n")
	for _, bad := range badInputs {
		f.Add(bad.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if c, err := Read(strings.NewReader(text)); err == nil {
			for format := range writers {
				wantConfig(t, written(t, format, c), c)
			}
		}
	})
}
