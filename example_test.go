package rolemine_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"example.com/rolemine/business"
	"example.com/rolemine/fca"
	"example.com/rolemine/load"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/rmp"
)

func Example() {
	upa := matrix.FromMap(map[string][]string{
		"ann": {"mail", "ledger:read", "ledger:post"},
		"bo":  {"mail", "ledger:read", "ledger:post"},
		"cy":  {"mail", "crm:read", "crm:write"},
		"di":  {"mail", "crm:read", "crm:write", "vpn"},
	})
	config, err := business.Miner{}.Mine(context.Background(), upa, nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, role := range config.Roles {
		fmt.Println(role.Name, role.Permissions, role.Users)
	}
	fmt.Printf("%+v\n", config.Exceptions)
	// Output:
	// Everyone [mail] [ann bo cy di]
	// crm [crm:read crm:write] [cy di]
	// ledger [ledger:post ledger:read] [ann bo]
	// [{User:di Permission:vpn Deny:false}]
}

// All miners share one interface, so they are easy to compare on an export.
func Example_compare() {
	const export = `Login;Groups
ann;chat
ann;mail
ann;wiki
bo;chat
bo;mail
bo;wiki
cy;chat
cy;mail
cy;wiki
cy;vpn
`
	upa, err := load.Grants(strings.NewReader(export), nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, m := range []miner.Miner{fca.Miner{}, rmp.Miner{}} {
		config, err := m.Mine(context.Background(), upa, nil)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%T: roles %d, exceptions %d, complexity %v\n", m, len(config.Roles), len(config.Exceptions), metrics.WSC(config, metrics.Weights{}))
	}
	// Output:
	// fca.Miner: roles 1, exceptions 1, complexity 8
	// rmp.Miner: roles 2, exceptions 0, complexity 10
}
