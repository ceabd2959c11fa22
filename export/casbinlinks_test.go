package export

import (
	"context"
	"io"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/rolemine/internal/rolegraph/resolve"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/testkit/shapes"
	"example.com/rolemine/internal/testkit/stoptest"
	"example.com/rolemine/miner"
)

// tangled returns a deep chain with branches and links across it.
func tangled(rng *rand.Rand, n int) *miner.Config {
	c := shapes.Deep(n).TopDown.Current
	for r := 3; r < n; r++ {
		c.Roles[r].Inherits = []string{c.Roles[r-1-rng.IntN(3)].Name}
		if rng.IntN(8) == 0 {
			c.Roles[r].Inherits = append(c.Roles[r].Inherits, c.Roles[rng.IntN(r)].Name)
		}
	}
	return c
}

func TestShortcutsReachJustWhatIsInherited(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	configs := []*miner.Config{tangled(rng, 90), tangled(rng, 400), tangled(rng, 3000)}
	for _, depth := range []int{searchedDepth, searchedDepth + 1, 128, 129, 2186, 2187, 2188, 16383} {
		configs = append(configs, shapes.Deep(depth).TopDown.Current)
	}
	for _, c := range configs {
		g, err := resolve.Config(c)
		if err != nil {
			t.Fatal(err)
		}
		links, err := withShortcuts(t.Context(), g)
		if err != nil {
			t.Fatal(err)
		}
		if n := len(slices.Concat(links...)); n > 20*len(g.Roles) {
			t.Errorf("%d roles have %d links", len(g.Roles), n)
		}
		for r := len(g.Roles) - 1; r >= 0; r -= 1 + len(g.Roles)/40 {
			reached := []int32{int32(r)}
			for range roleLinks {
				for _, from := range reached {
					reached = append(reached, links[from]...)
				}
				reached = sets.Of(reached)
			}
			if want := sets.Of(g.Walker().Reach(int32(r))); !slices.Equal(reached, want) {
				t.Fatalf("role %d of %d reaches %d roles, want %d", r, len(g.Roles), len(reached), len(want))
			}
		}
	}
}

func TestCasbinStops(t *testing.T) {
	c := shapes.Deep(300).TopDown.Current
	stoptest.Everywhere(t, func(ctx context.Context) error { return CasbinContext(ctx, io.Discard, io.Discard, c) })
}
