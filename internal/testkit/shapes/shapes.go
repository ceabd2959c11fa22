// Package shapes generates inputs of the forms that make careless code quadratic. Each
// has about as many users, permissions, roles and grants as its size says, or fewer, and
// is the same on every run.
package shapes

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// A Shape is an input. Its TopDown has a department for each user, some usage, and
// current roles that give exactly the matrix.
type Shape struct {
	Name    string
	UPA     *matrix.UPA
	TopDown *miner.TopDown
}

// All returns every shape at one size.
func All(n int) []Shape { return []Shape{Admin(n), Wide(n), Deep(n), HeavyTailed(n)} }

// Admin has n users who hold three of n permissions at random, and one more who holds
// all. Each has a role of their own.
func Admin(n int) Shape {
	rng := rand.New(rand.NewPCG(1, 1))
	var b builder
	for u := range n {
		b.personal(u, some(3, func() int { return rng.IntN(n) }))
	}
	b.personal(n, upTo(n))
	return b.shape("admin")
}

// Wide has n roles of one member and one permission, and a senior that inherits them all.
func Wide(n int) Shape {
	var b builder
	senior := miner.Role{Name: name("r", n), Users: []string{name("u", n)}}
	for u := range n {
		b.personal(u, []int{u})
		senior.Inherits = append(senior.Inherits, name("r", u))
	}
	b.roles = append(b.roles, senior)
	b.grant(n, upTo(n))
	return b.shape("wide")
}

// Deep has a chain of n roles that each add one permission, and five users along it.
func Deep(n int) Shape {
	const users = 5
	var b builder
	for r := range n {
		role := miner.Role{Name: name("r", r), Permissions: []string{name("p", r)}}
		if r > 0 {
			role.Inherits = []string{name("r", r-1)}
		}
		b.roles = append(b.roles, role)
	}
	for u := range users {
		r := (n - 1) * (u + 1) / users
		b.roles[r].Users = append(b.roles[r].Users, name("u", u))
		b.grant(u, upTo(r+1))
	}
	return b.shape("deep")
}

// HeavyTailed has n users with a role each. A few permissions are in most roles and most
// are in few, and a few roles are large.
func HeavyTailed(n int) Shape {
	rng := rand.New(rand.NewPCG(2, 2))
	permission := rand.NewZipf(rng, 1.1, 1, uint64(n))
	size := rand.NewZipf(rng, 2.5, 4, uint64(n))
	var b builder
	for u := range n {
		b.personal(u, some(3+int(size.Uint64()), func() int { return int(permission.Uint64()) }))
	}
	return b.shape("heavy-tailed")
}

// name sorts in the order of its number.
func name(prefix string, number int) string { return fmt.Sprintf("%s%07d", prefix, number) }

func upTo(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

// some returns the distinct results of n draws, ascending.
func some(n int, draw func() int) []int {
	drawn := make([]int, n)
	for i := range drawn {
		drawn[i] = draw()
	}
	slices.Sort(drawn)
	return slices.Compact(drawn)
}

type builder struct {
	grants matrix.Builder
	roles  []miner.Role
	td     miner.TopDown
}

// grant adds a user, and returns the names of what they hold.
func (b *builder) grant(u int, permissions []int) []string {
	const departments = 7
	if b.td.Usage == nil {
		b.td = miner.TopDown{UserAttributes: matrix.Attributes{}, Usage: matrix.Usage{}}
	}
	user := name("u", u)
	b.td.UserAttributes[user] = map[string][]string{"department": {fmt.Sprint("d", u%departments)}}
	b.td.Usage[user] = make(map[string]float64, len(permissions))
	held := make([]string, len(permissions))
	for i, p := range permissions {
		held[i] = name("p", p)
		b.td.Usage[user][held[i]] = float64((u + p) % 3)
	}
	b.grants.Add(user, held...)
	return held
}

// personal adds a user with a role of their own.
func (b *builder) personal(u int, permissions []int) {
	role := miner.Role{Name: name("r", u), Permissions: b.grant(u, permissions), Users: []string{name("u", u)}}
	b.roles = append(b.roles, role)
}

func (b *builder) shape(name string) Shape {
	td := b.td
	td.Current = &miner.Config{Roles: b.roles}
	return Shape{Name: name, UPA: b.grants.Build(), TopDown: &td}
}
