package metrics_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/rolemine/internal/testkit/configtest"
	"example.com/rolemine/internal/testkit/shapes"
	"example.com/rolemine/internal/testkit/stoptest"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
)

// grantsOfRoles writes out the grants that each role gives.
func grantsOfRoles(c *miner.Config) []map[[2]string]bool {
	all := make([]map[[2]string]bool, len(c.Roles))
	for r, role := range c.Roles {
		all[r] = map[[2]string]bool{}
		carried := configtest.Carried(c, role.Name)
		for _, user := range configtest.Members(c, role.Name) {
			for _, permission := range carried {
				all[r][[2]string{user, permission}] = true
			}
		}
	}
	return all
}

// tallTree returns a chain of roles with a few forks, shortcuts, empty roles and members.
func tallTree(rng *rand.Rand) *miner.Config {
	c := shapes.Deep(40 + rng.IntN(40)).TopDown.Current
	for r := 2; r < len(c.Roles); r++ {
		role := &c.Roles[r]
		switch earlier := c.Roles[rng.IntN(r-1)]; rng.IntN(20) {
		case 0:
			role.Inherits = []string{earlier.Name}
		case 1:
			role.Inherits = append(role.Inherits, earlier.Name)
		case 2, 3:
			role.Permissions = earlier.Permissions
		case 4, 5:
			role.Users = []string{earlier.Name}
		}
	}
	return c
}

func TestRoleDistancesAgreeWithEveryPair(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	names := configtest.PlainNames(24)
	for i := range 30 {
		from := configtest.Random(rng, 24, names)
		to := configtest.Random(rng, 24, names)
		if i%3 == 0 { // many small roles are searched
			from = shapes.HeavyTailed(100 + i).TopDown.Current
			to = shapes.HeavyTailed(150).TopDown.Current
			for r := range to.Roles {
				to.Roles[r].Users = append(to.Roles[r].Users, from.Roles[rng.IntN(1+r%40)].Users...)
			}
			for r := range from.Roles {
				from.Roles[r].Users = append(from.Roles[r].Users, to.Roles[rng.IntN(4)].Users[0])
			}
		}
		if i%3 == 1 { // roles that inherit most of what they have are scanned
			from = tallTree(rng)
			to = tallTree(rng)
		}
		if i%2 == 0 && len(from.Roles) > 0 {
			to = from.Clone()
			to.Roles[0].Users = names[:2]
		}
		var want []metrics.RoleDistance
		theirs := grantsOfRoles(to)
		for r, own := range grantsOfRoles(from) {
			nearest := metrics.RoleDistance{Role: from.Roles[r].Name, Distance: 1}
			for o, other := range theirs {
				both := 0
				for grant := range own {
					if other[grant] {
						both++
					}
				}
				distance := 0.0
				if either := len(own) + len(other) - both; either > 0 {
					distance = 1 - float64(both)/float64(either)
				}
				if distance < nearest.Distance || distance == nearest.Distance && to.Roles[o].Name < nearest.Nearest {
					nearest.Nearest = to.Roles[o].Name
					nearest.Distance = distance
				}
			}
			want = append(want, nearest)
		}
		if got, err := metrics.RoleDistances(from, to); err != nil || !slices.Equal(got, want) {
			t.Fatalf("got %v, %v; want %v", got, err, want)
		}
	}
}

func TestMeasuresOfAConfigStop(t *testing.T) {
	deep := shapes.Deep(300)
	c := deep.TopDown.Current
	other := shapes.Wide(300).TopDown.Current
	stoptest.Everywhere(t, func(ctx context.Context) error {
		_, err := metrics.RoleDistancesContext(ctx, c, other)
		return err
	})
	stoptest.Everywhere(t, func(ctx context.Context) error {
		_, err := metrics.RoleHomogeneityContext(ctx, c, deep.TopDown.Usage)
		return err
	})
	stoptest.Everywhere(t, func(ctx context.Context) error {
		_, err := metrics.Recovery(ctx, c, other)
		return err
	})
	stoptest.Everywhere(t, func(ctx context.Context) error {
		_, err := metrics.WSCContext(ctx, c, metrics.Weights{})
		return err
	})
	stoptest.Everywhere(t, func(ctx context.Context) error {
		_, err := metrics.WSCAContext(ctx, c, deep.UPA, deep.TopDown.UserAttributes, metrics.Weights{})
		return err
	})
}

func TestHomogeneityAlongAChainFollowsItsDefinition(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 3))
	for range 5 {
		c := tallTree(rng)
		used := shapes.Deep(80).TopDown.Usage
		got, err := metrics.RoleHomogeneity(c, used)
		if err != nil {
			t.Fatal(err)
		}
		for r, role := range c.Roles {
			if want := homogeneityByDefinition(c, role.Name, used); math.Abs(got[r]-want) > 1e-12 {
				t.Fatalf("role %s: got %v, want %v", role.Name, got[r], want)
			}
		}
	}
}
