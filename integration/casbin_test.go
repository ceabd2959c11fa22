package integration

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/casbin/casbin/v2"
	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/ermp"
	"example.com/rolemine/export"
	"example.com/rolemine/fca"
	"example.com/rolemine/internal/testkit/configtest"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/load"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/rmp"
)

// enforce has the real enforcer read the export from files, and compares its
// answer in every cell with upa.
func enforce(t *testing.T, c *miner.Config, upa *matrix.UPA, users, permissions []string) {
	t.Helper()
	var model, policy bytes.Buffer
	modelFile, policyFile := filepath.Join(t.TempDir(), "model.conf"), filepath.Join(t.TempDir(), "policy.csv")
	if err := errors.Join(export.Casbin(&model, &policy, c), os.WriteFile(modelFile, model.Bytes(), 0o600), os.WriteFile(policyFile, policy.Bytes(), 0o600)); err != nil {
		t.Fatal(err)
	}
	enforcer, err := casbin.NewEnforcer(modelFile, policyFile)
	if err != nil {
		t.Fatalf("%v in\n%.4000s", err, &policy)
	}
	for _, user := range users {
		for _, permission := range permissions {
			if got, err := enforcer.Enforce(user, permission); err != nil || got != upa.Has(user, permission) {
				t.Fatalf("Enforce(%.80q, %.80q) = %v, %v under\n%.4000s", user, permission, got, err, &policy)
			}
		}
	}
	// Casbin takes bytes that are not UTF-8, and package load reads them in another encoding.
	if utf8.Valid(policy.Bytes()) {
		sameGrants(t, must(load.Casbin(&model, &policy, nil)).UPA, upa)
	}
}

func sameGrants(t *testing.T, got, want *matrix.UPA) {
	t.Helper()
	if diff := cmp.Diff(slices.Collect(want.All()), slices.Collect(got.All())); diff != "" {
		t.Fatalf("the policy is read otherwise (-want +got):\n%.4000s", diff)
	}
}

// The policies have cycles, denials and a chain that is longer than Casbin follows.
func TestCasbinPoliciesAreReadAsTheEnforcerReadsThem(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for i := range 40 {
		effect := "some(where (p.eft == allow))" + strings.Repeat(" && !some(where (p.eft == deny))", i%2)
		model := "[request_definition]\nr = sub, obj, act\n[policy_definition]\np = sub, obj, act, eft\n" +
			"[role_definition]\ng = _, _\n[policy_effect]\ne = " + effect +
			"\n[matchers]\nm = g(r.sub, p.sub) && r.obj == p.obj && r.act == p.act\n"
		const roles, users, objects = 14, 8, 16
		var policy strings.Builder
		for r := range roles {
			fmt.Fprintf(&policy, "g, r%d, r%d\np, r%[1]d, o%[1]d, read, allow\n", r, (r+1)%roles)
		}
		for u := range users {
			fmt.Fprintf(&policy, "g, u%d, r%d\n", u, rng.IntN(roles))
			subject := []string{"u", "r"}[rng.IntN(2)]
			fmt.Fprintf(&policy, "p, %s%d, o%d, read, %s\n", subject, u, rng.IntN(objects), []string{"allow", "deny"}[rng.IntN(2)])
		}
		fmt.Fprintf(&policy, "g, r%d, r%d\n", rng.IntN(roles), rng.IntN(roles))
		folder := t.TempDir()
		enforcer := must(casbin.NewEnforcer(writeFile(t, folder, "m", model), writeFile(t, folder, "p", policy.String())))
		var allowed matrix.Builder
		for cell := range users * objects {
			user, object := fmt.Sprint("u", cell/objects), fmt.Sprint("o", cell%objects)
			if must(enforcer.Enforce(user, object, "read")) {
				allowed.Add(user, object+":read")
			}
		}
		s := must(load.Casbin(strings.NewReader(model), strings.NewReader(policy.String()), nil))
		sameGrants(t, s.UPA, allowed.Build())
		sameGrants(t, must(s.TopDown.Current.Grants()), s.UPA)
	}
}

func enforceAll(t *testing.T, c *miner.Config) {
	t.Helper()
	users, permissions := questions(c)
	enforce(t, c, must(c.Grants()), users, permissions)
}

func refusedByCasbin(name string) bool {
	return name == "" || strings.ContainsAny(name, "\r\n\x00\uFEFF")
}

func TestCasbinOnRandomConfigs(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	pools := [][]string{
		configtest.PlainNames(40),
		append(slices.DeleteFunc(configtest.AwkwardNames(), refusedByCasbin), "\xe9"),
		{"a", "b", "a,b", "b,a", "a,b,a", "a%2Cb", "role:a", "user:a", "denied:a", "own:a%2Cb", "a,role:b", "b,role:a", "a,allow"},
	}
	for i := range 60 {
		enforceAll(t, configtest.Random(rng, 30, pools[i%len(pools)]))
	}
	enforceAll(t, &miner.Config{})
}

func TestCasbinFollowsLongChains(t *testing.T) {
	var c miner.Config
	for i := range 35 {
		role := miner.Role{Name: fmt.Sprint("r", i), Permissions: []string{fmt.Sprint("p", i)}, Users: []string{fmt.Sprint("u", i)}}
		if i > 0 {
			role.Inherits = []string{fmt.Sprint("r", i-1)}
		}
		c.Roles = append(c.Roles, role)
	}
	c.Roles[20].Denied = []string{"u33", "u34"}
	c.Exceptions = []miner.Exception{{User: "u34", Permission: "p3"}}
	enforceAll(t, &c)
}

func TestCasbinKeepsRulesApartThatDifferInAComma(t *testing.T) {
	enforceAll(t, &miner.Config{
		Roles: []miner.Role{
			{Name: "a,b", Permissions: []string{"c"}, Users: []string{"x"}}, {Name: "a", Permissions: []string{"b,c"}, Users: []string{"y"}},
			{Name: "c", Permissions: []string{"p"}, Users: []string{"a,role:b"}}, {Name: "b,role:c", Permissions: []string{"q"}, Users: []string{"a"}},
		},
		Exceptions: []miner.Exception{{User: "a,b", Permission: "c"}, {User: "a", Permission: "b,c"}},
	})
}

func TestCasbinRefusesAndNamesWhatItCannotHold(t *testing.T) {
	names := slices.DeleteFunc(configtest.AwkwardNames(), func(name string) bool { return !refusedByCasbin(name) })
	for _, name := range append(names, strings.Repeat("x", 1<<16)) {
		for _, role := range []miner.Role{{Name: name, Users: []string{"u"}}, {Name: "r", Users: []string{name}}, {Name: "r", Permissions: []string{name}}} {
			var text strings.Builder
			err := export.Casbin(&text, &text, &miner.Config{Roles: []miner.Role{role}})
			if quoted := fmt.Sprintf("%.60q", name); err == nil || text.Len() > 0 || !strings.Contains(err.Error(), quoted[1:len(quoted)-1]) {
				t.Errorf("%.60q: wrote %d bytes, %v", name, text.Len(), err)
			}
		}
	}
	longest := strings.Repeat("x", 1<<16-1-len("p, user:u, , allow\n"))
	enforceAll(t, &miner.Config{Exceptions: []miner.Exception{{User: "u", Permission: longest}}})
}

func TestCasbinOnMinedSets(t *testing.T) {
	for _, run := range []struct {
		set   string
		miner miner.Miner
	}{
		{"hc", fca.Hierarchical{}},
		{"hc", rmp.Miner{Objective: rmp.FewestErrors, MaxRoles: 3}},
		{"hc", ermp.Miner{}},
		{"hc", ermp.Miner{Objective: rmp.FewestErrors, MaxRoles: 4}},
		{"domino", fca.Miner{Effort: 0.2}},
		{"PLAIN_small_01", ermp.Miner{Effort: 0.2}},
	} {
		t.Run(run.set, func(t *testing.T) {
			if run.set != "hc" {
				dataset.Slow(t)
			}
			upa := dataset.Grants(t, run.set)
			enforce(t, must(run.miner.Mine(t.Context(), upa, nil)), upa, upa.Users(), upa.Permissions())
		})
	}
}

// The enforcer takes milliseconds for a cell of these, so cells are sampled: some
// users, against permissions that they hold and others.
func TestCasbinOnLargerSets(t *testing.T) {
	dataset.Slow(t)
	rng := rand.New(rand.NewPCG(7, 8))
	for _, set := range []string{"fire1", "kubernetes-teams"} {
		upa := dataset.Grants(t, set)
		grants := slices.Collect(upa.All())
		var users, permissions []string
		for range 50 {
			g := grants[rng.IntN(len(grants))]
			users, permissions = append(users, g.User), append(permissions, g.Permission)
		}
		enforce(t, must(fca.Miner{Effort: 0.2}.Mine(t.Context(), upa, nil)), upa, users, permissions)
	}
}
