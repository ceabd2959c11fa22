package parametric_test

import (
	"context"
	"fmt"
	"log"

	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/parametric"
)

// school has forty courses, each with one lecturer and two students.
func school() (*matrix.UPA, *miner.TopDown) {
	var grants matrix.Builder
	people := matrix.Attributes{}
	for n := 101; n <= 140; n++ {
		course, lecturer := fmt.Sprint("cs", n), fmt.Sprint("lecturer", n)
		people[lecturer] = map[string][]string{"title": {"lecturer"}, "course": {course}}
		grants.Add(lecturer, "mail", "wiki", "gradebook/"+course+":read", "gradebook/"+course+":write")
		for _, student := range []string{fmt.Sprint("a", n), fmt.Sprint("b", n)} {
			people[student] = map[string][]string{"title": {"student"}, "course": {course}}
			grants.Add(student, "mail", "wiki", "transcript/"+student+":read")
		}
	}
	return grants.Build(), &miner.TopDown{UserAttributes: people}
}

func ExampleMiner_Fit() {
	upa, td := school()
	model, err := parametric.Miner{}.Fit(context.Background(), upa, td)
	if err != nil {
		log.Fatal(err)
	}
	for _, t := range model.Templates {
		fmt.Printf("%s (%d roles)\n  %s\n  %s\n", t.Name, len(t.Roles), t.Members(), t.Permissions)
	}
	fmt.Println(len(model.Config.Roles), "roles in all, the largest", model.Config.Roles[0].Name)
	// Output:
	// User {user}: read transcript (80 roles)
	//   the user {user}
	//   [transcript/{user}:read]
	// Lecturers, course {course}: read/write gradebook (40 roles)
	//   title=lecturer & course={course}
	//   [gradebook/{course}:read gradebook/{course}:write]
	// 121 roles in all, the largest Everyone
}

func ExampleFind() {
	teams := &miner.Config{Roles: []miner.Role{
		{Name: "api-admins", Permissions: []string{"repo/api:admin", "ci/api:deploy"}},
		{Name: "docs-admins", Permissions: []string{"repo/docs:admin", "ci/docs:deploy"}},
		{Name: "site-admins", Permissions: []string{"repo/site:admin", "ci/site:deploy"}},
		{Name: "shop-admins", Permissions: []string{"repo/shop:admin", "ci/api:deploy"}},
	}}
	templates, err := parametric.Find(context.Background(), teams, nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, t := range templates {
		fmt.Println(t.Name, t.Permissions, t.Roles)
		for _, near := range t.Near {
			fmt.Println(near.Role, "lacks", near.Missing, "and has", near.Extra)
		}
	}
	// Output:
	// {name}-admins [ci/{name}:deploy repo/{name}:admin] [api-admins docs-admins site-admins]
	// shop-admins lacks [ci/shop:deploy] and has [ci/api:deploy]
}

func ExampleTemplate_Instantiate() {
	ctx := context.Background()
	upa, td := school()
	model, err := parametric.Miner{}.Fit(ctx, upa, td)
	if err != nil {
		log.Fatal(err)
	}
	td.UserAttributes["noor"] = map[string][]string{"title": {"lecturer"}, "course": {"cs201"}}
	role, err := model.Templates[1].Instantiate(ctx, upa, td, "cs201")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(role.Name)
	fmt.Println(role.Rule, role.Users, role.Permissions)
	// Output:
	// Lecturers, course cs201: read/write gradebook
	// course=cs201 & title=lecturer [noor] [gradebook/cs201:read gradebook/cs201:write]
}
