package load_test

import (
	"errors"
	"fmt"
	"log"
	"strings"
	"time"

	"example.com/rolemine/load"
)

func ExampleGrants() {
	export := strings.NewReader(`Quarterly access review
Login;Display name;Application;Entitlement
ann;Ann Lee;crm;View
ann;Ann Lee;ledger;View
007;Bob Ray;crm;View
`)
	upa, err := load.Grants(export, nil)
	if err != nil {
		log.Fatal(err)
	}
	for grant := range upa.All() {
		fmt.Println(grant.User, grant.Permission)
	}
	// Output:
	// 007 crm:View
	// ann crm:View
	// ann ledger:View
}

// Show the guesses to whoever supplied the file.
func ExampleOptions() {
	sheet := strings.NewReader("Who has what\nUser,crm,wiki\nann,X,X\nbob,,X\nTotal,1,2\n")
	upa, err := load.Grants(sheet, &load.Options{Notify: func(n load.Note) { fmt.Println(n) }})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(upa.Len(), "grants")
	// Output:
	// cells are separated by commas
	// the header is on line 2
	// column "User" holds the user
	// the table is wide: users down, permissions across
	// line 1: skipped a title above the header
	// line 5: skipped a row of totals
	// 3 grants
}

// A file that can be read in two ways gives the option that settles it.
func ExampleError() {
	const export = "user,group\nann,crm\nAnn,wiki\n"
	_, err := load.Grants(strings.NewReader(export), nil)
	if e, ok := errors.AsType[*load.Error](err); ok {
		fmt.Println(e.Line, e.Column, e.Option)
	}
	upa, err := load.Grants(strings.NewReader(export), &load.Options{Case: load.FoldCase})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(upa.Users())
	// Output:
	// 3 user Case
	// [ann]
}

func ExampleAttributes() {
	users, err := load.Attributes(strings.NewReader("user,site,project\nann,Oslo,Atlas\nann,Oslo,Borealis\nbob,,Atlas\n"), nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(users["ann"], users["bob"])
	// Output: map[project:[Atlas Borealis] site:[Oslo]] map[project:[Atlas]]
}

func ExampleUsage() {
	usage, err := load.Usage(strings.NewReader("time,user,permission\n09:00,ann,crm\n09:05,ann,crm\n09:07,ann,wiki\n"), nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(usage["ann"])
	// Output: map[crm:2 wiki:1]
}

func ExampleRoles() {
	members := strings.NewReader("UNAME,AGR_NAME,TO_DAT\nann,Finance,99991231\nbob,Finance,20251231\n")
	permissions := strings.NewReader("role,permission\nFinance,ledger\nStaff,mail\n")
	inherits := strings.NewReader("role,inherits from\nFinance,Staff\n")
	current, err := load.Roles(members, permissions, inherits, &load.Options{Day: time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)})
	if err != nil {
		log.Fatal(err)
	}
	for _, role := range current.Roles {
		fmt.Println(role.Name, role.Users, role.Permissions, role.Inherits)
	}
	// Output:
	// Finance [ann] [ledger] [Staff]
	// Staff [] [mail] []
}

func ExampleConfig() {
	config, err := load.Config(strings.NewReader(`{"version": 1, "roles": [{"name": "Staff", "users": ["ann"]}]}`), nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(config.Roles[0].Name, config.Roles[0].Users)
	// Output: Staff [ann]
}

func ExampleConflicts() {
	conflicts, err := load.Conflicts(strings.NewReader("pay,approve\norder,receive,pay\n"), nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(conflicts)
	// Output: [[approve pay] [order pay receive]]
}

// Options.Inspect hears what each column was taken for.
func ExampleReading() {
	const export = `grantee,table_name,privilege_type,grantor
ann,orders,SELECT,root
ann,orders,UPDATE,root
bob,wages,SELECT,ann
`
	o := &load.Options{Inspect: func(r load.Reading) {
		for _, column := range r.Columns {
			fmt.Printf("%s: %s\n", column.Name, column.Part)
		}
	}}
	upa, err := load.Grants(strings.NewReader(export), o)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(upa.Permissions())
	// Output:
	// grantee: user
	// table_name: piece of the permission
	// privilege_type: permission
	// grantor: detail
	// [orders:SELECT orders:UPDATE wages:SELECT]
}

func ExampleHistory() {
	const audit = `Date,Activity,User,Group
2026-01-05,Add member to group,ann,Buyers
2026-03-20,Remove member from group,ann,Buyers
`
	history, err := load.History(strings.NewReader(audit), nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, c := range history {
		fmt.Println(c.Time.Format("2 Jan"), c.User, c.Permission, "revoked:", c.Revoked)
	}
	// Output:
	// 5 Jan ann Buyers revoked: false
	// 20 Mar ann Buyers revoked: true
}

func ExampleLastUse() {
	const report = `User,Permission,Last used
ann,ledger,2026-03-20
ann,payroll,Never
`
	last, err := load.LastUse(strings.NewReader(report), nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(last["ann"]["ledger"].Format("2 Jan 2006"), last["ann"]["payroll"].IsZero())
	// Output: 20 Mar 2026 true
}
