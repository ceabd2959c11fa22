package export_test

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"

	"example.com/rolemine/business"
	"example.com/rolemine/export"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/review"
)

// After a review, mining goes on from the file that the page saved.
func ExampleHTML_decisions() {
	ctx := context.Background()
	upa := matrix.FromMap(map[string][]string{
		"ann": {"mail", "quote", "crm:edit", "crm:read"}, "bob": {"mail", "quote", "crm:read"},
		"cy": {"mail", "crm:edit", "crm:read", "vpn"}, "dee": {"mail", "door"},
	})
	td := &miner.TopDown{}
	file, err := os.Open("../review/testdata/decisions-version1.json")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = file.Close() }()

	decisions, err := review.ReadDecisions(ctx, file)
	if err != nil {
		log.Fatal(err)
	}
	next, err := decisions.Resume(ctx, upa, td)
	if err != nil {
		log.Fatal(err)
	}
	config, err := business.Miner{Reject: decisions.Reject()}.Mine(ctx, upa, next)
	if err != nil {
		log.Fatal(err)
	}
	err = export.HTML(ctx, io.Discard, config, &export.HTMLOptions{TopDown: td, Grants: upa, Decisions: decisions})
	if err != nil {
		log.Fatal(err)
	}

	for _, role := range config.Roles {
		fmt.Println(role.Name, role.Permissions, role.Labels)
	}
	// Output:
	// Sales [crm:edit crm:read quote] map[description:Sells]
	// Staff [mail] map[owner:Zoë <it@example.com>]
}
