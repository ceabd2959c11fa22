package load_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"example.com/rolemine/load"
)

// postgresDump has two users and a role that may use the schema, and then the rows.
func postgresDump(rows ...string) string {
	rows = append([]string{
		"account,ann,user,,,,", "account,bob,user,,,,", "account,staff,role,,,,", "grant,staff,schema,s,,USAGE,",
	}, rows...)
	return fmt.Sprintf("rolemine_fact,role,kind,schema,name,privilege,detail\n%s\ntotal,,,,,,%d\n",
		strings.Join(rows, "\n"), len(rows))
}

const annIsStaff = "member,ann,,,staff,,"

var postgresCases = []dumpCase{
	{"a role and a grant", postgresDump(annIsStaff, "grant,ann,table,s,t,SELECT,"), "ann=s.t:select|s:usage bob=", ""},
	{"a line above", "Timing is on.\n" + postgresDump(annIsStaff), "ann=s:usage bob=", ""},
	{"public", postgresDump("grant,public,schema,s,,CREATE,"), "ann=s:create bob=s:create", ""},
	{"a user in a user", postgresDump(annIsStaff, "member,bob,,,ann,,"), "ann=s:usage bob=s:usage", ""},
	{"quoted names", postgresDump(`grant,bob,view,s,"""A.\u0022""",SELECT,`), `ann= bob=s."A.""":select`, "lack USAGE"},
	{"left out", postgresDump(annIsStaff, "account,root,superuser,,,,", "expiry,bob,,,,,86400"), "ann=s:usage",
		`superusers!"root"!expired account "bob"`},
	{"not covered", postgresDump(annIsStaff, "other,ann,,,,,ownership"), "ann=s:usage bob=", `ownership!"ann"`},

	{"cut short", strings.TrimSuffix(postgresDump(), "total,,,,,,4\n"), "!cut short", ""},
	{"filtered", strings.Replace(postgresDump(), "account,bob,user,,,,\n", "", 1), `!counted "4" rows!has 3`, ""},
	{"an unknown role", postgresDump("member,ann,,,ghost,,"), `!line 6!"ghost"`, ""},
	{"not a privilege", postgresDump("grant,ann,table,s,t,ALL TO y,"), "!line 6!not a privilege", ""},
	{"another table", "grantee,table_name\nann,t\n", "!lacks the header", ""},
}

func TestPostgreSQLDump(t *testing.T) { importer(load.PostgreSQLDump).check(t, postgresCases) }

func TestPostgreSQLRoleAboveAClosedOneIsClosed(t *testing.T) {
	dump := postgresDump("account,ops,role,,,,", "account,top,role,,,,", "other,ops,,,,,ownership",
		"member,top,,,ops,,", "member,top,,,staff,,")
	if closed := must(load.PostgreSQLDump(strings.NewReader(dump), nil)).System.Closed; !slices.Equal(closed, []string{"top"}) {
		t.Error(closed)
	}
}
