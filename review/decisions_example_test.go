package review_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"example.com/rolemine/review"
)

// The file is one that a report saved. For mining on from it, see the examples of export.HTML.
func ExampleReadDecisions() {
	file, err := os.Open("testdata/decisions-version1.json")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	decisions, err := review.ReadDecisions(context.Background(), file)
	if err != nil {
		log.Fatal(err)
	}
	for _, role := range decisions.Accepted.Roles {
		fmt.Println("accepted:", role.Name, role.Permissions)
	}
	for _, role := range decisions.Rejected {
		fmt.Println("rejected:", role.Name, role.Permissions)
	}
	// Output:
	// accepted: Staff [mail]
	// accepted: Sales [crm:edit crm:read quote]
	// rejected: Printers [print:a3 print:colour]
	// rejected: crm [crm:edit crm:read]
}
