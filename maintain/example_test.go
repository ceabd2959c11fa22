package maintain_test

import (
	"context"
	"fmt"
	"log"

	"example.com/rolemine/maintain"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// team returns an approved role for one team.
func team(name string, permissions, users []string) miner.Role {
	rule := &miner.Rule{All: []miner.Condition{{Attribute: "team", Value: name}}}
	return miner.Role{Name: name, Rule: rule, Permissions: permissions, Users: users}
}

func ExampleDrift() {
	upa := matrix.FromMap(map[string][]string{"ann": {"crm"}, "bob": {"crm"}, "cy": {"ledger"}})
	td := &miner.TopDown{
		Current: &miner.Config{Roles: []miner.Role{
			team("Sales", []string{"crm"}, []string{"ann", "bob"}),
			team("Finance", []string{"ledger"}, []string{"cy"}),
		}},
		UserAttributes: matrix.Attributes{ // bob has moved, cy has left, and di is new
			"ann": {"team": {"Sales"}},
			"bob": {"team": {"Finance"}},
			"di":  {"team": {"Sales"}},
		},
	}
	corrections, err := maintain.Drift(context.Background(), upa, td)
	if err != nil {
		log.Fatal(err)
	}
	for _, c := range corrections {
		if c.Revoke {
			fmt.Printf("revoke %s: %s\n", c.Permission, c.Reason)
		} else {
			fmt.Printf("grant %s: %s\n", c.Permission, c.Reason)
		}
	}
	// Output:
	// revoke crm: bob no longer meets the rule of role Sales (team=Sales)
	// grant ledger: bob has come to meet the rule of role Finance (team=Finance)
	// revoke ledger: cy is not in the directory: a leaver, or an account without an owner
	// grant crm: di holds nothing yet, and meets the rule of role Sales (team=Sales)
}

// A last permission completes a role, which takes the place of two direct grants.
func ExampleLedger() {
	approved := &miner.Config{
		Roles:      []miner.Role{{Name: "On call", Permissions: []string{"deploy", "logs", "pager"}, Users: []string{"ann"}}},
		Exceptions: []miner.Exception{{User: "bob", Permission: "logs"}, {User: "bob", Permission: "pager"}},
	}
	ledger, err := maintain.NewLedger(context.Background(), approved)
	if err != nil {
		log.Fatal(err)
	}
	plan := ledger.Record(maintain.Request{User: "bob", Permissions: []string{"deploy", "logs", "pager"}})
	fmt.Print(plan)
	fmt.Println("\nTo store:", ledger.Config().Roles[0].Users)
	// Output:
	// Roles: 0 added, 0 removed, 0 altered.
	// Assignments: 1 to make, 0 to undo.
	// Exceptions: 0 added, 2 removed.
	// Access changes for 1 user: 1 grant gained, 0 lost.
	//
	// Changes of access
	//   bob gains: deploy
	//
	// Make assignments
	//   "On call": bob
	//
	// Remove exceptions
	//   granted to bob: logs, pager
	//
	// To store: [ann bob]
}

func ExampleSuggest() {
	current := &miner.Config{
		Roles: []miner.Role{
			{Name: "Sales", Permissions: []string{"crm", "quotes"}, Users: []string{"ann", "bob"}},
			{Name: "Sales (old)", Permissions: []string{"crm", "quotes"}, Users: []string{"cy"}},
			{Name: "Finance", Permissions: []string{"ledger"}, Users: []string{"di", "ed"}},
		},
		Exceptions: []miner.Exception{{User: "di", Permission: "pay"}, {User: "ed", Permission: "pay"}},
	}
	upa, err := current.Grants()
	if err != nil {
		log.Fatal(err)
	}
	suggestions, err := maintain.Suggest(context.Background(), upa, &miner.TopDown{Current: current})
	if err != nil {
		log.Fatal(err)
	}
	for _, s := range suggestions {
		fmt.Printf("saves %v: %s\n", s.Saving, s.Reason)
		if len(s.Plan.Widened) > 0 {
			continue // this one needs the role's owner
		}
		if current, err = s.Plan.Apply(current); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Println(len(current.Roles), "roles are left")
	// Output:
	// saves 3: Merge "Sales (old)" into Sales: they carry the same 2 permissions, and that role gains 1 member.
	// saves 1: Widens Finance, whose next members also gain pay. Move 1 permission into role Finance: all its 2 members hold that directly.
	// 2 roles are left
}

func ExampleAdviser() {
	held := map[string][]string{}
	people := matrix.Attributes{"joiner": {"team": {"Sales"}}}
	for i := range 20 {
		seller := fmt.Sprint("seller", i)
		held[seller] = []string{"mail", "crm"}
		people[seller] = map[string][]string{"team": {"Sales"}}

		buyer := fmt.Sprint("buyer", i)
		held[buyer] = []string{"mail", "order"}
		people[buyer] = map[string][]string{"team": {"Purchasing"}}
	}
	adviser, err := maintain.NewAdviser(context.Background(), matrix.FromMap(held), &miner.TopDown{UserAttributes: people})
	if err != nil {
		log.Fatal(err)
	}
	adviser = adviser.WithConflicts([][]string{{"order", "pay"}})

	for _, advice := range adviser.Recommend("joiner", 10) {
		if advice.Confidence >= 0.5 {
			fmt.Printf("%s: %s\n", advice.Permission, advice.Reason)
		}
	}
	for _, request := range []string{"crm", "pay"} {
		advice := adviser.Judge("buyer0", request)
		fmt.Printf("%s for buyer0: %.1f, %s\n", request, advice.Confidence, advice.Reason)
	}
	// Output:
	// mail: held by 40 of the 40 other users
	// crm: held by 20 of the 20 other users with team=Sales
	// crm for buyer0: 0.0, held by 0 of the 19 other users with team=Purchasing, and by 20 of all 39
	// pay for buyer0: 0.0, it completes a conflict of duties: order with pay
}
