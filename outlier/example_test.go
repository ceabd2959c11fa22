package outlier_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/outlier"
)

func ExampleFind() {
	var b matrix.Builder
	for i := range 40 {
		b.Add(fmt.Sprint("seller", i), "mail", "wiki", "crm", "quotes")
		b.Add(fmt.Sprint("clerk", i), "mail", "wiki", "ledger", "pay")
	}
	b.Add("ann", "mail", "wiki", "crm", "quotes", "pay")
	b.Add("bob", "mail", "ledger", "pay")

	findings, err := outlier.Find(context.Background(), b.Build(), nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, f := range findings {
		verb := "holds"
		if f.Missing {
			verb = "lacks"
		}
		fmt.Printf("%s %s %s: %s\n", f.User, verb, f.Permission, f.Reason)
	}
	// Output:
	// ann holds pay: 1 of 41 users with nearly the same access holds this permission, and that one is this user
	// bob lacks wiki: 40 of 41 users with nearly the same access hold this permission, but this user does not
}

// Ann has moved to Sales and kept a clerk's access, which only her attributes show.
func ExampleFind_attributes() {
	var b matrix.Builder
	people := matrix.Attributes{}
	hire := func(user, department string, permissions ...string) {
		b.Add(user, permissions...)
		people[user] = map[string][]string{"department": {department}}
	}
	for i := range 20 {
		hire(fmt.Sprint("seller", i), "Sales", "mail", "crm")
		hire(fmt.Sprint("clerk", i), "Finance", "mail", "ledger")
	}
	hire("ann", "Sales", "mail", "ledger")

	findings, err := outlier.Find(context.Background(), b.Build(), &miner.TopDown{UserAttributes: people})
	if err != nil {
		log.Fatal(err)
	}
	for _, f := range findings {
		fmt.Printf("%s, %s: %s\n", f.User, f.Permission, f.Reason)
	}
	// Output:
	// ann, crm: 20 of 21 users with department=Sales hold this permission, but this user does not
	// ann, ledger: 1 of 21 users with department=Sales holds this permission, and that one is this user
}

// Ann has moved from Finance to Sales, and only some of her old access was revoked.
func ExampleStale() {
	hired := time.Date(2023, time.March, 1, 0, 0, 0, 0, time.UTC)
	moved := hired.AddDate(1, 0, 0)
	var (
		b       matrix.Builder
		history matrix.History
	)
	grant := func(day time.Time, user string, permissions ...string) {
		b.Add(user, permissions...)
		for _, p := range permissions {
			history = append(history, matrix.Change{Time: day, User: user, Permission: p})
		}
	}
	for i := range 20 {
		grant(hired, fmt.Sprint("seller", i), "mail", "crm")
		grant(hired, fmt.Sprint("clerk", i), "mail", "ledger", "pay")
	}
	grant(hired, "ann", "mail", "pay")
	grant(moved, "ann", "crm")
	history = append(history, matrix.Change{Time: moved, User: "ann", Permission: "ledger", Revoked: true})

	findings, err := outlier.Stale(context.Background(), b.Build(), &miner.TopDown{History: history})
	if err != nil {
		log.Fatal(err)
	}
	for _, f := range findings {
		if f.Score >= 0.5 {
			fmt.Printf("%s holds %s: %s\n", f.User, f.Permission, f.Reason)
		}
	}
	// Output:
	// ann holds pay: it looks left over from an earlier job: 20 of 21 users who hold it also hold ledger, which this user lost on 2024-03-01; this user has lost 1 grant, most recently on 2024-03-01
}
