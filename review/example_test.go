package review_test

import (
	"context"
	"fmt"
	"log"

	"example.com/rolemine/miner"
	"example.com/rolemine/review"
)

// current is what the company has today.
func current() *miner.Config {
	return &miner.Config{Roles: []miner.Role{
		{Name: "Staff", Permissions: []string{"mail"}, Users: []string{"ann", "bob", "cy"}},
		{Name: "Accounts", Permissions: []string{"ledger", "pay", "wiki"}, Users: []string{"ann", "bob"}},
	}}
}

// proposed is what it thinks of adopting.
func proposed() *miner.Config {
	return &miner.Config{
		Roles: []miner.Role{
			{Name: "Staff", Permissions: []string{"mail", "wiki"}, Users: []string{"cy"}},
			{
				Name: "Finance", Permissions: []string{"ledger", "pay"}, Inherits: []string{"Staff"}, Users: []string{"ann", "bob"},
				Rule: &miner.Rule{All: []miner.Condition{{Attribute: "department", Value: "Finance"}}},
			},
		},
		Exceptions: []miner.Exception{{User: "ann", Permission: "approve"}},
	}
}

func ExampleCheckLimits() {
	compliance, err := review.CheckLimits(proposed(), miner.Limits{
		MaxPermissionsPerRole: 3,
		Conflicts:             [][]string{{"approve", "pay"}},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(compliance)
	// Output:
	// 1 violation:
	//   MaxPermissionsPerRole: role Finance carries 4 permissions, more than 3
	// Users who hold a whole conflict:
	//   ann: approve, pay
}

func ExampleCompare() {
	plan, err := review.Compare(current(), proposed())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(plan)
	// Output:
	// Widens 1 role, whose next members gain more than before: Staff.
	// Roles: 1 added, 1 removed, 1 altered.
	// Assignments: 2 to make, 4 to undo.
	// Exceptions: 1 added, 0 removed.
	// Access changes for 2 users: 2 grants gained, 0 lost.
	//
	// Widened roles
	//   Staff also carries: wiki
	//
	// Changes of access
	//   ann gains: approve
	//   cy gains: wiki
	//
	// Add roles
	//   Finance
	//     rule: department=Finance
	//     inherits: Staff
	//     permissions: ledger, pay
	//
	// Alter roles
	//   Staff
	//     add permissions: wiki
	//
	// Make assignments
	//   Finance: ann, bob
	//
	// Add exceptions
	//   granted to ann: approve
	//
	// Undo assignments
	//   Accounts: ann, bob
	//   Staff: ann, bob
	//
	// Remove roles
	//   Accounts
	//     permissions: ledger, pay, wiki
	//     members who keep access through Finance: ann, bob
}

func ExamplePlan_Apply() {
	plan, err := review.Compare(current(), proposed())
	if err != nil {
		log.Fatal(err)
	}
	// While the plan waits for approval, dee joins Staff.
	inForce := current()
	inForce.Roles[0].Users = append(inForce.Roles[0].Users, "dee")

	_, err = plan.Apply(inForce)
	fmt.Println(err)
	// Output:
	// review: the plan does not fit the Config: the access of dee would change otherwise than it says
}

func ExampleExplainer() {
	why, err := review.NewExplainer(proposed())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(why.Explain("bob", "mail"))
	fmt.Println(why.Explain("ann", "approve"))
	fmt.Println(why.Explain("cy", "pay"))
	// Output:
	// bob holds mail as a member of Finance → Staff (rule: department=Finance).
	// ann holds approve as a direct grant.
	// cy lacks pay, being in no role that carries it: Finance (rule: department=Finance).
}

func ExampleSummarize() {
	roles, err := review.Summarize(context.Background(), proposed(), current())
	if err != nil {
		log.Fatal(err)
	}
	for _, role := range roles {
		fmt.Println(role)
	}
	// Output:
	// Staff: 3 members, 2 permissions, explains 6 grants; nearest current role Staff (50% alike)
	// Finance: 2 members, 4 permissions, explains 8 grants; nearest current role Accounts (75% alike)
}
