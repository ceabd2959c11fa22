package load_test

import (
	"context"
	"database/sql"
	"fmt"
	"io"
	"log"
	"slices"
	"strings"

	"example.com/rolemine/load"
)

func ExampleLDIF() {
	dump := strings.NewReader(`dn: uid=ann,dc=corp
objectClass: inetOrgPerson
title: Seller

dn: uid=bob,dc=corp
objectClass: inetOrgPerson
nsAccountLock: true

dn: cn=sales,dc=corp
member: UID=Ann, DC=Corp
member: uid=bob,dc=corp

dn: cn=crm,dc=corp
member: cn=sales,dc=corp
`)
	s, err := load.LDIF(dump, &load.Options{Notify: func(n load.Note) { fmt.Println(n) }})
	if err != nil {
		log.Fatal(err)
	}
	for grant := range s.UPA.All() {
		fmt.Println(grant.User, "is in", grant.Permission)
	}
	fmt.Println(s.TopDown.UserAttributes["uid=ann,dc=corp"])
	// Output:
	// line 5: skipped the disabled account "uid=bob,dc=corp"
	// uid=ann,dc=corp is in cn=crm,dc=corp
	// uid=ann,dc=corp is in cn=sales,dc=corp
	// map[title:[Seller]]
}

func ExampleSCIM() {
	pages := io.MultiReader(
		strings.NewReader(`{"totalResults": 2, "startIndex": 1, "Resources": [{"id": "1", "userName": "ann"}]}`),
		strings.NewReader(`{"totalResults": 2, "startIndex": 2, "Resources": [{"id": "2", "userName": "bob"}]}`),
		strings.NewReader(`{"totalResults": 1, "Resources": [
			{"id": "3", "displayName": "crm", "members": [{"value": "1"}, {"value": "2"}]}]}`),
	)
	s, err := load.SCIM(pages, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(slices.Collect(s.UPA.All()))
	// Output: [{ann crm} {bob crm}]
}

func ExamplePostgreSQL() {
	db, err := sql.Open("postgres", "dbname=shop") // with a driver that your program imports
	if err != nil {
		log.Fatal(err)
	}
	s, err := load.PostgreSQL(context.Background(), db, &load.Options{Notify: func(n load.Note) { log.Print(n) }})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(s.UPA.Has("ann", "sales.orders:select"))
}

func ExamplePostgreSQLDump() {
	// What "psql --csv" prints for load.PostgreSQLQuery.
	dump := strings.NewReader(`rolemine_fact,role,kind,schema,name,privilege,detail
account,ann,user,,,,
account,staff,role,,,,
grant,ann,table,sales,orders,SELECT,
grant,staff,schema,sales,,USAGE,
member,ann,,,staff,,
total,,,,,,5
`)
	s, err := load.PostgreSQLDump(dump, nil)
	if err != nil {
		log.Fatal(err)
	}
	role := s.TopDown.Current.Roles[0]
	fmt.Println(role.Name, "gives", role.Permissions, "to", role.Users)
	fmt.Println("direct:", slices.Collect(s.System.Direct.All()))
	// Output:
	// staff gives [sales:usage] to [ann]
	// direct: [{ann sales.orders:select}]
}

func ExampleCasbin() {
	model := strings.NewReader(`[request_definition]
r = sub, obj, act
[policy_definition]
p = sub, obj, act
[role_definition]
g = _, _
[policy_effect]
e = some(where (p.eft == allow))
[matchers]
m = g(r.sub, p.sub) && r.obj == p.obj && r.act == p.act
`)
	s, err := load.Casbin(model, strings.NewReader("p, staff, wiki, read\np, ann, crm, edit\ng, ann, staff\n"), nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(slices.Collect(s.UPA.All()))
	// Output: [{ann crm:edit} {ann wiki:read}]
}

func ExampleDetect() {
	format, whole := load.Detect(strings.NewReader("dn: uid=ann,dc=corp\nobjectClass: person\n"))
	fmt.Println(format)
	s, err := load.LDIF(whole, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(s.UPA.Users())
	// Output:
	// LDIF
	// [uid=ann,dc=corp]
}
