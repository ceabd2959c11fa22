package ddm_test

import (
	"context"
	"fmt"
	"log"

	"example.com/rolemine/ddm"
	"example.com/rolemine/matrix"
)

// clinic has doctors and clerks, who share mail and the calendar. One clerk can
// also prescribe.
func clinic() *matrix.UPA {
	var b matrix.Builder
	for i := range 12 {
		b.Add(fmt.Sprint("doctor", i), "calendar", "mail", "charts", "labs", "prescribe")
	}
	for i := range 8 {
		b.Add(fmt.Sprint("clerk", i), "calendar", "mail", "admit", "bill")
	}
	b.Add("clerk5", "prescribe")
	return b.Build()
}

func Example() {
	config, err := ddm.Miner{}.Mine(context.Background(), clinic(), nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, role := range config.Roles {
		if len(role.Users) > 0 {
			fmt.Printf("business role: %d users, %d technical roles\n", len(role.Users), len(role.Inherits))
		} else {
			fmt.Println("technical role:", role.Permissions)
		}
	}
	fmt.Printf("%+v\n", config.Exceptions)
	// Output:
	// business role: 12 users, 2 technical roles
	// technical role: [calendar mail]
	// technical role: [charts labs prescribe]
	// business role: 8 users, 2 technical roles
	// technical role: [admit bill]
	// [{User:clerk5 Permission:prescribe Deny:false}]
}

func ExampleMiner_Fit() {
	model, err := ddm.Miner{}.Fit(context.Background(), clinic(), nil)
	if err != nil {
		log.Fatal(err)
	}
	worst := model.Suspects[0]
	fmt.Printf("%s holds %s by mistake: %.2f\n", worst.User, worst.Permission, worst.Suspicion)

	likeliest := model.LikelyRoles("mail", "charts", "labs")[0]
	for _, role := range model.Config.Roles {
		if role.Name == likeliest.Role {
			fmt.Printf("a newcomer has the role of %s: %.2f\n", role.Users[0], likeliest.Probability)
		}
	}
	// Output:
	// clerk5 holds prescribe by mistake: 1.00
	// a newcomer has the role of doctor0: 1.00
}
