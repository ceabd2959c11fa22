package business_test

import (
	"context"
	"fmt"
	"log"

	"example.com/rolemine/business"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// office has two departments. Someone in Finance was never given ledger:post, and someone
// who moved there from Sales kept the CRM.
func office() (*matrix.UPA, *miner.TopDown) {
	var grants matrix.Builder
	people := matrix.Attributes{}
	hire := func(user, department string, permissions ...string) {
		people[user] = map[string][]string{"department": {department}}
		grants.Add(user, "mail", "wiki")
		grants.Add(user, permissions...)
	}
	for _, user := range []string{"ann", "bo", "cy", "di", "ed", "flo"} {
		hire(user, "Sales", "crm:read", "crm:write", "quotes")
	}
	for _, user := range []string{"gus", "hal", "ida", "jo", "kai", "lu"} {
		hire(user, "Finance", "ledger:read", "ledger:post", "bank")
	}
	hire("max", "Finance", "ledger:read", "bank")
	grants.Add("gus", "crm:read", "crm:write", "quotes")
	grants.Add("bo", "vpn")
	return grants.Build(), &miner.TopDown{UserAttributes: people}
}

func ExampleMiner() {
	upa, td := office()
	config, err := business.Miner{}.Mine(context.Background(), upa, td)
	if err != nil {
		log.Fatal(err)
	}
	for _, role := range config.Roles {
		fmt.Printf("%s: %v, also for %v\n", role.Name, role.Permissions, role.Rule.Also)
	}
	fmt.Printf("%+v\n", config.Exceptions)
	// Output:
	// Everyone: [mail wiki], also for []
	// Finance department: [bank ledger:post ledger:read], also for []
	// Sales department: [crm:read crm:write quotes], also for [gus]
	// [{User:bo Permission:vpn Deny:false} {User:max Permission:ledger:post Deny:true}]
}

func ExampleMiner_Examine() {
	ctx := context.Background()
	upa, td := office()
	config, err := business.Miner{}.Mine(ctx, upa, td)
	if err != nil {
		log.Fatal(err)
	}
	evidence, err := business.Miner{}.Examine(ctx, upa, td, config)
	if err != nil {
		log.Fatal(err)
	}
	for _, support := range evidence.Roles {
		fmt.Printf("%s: %v\n", support.Role, support)
	}
	for _, oddity := range evidence.Exceptions {
		fmt.Printf("%v: %v\n", oddity.Kind, oddity)
	}
	// Output:
	// Everyone: 13 members; the rule fits 100%
	// Finance department: 7 members; the rule fits 100%; 1 gap
	// Sales department: 7 members; the rule fits 86%; 1 kept it from another job
	// stray: bo holds vpn, which no role of theirs gives
	// gap: max lacks ledger:post, which their role "Finance department" gives
}

// An approved role stays as it is, and a rejected one does not come back.
func ExampleMiner_decisions() {
	upa, td := office()
	td.Current = &miner.Config{Roles: []miner.Role{{Name: "Staff", Permissions: []string{"mail", "wiki"}}}}
	m := business.Miner{Reject: [][]string{{"crm:read", "crm:write", "quotes"}}}
	config, err := m.Mine(context.Background(), upa, td)
	if err != nil {
		log.Fatal(err)
	}
	for _, role := range config.Roles {
		fmt.Println(role.Name, len(role.Users))
	}
	// Output:
	// Staff 13
	// Finance department 7
}
