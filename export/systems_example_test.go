package export_test

import (
	"encoding/json"
	"fmt"
	"io"
	"log"
	"os"
	"strings"

	"example.com/rolemine/export"
	"example.com/rolemine/load"
	"example.com/rolemine/miner"
)

func ExampleOPA() {
	config := &miner.Config{Roles: []miner.Role{{Name: "Staff", Permissions: []string{"mail"}, Users: []string{"ann"}}}}
	// Write them to policy.rego and data.json in one folder, which is a bundle.
	policy, data := io.Discard, os.Stdout
	if err := export.OPA(policy, data, config); err != nil {
		log.Fatal(err)
	}
	// Output:
	// {
	//   "rolemine": {
	//     "config": {
	//       "roles": {
	//         "Staff": {
	//           "mail": true
	//         }
	//       },
	//       "users": {
	//         "ann": {
	//           "roles": [
	//             "Staff"
	//           ]
	//         }
	//       }
	//     }
	//   }
	// }
}

func ExampleCedar() {
	config := &miner.Config{Roles: []miner.Role{{Name: "Staff", Permissions: []string{"mail"}, Users: []string{"ann"}}}}
	policies, entities := os.Stdout, io.Discard
	if err := export.Cedar(policies, entities, config); err != nil {
		log.Fatal(err)
	}
	// Output:
	// // Roles give, a denied role takes away, and an exception overrides both.
	//
	// permit (principal is User, action == Action::"use", resource)
	// when { principal has granted && principal.granted.contains(resource) };
	//
	// forbid (principal is User, action == Action::"use", resource)
	// when { principal has withheld && principal.withheld.contains(resource) };
	//
	// permit (principal is User in Role::"Staff", action == Action::"use", resource)
	// when { [
	//   Permission::"mail"
	// ].contains(resource) };
}

func ExamplePostgreSQL() {
	snapshot, err := load.PostgreSQLDump(strings.NewReader(`rolemine_fact,role,kind,schema,name,privilege,detail
account,ann,user,,,,
grant,ann,schema,sales,,USAGE,
total,,,,,,2
`), nil)
	if err != nil {
		log.Fatal(err)
	}
	config := &miner.Config{Roles: []miner.Role{
		{Name: "Sales team", Permissions: []string{"sales:usage"}, Users: []string{"ann"}},
	}}
	var add, remove strings.Builder
	if err := export.PostgreSQL(&add, &remove, config, export.Migration{From: snapshot.System}); err != nil {
		log.Fatal(err)
	}
	for line := range strings.Lines(add.String() + remove.String()) {
		if strings.HasPrefix(line, "-- Step") || strings.HasPrefix(line, "GRANT") || strings.HasPrefix(line, "REVOKE") {
			fmt.Print(line) // the rest creates the role, and checks that access stays the same
		}
	}
	// Output:
	// -- Step 1 of 2: add the roles.
	// GRANT USAGE ON SCHEMA "sales" TO "sales_team";
	// GRANT "sales_team" TO "ann";
	// -- Step 2 of 2: remove the direct grants that the roles make needless.
	// REVOKE USAGE ON SCHEMA "sales" FROM "ann";
}

func ExampleLDIF() {
	dump := "dn: uid=ann,dc=corp\nobjectClass: person\n\ndn: cn=crm,dc=corp\nmember: uid=ann,dc=corp\n"
	snapshot, err := load.LDIF(strings.NewReader(dump), nil)
	if err != nil {
		log.Fatal(err)
	}
	config := &miner.Config{Roles: []miner.Role{
		{Name: "Sales team", Permissions: []string{"cn=crm,dc=corp"}, Users: []string{"uid=ann,dc=corp"}},
	}}
	add, remove := os.Stdout, io.Discard
	if err := export.LDIF(add, remove, config, export.Migration{From: snapshot.System, Base: "ou=roles,dc=corp"}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// # Step 1 of 2: add the roles. Stop at the first error.
	// version: 1
	//
	// dn: cn=sales_team,ou=roles,dc=corp
	// changetype: add
	// objectClass: groupOfNames
	// cn: sales_team
	// description: rolemine role: Sales team
	// member: uid=ann,dc=corp
	//
	// dn: cn=crm,dc=corp
	// changetype: modify
	// add: member
	// member: cn=sales_team,ou=roles,dc=corp
	// -
}

func ExampleSCIM() {
	dump := `{"id": "1", "userName": "ann"} {"id": "2", "displayName": "crm", "members": [{"value": "1"}]}`
	snapshot, err := load.SCIM(strings.NewReader(dump), nil)
	if err != nil {
		log.Fatal(err)
	}
	config := &miner.Config{Roles: []miner.Role{{Name: "Sales team", Permissions: []string{"crm"}, Users: []string{"ann"}}}}
	var add, remove strings.Builder
	if err := export.SCIM(&add, &remove, config, export.Migration{From: snapshot.System}); err != nil {
		log.Fatal(err)
	}
	for _, step := range []string{add.String(), remove.String()} {
		var bulk struct {
			Operations []struct{ Method, Path string }
		}
		if err := json.Unmarshal([]byte(step), &bulk); err != nil {
			log.Fatal(err)
		}
		fmt.Println(bulk.Operations)
	}
	// Output:
	// [{POST /Groups} {PATCH /Groups/2}]
	// [{PATCH /Groups/2}]
}
