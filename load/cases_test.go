package load_test

import (
	"encoding/json"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/load"
)

type reader = func(*strings.Reader, *load.Options) (string, error)

func showHistory(r *strings.Reader, o *load.Options) (string, error) {
	history, err := load.History(r, o)
	var changes []string
	for _, c := range history {
		sign := map[bool]string{false: "+", true: "-"}[c.Revoked]
		changes = append(changes, c.Time.Format(time.RFC3339)+" "+c.User+sign+c.Permission)
	}
	return strings.Join(changes, " "), err
}

func showLastUse(r *strings.Reader, o *load.Options) (string, error) {
	last, err := load.LastUse(r, o)
	var uses []string
	for user, times := range last {
		for permission, at := range times {
			when := at.Format(time.RFC3339)
			if at.IsZero() {
				when = "never"
			}
			uses = append(uses, user+":"+permission+"@"+when)
		}
	}
	slices.Sort(uses)
	return strings.Join(uses, " "), err
}

// amongRoles reads the input as one of the tables of roles.
func amongRoles(before, after string) reader {
	return func(r *strings.Reader, o *load.Options) (string, error) {
		return showRoles(strings.NewReader(before+string(must(io.ReadAll(r)))+after), o)
	}
}

// readers are chosen by what follows ", as " in the name of a case.
var readers = map[string]reader{
	"": showGrants, "usage": printed(load.Usage), "attributes": printed(load.Attributes),
	"history": showHistory, "last use": showLastUse,
	"members": amongRoles("", "==\nr p\n"), "role permissions": amongRoles("u r\n==\n", ""),
}

// A storedCase is an input, and a part of a warning that it must give.
type storedCase struct {
	input
	warning string
}

// storedCases reads the files of testdata/cases. A case is "== name" and the
// lines of a file. Then "=> " gives what is wanted, as for an input; "with "
// gives options in JSON for the next of these, and "warns " a warning of the last.
func storedCases(tb testing.TB) []storedCase {
	var cases []storedCase
	for _, path := range must(filepath.Glob("testdata/cases/*.txt")) {
		var next input
		for line := range strings.Lines(string(readFile(tb, path))) {
			switch word, rest, _ := strings.Cut(strings.TrimSuffix(line, "\n"), " "); word {
			case "==":
				next = input{name: rest, options: &load.Options{Day: day}}
			case "with":
				next.options = &load.Options{Day: day}
				check(json.Unmarshal([]byte(rest), next.options))
			case "=>":
				next.want = rest
				cases = append(cases, storedCase{input: next})
			case "warns":
				cases[len(cases)-1].warning = rest
			default:
				next.text += line
			}
		}
	}
	return cases
}

func TestStoredCases(t *testing.T) {
	for _, c := range storedCases(t) {
		var warnings []string
		c.options.Notify = func(n load.Note) {
			if n.Warning {
				warnings = append(warnings, n.String())
			}
		}
		_, kind, _ := strings.Cut(c.name, ", as ")
		c.check(t, readers[kind])
		if !strings.Contains(strings.Join(warnings, "\n"), c.warning) {
			t.Errorf("%s: no warning has %s among %q", c.name, c.warning, warnings)
		}
	}
}

func TestOrderOfDayAndMonthMayShowInTheLastRow(t *testing.T) {
	text := "date,user,permission\n" + strings.Repeat("03/04/2026,ann,crm\n", 3000) + "03/13/2026,ann,pay\n"
	input{"", text, "ann:crm@2026-03-04T00:00:00Z ann:pay@2026-03-13T00:00:00Z", nil}.check(t, showLastUse)
}

func TestKubernetesHistory(t *testing.T) {
	text := string(readFile(t, dataset.Path(t, "kubernetes-history/history.csv")))
	history, err := load.History(strings.NewReader(text), nil)
	if err != nil {
		t.Fatal(err)
	}
	written := []byte("date,user,permission,change\n")
	for _, c := range history {
		change := map[bool]string{false: "grant", true: "revoke"}[c.Revoked]
		written = fmt.Appendf(written, "%s,%s,%s,%s\n", c.Time.Format(time.DateOnly), c.User, c.Permission, change)
	}
	if string(written) != text {
		t.Error("the changes do not spell the file again")
	}
}
