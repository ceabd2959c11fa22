package load_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"example.com/rolemine/load"
	"example.com/rolemine/matrix"
)

// show writes a matrix as "user=permission|permission user=".
func show(upa *matrix.UPA) string {
	var rows []string
	permissions := upa.Permissions()
	for u, user := range upa.Users() {
		var held []string
		for p := range upa.Row(u) {
			held = append(held, permissions[p])
		}
		rows = append(rows, user+"="+strings.Join(held, "|"))
	}
	return strings.Join(rows, " ")
}

const (
	usual  = "u1=crm|wiki u2=wiki"
	people = "ann=crm|wiki bob=wiki"
)

var day = time.Date(2026, 3, 15, 23, 0, 0, 0, time.UTC)

// An input wants a result, or with "!" an error that has each part after one.
type input struct {
	name, text, want string
	options          *load.Options
}

func (in input) check(t *testing.T, read func(*strings.Reader, *load.Options) (string, error)) {
	t.Run(in.name, func(t *testing.T) {
		got, err := read(strings.NewReader(in.text), in.options)
		if parts, refused := strings.CutPrefix(in.want, "!"); refused {
			if err == nil {
				t.Fatalf("read %s", got)
			}
			wantError(t, err, strings.Split(parts, "!")...)
		} else if err != nil || got != in.want {
			t.Errorf("got  %s\nwant %s\nerror: %v", got, in.want, err)
		}
	})
}

func showGrants(r *strings.Reader, o *load.Options) (string, error) {
	upa, err := load.Grants(r, o)
	if err != nil {
		return "", err
	}
	return show(upa), nil
}

var grantInputs = []input{
	// Pairs and lists.
	{"pairs", "  u1   crm\n u1\twiki \nu2 wiki", usual, nil},
	{"lists", "# a comment, with \"commas\n\nann crm wiki # and this\nbob wiki\ncy\n", people + " cy=", nil},
	{"unrelated pairs", "ann read\nbob write\n", "ann=read bob=write", nil},
	{"one pair", "ann read", "ann=read", nil},
	{"one list", "ann crm wiki\n", "ann=crm|wiki", nil},
	{"first user holds nothing", "cy\nann crm wiki\nbob wiki\n", people + " cy=", nil},
	{"tabs keep spaces", "Ann Lee\tDomain Users\tcrm\nBob Ray\tcrm\nCy Fox\n", "Ann Lee=Domain Users|crm Bob Ray=crm Cy Fox=", nil},
	{"tabs keep commas", "u1\tCN=a,DC=x\nu2\tCN=b,DC=x\n", "u1=CN=a,DC=x u2=CN=b,DC=x", nil},
	{"spaces keep commas", "u1 CN=a,DC=x\nu2 CN=b,DC=x\n", "u1=CN=a,DC=x u2=CN=b,DC=x", nil},
	{"tabs and spaces by turns", "u1\tcrm\nu1 wiki\nu2\twiki\n", usual, nil},
	{"tabs and spaces in a line", "u1\tcrm wiki\nu2 wiki\n", usual, nil},
	{"quoted in a list", `u1 "Domain Users" crm` + "\nu2 crm", "u1=Domain Users|crm u2=crm", nil},
	{"permissions called like columns", "ann mail access\nbob mail\ncy user group\n", "ann=access|mail bob=mail cy=group|user", nil},
	{"common words as permissions", "ann mail\nbob admin\n", "ann=mail bob=admin", nil},
	{"a user called user", "admin read write\nuser read\nguest read\n", "admin=read|write guest=read user=read", nil},
	{"numbers", "1 1\n2 1\n3 1\n", "1=1 2=1 3=1", nil},
	{"numbers in lists", "1 0 1 2\n2 1\n", "1=0|1|2 2=1", nil},
	{"CSV pairs", "ann,crm\nann,wiki\nbob,wiki\n", people, nil},
	{"CSV lists", "u1,crm,wiki\nu2,wiki,\n", usual, nil},
	{"CSV pairs with spaces", "Ann Lee,crm\nBob Ray,crm\n", "Ann Lee=crm Bob Ray=crm", nil},
	{"pairs under a header", "user permission\nu1 crm\nu1 wiki\nu2 wiki\n", usual, nil},
	{"pairs under a title", "Access review\n\nUSER  PERMISSION\n----  ----------\nu1 crm\nu1 wiki\nu2 wiki\n\n3 rows selected.\n", usual, nil},
	{"lists under a header", "user permissions\nu1 crm wiki\nu2 wiki\n", usual, nil},
	{"numbered columns", "User,Group 1,Group 2\nu1,crm,wiki\nu2,wiki,\n", usual, nil},
	{"unknown CSV header", "who,what\nann,crm\nbob,crm\n", `!line 1!"who", "what"!Options.UserColumn!NoHeader`, nil},
	{"unknown header above codes", "who what\nu1 crm\nu2 crm\n", "!line 1!cannot tell", nil},
	{"unknown capitalised header", "Wer\tWas\nann\tcrm\nbob\tcrm\n", "!line 1!cannot tell", nil},
	{"unknown header above repeats", "wer\twas\n" + strings.Repeat("ann\tcrm\nann\twiki\nbob\tcrm\nbob\twiki\n", 5), "!line 1!cannot tell", nil},
	{"unknown header twice", "who,what\nann,crm\nwho,what\nbob,crm\n", "!line 1!cannot tell", nil},
	{"unknown header under a title", "Review\nwho,what\nu1,crm\n", "!line 2!cannot tell", nil},
	{"placeholder header", "Column1,Column2\nu1,crm\n", "!cannot tell", nil},
	{"half-known header", "user,thing\nu1,crm\n", "!line 1!Options.PermissionColumns", nil},
	{"other half-known header", "who\tpermission\nann\tcrm\n", "!line 1!Options.UserColumn", nil},
	{"long table without header", "u1\t2026-01-05\tcrm\nu2\t2026-01-06\twiki\n", "!Options.Layout", nil},
	{"triples without header", "u1 crm read\nu1 crm write\n", "!Options.Layout", nil},
	{"bits without header", "u1 0 1 1\nu2 1 0 1\n", "!Options.Layout", nil},
	{"data above a header", "u1,crm\nuser,permission\nu2,crm\n", "!line 2!line 1!Options.HeaderLine", nil},
	{"no header, by option", "ann,read\nbob,write\n", "ann=read bob=write", &load.Options{HeaderLine: load.NoHeader}},
	{"columns by name", "who,when,what\nu1,1,crm\n", "u1=crm", &load.Options{UserColumn: "WHO", PermissionColumns: []string{"what"}}},
	{"columns by place", "crm,x,u1\nwiki,x,u1\n", "u1=crm|wiki", &load.Options{UserColumn: "#3", PermissionColumns: []string{"#1"}}},
	{"places under a header", "a,b\ncrm,u1\n", "u1=crm", &load.Options{HeaderLine: 1, UserColumn: "#2", PermissionColumns: []string{"#1"}}},
	{"absent column", "user,permission\nu1,crm\n", `!"who"!"user", "permission"`, &load.Options{UserColumn: "who"}},

	// Long tables.
	{"spelled otherwise", "Entitlement_Name;E-Mail Address\ncrm;u1\nwiki;u1\nwiki;u2\n", usual, nil},
	{"German", "Benutzer|Berechtigung\nu1|crm\nu1|wiki\nu2|wiki\n", usual, nil},
	{"identifier before name", "Employee Name,Mail,Employee No.,Privilege\nAnn,a@x,007,crm\n", "007=crm", nil},
	{"two names for a user", "User ID,User Name,Group\nu1,Ann,crm\nu1,Ann,wiki\nu2,Ann,wiki\n", usual, nil},
	{"two user columns", "account,user,permission\nprod,u1,crm\ntest,u1,wiki\n", `!"user"!"account"!Options.UserColumn`, nil},
	{"two permission columns", "user,group,entitlement\nu1,a,crm\n", `!"group"!"entitlement"!Options.PermissionColumns`, nil},
	{"a column twice", "user,permission,permission\nu1,crm,wiki\n", "!Options.PermissionColumns", nil},
	{"role beside permission", "user,role,permission\nu1,clerk,crm\n", "u1=crm", nil},
	{"numeric permissions", "user,permission\nu1,1\nu2,0\n", "u1=1 u2=0", nil},
	{"groups called x and y", "user,group\nu1,x\nu2,y\n", "u1=x u2=y", nil},
	{"numeric groups", "user,group id,count\nu1,1,1\nu2,1,0\n", "u1=1 u2=1", nil},
	{"flags beside groups", "SamAccountName,Enabled,PasswordExpired,MemberOf\nu1,True,False,crm\n", "u1=crm", nil},
	{"colons stay apart", "user,app,entitlement\nu1,a:b,c\nu2,a,b:c\nu3,a\\,b:c\nu4,,a:b:c\n", `u1=a\:b:c u2=a:b:c u3=a\\:b:c u4=:a:b:c`, nil},
	{"a cell is not a joined name", "user,app,entitlement\nu1,a,b\nu2,c,a:b\n", "u1=a:b u2=c:a:b", nil},
	{"resource and action", "action,principal,resource\nread,u1,db\n", "u1=db:read", nil},
	{"system, resource and right", "user,privilege,table,system\nu1,select,t,db\n", "u1=db:t:select", nil},
	{"application alone", "user,application\nu1,crm\n", "u1=crm", nil},
	{"no entitlement in an application", "user,application,entitlement\nu1,crm,\nu2,crm,a\n", "u1= u2=crm:a", nil},
	{"row numbers", "#,User,Group\n1,u1,crm\n", "u1=crm", nil},
	{"joined exports", "Review\nuser,permission\nu1,crm\nReview\n\uFEFF\"USER\",\"Permission\"\nu1,wiki\nu2,wiki\n", usual, nil},
	{"joined, columns swapped", "user,permission\nu1,crm\npermission,user\nwiki,u1\n", "!line 3!second header", nil},
	{"joined, columns renamed", "user,permission\nu1,crm\nlogin,group\nu2,wiki\n", "!line 3!second header", nil},
	{"joined, another separator", "user,permission\nu1,crm\nu1,a\nu1,b\nuser;permission\nu2;wiki\n", "!line 5!commas", nil},
	{"titles with cells", "Users, groups and more\nRun by:,Ann\nUser:,admin\n\n,User,Group\n,u1,crm\n,u1,wiki\n,u2,wiki\n,Total,3\n", usual, nil},
	{"a title like a header", "Users,Groups\nUser,Mail,Group\nu1,a@x,crm\n", "u1=crm", nil},
	{"footers", "user,permission\nu1,crm\nu1,wiki\nu2,wiki\nTotal,3\n(3 rows)\nGenerated on 1 May\n", usual, nil},
	{"a user called Total", "user,permission\nTotal,crm\n", "Total=crm", nil},
	{"sep line", "sep=;\r\nuser;permission\r\nu1;a,b\r\n", "u1=a,b", nil},
	{"old Mac", "user,permission\ru1,crm\ru1,wiki\ru2,wiki\r\x1a", usual, nil},
	{"space around quotes", "user , permission\n \"u1\" , \" crm\u00a0\"\n", "u1=crm", nil},
	{"quotes in names", "user,permission\n\"a\"\"];b\",5\" disk\n", `a"];b=5" disk`, nil},
	{"protected zeros", "user,permission\n=\"007\",=1+1\n", "007==1+1", nil},
	{"normalised", "user,permission\nJose\u0301,crm\nJos\u00e9,wiki\n", "José=crm|wiki", nil},
	{"Windows-1252", "user;permission\nM\xfcller;\x80\n", "Müller=€", nil},
	{"named encoding", "user,permission\n\xc8\xe2\xe0\xed,crm\n", "Иван=crm", &load.Options{Encoding: "windows-1251"}},
	{"two encodings", "user,permission\nMüller,crm\nM\xfcller,wiki\n", "!line 3!line 2!Options.Encoding", nil},
	{"unquoted separator", "user,group\nu1,CN=a,DC=x\n", "!line 2!beyond the 2 columns", nil},
	{"open quote", "user,group\nu1,\"crm\nu2,wiki\n", `!line 2!never closed`, nil},
	{"stray quotes", "user,group\nu1,\"crm\nu2,\"wiki\n", `!line 2!closing quote`, nil},
	{"quotes that swallow a row", "user,group\nu1,\"crm\nu2,wiki\"\n", `!line 2!Options.ValueSeparator`, nil},
	{"comment below the header", "user,permission\n# later, more\nu1,crm\n", "u1=crm", nil},
	{"comment or name", "group,user\n#general,u1\n", "!line 2!Options.Comment", nil},
	{"name, not comment", "group,user\n#general,u1\n", "u1=#general", &load.Options{Comment: load.None}},
	{"comment, not name", "user,group\n#u2,crm\nu1,crm\n", "u1=crm", &load.Options{Comment: "#"}},
	{"rounded number", "user,group\n1.23457E+11,crm\n", "!line 2!rounded", nil},
	{"failed formula", "user,group\nu1,#N/A\n", "!line 2!spreadsheet's error", nil},
	{"permissions in two cases", "user,group\nu1,crm\nu2,CRM\n", `!"crm" on line 2!"CRM" on line 3`, nil},
	{"folded", "user,group\nU1,CRM\nu1,Wiki\nu2,wiki\n", usual, &load.Options{Case: load.FoldCase}},
	{"kept", "user,group\nU1,crm\nu1,crm\n", "U1=crm u1=crm", &load.Options{Case: load.KeepCase}},
	{"sharp s is not ss", "user,group\nMaße,crm\nMasse,crm\n", "Masse=crm Maße=crm", nil},

	// Rows that are not in force.
	{"granted column", "user,permission,granted\nu1,crm,yes\nu1,wiki,no\n", "u1=crm", nil},
	{"status column", "user,permission,status\nu1,crm,Active\nu1,wiki,Inactive\n", "!line 3!Options.HeldColumn", nil},
	{"status obeyed", "user,permission,status\nu1,crm,Active\nu1,wiki,Revoked\n", "u1=crm", &load.Options{HeldColumn: "status"}},
	{"status ignored", "user,permission,status\nu1,crm,Active\nu1,wiki,Revoked\n", "u1=crm|wiki", &load.Options{HeldColumn: load.None}},
	{"validity", "user,permission,valid from,valid to\nu1,a,2026-03-15,2026-03-15T00:00:00Z\nu1,b,16.03.2026,\nu1,c,,14-Mar-2026\nu1,d,01/02/2020,never\n", "u1=a|d", &load.Options{Day: day}},
	{"today", "user,permission,expires\nu1,a,9999-12-31\nu1,b,2001-01-01\n", "u1=a", nil},
	{"date in two ways", "user,permission,valid to\nu1,a,03/04/2026\n", "!line 2!2026-04-03!2026-03-04!Options.DateLayout", &load.Options{Day: day}},
	{"date order shown", "user,permission,valid to\nu1,a,03/04/2026\nu1,b,12/31/2026 11:59 PM\n", "u1=b", &load.Options{Day: day}},
	{"date layout", "user,permission,valid to\nu1,a,03/04/2026\n", "u1=a", &load.Options{Day: day, DateLayout: "02/01/2006"}},
	{"days of a spreadsheet", "user,permission,valid to\nu1,a,46096\nu1,b,46095.5\n", "u1=a", &load.Options{Day: day}},
	{"not a date", "user,permission,valid to\nu1,a,soon\n", `!line 2!"valid to"!not a date`, nil},
	{"from is not always a date", "user,permission,from\nu1,a,HR feed\n", "u1=a", nil},

	// Many values in a cell.
	{"line breaks", "user,memberOf\nu1,\"CN=a\\;b,DC=x\r\nCN=c\\, d,DC=x\"\n", `u1=CN=a\;b,DC=x|CN=c\, d,DC=x`, nil},
	{"names under any header", "user,group\nu1,\"CN=a,DC=x; CN=b,DC=x;\"\n", "u1=CN=a,DC=x|CN=b,DC=x", nil},
	{"short names", "user,groups\nu1,crm;wiki\nu2,\"Sales, North\"\n", "u1=crm|wiki u2=Sales, North", nil},
	{"domain names", "user,groups\nu1,A\\crm;A\\wiki\n", `u1=A\crm|A\wiki`, nil},
	{"semicolons twice over", "user;memberOf\nu1;\"CN=a,DC=x;CN=b,DC=x\"\nu2;CN=a,DC=x\n", "u1=CN=a,DC=x|CN=b,DC=x u2=CN=a,DC=x", nil},
	{"JSON in a cell", "user,roles\nu1,\"[\"\"crm\"\", \"\"wiki\"\"]\"\nu2,[]\n", "u1=crm|wiki u2=", nil},
	{"members in a cell", "group,members\ncrm,u1\nwiki,u1;u2\nold,\n", usual, nil},
	{"commas in a list", "user,groups\nu1,\"crm, wiki\"\n", "!line 2!Options.ValueSeparator", nil},
	{"commas, by option", "user,groups\nu1,\"crm, wiki\"\n", "u1=crm|wiki", &load.Options{ValueSeparator: ","}},
	{"semicolon in a name", "user,permission\nu1,a;b\n", "!line 2!Options.ValueSeparator", nil},
	{"semicolon, by option", "user,groups\nu1,a;b\n", "u1=a;b", &load.Options{ValueSeparator: load.None}},
	{"names run together", "user,memberOf\nu1,\"CN=a,DC=x CN=b,DC=x\"\n", "!several distinguished names", nil},
	{"cut list", "user,memberOf\nu1,\"{a, b, c...}\"\n", "!cut the list", nil},
	{"array type", "user,memberOf\nu1,System.Object[]\n", "!.NET type name", nil},

	// Wide sheets.
	{"blank corner", "Review,,\n,crm,wiki\nann,yes,TRUE\nbob,no,1\n", people, nil},
	{"marks before the user", "mail,User,crm\nX,ann,X\nX,bob,\n", "ann=crm|mail bob=mail", nil},
	{"marks under mail, unknown corner", "Who,mail,crm\nann,1,0\nbob,1,1\n", "ann=mail bob=crm|mail", nil},
	{"marks and no user", "mail,ledger,crm\nX,X,\nX,,X\n", "!line 1!marks!UserColumn", nil},
	{"bits and no user", "ledger,crm,wiki\n1,0,1\n1,1,0\n", "!line 1!marks!UserColumn", nil},
	{"users named like marks", ",crm,wiki\nx,X,\ny,X,X\n", "x=crm y=crm|wiki", nil},
	{"blank corner, one column", ",crm\nann,x\nbob,\n", "ann=crm bob=", nil},
	{"blank corner, tabs", "\tcrm\twiki\nann\t1\t1\nbob\t0\t1\n", people, nil},
	{"blank corner, known words", ",mail,access\nann,x,x\nbob,,x\n", "ann=access|mail bob=access", nil},
	{"blank corner, numbers across", ",10,20\nann,x,x\nbob,,x\n", "ann=10|20 bob=20", nil},
	{"unknown corner", "Who,crm,wiki\nann,x,x\nbob,,x\n", people, nil},
	{"known words across", "user,mail,admin,access,role\nann,x,,x,\nbob,,x,,x\n", "ann=access|mail bob=admin|role", nil},
	{"details and totals", "No.,User,Name,Department,crm,wiki,unused,Total\n1,ann,A,HR,✓,✓,,2\n2,bob,B,IT,-,✓,,1\n,Grand Total,,,1,2,0,3\n", people, nil},
	{"totals without a label", "user,crm,wiki\nann,x,x\nbob,,x\n,1,2\n", people, nil},
	{"totals, with the label last", "crm,wiki,user,remarks\nx,x,ann,ok\n,x,bob,\n1,2,Total,ok\n", people, nil},
	{"totals under any label", "user,crm,wiki\nann,x,x\nbob,,x\nHolders,1,2\n", people, nil},
	{"a user called Sum", "user,crm,wiki\nSum,x,\n", "Sum=crm", nil},
	{"a user called Count", "user,crm,wiki\nCount,1,0\nann,1,1\n", "Count=crm ann=crm|wiki", nil},
	{"turned", "Permission,ann,bob\ncrm,x,\nwiki,x,x\n", people, nil},
	{"marks and no user", "user,crm,wiki\nann,x,x\n,,x\n", "!line 3!no user", nil},
	{"unnamed column", "user,crm,\nann,x,x\n", `!line 2!"#3"`, nil},
	{"one name twice", "user,View,View\nann,x,\nbob,,x\n", "!columns 2 and 3", nil},
	{"applications above entitlements", ",crm,,ledger\nuser,View,Edit,Post\nann,x,,x\n", "ann=Post|View", nil},
	{"long or wide", "user,role,crm,wiki\nann,clerk,x,x\n", "!Options.Layout", nil},
	{"wide, by option", "user,role,crm,wiki\nann,clerk,x,x\nbob,clerk,,x\n", people, &load.Options{Layout: load.Wide}},
	{"own marks", "user,crm,wiki\nann,R,rw\nbob,x,R\n", people, &load.Options{Yes: []string{"r", "RW"}, No: []string{"X"}}},
	{"ignored column", "user,shoe,crm\nann,42,x\n", "ann=crm", &load.Options{IgnoreColumns: []string{"shoe"}}},
	{"attributes are not grants", "user,department,title\nann,HR,Clerk\n", "!cannot tell", nil},

	// Not tables.
	{"empty", "", "!line 1!empty", nil},
	{"only comments", "# nothing\n\n", "!empty", nil},
	{"only a header", "user,permission\n", "!empty", nil},
	{"one column", "ann\nbob\n", "!line 1!one cell", nil},
	{"binary", "u1 crm\n\x00\x01\x02", "!line 2!binary", nil},
	{"picture", "\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "!binary", nil},
	{"JSON", `{"u1": ["crm", "wiki"]}`, "!JSON", nil},
	{"old workbook", "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "!.xls", nil},
	{"half a character", "\xff\xfeu\x001\x00 \x00a\x00b", "!cut short", nil},

	// Options and limits.
	{"bytes", "u1 crm\nu2 crm\n", "!Options.MaxBytes", &load.Options{MaxBytes: 13}},
	{"bytes, just", "u1 crm\nu2 crm\n", "u1=crm u2=crm", &load.Options{MaxBytes: 14, MaxLineBytes: 6, MaxCells: 4}},
	{"line", "u1 a\nu2 crm\n", "!line 2!Options.MaxLineBytes", &load.Options{MaxLineBytes: 5}},
	{"quoted cell", "user,group\nu1,\"" + strings.Repeat("a\n", 20), "!line 2!Options.MaxLineBytes", &load.Options{MaxLineBytes: 20}},
	{"cells", "u1 crm\nu2 crm\n", "!line 2!Options.MaxCells", &load.Options{MaxCells: 3}},
	{"own separator", "ann:x:crm\n", "ann=crm|x", &load.Options{Separator: ':', HeaderLine: load.NoHeader, Layout: load.Lists}},
	{"bad separator", "u1 crm", "!Options.Separator", &load.Options{Separator: '"'}},
	{"bad encoding", "u1 crm", "!Options.Encoding", &load.Options{Encoding: "morse"}},
	{"bad header line", "u1 crm", "!Options.HeaderLine", &load.Options{HeaderLine: 9}},
	{"bad limit", "u1 crm", "!Options.MaxCells", &load.Options{MaxCells: -1}},
	{"sheet of text", "u1 crm", "!Options.Sheet", &load.Options{Sheet: "a"}},
}

func TestGrants(t *testing.T) {
	for _, in := range grantInputs {
		in.check(t, showGrants)
	}
}

// Guesses come from the first rows, but every row is checked.
func TestFaultsFarDown(t *testing.T) {
	var rows strings.Builder
	for i := range 20000 {
		fmt.Fprintf(&rows, "u%d,a\r\n", i)
	}
	for _, in := range []input{
		{"no user", "user,group\n" + rows.String() + ",a", "!line 20002!no user", nil},
		{"case", "user,group\n" + rows.String() + "U7,a", "!line 20002!line 9", nil},
		{"binary", "user,group\n" + rows.String() + "u,\x00", "!line 20002!binary", nil},
		{"mark", "user,crm\n" + strings.ReplaceAll(rows.String(), "a", "x") + "u,maybe", "!line 20002!maybe", nil},
		{"encoding", "user,group\né,a\n" + rows.String() + "\xe9,a", "!line 20003!line 2 ", nil},
	} {
		in.check(t, showGrants)
	}
}
