package metrics_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/rolemine/internal/testkit/configtest"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
)

func TestWSCCountsByDefinition(t *testing.T) {
	w := metrics.Weights{Role: 1e12, User: 1e9, Permission: 1e6, Hierarchy: 1e3, Direct: 1}
	for seed := range uint64(200) {
		c := configtest.Random(rand.New(rand.NewPCG(seed, 0)), 12, configtest.PlainNames(14))
		want := w.Role*float64(len(c.Roles)) + w.Direct*float64(len(c.Exceptions))
		for _, role := range c.Roles {
			want += w.User*float64(len(role.Users)+len(role.Denied)) + w.Permission*float64(len(role.Permissions))
			for _, junior := range role.Inherits {
				implied := slices.ContainsFunc(role.Inherits, func(other string) bool {
					return other != junior && slices.ContainsFunc(configtest.Reached(c, other), func(r miner.Role) bool { return r.Name == junior })
				})
				if !implied {
					want += w.Hierarchy
				}
			}
		}
		if got := metrics.WSC(c, w); got != want {
			t.Fatalf("seed %d: WSC %.0f, want %.0f", seed, got, want)
		}
	}
}

func TestWSCOfSpecialWeights(t *testing.T) {
	c := &miner.Config{Roles: []miner.Role{{Name: "r", Permissions: []string{"a", "b", "a"}, Users: []string{"ann"}}}}
	inf := math.Inf(1)
	for w, want := range map[metrics.Weights]float64{{}: 4, {Direct: inf, Hierarchy: inf}: 4, {Permission: metrics.Free}: 2, {User: inf}: inf} {
		if got := metrics.WSC(c, w); got != want {
			t.Errorf("%+v: WSC %v, want %v", w, got, want)
		}
	}
	cyclic := &miner.Config{Roles: []miner.Role{{Name: "r", Inherits: []string{"r"}}}}
	for i, got := range []float64{
		metrics.WSC(nil, metrics.Weights{}), metrics.WSC(cyclic, metrics.Weights{}),
		metrics.WSC(c, metrics.Weights{Role: -2}), metrics.WSC(c, metrics.Weights{Direct: math.NaN()}),
	} {
		if !math.IsNaN(got) {
			t.Errorf("case %d: WSC %v, want NaN", i, got)
		}
	}
}

func ExampleWSC() {
	config := &miner.Config{
		Roles: []miner.Role{
			{Name: "staff", Permissions: []string{"mail", "wiki"}, Users: []string{"bo", "cy"}},
			{Name: "accounts", Permissions: []string{"ledger"}, Inherits: []string{"staff"}, Users: []string{"ann"}},
		},
		Exceptions: []miner.Exception{{User: "cy", Permission: "vpn"}},
	}
	fmt.Println(metrics.WSC(config, metrics.Weights{})) // 2 roles + 3 assignments + 3 permissions + 1 inheritance + 1 exception
	fmt.Println(metrics.WSC(config, metrics.Weights{Role: 10, User: metrics.Free}))
	fmt.Println(metrics.WSC(config, metrics.Weights{Direct: math.Inf(1)}))
	// Output:
	// 10
	// 25
	// +Inf
}
