package complete_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/internal/testkit/configtest"
	"example.com/rolemine/internal/testkit/stoptest"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/complete"
)

func ExampleConfig() {
	upa := matrix.FromMap(map[string][]string{
		"ann": {"mail", "wiki", "vpn"},
		"bob": {"mail", "wiki"},
		"cy":  {"mail"},
	})
	found := []miner.Role{{Name: "Staff", Permissions: []string{"wiki", "mail"}, Users: []string{"cy", "bob", "ann"}}}
	config, err := complete.Config(context.Background(), upa, nil, found)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(config.Roles[0].Users, "hold", config.Roles[0].Permissions)
	fmt.Printf("%+v\n", config.Exceptions)
	// Output:
	// [ann bob cy] hold [mail wiki]
	// [{User:ann Permission:vpn Deny:false} {User:cy Permission:wiki Deny:true}]
}

func TestAnyRolesBecomeExact(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	names := configtest.PlainNames(9)
	for range 300 {
		grants := map[string][]string{"root": names}
		for _, user := range names {
			grants[user] = names[rng.IntN(len(names)+1):] // some hold nothing
		}
		upa := matrix.FromMap(grants)
		given := configtest.Annotated(rng, 7, names)
		untouched := given.Clone()
		c, err := complete.Config(t.Context(), upa, nil, given.Roles)
		if err != nil {
			t.Fatal(err)
		}
		if err := c.Verify(upa); err != nil {
			t.Fatal(err)
		}
		for _, role := range given.Roles {
			got := configtest.Reached(c, role.Name)[0]
			if !slices.Equal(configtest.Carried(c, role.Name), configtest.Carried(given, role.Name)) ||
				!slices.Equal(configtest.Members(c, role.Name), configtest.Members(given, role.Name)) ||
				got.ID != role.ID || !cmp.Equal(got.Labels, role.Labels) {
				t.Fatalf("%+v became %+v", role, got)
			}
			clear(got.Labels)
			if got.Rule != nil {
				clear(got.Rule.Except)
			}
		}
		if !cmp.Equal(untouched, given) {
			t.Fatal("the result shares memory with the input")
		}
	}
}

func TestCurrentNames(t *testing.T) {
	upa := matrix.FromMap(map[string][]string{"ann": {"mail", "root"}})
	labels := map[string]string{"owner": "IT"}
	td := &miner.TopDown{Current: &miner.Config{Roles: []miner.Role{
		{Name: "same", Permissions: []string{"mail"}, ID: "1", Labels: labels},
		{Name: "narrower", Permissions: []string{"mail"}, ID: "2", Labels: labels},
	}}}
	c, err := complete.Config(t.Context(), upa, td, []miner.Role{
		{Name: "narrower", Permissions: []string{"mail", "root"}, Users: []string{"ann"}, ID: "2"},
		{Name: "same", Permissions: []string{"mail"}, Users: []string{"ann"}},
		{}, {},
	})
	if err != nil {
		t.Fatal(err)
	}
	if wider := c.Roles[0]; wider.Name == "narrower" || wider.ID != "" || wider.Labels != nil {
		t.Errorf("the wider role is %+v", wider)
	}
	if same := c.Roles[1]; same.Name != "same" || same.ID != "1" || !cmp.Equal(same.Labels, labels) {
		t.Errorf("the same role is %+v", same)
	}
	if err := c.Verify(upa); err != nil {
		t.Error(err)
	}
}

func TestRefusals(t *testing.T) {
	upa := matrix.FromMap(map[string][]string{"ann": {"mail"}})
	for want, roles := range map[string][]miner.Role{
		`role "roles[0]" inherits from unknown role "b"`: {{Inherits: []string{"b"}}},
		`role name "a" is repeated`:                      {{Name: "a"}, {Name: "a"}},
		`"bob", who is not in the matrix`:                {{Denied: []string{"bob"}}},
		`role "a" gives its members "vpn"`: {
			{Name: "a", Permissions: []string{"vpn"}}, {Inherits: []string{"a"}, Users: []string{"ann"}},
		},
	} {
		if _, err := complete.Config(t.Context(), upa, nil, roles); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	stoptest.Everywhere(t, func(ctx context.Context) error {
		_, err := complete.Config(ctx, upa, nil, []miner.Role{{Permissions: []string{"mail"}, Users: []string{"ann"}}})
		return err
	})
}
