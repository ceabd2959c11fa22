package metrics_test

import (
	"context"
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

func TestRoleDistancesAgreeWithEveryPair(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	names := configtest.PlainNames(24)
	for i := range 30 {
		from := configtest.Random(rng, 24, names)
		to := configtest.Random(rng, 24, names)
		if i%3 == 0 { // many small roles are searched, and few large ones swept
			from = shapes.HeavyTailed(100 + i).TopDown.Current
			to = shapes.HeavyTailed(150).TopDown.Current
			for r := range to.Roles {
				to.Roles[r].Users = append(to.Roles[r].Users, from.Roles[rng.IntN(1+r%40)].Users...)
			}
			for r := range from.Roles {
				from.Roles[r].Users = append(from.Roles[r].Users, to.Roles[rng.IntN(4)].Users[0])
			}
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
		_, err := metrics.WSCContext(ctx, c, metrics.Weights{})
		return err
	})
	stoptest.Everywhere(t, func(ctx context.Context) error {
		_, err := metrics.WSCAContext(ctx, c, deep.UPA, deep.TopDown.UserAttributes, metrics.Weights{})
		return err
	})
}
