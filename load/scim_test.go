package load_test

import (
	"fmt"
	"strings"
	"testing"

	"example.com/rolemine/load"
)

func scimPage(total, start int, resources ...string) string {
	return fmt.Sprintf(`{"totalResults": %d, "startIndex": %d, "Resources": [%s]}`+"\n",
		total, start, strings.Join(resources, ",\n"))
}

const (
	scimAnn  = `{"id": "a", "userName": "ann"}`
	scimBob  = `{"id": "b", "userName": "bob"}`
	scimCRM  = `{"id": "c", "displayName": "crm", "members": [{"value": "a"}]}`
	scimWiki = `{"id": "w", "displayName": "wiki", "members": [{"value": "b"}, {"value": "c", "type": "Group"}]}`
)

var (
	scimUsers  = scimPage(2, 1, scimAnn, scimBob)
	scimGroups = scimPage(2, 1, scimCRM, scimWiki)
)

var scimCases = []dumpCase{
	{"two lists", scimUsers + scimGroups, people, ""},
	{"pages in any order", scimPage(2, 2, scimBob) + scimGroups + "\uFEFF" + scimPage(2, 1, scimAnn), people, ""},
	{"an array of pages", "[" + scimUsers + "," + scimGroups + "]", people, ""},
	{"one list", scimPage(4, 1, scimAnn, scimBob, scimCRM, scimWiki), people, ""},
	{"pages overlap", scimUsers + scimPage(2, 2, scimBob) + scimGroups, people, ""},
	{"no totals", scimAnn + scimCRM, "ann=crm", "would not show"},
	{"empty lists", scimUsers + `{"totalResults": 0} {"totalResults": 0, "Resources": null}`, "ann= bob=", "nobody holds"},
	{"names in any case", `{"ID": 1, "USERNAME": "ann"} {"Id": "c", "displayname": "crm", "Members": [{"VALUE": 1}]}`,
		"ann=crm", ""},
	{"ids keep their case", `{"id": "A", "userName": "ann"}` + scimCRM, "ann=", `neither list!"a"`},
	{"one name for two groups", scimAnn + scimCRM + `{"id": "d", "displayName": "crm"}`, "ann=crm (c)", ""},
	{"inactive", `{"id": "a", "userName": "ann", "active": "False"}` + scimBob + scimGroups, "bob=wiki", `account "ann"`},
	{"only the users' groups", `{"id": "a", "userName": "ann", "groups": [{"value": "c", "display": "crm"}]}`,
		"ann=crm", `not in the list of groups!"crm"`},
	{"members decide", `{"id": "b", "userName": "bob", "groups": [{"value": "c"}]}` + scimAnn + scimCRM, "ann=crm bob=", ""},

	{"a missing page", scimPage(3, 1, scimAnn) + scimPage(3, 3, scimBob), "!startIndex 2 is missing", ""},
	{"a missing list", scimUsers + `{"totalResults": 5, "Resources": []}`, "!line 3!none is in the input", ""},
	{"a list that moved", scimPage(2, 1, scimAnn) + scimPage(2, 2, scimAnn), "!changed while it was read", ""},
	{"an error for a page", scimUsers + `{"schemas": ["urn:ietf:params:scim:api:messages:2.0:Error"], "status": "429"}`,
		"!line 3!429", ""},
	{"cut short", scimUsers + scimGroups[:70], "!cut short", ""},
	{"no users", scimGroups, "!/Users", ""},
	{"one name for two users", scimAnn + `{"id": "b", "userName": "ann"}`, `!"ann"!another`, ""},
	{"an id of both kinds", scimAnn + scimCRM + `{"id": "a", "displayName": "x"}`, `!"a"!both a user and a group`, ""},
	{"members as names", scimAnn + `{"id": "c", "displayName": "crm", "members": ["ann"]}`, `!"crm"!not a list`, ""},
	{"a member without a value", scimAnn + `{"id": "c", "displayName": "crm", "members": [{"display": "ann"}]}`,
		`!"crm"!with a value`, ""},
	{"a name twice", scimUsers + `{"id": "c", "displayName": "crm", "members": [], "members": []}`,
		"!line 3!duplicate", ""},
	{"not JSON", scimUsers + "\n<html>", "!line 4!not valid JSON", ""},
	{"no id", `{"userName": "ann"}`, `!"ann" has no id`, ""},
	{"not a resource", scimPage(1, 1, "7"), "!not a resource", ""},
	{"unclear activity", `{"id": "a", "userName": "ann", "active": 0}`, "!neither true nor false", ""},
}

// The input is read in blocks, and a mark between two files may straddle the end of one.
func TestSCIMJoinsMarkedFilesOfAnyLength(t *testing.T) {
	var cases []dumpCase
	for blanks := range 300 {
		first := scimUsers + strings.Repeat(" ", blanks)
		cases = append(cases,
			dumpCase{"whole", first + "\uFEFF" + scimGroups, people, ""},
			dumpCase{"lines", first + "\uFEFF\n" + scimPage(1, 1, "7"), "!line 4!not a resource", ""})
	}
	importer(load.SCIM).check(t, cases)
}

func TestSCIMRefusesAResourceThatWouldFillTheMemory(t *testing.T) {
	zeros := strings.Repeat("0,", 1<<18)
	for dump, want := range map[string]string{
		`{"id": "a", "userName": "ann", "x": [` + zeros:             "more than 262144 values",
		`{"id": "c", "members": [{"value": "a", "x": [` + zeros:     "more than 262144 values",
		`{"id": "c", "members": [` + strings.Repeat("{},", 1<<21+1): "more than 2097152 members",
		`{"id": "` + strings.Repeat("a", 4<<20):                     "Options.MaxLineBytes",
	} {
		_, err := load.SCIM(strings.NewReader(dump), &load.Options{MaxLineBytes: 1 << 20})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q", err, want)
		}
	}
}

func TestSCIM(t *testing.T) { importer(load.SCIM).check(t, scimCases) }
