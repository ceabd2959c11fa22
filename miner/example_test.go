package miner_test

import (
	"context"
	"fmt"
	"log"

	"example.com/rolemine/fca"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

func ExampleConfig_Verify() {
	config := &miner.Config{Roles: []miner.Role{
		{Name: "staff", Permissions: []string{"mail"}, Users: []string{"bo"}},
		{Name: "accounts", Permissions: []string{"ledger"}, Inherits: []string{"staff"}, Users: []string{"ann"}},
	}}
	upa := matrix.FromMap(map[string][]string{"ann": {"mail", "ledger"}, "bo": {"mail", "wiki"}})
	fmt.Println(config.Verify(upa))

	config.Exceptions = []miner.Exception{{User: "bo", Permission: "wiki"}}
	fmt.Println(config.Verify(upa))
	// Output:
	// miner: the Config changes access (0 gained, 1 lost): user "bo" loses "wiki"
	// <nil>
}

func ExampleConfig_WithoutDenials() {
	config := &miner.Config{
		Roles:      []miner.Role{{Name: "staff", Permissions: []string{"mail", "wiki"}, Users: []string{"ann", "bo"}}},
		Exceptions: []miner.Exception{{User: "bo", Permission: "wiki", Deny: true}},
	}
	plain, err := config.WithoutDenials()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v\n%+v\n", plain.Roles[0].Users, plain.Exceptions)
	// Output:
	// [ann]
	// [{User:bo Permission:mail Deny:false}]
}

func ExampleWithProgress() {
	var last miner.Progress
	ctx := miner.WithProgress(context.Background(), func(p miner.Progress) { last = p })
	upa := matrix.FromMap(map[string][]string{"ann": {"mail"}})
	if _, err := (fca.Miner{}).Mine(ctx, upa, nil); err != nil {
		log.Fatal(err)
	}
	fmt.Println(last.Stage, "- timed out:", last.TimedOut)
	// Output: done - timed out: false
}
