package cli

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"example.com/rolemine/load"
)

func TestEveryOptionIsAFlag(t *testing.T) {
	for field := range reflect.TypeFor[load.Options]().Fields() {
		if field.Type.Kind() != reflect.Func && !slices.Contains(strings.Fields(readingFlags), flagOf(field.Name)) {
			t.Errorf("Options.%s has no flag -%s", field.Name, flagOf(field.Name))
		}
	}
}

func TestMessagesShowFlagsAsTheyAreTyped(t *testing.T) {
	for _, c := range []struct{ input, message, want string }{
		{grantsFile, `set Options.Nesting to ExpandNesting`, `set -nesting to expand`},
		{grantsFile, `set Options.FillDown to "a", "b c", or to None`, `set -fill-down "a" -fill-down "b c", or to none`},
		{grantsFile, `read a log with load.History`, `read a log with -history`},
		{"usage", `set Options.CountColumn to "None"`, `set -read usage.count-column="None"`},
		{"usage", `"Options.Case" or Options.Verbatim`, `"Options.Case" or -verbatim`},
	} {
		if got := inFlags(c.message, c.input); got != c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}

func TestInspect(t *testing.T) {
	enterOffice(t)
	stdout, _ := rolemine(t, "inspect -top 2 -attributes people.csv grants.csv", statusDone)
	contains(t, stdout, "format text separated by commas header line 1 layout long", "column part user user",
		"(-user-column)", "user permission ann crm:edit ann crm:read and 16 more", "attributes 6 users: department")
	_, stderr := rolemine(t, "inspect odd.csv", statusBadInput)
	contains(t, stderr, "text separated by semicolons", "-user-column")
}
