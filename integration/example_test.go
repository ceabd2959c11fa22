package integration

import (
	"bytes"
	"encoding/json"
	"fmt"
	"log"

	"github.com/cedar-policy/cedar-go"

	"example.com/rolemine/export"
	"example.com/rolemine/miner"
)

func Example_cedar() {
	config := &miner.Config{Roles: []miner.Role{{Name: "Sales", Permissions: []string{"crm:edit"}, Users: []string{"ann"}}}}
	var policyFile, entityFile bytes.Buffer
	if err := export.Cedar(&policyFile, &entityFile, config); err != nil {
		log.Fatal(err)
	}
	policyText, entityText := policyFile.Bytes(), entityFile.Bytes()

	policies, err := cedar.NewPolicySetFromBytes("policies.cedar", policyText)
	if err != nil {
		log.Fatal(err)
	}
	var entities cedar.EntityMap
	if err := json.Unmarshal(entityText, &entities); err != nil {
		log.Fatal(err)
	}
	decision, _ := cedar.Authorize(policies, entities, cedar.Request{
		Principal: cedar.NewEntityUID("User", "ann"),
		Action:    cedar.NewEntityUID("Action", "use"),
		Resource:  cedar.NewEntityUID("Permission", "crm:edit"),
	})
	fmt.Println(decision)
	// Output: allow
}
