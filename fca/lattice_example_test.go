package fca_test

import (
	"context"
	"fmt"
	"log"

	"example.com/rolemine/fca"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
)

func ExampleNewLattice() {
	upa := matrix.FromMap(map[string][]string{
		"ana": {"mail", "git"},
		"ben": {"mail", "git", "deploy"},
		"cy":  {"mail", "ledger"},
	})
	lattice, err := fca.NewLattice(context.Background(), upa)
	if err != nil {
		log.Fatal(err)
	}
	for i := range lattice.Len() {
		c := lattice.Concept(i)
		fmt.Println(i, c.Users, "add", c.OwnPermissions, "to", c.Juniors)
	}
	// Output:
	// 0 [ana ben cy] add [mail] to []
	// 1 [ana ben] add [git] to [0]
	// 2 [cy] add [ledger] to [0]
	// 3 [ben] add [deploy] to [1]
	// 4 [] add [] to [2 3]
}

func ExampleHierarchical() {
	upa := matrix.FromMap(map[string][]string{
		"ana": {"mail", "git"},
		"ben": {"mail", "git", "deploy"},
		"cy":  {"mail", "ledger"},
	})
	config, err := fca.Hierarchical{}.Mine(context.Background(), upa, nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, role := range config.Roles {
		fmt.Println(role.Users, role.Permissions, "and", len(role.Inherits), "inherited")
	}
	// Output:
	// [ana] [git mail] and 0 inherited
	// [ben] [deploy] and 1 inherited
	// [cy] [ledger mail] and 0 inherited
}

func ExampleOptimal() {
	upa := matrix.FromMap(map[string][]string{
		"ana": {"mail", "git", "wiki"},
		"ben": {"mail", "git", "wiki", "deploy"},
		"cy":  {"mail", "git", "wiki"},
	})
	config, err := fca.Optimal{}.Mine(context.Background(), upa, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("role:", config.Roles[0].Users, config.Roles[0].Permissions)
	fmt.Println("direct:", config.Exceptions[0].User, config.Exceptions[0].Permission)
	fmt.Println("WSC:", metrics.WSC(config, metrics.Weights{}))
	// Output:
	// role: [ana ben cy] [git mail wiki]
	// direct: ben deploy
	// WSC: 8
}
