package mac_test

import (
	"context"
	"fmt"
	"log"

	"example.com/rolemine/mac"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
)

// office has developers, accountants and people who are both. One developer can
// also pay, and one accountant cannot see invoices.
func office() *matrix.UPA {
	var b matrix.Builder
	for i := range 12 {
		b.Add(fmt.Sprint("dev", i), "build", "code", "deploy", "tickets")
		b.Add(fmt.Sprint("acc", i), "ledger", "pay", "reports")
		if i != 7 {
			b.Add(fmt.Sprint("acc", i), "invoices")
		}
	}
	for i := range 4 {
		b.Add(fmt.Sprint("lead", i), "build", "code", "deploy", "tickets", "invoices", "ledger", "pay", "reports")
	}
	b.Add("dev3", "pay")
	return b.Build()
}

func Example() {
	config, err := mac.Miner{}.Mine(context.Background(), office(), nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, role := range config.Roles {
		fmt.Println(len(role.Users), "users:", role.Permissions)
	}
	fmt.Printf("%+v\n", config.Exceptions)
	// Output:
	// 16 users: [build code deploy tickets]
	// 16 users: [invoices ledger pay reports]
	// [{User:acc7 Permission:invoices Deny:true} {User:dev3 Permission:pay Deny:false}]
}

func ExampleMiner_Fit() {
	model, err := mac.Miner{}.Fit(context.Background(), office(), nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("noise: %.0f%%\n", 100*model.Noise)
	confidence, err := model.Confidence("acc7", "invoices")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("acc7 should have invoices: %.2f\n", confidence)
	for _, s := range model.Suspects {
		if !s.Deny {
			fmt.Printf("%s should not have %s: %.2f\n", s.User, s.Permission, s.Suspicion)
		}
	}
	for _, m := range model.LikelyRoles("code", "build", "tickets") {
		fmt.Printf("a newcomer is in %q: %.2f\n", m.Role, m.Probability)
	}
	// Output:
	// noise: 2%
	// acc7 should have invoices: 1.00
	// dev3 should not have pay: 1.00
	// a newcomer is in "build, code and more": 1.00
}

// A new accountant has only one permission so far. The grants alone make it a
// stray; the department shows it to be the start of a role.
func ExampleMiner_hybrid() {
	var b matrix.Builder
	for g := range office().All() {
		b.Add(g.User, g.Permission)
	}
	b.Add("acc12", "reports")
	upa, td := b.Build(), &miner.TopDown{UserAttributes: matrix.Attributes{}}
	for _, user := range upa.Users() {
		td.UserAttributes[user] = map[string][]string{"department": {user[:3]}}
	}

	for _, m := range []mac.Miner{{}, {Attribute: "department", Lambda: 1}} {
		model, err := m.Fit(context.Background(), upa, td)
		if err != nil {
			log.Fatal(err)
		}
		confidence, err := model.Confidence("acc12", "ledger")
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("Lambda %v: acc12 should have ledger: %.1f\n", m.Lambda, confidence)
	}
	// Output:
	// Lambda 0: acc12 should have ledger: 0.0
	// Lambda 1: acc12 should have ledger: 1.0
}

// Under heavy noise many users could have either of two roles. An attribute that
// tells them apart makes roles predictable, at little cost in error.
func ExampleMiner_Sweep() {
	data, err := minertest.Planted{Users: 200, Permissions: 20, Roles: 3, MaxRolesPerUser: 1, Noise: 0.4}.Generate()
	if err != nil {
		log.Fatal(err)
	}
	td := &miner.TopDown{UserAttributes: matrix.Attributes{}}
	for _, role := range data.Truth.Roles {
		for _, user := range role.Users {
			td.UserAttributes[user] = map[string][]string{"job": {role.Name}}
		}
	}

	tradeoff, err := mac.Miner{Attribute: "job"}.Sweep(context.Background(), data.UPA, td)
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range []mac.Point{tradeoff.Points[0], tradeoff.Knee} {
		fmt.Printf("Lambda %.1f: entropy %.1f bits, error %.0f%%\n", p.Lambda, p.RoleEntropy, 100*p.GeneralizationError)
	}
	// Output:
	// Lambda 0.0: entropy 0.7 bits, error 20%
	// Lambda 0.3: entropy 0.0 bits, error 21%
}
