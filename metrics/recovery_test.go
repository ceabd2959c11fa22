package metrics_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/bits"
	"math/rand/v2"
	"testing"

	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
)

func ExampleRecovery() {
	intended := &miner.Config{Roles: []miner.Role{
		{Name: "sales", Users: []string{"ann", "bo", "cy", "di", "ed"}},
		{Name: "audit", Users: []string{"flo", "gus", "hal", "ida", "jo"}},
	}}
	mined := &miner.Config{Roles: []miner.Role{
		{Name: "crm", Users: []string{"ann", "bo", "cy"}},
		{Name: "quotes", Users: []string{"di"}, Inherits: []string{"crm"}},
	}}
	recovered, err := metrics.Recovery(context.Background(), mined, intended)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(recovered.Precision, recovered.Recall, recovered.Matches)
	// Output: 0.5 0.5 [{crm sales 0.8}]
}

// mostMatches tries every way to pair roles, whose members are given as bits.
func mostMatches(intended, mined []uint, used uint) int {
	if len(intended) == 0 {
		return 0
	}
	most := mostMatches(intended[1:], mined, used)
	for r, members := range mined {
		if used>>r&1 == 0 && 5*bits.OnesCount(members&intended[0]) >= 4*bits.OnesCount(members|intended[0]) {
			most = max(most, 1+mostMatches(intended[1:], mined, used|1<<r))
		}
	}
	return most
}

func TestRecoveryAgreesWithABruteForce(t *testing.T) {
	const users, roles = 7, 5
	rng := rand.New(rand.NewPCG(1, 1))
	draw := func() (c *miner.Config, all, large []uint) {
		c = &miner.Config{}
		for r := range roles {
			members := (rng.Uint()|rng.Uint())%(1<<users) | 1
			if r > 0 && rng.IntN(3) == 0 {
				members = all[rng.IntN(r)]
			}
			role := miner.Role{Name: fmt.Sprint(r)}
			for u := range users {
				if members>>u&1 == 1 {
					role.Users = append(role.Users, fmt.Sprint(u))
				}
			}
			c.Roles = append(c.Roles, role)
			all = append(all, members)
			if len(role.Users) >= 5 {
				large = append(large, members)
			}
		}
		return c, all, large
	}
	for range 500 {
		intended, all, large := draw()
		mined, found, _ := draw()
		got, err := metrics.Recovery(t.Context(), mined, intended)
		if err != nil {
			t.Fatal(err)
		}
		matches := int(math.Round(got.Precision * roles))
		recalled := int(math.Round(got.Recall * float64(len(large))))
		if matches != mostMatches(all, found, 0) || matches != len(got.Matches) || recalled != mostMatches(large, found, 0) {
			t.Fatalf("%b against %b: got %+v", found, all, got)
		}
	}
}
