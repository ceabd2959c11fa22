// Custom shows how to write a miner of your own. It uses only the public API,
// so it can be copied into another module as it is.
//
// miner.go has the miner, and miner_test.go holds it to the promises that every
// miner makes. This file uses it as any other miner is used: the measures, the
// exporters and partition.Miner all accept it.
//
//	go run ./examples/custom
package main

import (
	"context"
	"fmt"
	"log"

	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
)

func main() {
	upa := matrix.FromMap(map[string][]string{
		"ann": {"mail", "wiki", "code"},
		"bob": {"mail", "wiki", "code"},
		"cy":  {"mail", "wiki", "code"},
		"di":  {"mail", "ledger"},
		"ed":  {"mail", "ledger"},
		"flo": {"payroll"},
	})
	config, err := Lookalikes{}.Mine(context.Background(), upa, nil)
	if err != nil {
		log.Fatal(err)
	}
	if err := config.Verify(upa); err != nil {
		log.Fatal(err)
	}
	for _, role := range config.Roles {
		fmt.Printf("%s: %v hold %v\n", role.Name, role.Users, role.Permissions)
	}
	for _, e := range config.Exceptions {
		fmt.Printf("%s holds %s directly\n", e.User, e.Permission)
	}
	fmt.Println("complexity:", metrics.WSC(config, metrics.Weights{}))
}
