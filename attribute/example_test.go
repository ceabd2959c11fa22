package attribute_test

import (
	"context"
	"fmt"
	"log"

	"example.com/rolemine/attribute"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// office returns who holds what, and who is who. Dan lacks "quotes", which the
// rest of Sales has.
func office() (*matrix.UPA, matrix.Attributes) {
	upa := matrix.FromMap(map[string][]string{
		"ann": {"mail", "crm", "quotes"},
		"bob": {"mail", "crm", "quotes"},
		"cat": {"mail", "crm", "quotes"},
		"dan": {"mail", "crm"},
		"eve": {"mail", "crm", "quotes"},
		"fay": {"mail", "tickets", "wiki"},
		"gus": {"mail", "tickets", "wiki"},
		"hal": {"mail", "tickets", "wiki"},
	})
	sales, support := map[string][]string{"department": {"Sales"}}, map[string][]string{"department": {"Support"}}
	return upa, matrix.Attributes{
		"ann": sales, "bob": sales, "cat": sales, "dan": sales, "eve": sales,
		"fay": support, "gus": support, "hal": support,
	}
}

func ExampleMiner() {
	upa, users := office()
	config, err := attribute.Miner{}.Mine(context.Background(), upa, &miner.TopDown{UserAttributes: users})
	if err != nil {
		log.Fatal(err)
	}
	for _, role := range config.Roles {
		fmt.Println(role.Name, role.Permissions)
	}
	fmt.Println(len(config.Exceptions), "direct grants")
	// Output:
	// Everyone [mail]
	// Support department [tickets wiki]
	// Sales department [crm]
	// 4 direct grants
}

// One denial takes the place of four direct grants.
func ExampleMiner_tolerance() {
	upa, users := office()
	config, err := attribute.Miner{Tolerance: 0.1}.Mine(context.Background(), upa, &miner.TopDown{UserAttributes: users})
	if err != nil {
		log.Fatal(err)
	}
	for _, role := range config.Roles {
		fmt.Println(role.Name, role.Permissions)
	}
	fmt.Printf("%+v\n", config.Exceptions)
	// Output:
	// Sales department [crm quotes]
	// Everyone [mail]
	// Support department [tickets wiki]
	// [{User:dan Permission:quotes Deny:true}]
}

// A role that exists today keeps its name, and gains the rule that describes it.
func ExampleMiner_current() {
	upa, users := office()
	current := &miner.Config{Roles: []miner.Role{
		{Name: "Help desk", Permissions: []string{"tickets", "wiki"}, Users: []string{"fay", "gus"}},
	}}
	config, err := attribute.Miner{}.Mine(context.Background(), upa, &miner.TopDown{UserAttributes: users, Current: current})
	if err != nil {
		log.Fatal(err)
	}
	for _, role := range config.Roles {
		if role.Name == "Help desk" {
			fmt.Println(role.Rule, role.Users)
		}
	}
	// Output: department=Support [fay gus hal]
}

func ExampleGreedy() {
	upa, users := office()
	greedy := attribute.Greedy{Candidates: [][]string{{"mail"}, {"tickets", "wiki"}}}
	config, err := greedy.Mine(context.Background(), upa, &miner.TopDown{UserAttributes: users})
	if err != nil {
		log.Fatal(err)
	}
	for _, role := range config.Roles {
		fmt.Println(role.Name, role.Permissions)
	}
	// Output:
	// Everyone [mail]
	// Support department [tickets wiki]
}

func ExampleNearestRules() {
	upa, users := office()
	config := &miner.Config{Roles: []miner.Role{
		{Name: "Quoting", Permissions: []string{"quotes"}, Users: []string{"ann", "bob", "cat", "eve"}},
	}}
	matches, err := attribute.NearestRules(context.Background(), config, upa, users)
	if err != nil {
		log.Fatal(err)
	}
	for _, m := range matches {
		fmt.Printf("%s is nearly %v: precision %.2f, recall %.2f\n", m.Role, m.Rule, m.Precision, m.Recall)
		fmt.Println("would gain:", m.Gain, "would lose:", m.Lose)
	}
	// Output:
	// Quoting is nearly department=Sales: precision 0.80, recall 1.00
	// would gain: [dan] would lose: []
}

func ExampleRolesFor() {
	upa, users := office()
	config, err := attribute.Miner{}.Mine(context.Background(), upa, &miner.TopDown{UserAttributes: users})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(attribute.RolesFor(config, map[string][]string{"department": {"Support"}, "site": {"Oslo"}}))
	// Output: [Everyone Support department]
}
