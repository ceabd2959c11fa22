package ddre_test

import (
	"context"
	"fmt"
	"log"

	"example.com/rolemine/ddre"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
)

// The nurses' one role hides two tasks, of which each nurse does a different mix.
func ExampleMiner() {
	current := &miner.Config{Roles: []miner.Role{{
		Name:        "nurse",
		Permissions: []string{"chart.read", "chart.write", "drug.give", "drug.order"},
		Users:       []string{"ann", "bob", "cy"},
	}}}
	usage := matrix.Usage{
		"ann": {"chart.read": 400, "chart.write": 100, "drug.give": 21, "drug.order": 10},
		"bob": {"chart.read": 42, "chart.write": 10, "drug.give": 300, "drug.order": 152},
		"cy":  {"chart.read": 205, "chart.write": 50, "drug.give": 160, "drug.order": 79},
	}
	upa, err := current.Grants()
	if err != nil {
		log.Fatal(err)
	}
	evolved, err := ddre.Miner{Alpha: 1}.Mine(context.Background(), upa, &miner.TopDown{Current: current, Usage: usage})
	if err != nil {
		log.Fatal(err)
	}
	for _, role := range evolved.Roles {
		fmt.Println(role.Name, role.Permissions, role.Users)
	}
	// Output:
	// nurse/1 [chart.read chart.write] [ann bob cy]
	// nurse/2 [drug.give drug.order] [ann bob cy]
}

func ExampleMiner_Sweep() {
	data, err := minertest.Habits{}.Generate()
	if err != nil {
		log.Fatal(err)
	}
	points, err := ddre.Miner{}.Sweep(context.Background(), data.UPA, data.TopDown, 0, 0.9, 1)
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range points {
		fmt.Printf("alpha %.1f: distance %.2f, homogeneity %.3f\n", p.Alpha, p.Distance, p.Homogeneity)
	}
	// Output:
	// alpha 0.0: distance 0.00, homogeneity 0.075
	// alpha 0.9: distance 0.17, homogeneity 0.055
	// alpha 1.0: distance 0.85, homogeneity 0.003
}

func ExampleAudit() {
	upa := matrix.FromMap(map[string][]string{
		"ann": {"mail", "pay", "vpn"},
		"bob": {"mail", "pay"},
		"cy":  {"mail"},
	})
	use, err := ddre.Audit(context.Background(), upa, matrix.Usage{
		"ann": {"mail": 120, "pay": 4},
		"bob": {"mail": 87, "pay": 0, "ledger": 2},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("never used:", use.Unused)
	fmt.Println("outside the log:", use.Unlogged)
	fmt.Println("used but not held:", use.Unheld)
	// Output:
	// never used: [{bob pay}]
	// outside the log: [{ann vpn} {cy mail}]
	// used but not held: [{bob ledger}]
}
