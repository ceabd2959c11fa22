package fca_test

import (
	"context"
	"fmt"
	"log"

	"example.com/rolemine/fca"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

func office() map[string][]string {
	return map[string][]string{
		"ann": {"chat", "mail", "wiki", "ledger:read", "ledger:post", "ledger:close"},
		"bo":  {"chat", "mail", "wiki", "ledger:read", "ledger:post", "ledger:close"},
		"cy":  {"chat", "mail", "wiki", "ledger:read", "ledger:post", "ledger:close"},
		"di":  {"chat", "mail", "wiki"},
		"ed":  {"chat", "mail", "wiki", "vpn"},
	}
}

func show(config *miner.Config) {
	for _, role := range config.Roles {
		fmt.Printf("%q: members %v, permissions %v, inherits %q\n", role.Name, role.Users, role.Permissions, role.Inherits)
	}
	for _, e := range config.Exceptions {
		fmt.Println("direct:", e.User, e.Permission)
	}
}

func ExampleMiner() {
	config, err := fca.Miner{}.Mine(context.Background(), matrix.FromMap(office()), nil)
	if err != nil {
		log.Fatal(err)
	}
	show(config)
	// Output:
	// "ledger": members [ann bo cy], permissions [ledger:close ledger:post ledger:read], inherits ["Everyone: chat, mail and wiki"]
	// "Everyone: chat, mail and wiki": members [di ed], permissions [chat mail wiki], inherits []
	// direct: ed vpn
}

// No role may inherit, and none may close the ledger.
func ExampleMiner_limits() {
	m := fca.Miner{Limits: miner.Limits{
		MaxDepth: 1,
		Exclude:  []string{"ledger:close"},
	}}
	staff := office()
	staff["flo"] = staff["di"]
	config, err := m.Mine(context.Background(), matrix.FromMap(staff), nil)
	if err != nil {
		log.Fatal(err)
	}
	show(config)
	// Output:
	// "ledger, chat and more": members [ann bo cy], permissions [chat ledger:post ledger:read mail wiki], inherits []
	// "chat, mail and wiki": members [di ed flo], permissions [chat mail wiki], inherits []
	// direct: ann ledger:close
	// direct: bo ledger:close
	// direct: cy ledger:close
	// direct: ed vpn
}

// Next month a user has left and one has joined. The roles keep their names.
func ExampleMiner_again() {
	current := &miner.Config{Roles: []miner.Role{
		{Name: "Staff", Permissions: []string{"chat", "mail", "wiki"}, Users: []string{"di", "ed"}},
		{Name: "Accounts", Permissions: []string{"ledger:close", "ledger:post", "ledger:read"}, Inherits: []string{"Staff"}, Users: []string{"ann", "bo", "cy"}},
	}}
	now := office()
	now["flo"] = now["bo"]
	delete(now, "bo")

	config, err := fca.Miner{}.Mine(context.Background(), matrix.FromMap(now), &miner.TopDown{Current: current})
	if err != nil {
		log.Fatal(err)
	}
	show(config)
	// Output:
	// "Accounts": members [ann cy flo], permissions [ledger:close ledger:post ledger:read], inherits ["Staff"]
	// "Staff": members [di ed], permissions [chat mail wiki], inherits []
	// direct: ed vpn
}
