package ermp_test

import (
	"strings"
	"testing"

	"example.com/rolemine/ermp"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/internal/testkit/flattest"
	"example.com/rolemine/matrix"
	"example.com/rolemine/rmp"
)

// grants reads a public set, whose name may end in "-transposed".
func grants(tb testing.TB, set string) *matrix.UPA {
	tb.Helper()
	if name, found := strings.CutSuffix(set, "-transposed"); found {
		return flattest.Transposed(dataset.Grants(tb, name))
	}
	return dataset.Grants(tb, set)
}

func TestFewestRolesOfPublicSets(t *testing.T) {
	dataset.Slow(t)
	for set, want := range map[string]int{"hc": 7, "domino": 9, "domino-transposed": 9, "fire2": 5, "fire1": 19, "emea": 34} {
		t.Run(set, func(t *testing.T) {
			if got := ours(t, ermp.Miner{}, grants(t, set)); got > want {
				t.Errorf("%d roles, want at most %d", got, want)
			}
		})
	}
}

func TestDenialsHelpOnPublicSets(t *testing.T) {
	dataset.Slow(t)
	const effort, budget = 0.1, 10
	for _, set := range []string{"fire1", "apj", "americas_small"} {
		t.Run(set, func(t *testing.T) {
			upa := grants(t, set)
			for _, o := range objectives {
				plain := value(t, rmp.Miner{Objective: o, MaxRoles: budget, Effort: effort}, o, budget, upa)
				if got := ours(t, ermp.Miner{Objective: o, MaxRoles: budget, Effort: effort}, upa); got >= plain {
					t.Errorf("%v: %d with denials, and %d without", o, got, plain)
				}
			}
		})
	}
}

func TestAlternatingReachesThePaper(t *testing.T) {
	for set, paper := range map[string]int{"hc": 14, "hc-transposed": 14, "domino-transposed": 15} {
		for seed := range uint64(3) {
			if got := value(t, ermp.Alternating{Seed: seed}, rmp.FewestRoles, 0, grants(t, set)); got > paper {
				t.Errorf("%s, seed %d: %d roles, but the paper has %d", set, seed, got, paper)
			}
		}
	}
}
