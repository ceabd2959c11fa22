package load_test

import (
	"errors"
	"math"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"example.com/rolemine/load"
)

// fuzz runs a reader under a few sets of options. It must not panic, and its
// errors must be of the package's type.
func fuzz(f *testing.F, seeds []input, read func(t *testing.T, text string, o *load.Options) error) {
	options := []load.Options{
		{}, {Case: load.FoldCase, Layout: load.Wide}, {HeaderLine: load.NoHeader, Layout: load.Long}, {HeaderLine: 2, Layout: load.Lists},
		{UserColumn: "#2", PermissionColumns: []string{"#1", "c"}, Comment: load.None, ValueSeparator: "/"},
		{Separator: ';', Encoding: "utf-16", IgnoreColumns: []string{"#1"}},
		{Nesting: load.ExpandNesting, FillDown: []string{"#1"}, LookBack: time.Hour},
		{Verbatim: true, FurtherColumns: []string{"#3"}, Case: load.KeepCase},
		{Layout: load.Wide, PermissionColumns: []string{"#2"}, HeldColumn: "#3", FromColumn: "#4"},
	}
	for i, in := range seeds {
		f.Add(in.text, uint8(0))
		f.Add(in.text, uint8(i))
	}
	f.Fuzz(func(t *testing.T, text string, choice uint8) {
		o := options[int(choice)%len(options)]
		o.MaxBytes, o.MaxCells, o.Day, o.Notify = 1<<20, 1<<18, day, func(load.Note) {}
		o.Inspect = func(load.Reading) {}
		if err := read(t, text, &o); err != nil {
			if _, ok := errors.AsType[*load.Error](err); !ok || strings.ContainsAny(err.Error(), "\x1b\n") {
				t.Errorf("%T: %q", err, err)
			}
		}
	})
}

// withStored adds the stored cases of one kind of table to seeds.
func withStored(f *testing.F, kind string, seeds []input) []input {
	for _, c := range storedCases(f) {
		if _, as, _ := strings.Cut(c.name, ", as "); as == kind {
			seeds = append(seeds, c.input)
		}
	}
	return seeds
}

func checkNames(t *testing.T, names ...string) {
	for _, name := range names {
		if name == "" || !utf8.ValidString(name) || strings.TrimSpace(name) != name {
			t.Errorf("%q is not a clean name", name)
		}
	}
}

func FuzzGrants(f *testing.F) {
	seeds := []input{{text: zipped("u1 crm")}, {text: workbook(nil, [][]string{{"user", "group"}, {"u1", "crm"}})}}
	for _, path := range exports(f) {
		seeds = append(seeds, input{text: string(readFile(f, path))})
	}
	fuzz(f, withStored(f, "", append(seeds, grantInputs...)), func(t *testing.T, text string, o *load.Options) error {
		upa, err := load.Grants(strings.NewReader(text), o)
		if err == nil {
			checkNames(t, append(upa.Users(), upa.Permissions()...)...)
		} else if upa != nil {
			t.Error("a matrix came with the error")
		}
		return err
	})
}

func FuzzAttributes(f *testing.F) {
	fuzz(f, withStored(f, "attributes", attributeInputs), func(t *testing.T, text string, o *load.Options) error {
		users, err := load.Attributes(strings.NewReader(text), o)
		for user, attributes := range users {
			for name, values := range attributes {
				checkNames(t, append(values, user, name)...)
			}
		}
		return err
	})
}

func FuzzUsage(f *testing.F) {
	fuzz(f, withStored(f, "usage", usageInputs), func(t *testing.T, text string, o *load.Options) error {
		usage, err := load.Usage(strings.NewReader(text), o)
		for user, counts := range usage {
			for permission, n := range counts {
				if checkNames(t, user, permission); !(n >= 0) || math.IsInf(n, 0) {
					t.Errorf("a count of %v", n)
				}
			}
		}
		return err
	})
}

func FuzzRoles(f *testing.F) {
	fuzz(f, roleInputs, func(_ *testing.T, text string, o *load.Options) error {
		_, err := showRoles(strings.NewReader(text), o)
		return err
	})
}

func FuzzConflicts(f *testing.F) {
	fuzz(f, []input{{text: "SC0 1\nSoD0 SC0 p1 p2\n"}, {text: "a,b\nc\n"}}, func(t *testing.T, text string, o *load.Options) error {
		conflicts, err := load.Conflicts(strings.NewReader(text), o)
		for _, set := range conflicts {
			checkNames(t, set...)
		}
		return err
	})
}

func FuzzConfig(f *testing.F) {
	seeds := []input{
		{text: `{"version":1,"roles":[{"name":"a","users":["u"],"inherits":[]}],"exceptions":[{"user":"u","permission":"p"}]}`},
		{text: "kind,role,user,permission,junior,attribute,value\nrole,a\nmember,a,'%3D\nrule,a,,,,b,c\n"},
	}
	fuzz(f, seeds, func(t *testing.T, text string, o *load.Options) error {
		c, err := load.Config(strings.NewReader(text), o)
		if err == nil {
			if _, err := c.Grants(); err != nil {
				t.Error(err)
			}
		}
		return err
	})
}

func FuzzLogs(f *testing.F) {
	fuzz(f, withStored(f, "history", withStored(f, "last use", nil)), func(t *testing.T, text string, o *load.Options) error {
		history, err := load.History(strings.NewReader(text), o)
		for _, c := range history {
			if checkNames(t, c.User, c.Permission); c.Time.IsZero() {
				t.Error("a change has no time")
			}
		}
		if err != nil {
			_, err = load.LastUse(strings.NewReader(text), o)
		}
		return err
	})
}

// FuzzSheet varies the XML inside a workbook, which a checksum hides from FuzzGrants.
func FuzzSheet(f *testing.F) {
	book := workbook(formatted("000", "A2"), [][]any{{"User", "Group", "Valid to"}, {7, "a"}})
	seeds := []input{
		{text: `<row r="3" hidden="1"><c r="A3" s="1"><v>8</v></c><c t="s"><v>1</v></c><c><v>46000.5</v></c></row></sheetData>`},
		{text: `<row><c t="inlineStr"><is><r><t>_x0041_</t></r></is></c><c><f>A1</f></c></row></sheetData><mergeCell ref="B2:C3"/>`},
	}
	fuzz(f, seeds, func(_ *testing.T, text string, o *load.Options) error {
		_, err := load.Grants(strings.NewReader(repacked(book, "</sheetData>", text)), o)
		return err
	})
}
