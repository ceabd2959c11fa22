// Package configtest makes Configs that are hard on the code that reads,
// writes and compares them.
package configtest

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"example.com/rolemine/miner"
)

// AwkwardNames returns distinct names that some format would run, split, trim
// or convert. All are valid UTF-8.
func AwkwardNames() []string {
	return []string{
		"<script>", "</script><img src=x onerror=alert(1)>", "<!--", "<b>", "&amp;", "{{.}}",
		"=1+1", "+1", "-1", "@SUM(A1)", "＝1", "\t=1", " =1", "a;=1+1", `a;"=1`, "'", "'=1", "'%41", "100%",
		"007", "1e5", "1-2", "MARCH1", "12345678901234567890", "true", "#N/A", "42",
		`a"];b`, `"`, `"a"`, `a\`, `\N`, `a\"b`, `\u003c`, "a -> b", "node", "a|b{c}",
		"a,b", "a", "b,c", "c", ",", ",,", "a, b", "(a,b", "*", "allow", "deny", "# note",
		`CN=Smith\, Jo,OU=Staff,DC=example`, "", " ", " a", "a ", "a\u00a0", "a\nb", "a\r\nb", "a\rb", "a\x00b",
		"\uFEFFa", "\uFFFD", "\u2028", "\u202Eab", "é", "e\u0301", "A", "管理者", "🔑",
	}
}

// PlainNames returns n names that are safe in every format.
func PlainNames(n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = fmt.Sprintf("n%02d", i)
	}
	return names
}

// Random returns a well-formed Config with up to the given number of roles. Its
// users, permissions and roles share the given distinct names. It has long
// chains of inheritance, denials, rules, empty roles and needless exceptions.
// Its lists are in no order and have no repeats.
func Random(rng *rand.Rand, roles int, names []string) *miner.Config {
	pick := func(from []string, n int) []string {
		var picked []string
		for _, i := range rng.Perm(len(from))[:min(n, len(from))] {
			picked = append(picked, from[i])
		}
		return picked
	}
	const population = 14
	users := pick(names, population)
	permissions := pick(names, population+roles)
	roleNames := pick(names, rng.IntN(roles+1))
	chained := rng.IntN(2) == 0
	var c miner.Config
	for r, name := range roleNames {
		role := miner.Role{
			Name:        name,
			Permissions: pick(permissions, rng.IntN(4)),
			Inherits:    pick(roleNames[:r], rng.IntN(3)),
			Users:       pick(users, rng.IntN(4)),
			Denied:      pick(users, rng.IntN(6)/5),
		}
		if chained && r > 0 && rng.IntN(8) > 0 {
			role.Inherits = []string{roleNames[r-1]}
		}
		if rng.IntN(3) == 0 {
			role.Rule = &miner.Rule{}
			for _, attribute := range pick(names, rng.IntN(3)) {
				role.Rule.All = append(role.Rule.All, miner.Condition{Attribute: attribute, Value: pick(names, 1)[0]})
			}
		}
		c.Roles = append(c.Roles, role)
	}
	rng.Shuffle(len(c.Roles), func(i, j int) { c.Roles[i], c.Roles[j] = c.Roles[j], c.Roles[i] })
	for _, user := range pick(users, rng.IntN(population)) {
		for _, permission := range pick(permissions, 1+rng.IntN(3)) {
			c.Exceptions = append(c.Exceptions, miner.Exception{
				User:       user,
				Permission: permission,
				Deny:       rng.IntN(2) == 0,
			})
		}
	}
	return &c
}

// Annotated is like [Random], but many roles have an ID and labels, and many rules an
// Except and an Also. IDs come from the same names, so that two Configs share some.
func Annotated(rng *rand.Rand, roles int, names []string) *miner.Config {
	c := Random(rng, roles, names)
	some := func() (picked []string) {
		for _, i := range rng.Perm(len(names))[:min(rng.IntN(3), len(names))] {
			picked = append(picked, names[i])
		}
		return picked
	}
	for r, id := range rng.Perm(len(c.Roles)) {
		role := &c.Roles[r]
		if rng.IntN(3) > 0 {
			role.ID = names[id]
		}
		for _, key := range some() {
			if role.Labels == nil {
				role.Labels = map[string]string{}
			}
			role.Labels[key] = names[rng.IntN(len(names))]
		}
		if role.Rule != nil {
			role.Rule.Except = some()
			role.Rule.Also = some()
		}
	}
	return c
}

// Names returns, sorted, the users and the permissions that c mentions.
func Names(c *miner.Config) (users, permissions []string) {
	for _, role := range c.Roles {
		users = append(append(users, role.Users...), role.Denied...)
		permissions = append(permissions, role.Permissions...)
	}
	for _, e := range c.Exceptions {
		users = append(users, e.User)
		permissions = append(permissions, e.Permission)
	}
	slices.Sort(users)
	slices.Sort(permissions)
	return slices.Compact(users), slices.Compact(permissions)
}

// Carried returns the sorted permissions that the named role carries. It follows
// the definition, and shares no code with what it is used to test.
func Carried(c *miner.Config, role string) []string {
	var permissions []string
	for _, r := range Reached(c, role) {
		permissions = append(permissions, r.Permissions...)
	}
	slices.Sort(permissions)
	return slices.Compact(permissions)
}

// Reached returns the named role and all that it inherits.
func Reached(c *miner.Config, role string) []miner.Role {
	var reached []miner.Role
	for names := []string{role}; len(names) > 0; names = names[1:] {
		named := func(r miner.Role) bool { return r.Name == names[0] }
		if !slices.ContainsFunc(reached, named) {
			r := c.Roles[slices.IndexFunc(c.Roles, named)]
			reached = append(reached, r)
			names = append(names, r.Inherits...)
		}
	}
	return reached
}

// Members returns, sorted, the users of the named role and of its seniors.
func Members(c *miner.Config, role string) []string {
	var users []string
	for _, senior := range c.Roles {
		if slices.ContainsFunc(Reached(c, senior.Name), func(r miner.Role) bool { return r.Name == role }) {
			users = append(users, senior.Users...)
		}
	}
	slices.Sort(users)
	return slices.Compact(users)
}
