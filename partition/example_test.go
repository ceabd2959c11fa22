package partition_test

import (
	"context"
	"fmt"
	"log"

	"example.com/rolemine/attribute"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/partition"
)

// office has 24 people. Access follows the department, and in Finance the site
// too. The floor and the employee number say nothing.
func office() (*matrix.UPA, *miner.TopDown) {
	grants, people := map[string][]string{}, matrix.Attributes{}
	for i := range 24 {
		user := fmt.Sprint("e", 100+i)
		department, site := []string{"Finance", "Sales"}[i%2], []string{"Oslo", "Rome"}[i/2%2]
		people[user] = map[string][]string{
			"department": {department}, "site": {site}, "floor": {fmt.Sprint(i / 8)}, "number": {user},
		}
		grants[user] = []string{"mail", "crm:read", "crm:write", "crm:quote"}
		if department == "Finance" {
			grants[user] = []string{"mail", "ledger:read", "ledger:post", "bank:" + site, "tax:" + site}
		}
	}
	return matrix.FromMap(grants), &miner.TopDown{UserAttributes: people}
}

func ExampleRank() {
	upa, td := office()
	scores, err := partition.Rank(context.Background(), upa, td)
	if err != nil {
		log.Fatal(err)
	}
	for _, s := range scores {
		fmt.Printf("%s: similarity %.2f, minability %.2f\n", s.Attribute, s.Similarity, s.Minability)
	}
	// Output:
	// department: similarity 0.84, minability 0.93
	// site: similarity 0.52, minability 0.94
	// floor: similarity 0.42, minability 0.87
}

// A mistake in Finance would do twice the harm of one elsewhere.
func ExampleCriteria_DrillDown() {
	upa, td := office()
	criteria := partition.Criteria{
		By: partition.SimilarityRisk,
		Importance: func(path []partition.Group) float64 {
			for _, group := range path {
				if group.String() == "department=Finance" {
					return 2
				}
			}
			return 1
		},
		Threshold: 0.1,
	}
	tree, err := criteria.DrillDown(context.Background(), upa, td)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(tree)
	// Output:
	// part                   users  permissions  grants  similarity (risk)  minability (risk)
	// all                       24           10     108  0.47 (0.53)        0.89 (0.11)
	// ├─ department=Finance     12            7      60  0.69 (0.62)        0.88 (0.24)
	// │  ├─ site=Oslo            6            5      30  1.00 (0.00)        1.00 (0.00)
	// │  └─ site=Rome            6            5      30  1.00 (0.00)        1.00 (0.00)
	// └─ department=Sales       12            4      48  1.00 (0.00)        1.00 (0.00)
}

func ExampleMiner() {
	upa, td := office()
	config, err := partition.Miner{Inner: attribute.Miner{}}.Mine(context.Background(), upa, td)
	if err != nil {
		log.Fatal(err)
	}
	for _, role := range config.Roles {
		fmt.Println(role.Name, role.Permissions)
	}
	// Output:
	// Sales department [crm:quote crm:read crm:write mail]
	// Finance department [ledger:post ledger:read mail]
	// Finance department, site Oslo [bank:Oslo tax:Oslo]
	// Finance department, site Rome [bank:Rome tax:Rome]
}

// The parts are those of a drill-down that splits until little risk is left in each.
func ExampleMiner_criteria() {
	upa, td := office()
	byRisk := partition.Miner{Criteria: &partition.Criteria{By: partition.SimilarityRisk, Threshold: 0.1}}
	config, err := byRisk.Mine(context.Background(), upa, td)
	if err != nil {
		log.Fatal(err)
	}
	for _, role := range config.Roles {
		fmt.Println(len(role.Users), "users:", role.Permissions)
	}
	// Output:
	// 12 users: [crm:quote crm:read crm:write mail]
	// 6 users: [bank:Oslo ledger:post ledger:read mail tax:Oslo]
	// 6 users: [bank:Rome ledger:post ledger:read mail tax:Rome]
}
