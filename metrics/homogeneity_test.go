package metrics_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/rolemine/internal/testkit/configtest"
	"example.com/rolemine/internal/testkit/stoptest"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
)

// homogeneityByDefinition follows equation 2 of the paper.
func homogeneityByDefinition(c *miner.Config, role string, usage matrix.Usage) float64 {
	var rows [][]float64
	permissions := configtest.Carried(c, role)
	mean := make([]float64, len(permissions))
	for _, user := range configtest.Members(c, role) {
		var total float64
		for _, n := range usage[user] {
			total += n
		}
		if slices.ContainsFunc(permissions, func(p string) bool { return usage[user][p] > 0 }) {
			row := make([]float64, len(permissions))
			for i, p := range permissions {
				row[i] = usage[user][p] / total
				mean[i] += row[i]
			}
			rows = append(rows, row)
		}
	}
	var value float64
	for _, row := range rows {
		var dot, a, b float64
		for i := range row {
			dot, a, b = dot+row[i]*mean[i], a+row[i]*row[i], b+mean[i]*mean[i]
		}
		value += (1 - dot/math.Sqrt(a*b)) / float64(len(rows))
	}
	return value
}

// distanceByDefinition follows equations 4 and 5.
func distanceByDefinition(from *miner.Config, role string, to *miner.Config) float64 {
	nearest := 1.0
	for _, other := range to.Roles {
		times := map[matrix.Grant]int{}
		for c, name := range map[*miner.Config]string{from: role, to: other.Name} {
			for _, user := range configtest.Members(c, name) {
				for _, permission := range configtest.Carried(c, name) {
					times[matrix.Grant{User: user, Permission: permission}]++
				}
			}
		}
		var once float64
		for _, n := range times {
			once += float64(n % 2)
		}
		nearest = min(nearest, once/float64(max(len(times), 1)))
	}
	return nearest
}

func TestHomogeneityAndDistanceFollowTheirDefinitions(t *testing.T) {
	random, names := rand.New(rand.NewPCG(7, 8)), configtest.PlainNames(9)
	for trial := range 300 {
		a, b, usage := configtest.Random(random, 6, names), configtest.Random(random, 6, names), matrix.Usage{}
		for _, user := range names[1:] {
			usage[user] = map[string]float64{}
			for _, permission := range names {
				usage[user][permission] = float64(random.IntN(2) * random.IntN(20))
			}
		}
		var homogeneity, distance float64
		for _, role := range a.Roles {
			homogeneity += homogeneityByDefinition(a, role.Name, usage) / float64(len(a.Roles))
			distance += distanceByDefinition(a, role.Name, b) / float64(len(a.Roles))
		}
		if got := metrics.Homogeneity(a, usage); !(math.Abs(got-homogeneity) < 1e-12) {
			t.Fatalf("trial %d: Homogeneity is %v, want %v", trial, got, homogeneity)
		}
		if got := metrics.Distance(a, b); !(math.Abs(got-distance) < 1e-12) {
			t.Fatalf("trial %d: Distance is %v, want %v", trial, got, distance)
		}
		if got := metrics.Distance(a, a); got != 0 {
			t.Fatalf("trial %d: a Config lies at %v from itself", trial, got)
		}
	}
}

func TestHomogeneityAndDistanceOfBadInput(t *testing.T) {
	good, cycle := &miner.Config{}, &miner.Config{Roles: []miner.Role{{Name: "a", Inherits: []string{"a"}}}}
	for i, got := range []float64{
		metrics.Homogeneity(cycle, nil), metrics.Homogeneity(nil, nil), metrics.Homogeneity(good, matrix.Usage{"ann": {"mail": -1}}),
		metrics.Distance(cycle, good), metrics.Distance(good, cycle), metrics.Distance(nil, good),
	} {
		if !math.IsNaN(got) {
			t.Errorf("case %d gives %v, want NaN", i, got)
		}
	}
	if _, _, err := metrics.OutlierRate(t.Context(), cycle, nil); err == nil {
		t.Error("OutlierRate accepts a cycle")
	}
}

// tellers has thirty who work in the same proportions and one who does not.
func tellers() (*miner.Config, matrix.Usage) {
	role := miner.Role{Name: "teller", Permissions: []string{"deposit", "refund"}, Users: []string{"mallory"}}
	usage := matrix.Usage{"mallory": {"deposit": 10, "refund": 90}}
	for i := 1; i <= 30; i++ {
		user := fmt.Sprint("teller", i)
		role.Users, usage[user] = append(role.Users, user), map[string]float64{"deposit": float64(19 * i), "refund": float64(i)}
	}
	return &miner.Config{Roles: []miner.Role{role}}, usage
}

func TestOutlierRateStops(t *testing.T) {
	c, usage := tellers()
	stoptest.Everywhere(t, func(ctx context.Context) error {
		_, _, err := metrics.OutlierRate(ctx, c, usage)
		return err
	})
}

func ExampleOutlierRate() {
	config, usage := tellers() // all make one refund for 19 deposits, but for mallory
	rate, roles, err := metrics.OutlierRate(context.Background(), config, usage)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f: %v of %d in %s\n", rate, roles[0].Users, roles[0].Judged, roles[0].Role)
	// Output: 0.032: [mallory] of 31 in teller
}

func ExampleHomogeneity() {
	config := &miner.Config{Roles: []miner.Role{{Name: "clerk", Permissions: []string{"read", "write"}, Users: []string{"ann", "bob"}}}}
	alike := matrix.Usage{"ann": {"read": 30, "write": 10}, "bob": {"read": 300, "write": 100}}
	apart := matrix.Usage{"ann": {"read": 30}, "bob": {"write": 100}}
	fmt.Printf("%.2f %.2f\n", metrics.Homogeneity(config, alike), metrics.Homogeneity(config, apart))
	// Output: 0.00 0.29
}

func ExampleRoleDistances() {
	today := &miner.Config{Roles: []miner.Role{{Name: "clerk", Permissions: []string{"read", "write"}, Users: []string{"ann", "bob"}}}}
	proposal := &miner.Config{Roles: []miner.Role{
		{Name: "reader", Permissions: []string{"read"}, Users: []string{"ann", "bob"}},
		{Name: "writer", Permissions: []string{"write"}, Users: []string{"bob"}},
	}}
	roles, err := metrics.RoleDistances(proposal, today)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(roles, metrics.Distance(proposal, today))
	// Output: [{reader clerk 0.5} {writer clerk 0.75}] 0.625
}
