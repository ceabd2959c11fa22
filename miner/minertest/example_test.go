package minertest_test

import (
	"fmt"
	"log"

	"example.com/rolemine/metrics"
	"example.com/rolemine/miner/minertest"
)

// The complexity of the true roles is the mark that a miner should reach.
func ExampleCompany() {
	data, err := minertest.Company{Users: 1000, Roles: 50, Strays: 0.2, WithAttributes: true}.Generate()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(data.UPA.Len(), "grants,", len(data.Truth.Exceptions), "of them stray")
	fmt.Println("complexity to reach:", metrics.WSC(data.Truth, metrics.Weights{}))
	fmt.Println("one of the rules:", data.Truth.Roles[49].Rule)
	// Output:
	// 31203 grants, 411 of them stray
	// complexity to reach: 6659
	// one of the rules: department=d2 & title=t1
}

func ExamplePlanted() {
	data, err := minertest.Planted{Noise: 0.1}.Generate()
	if err != nil {
		log.Fatal(err)
	}
	clean, err := data.Clean()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(data.Truth.Roles), "roles give", clean.Len(), "grants")
	fmt.Println("noise changed", len(data.Truth.Exceptions), "cells")
	// Output:
	// 8 roles give 6698 grants
	// noise changed 999 cells
}
