package ermp_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"example.com/rolemine/ermp"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/rmp"
)

// Managers approve and read the ledger, but John must have no auditor's right.
func managers() *matrix.UPA {
	return matrix.FromMap(map[string][]string{
		"maria": {"approve", "ledger"},
		"john":  {"approve"},
		"aiko":  {"audit", "ledger"},
		"omar":  {"approve", "audit", "ledger"},
	})
}

func ExampleMiner() {
	upa := managers()
	plain, err := rmp.Miner{}.Mine(context.Background(), upa, nil)
	if err != nil {
		log.Fatal(err)
	}
	config, err := ermp.Miner{}.Mine(context.Background(), upa, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(plain.Roles), "plain roles, and", len(config.Roles), "with denials:")
	for _, role := range config.Roles {
		fmt.Println(role.Permissions, "for", role.Users, "and denied to", role.Denied)
	}
	// Output:
	// 3 plain roles, and 2 with denials:
	// [approve ledger] for [john maria omar] and denied to []
	// [audit ledger] for [aiko omar] and denied to [john]
}

func ExampleAlternating_Solve() {
	trace, err := ermp.Alternating{}.Solve(context.Background(), managers())
	if err != nil {
		log.Fatal(err)
	}
	for _, step := range trace.Steps {
		fmt.Printf("reverse %-5v %d roles, %d edges, optimal %v\n", step.Program.Reverse, step.Roles, step.Edges, step.Optimal)
	}
	// Output:
	// reverse true  3 roles, 12 edges, optimal true
	// reverse false 2 roles, 10 edges, optimal true
	// reverse true  2 roles, 10 edges, optimal true
}

// Which of two given roles are needed, and for whom? Save the output as
// roles.lp, and run: cbc roles.lp solve solution roles.txt
func ExampleProgram_WriteLP() {
	upa := matrix.FromMap(map[string][]string{"john": {"approve"}, "omar": {"audit"}})
	roles := &miner.Config{Roles: []miner.Role{
		{Name: "manager", Permissions: []string{"approve", "audit"}},
		{Name: "auditor", Permissions: []string{"audit"}},
	}}
	if err := (ermp.Program{}).WriteLP(context.Background(), os.Stdout, upa, roles); err != nil {
		log.Fatal(err)
	}
	// Output:
	// Minimize
	//  cost: 0 zero +1 use_0 +1 use_1
	// Subject To
	//  zero = 0
	//  +1 take_0_0 +1 deny_0_0 -1 use_0 <= 0
	//  +1 take_0_1 +1 deny_0_1 -1 use_1 <= 0
	//  +1 take_0_0 >= 1
	//  +1 deny_0_0 <= 0
	//  +1 take_0_0 -1 deny_0_0 -1 deny_0_1 <= 0
	//  +1 take_0_1 -1 deny_0_0 -1 deny_0_1 <= 0
	//  +1 take_1_0 +1 deny_1_0 -1 use_0 <= 0
	//  +1 take_1_1 +1 deny_1_1 -1 use_1 <= 0
	//  +1 take_1_0 -1 deny_1_0 <= 0
	//  +1 take_1_0 +1 take_1_1 >= 1
	//  +1 deny_1_0 <= 0
	//  +1 deny_1_1 <= 0
	// Binary
	//  zero
	//  use_0
	//  use_1
	//  take_0_0
	//  deny_0_0
	//  take_0_1
	//  deny_0_1
	//  take_1_0
	//  deny_1_0
	//  take_1_1
	//  deny_1_1
	// End
}
