package integration

import (
	"encoding/json"
	"math/rand/v2"
	"os/exec"
	"slices"
	"testing"

	"github.com/casbin/casbin/v2"

	"example.com/rolemine/business"
	"example.com/rolemine/export"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/matrix"
)

// Each engine decides requests under the roles that business.Miner finds in
// americas_large. Half of the requests are grants, and half random cells. OPA is
// another process, so its own "opa bench" times a few of them.
func BenchmarkDecision(b *testing.B) {
	upa := dataset.Grants(b, "americas_large")
	c := must(business.Miner{}.Mine(b.Context(), upa, nil))
	rng := rand.New(rand.NewPCG(1, 2))
	grants := slices.Collect(upa.All())
	users := upa.Users()
	permissions := upa.Permissions()
	var requests []matrix.Grant
	for range 500 {
		cell := matrix.Grant{User: users[rng.IntN(len(users))], Permission: permissions[rng.IntN(len(permissions))]}
		requests = append(requests, grants[rng.IntN(len(grants))], cell)
	}
	loop := func(b *testing.B, allows func(user, permission string) bool) {
		for i := 0; b.Loop(); i++ {
			if r := requests[i%len(requests)]; allows(r.User, r.Permission) != upa.Has(r.User, r.Permission) {
				b.Fatalf("wrong about %v", r)
			}
		}
		b.ReportMetric(float64(len(c.Roles)), "roles")
	}
	b.Run("Casbin", func(b *testing.B) {
		model, policy := exported(b, export.Casbin, c)
		folder := b.TempDir()
		enforcer := must(casbin.NewEnforcer(writeFile(b, folder, "m", model), writeFile(b, folder, "p", policy)))
		loop(b, func(user, permission string) bool { return must(enforcer.Enforce(user, permission)) })
		b.ReportMetric(float64(len(must(enforcer.GetPolicy()))), "rules")
	})
	b.Run("Cedar", func(b *testing.B) { loop(b, cedarDecider(b, c)) })
	b.Run("OPA", func(b *testing.B) {
		opa, bundle := opaBundle(b, c)
		const sample = 4
		mean := 0.0
		for _, r := range requests[:sample] {
			input := must(json.Marshal(map[string]string{"user": r.User, "permission": r.Permission}))
			cmd := exec.Command(opa, "bench", "--bundle", bundle, "--stdin-input", "--format", "json",
				"--metrics=false", "--benchmem=false", "data.rolemine.allow")
			var result struct{ N, T float64 }
			if err := json.Unmarshal([]byte(must(run(cmd, string(input)))), &result); err != nil {
				b.Fatal(err)
			}
			mean += result.T / result.N / sample
		}
		for b.Loop() { // nothing more to time
		}
		b.ReportMetric(mean, "ns/op")
	})
}
