package rmp_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/rmp"
)

func office() *matrix.UPA {
	return matrix.FromMap(map[string][]string{
		"ann":  {"mail", "wiki", "git", "ci"},
		"bob":  {"mail", "wiki", "git", "ci"},
		"cleo": {"mail", "wiki", "ledger", "payroll"},
		"dev":  {"mail", "wiki", "ledger", "payroll"},
		"eve":  {"mail", "wiki", "git", "ci", "ledger", "payroll"},
		"finn": {"mail", "git", "ci"},
	})
}

func ExampleMiner() {
	config, err := rmp.Miner{}.Mine(context.Background(), office(), nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, role := range config.Roles {
		fmt.Println(role.Permissions, "for", role.Users)
	}
	// Output:
	// [ci git mail] for [ann bob eve finn]
	// [mail wiki] for [ann bob cleo dev eve]
	// [ledger payroll] for [cleo dev eve]
}

// The witness shows an auditor why no smaller set of roles exists.
func ExampleMiner_Solve() {
	solution, err := rmp.Miner{}.Solve(context.Background(), office())
	if err != nil {
		log.Fatal(err)
	}
	if roles := len(solution.Config.Roles); roles == len(solution.Witness) {
		fmt.Println(roles, "roles, and none can do with fewer, since no two of these fit in one role:")
	}
	for _, grant := range solution.Witness {
		fmt.Println(grant.User, "holds", grant.Permission)
	}
	// Output:
	// 3 roles, and none can do with fewer, since no two of these fit in one role:
	// ann holds wiki
	// cleo holds ledger
	// finn holds ci
}

// Eve holds six permissions, so she needs two roles of three, and one is not enough.
func ExampleMiner_limits() {
	m := rmp.Miner{MaxRolesPerUser: 2, MaxPermissionsPerRole: 3}
	solution, err := m.Solve(context.Background(), office())
	if err != nil {
		log.Fatal(err)
	}
	for _, role := range solution.Config.Roles {
		fmt.Println(role.Permissions, "for", role.Users)
	}
	fmt.Println("at least", solution.LowerBound, "roles are needed")

	m.MaxRolesPerUser = 1
	if _, err := m.Solve(context.Background(), office()); errors.Is(err, miner.ErrInfeasible) {
		fmt.Println(err)
	}
	// Output:
	// [ci git mail] for [ann bob eve finn]
	// [ledger payroll wiki] for [cleo dev eve]
	// [mail wiki] for [ann bob cleo dev]
	// at least 3 roles are needed
	// rmp.Miner: no configuration meets the requirements: user "eve" holds 6 permissions, but MaxRolesPerUser 1 and MaxPermissionsPerRole 3 allow 3; 5 users in all hold too many
}

// Each of six users lacks just their own permission. No witness has more than three
// grants here, but an exhaustive search shows that three roles are too few.
func ExampleSolution() {
	var grants matrix.Builder
	for user := range 6 {
		for other := range 6 {
			if other != user {
				grants.Add(fmt.Sprint("user", user), fmt.Sprint("approve-user", other))
			}
		}
	}
	solution, err := rmp.Miner{}.Solve(context.Background(), grants.Build())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("roles:", len(solution.Config.Roles))
	fmt.Println("witness:", len(solution.Witness))
	fmt.Println("lower bound:", solution.LowerBound)
	// Output:
	// roles: 4
	// witness: 3
	// lower bound: 4
}

func ExampleMiner_fewestEdges() {
	upa := office()
	config, err := rmp.Miner{Objective: rmp.FewestEdges}.Mine(context.Background(), upa, nil)
	if err != nil {
		log.Fatal(err)
	}
	edges := 0
	for _, role := range config.Roles {
		edges += len(role.Users) + len(role.Permissions)
	}
	fmt.Println(edges, "assignments in place of", upa.Len(), "grants")
	// Output:
	// 17 assignments in place of 25 grants
}

// What a budget of roles leaves wrong becomes an exception, so nobody's access
// changes. NoDeny is for systems that can grant directly but cannot deny.
func ExampleMiner_fewestErrors() {
	for _, noDeny := range []bool{false, true} {
		m := rmp.Miner{Objective: rmp.FewestErrors, MaxRoles: 2, NoDeny: noDeny}
		config, err := m.Mine(context.Background(), office(), nil)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("NoDeny %v: %+v\n", noDeny, config.Exceptions)
	}
	// Output:
	// NoDeny false: [{User:finn Permission:wiki Deny:true}]
	// NoDeny true: [{User:ann Permission:wiki Deny:false} {User:bob Permission:wiki Deny:false}]
}

func ExampleFastMinerCandidates() {
	candidates, err := rmp.FastMinerCandidates(context.Background(), office(), 0)
	if err != nil {
		log.Fatal(err)
	}
	for _, c := range candidates[:3] {
		fmt.Println(c.Support, "users hold", c.Permissions)
	}
	// Output:
	// 6 users hold [mail]
	// 5 users hold [mail wiki]
	// 4 users hold [ci git mail]
}
