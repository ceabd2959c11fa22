package miner_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/internal/testkit/configtest"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

func randomConfig(seed uint64) *miner.Config {
	return configtest.Random(rand.New(rand.NewPCG(seed, 0)), 12, configtest.PlainNames(14))
}

// accessByDefinition follows the doc comment of Config word for word.
func accessByDefinition(c *miner.Config) *matrix.UPA {
	var b matrix.Builder
	users, permissions := configtest.Names(c)
	for _, user := range users {
		for _, permission := range permissions {
			var granted, denied bool
			for _, role := range c.Roles {
				if slices.Contains(configtest.Carried(c, role.Name), permission) {
					granted, denied = granted || slices.Contains(role.Users, user), denied || slices.Contains(role.Denied, user)
				}
			}
			holds := granted && !denied
			for _, e := range c.Exceptions {
				if e.User == user && e.Permission == permission {
					holds = !e.Deny
				}
			}
			if holds {
				b.Add(user, permission)
			}
		}
	}
	return b.Build()
}

func TestGrantsAndVerifyFollowTheDefinition(t *testing.T) {
	for seed := range uint64(150) {
		c := randomConfig(seed)
		want, other := accessByDefinition(c), accessByDefinition(randomConfig(seed+1))
		if got, err := c.Grants(); err != nil || !got.Equal(want) {
			t.Fatalf("seed %d: Grants differs from the definition (error %v)", seed, err)
		}
		if err := c.Verify(want.WithUsers("idle")); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if (c.Verify(other) == nil) != other.Equal(want) {
			t.Fatalf("seed %d: Verify is wrong about another matrix", seed)
		}
	}
}

func TestWithoutDenialsKeepsAccess(t *testing.T) {
	for seed := range uint64(150) {
		c := randomConfig(seed)
		plain, err := c.WithoutDenials()
		if err != nil {
			t.Fatal(err)
		}
		if !accessByDefinition(plain).Equal(accessByDefinition(c)) || !cmp.Equal(c, randomConfig(seed)) {
			t.Fatalf("seed %d: access or the receiver changed", seed)
		}
		for i, role := range plain.Roles {
			sameMembers := slices.Equal(role.Users, slices.Sorted(slices.Values(c.Roles[i].Users)))
			if len(role.Denied) > 0 || role.Rule != nil && !sameMembers {
				t.Fatalf("seed %d: role %+v was %+v", seed, role, c.Roles[i])
			}
		}
		if slices.ContainsFunc(plain.Exceptions, func(e miner.Exception) bool { return e.Deny }) {
			t.Fatalf("seed %d: a Deny is left", seed)
		}
	}
}

func mentions(t *testing.T, err error, words ...string) {
	t.Helper()
	for _, word := range words {
		if err == nil || !strings.Contains(err.Error(), word) {
			t.Errorf("error %v does not mention %s", err, word)
		}
	}
}

func TestMalformedConfigsAreNamed(t *testing.T) {
	for _, c := range []struct {
		config *miner.Config
		words  []string
	}{
		{nil, []string{"nil"}},
		{&miner.Config{Roles: []miner.Role{{Name: "a", Inherits: []string{"b"}}, {Name: "b", Inherits: []string{"a"}}}}, []string{"cycle", `"a"`, `"b"`}},
		{&miner.Config{Roles: []miner.Role{{Name: "a", Inherits: []string{"a"}}}}, []string{"cycle", `"a"`}},
		{&miner.Config{Roles: []miner.Role{{Name: "a", Inherits: []string{"ghost"}}}}, []string{"unknown", `"ghost"`}},
		{&miner.Config{Roles: []miner.Role{{Name: "twin"}, {Name: "twin"}}}, []string{"repeated", `"twin"`}},
		{&miner.Config{Exceptions: []miner.Exception{{User: "ann", Permission: "p"}, {User: "ann", Permission: "p", Deny: true}}}, []string{`"ann"`, `"p"`}},
	} {
		_, grants := c.config.Grants()
		_, denials := c.config.WithoutDenials()
		for _, err := range []error{grants, denials, c.config.Verify(new(matrix.UPA)), c.config.VerifyRules(nil)} {
			mentions(t, err, c.words...)
		}
	}
}

func TestVerifyNamesWhoGainsAndLoses(t *testing.T) {
	c := &miner.Config{Roles: []miner.Role{{Name: "r", Permissions: []string{"mail", "vault"}, Users: []string{"ann"}}}}
	upa := matrix.FromMap(map[string][]string{"ann": {"mail"}, "bo": {"mail"}})
	mentions(t, c.Verify(upa), `"ann" gains "vault"`, `"bo" loses "mail"`)
	mentions(t, c.Verify(nil), "nil")
}

func TestVerifyRules(t *testing.T) {
	sales := &miner.Rule{All: []miner.Condition{{Attribute: "team", Value: "sales"}}}
	c := &miner.Config{Roles: []miner.Role{{Name: "sales", Rule: sales, Users: []string{"ann"}}, {Name: "plain", Users: []string{"bo"}}}}
	directory := matrix.Attributes{"ann": {"team": {"legal", "sales"}}, "bo": {"team": {"legal"}}}
	if err := c.VerifyRules(directory); err != nil {
		t.Error(err)
	}
	mentions(t, c.VerifyRules(matrix.Attributes{"cy": {"team": {"sales"}}}), `selects "cy"`, `does not select its member "ann"`)
	c.Roles[0].Rule = &miner.Rule{}
	mentions(t, c.VerifyRules(directory), `selects "bo"`)
}
