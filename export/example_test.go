package export_test

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"
	"regexp"
	"strings"

	"example.com/rolemine/export"
	"example.com/rolemine/miner"
)

func company() *miner.Config {
	return &miner.Config{
		Roles: []miner.Role{
			{Name: "Staff", Permissions: []string{"mail"}, Users: []string{"cy"}},
			{Name: "Finance", Permissions: []string{"ledger"}, Inherits: []string{"Staff"}, Users: []string{"ann", "bob"}},
		},
		Exceptions: []miner.Exception{{User: "ann", Permission: "approve"}},
	}
}

func ExampleJSON() {
	config := &miner.Config{Roles: []miner.Role{{Name: "Staff", Permissions: []string{"mail"}, Users: []string{"ann"}}}}
	if err := export.JSON(os.Stdout, config); err != nil {
		log.Fatal(err)
	}
	// Output:
	// {
	//   "version": 1,
	//   "roles": [
	//     {
	//       "name": "Staff",
	//       "permissions": [
	//         "mail"
	//       ],
	//       "users": [
	//         "ann"
	//       ]
	//     }
	//   ]
	// }
}

func ExampleCSV() {
	config := &miner.Config{Roles: []miner.Role{{Name: "Staff", Permissions: []string{"mail"}, Users: []string{"ann", "=1+1"}}}}
	var table strings.Builder
	if err := export.CSV(&table, config); err != nil {
		log.Fatal(err)
	}
	for _, row := range strings.Fields(table.String())[2:] { // after the header and the version
		fmt.Println(row)
	}
	// Output:
	// role,Staff,,,,,
	// permission,Staff,,mail,,,
	// member,Staff,ann,,,,
	// member,Staff,'=1+1,,,,
}

func ExampleCasbin() {
	// Write both to files, and pass their names to casbin.NewEnforcer.
	model, policy := io.Discard, os.Stdout
	if err := export.Casbin(model, policy, company()); err != nil {
		log.Fatal(err)
	}
	// Output:
	// p, role:Staff, mail, allow
	// p, role:Finance, ledger, allow
	// p, user:ann, approve, allow
	// g, role:Finance, role:Staff
	// g, user:ann, role:Finance
	// g, user:bob, role:Finance
	// g, user:cy, role:Staff
}

func ExampleDOT() {
	var graph strings.Builder
	if err := export.DOT(&graph, company()); err != nil {
		log.Fatal(err)
	}
	for _, statement := range regexp.MustCompile(`\d (\[label|->).*`).FindAllString(graph.String(), -1) {
		fmt.Println(statement)
	}
	// Output:
	// 0 [label="Staff\n1 member: cy\n1 permission: mail"];
	// 1 [label="Finance\n2 members: ann, bob\n1 permission: ledger"];
	// 1 -> 0;
}

func ExampleHTML() {
	var page strings.Builder
	if err := export.HTML(context.Background(), &page, company(), &export.HTMLOptions{Title: "Roles for approval"}); err != nil {
		log.Fatal(err)
	}
	fmt.Println(regexp.MustCompile(`<h1>.*\s*<p>.*`).FindString(page.String()))
	// Output:
	// <h1>Roles for approval</h1>
	// <p>83% of 6 grants come through 2 roles, with 1 exception.</p>
}
