package load_test

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"example.com/rolemine/load"
)

// printed adapts a reader whose result prints in a fixed order.
func printed[T any](read func(io.Reader, *load.Options) (T, error)) func(*strings.Reader, *load.Options) (string, error) {
	return func(r *strings.Reader, o *load.Options) (string, error) {
		result, err := read(r, o)
		return strings.ReplaceAll(fmt.Sprint(result), "map", ""), err
	}
}

var attributeInputs = []input{
	{"a row each", "User,Department,Site\nann,HR,\nbob,,\n", "[ann:[Department:[HR]] bob:[]]", nil},
	{"several rows", "project;login\nb;ann\na;ann\nb;ann\n", "[ann:[project:[a b]]]", nil},
	{"titles", "Staff list\nExported by,HR\nEmployee ID,Name,Grade\n007,Ann,01\n", "[007:[Grade:[01] Name:[Ann]]]", nil},
	{"empty cells under a full header", "Staff,May\nuser,shoe,hat\nann,1,2\n", "[ann:[hat:[2] shoe:[1]]]", nil},
	{"of permissions", "permission,application,group\nview,crm,sales\n", "[view:[application:[crm] group:[sales]]]", nil},
	{"of permissions in applications", "application,entitlement,risk\ncrm,View,low\nledger,View,high\n", "[crm:View:[application:[crm] risk:[low]] ledger:View:[application:[ledger] risk:[high]]]", nil},
	{"a role is an attribute", "id,role\n7,clerk\n", "[7:[role:[clerk]]]", nil},
	{"text stays whole", "user,title\nann,\"Head; Sales, North\"\n", "[ann:[title:[Head; Sales, North]]]", nil},
	{"lists", "user,groups\nann,b;a\n", "[ann:[groups:[a b]]]", nil},
	{"lists, by option", "user,skills\nann,b/a\n", "[ann:[skills:[a b]]]", &load.Options{ValueSeparator: "/"}},
	{"values keep case", "user,unit\nANN,HR\nann,hr\n", "[ann:[unit:[HR hr]]]", &load.Options{Case: load.FoldCase}},
	{"unknown key", "who,department,role\nann,HR,clerk\n", "!line 1!Options.UserColumn", nil},
	{"named key", "who,unit,pay\nann,HR,9\n", "[ann:[unit:[HR]]]", &load.Options{UserColumn: "who", IgnoreColumns: []string{"pay"}}},
	{"no header", "u1,HR\nu2,IT\n", "!line 1!header", nil},
	{"no user", "user,unit\n,HR\n", "!line 2!no user", nil},
	{"two spellings", "user,unit\nann,HR\nAnn,IT\n", "!Options.Case", nil},
	{"type name", "user,proxy\nann,System.String[]\n", "!.NET", nil},
}

func TestAttributes(t *testing.T) {
	for _, in := range attributeInputs {
		in.check(t, printed(load.Attributes))
	}
}

var usageInputs = []input{
	{"counts add up", "user,permission,count\nu1,crm,2\nu1,crm,0.5\nu2,crm,0\n", "[u1:[crm:2.5] u2:[crm:0]]", nil},
	{"events", "timestamp,user,permission\n1700000000,u1,crm\n1700000001,u1,crm\n", "[u1:[crm:2]]", nil},
	{"named as in Grants", "user,app,entitlement,access level,uses\nu1,crm,Leads,read,3\n", "[u1:[crm:Leads:read:3]]", nil},
	{"no header", "u1 crm 3\nu1 wiki 4\n", "[u1:[crm:3 wiki:4]]", nil},
	{"events without header", "u1 crm\nu1 crm\n", "[u1:[crm:2]]", nil},
	{"numbers without header", "1 2 3\n1 3 4\n", "!Options.Layout", nil},
	{"wide", "user,crm,wiki\nu1,12,\nu2,0,2.5\nTotal,12,2.5\n", "[u1:[crm:12] u2:[crm:0 wiki:2.5]]", nil},
	{"decimal commas", "user;permission;count\nu1;a;1,5\nu1;b;1.234\nu1;c;1 234,5\n", "[u1:[a:1.5 b:1234 c:1234.5]]", nil},
	{"thousands", "user,permission,count\nu1,a,\"1,234\"\nu1,b,\"1,234,567\"\n", "[u1:[a:1234 b:1.234567e+06]]", nil},
	{"a point in CSV", "user,permission,count\nu1,a,1.234\n", "[u1:[a:1.234]]", nil},
	{"in two ways", "user;permission;count\nu1;a;1,234\n", "!line 2!1.234 or 1234!Options.Decimal", nil},
	{"by option", "user;permission;count\nu1;a;1,234\n", "[u1:[a:1.234]]", &load.Options{Decimal: ','}},
	{"unknown numbers", "user,permission,foo\nu1,a,3\n", "!Options.CountColumn", nil},
	{"named numbers", "user,permission,foo\nu1,a,3\n", "[u1:[a:3]]", &load.Options{CountColumn: "foo"}},
	{"other numbers", "user,permission,count\nu1,a,3\n", "[u1:[a:1]]", &load.Options{CountColumn: load.None}},
	{"negative", "user,permission,count\nu1,a,-3\n", `!line 2!"-3" is negative`, nil},
	{"NaN", "user,permission,count\nu1,a,NaN\n", `!line 2!"NaN" is not a number`, nil},
	{"infinite", "user,permission,count\nu1,a,1e999\n", "!line 2!not a number", nil},
	{"infinite sum", "user,permission,count\nu1,a,1e308\nu1,a,1e308\n", "!too large", nil},
	{"empty is unknown", "user,permission,count\nu1,a,\nu1,b,1\n", "[u1:[b:1]]", nil},
}

func TestUsage(t *testing.T) {
	for _, in := range usageInputs {
		in.check(t, printed(load.Usage))
	}
}

func TestConflicts(t *testing.T) {
	for _, in := range []input{
		{"RMPlib", "# Name\r\nSC0\t0\r\nSC1\t4\r\n\r\nSoD0\tSC1\tp2\tp1\t\r\nSoD1\tSC0\tp3\r\n", "[[p1 p2] [p3]]", nil},
		{"plain", "pay,approve\norder,receive,pay\n", "[[approve pay] [order pay receive]]", nil},
		{"header", "Permission 1,Permission 2\npay,approve\n", "!line 1!Options.HeaderLine", nil},
		{"header, by option", "name,a,b\nfraud,pay,approve\n", "[[approve pay]]", &load.Options{HeaderLine: 1, IgnoreColumns: []string{"name"}}},
		{"empty set", "SC0 0\nSoD0 SC0\n", "!line 2!no permission", nil},
		{"stray line", "SC0 0\np1 p2\n", "!line 2!expected a conflict", nil},
	} {
		in.check(t, printed(load.Conflicts))
	}
}

// showRoles takes the tables joined by "==\n".
func showRoles(r *strings.Reader, o *load.Options) (string, error) {
	text, _ := io.ReadAll(r)
	tables := make([]io.Reader, 3)
	for i, table := range strings.SplitN(string(text), "==\n", 3) {
		tables[i] = strings.NewReader(table)
	}
	c, err := load.Roles(tables[0], tables[1], tables[2], o)
	if err != nil {
		return "", err
	}
	var roles []string
	for _, role := range c.Roles {
		roles = append(roles, fmt.Sprint(role.Name, role.Users, role.Permissions, role.Inherits))
	}
	return strings.Join(roles, " "), nil
}

const (
	twoTables = "user,role\nann,boss\nann,boss\n==\nrole,permission\nclerk,crm\n"
	inherited = "boss[ann] [] [clerk] clerk[] [crm] []"
)

var roleInputs = []input{
	{"two tables", twoTables, "boss[ann] [] [] clerk[] [crm] []", nil},
	{"three tables", twoTables + "==\nInherits from,Role\nclerk,boss\n", inherited, nil},
	{"senior and junior", twoTables + "==\njunior;senior\nclerk;boss\n", inherited, nil},
	{"no inheritance yet", twoTables + "==\nrole,inherits\n", "boss[ann] [] [] clerk[] [crm] []", nil},
	{"an empty file of inheritance", twoTables + "==\n", "!inherits table!empty", nil},
	{"parent and child", twoTables + "==\nparent,child\nboss,clerk\n", "!inherits table, line 1!Options.JuniorColumn", nil},
	{"role and parent", twoTables + "==\nrole,parent role\nboss,clerk\n", "!inherits table, line 1!Options.JuniorColumn", nil},
	{"parent and child, by option", twoTables + "==\nparent,child\nboss,clerk\n", inherited, &load.Options{JuniorColumn: "child"}},
	{"cycle", twoTables + "==\nrole,inherits\nboss,clerk\nclerk,boss\n", "!inherits table!cycle!boss", nil},
	{"SAP", "MANDT|AGR_NAME|UNAME|FROM_DAT|TO_DAT\n1|Z_A|ANN|20200101|99991231\n1|Z_A|BOB|20200101|20260314\n1|Z_A|CY|00000000|00000000\n==\nAGR_NAME|TCODE\nZ_A|FB01\n",
		"Z_A[ANN CY] [FB01] []", &load.Options{Day: day}},
	{"groups as roles", "group,members\nhr,ann;bob\n==\ngroup,application,entitlement\nhr,crm,View\n", "hr[ann bob] [crm:View] []", nil},
	{"groups as permissions", "user,role\nann,hr\n==\ngroup,role\nvpn,hr\n", "hr[ann] [vpn] []", nil},
	{"lists and a wide sheet", "u1 r1 r2\nu2 r2\n==\nrole,crm,wiki\nr1,x,\nr2,,x\n", "r1[u1] [crm] [] r2[u1 u2] [wiki] []", nil},
	{"tables swapped", "role,permission\nclerk,crm\n==\nuser,role\nann,boss\n", "!members table, line 1", nil},
	{"case across tables", "user,role\nann,HR\n==\nrole,permission\nhr,crm\n", "!permissions table, line 2!line 2 of the members table", nil},
	{"folded", "user,role\nann,HR\n==\nrole,permission\nhr,crm\n", "hr[ann] [crm] []", &load.Options{Case: load.FoldCase}},
	{"one table", "user,role\nann,HR\n", "!permissions table!nil", nil},
}

func TestRoles(t *testing.T) {
	for _, in := range roleInputs {
		in.check(t, showRoles)
	}
}

func TestAttributeValuesThatDifferInCaseAreNoted(t *testing.T) {
	var notes strings.Builder
	options := &load.Options{Notify: func(n load.Note) { notes.WriteString(n.Text) }}
	people, err := load.Attributes(strings.NewReader("user,department\nann,Sales\nbob,SALES\n"), options)
	if err != nil || people["bob"]["department"][0] != "SALES" || !strings.Contains(notes.String(), `"Sales" and "SALES"`) {
		t.Errorf("got %v and %v, with the notes %s", people, err, &notes)
	}
}
