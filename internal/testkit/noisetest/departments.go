package noisetest

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
)

// Departments generates noisy data in which an attribute matters. Its 480 users are in 12
// departments, and each department has its own pair of eight roles, which have five of 50 permissions.
// One user in twenty has the roles of a random department. The given fraction of cells is
// replaced by a coin flip. The users have a "department", and a "desk" that means nothing.
func Departments(seed uint64, noise float64) (*minertest.Data, error) {
	const users, permissions, departments, roles, width, misplaced = 480, 50, 12, 8, 5, 0.05
	random := rand.New(rand.NewPCG(seed, 1))
	truth := &miner.Config{Roles: make([]miner.Role, roles)}
	for r := range truth.Roles {
		truth.Roles[r].Name = fmt.Sprint("role", r)
		for _, p := range random.Perm(permissions)[:width] {
			truth.Roles[r].Permissions = append(truth.Roles[r].Permissions, fmt.Sprintf("p%02d", p))
		}
		slices.Sort(truth.Roles[r].Permissions)
	}
	rolesOf := make([][]int, departments)
	for d := range rolesOf { // neighbours on a ring, and then opposites: each role is in three pairs
		rolesOf[d] = []int{d, (d + 1) % roles}
		if d >= roles {
			rolesOf[d] = []int{d - roles, d - roles/2}
		}
	}
	attributes := matrix.Attributes{}
	for u := range users {
		user, department := fmt.Sprintf("u%03d", u), u%departments
		attributes[user] = map[string][]string{
			"department": {fmt.Sprint("d", department)},
			"desk":       {fmt.Sprint("k", random.IntN(departments))},
		}
		if random.Float64() < misplaced {
			department = random.IntN(departments)
		}
		for _, r := range rolesOf[department] {
			truth.Roles[r].Users = append(truth.Roles[r].Users, user)
		}
	}
	clean, err := truth.Grants()
	if err != nil {
		return nil, err
	}
	var grants matrix.Builder
	for _, user := range clean.Users() {
		grants.Add(user)
		for p := range permissions {
			permission := fmt.Sprintf("p%02d", p)
			given := clean.Has(user, permission)
			held := given
			if random.Float64() < noise {
				held = random.IntN(2) == 0
			}
			if held {
				grants.Add(user, permission)
			}
			if held != given {
				truth.Exceptions = append(truth.Exceptions, miner.Exception{User: user, Permission: permission, Deny: given})
			}
		}
	}
	return &minertest.Data{UPA: grants.Build(), TopDown: &miner.TopDown{UserAttributes: attributes}, Truth: truth}, nil
}
