package attribute_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/attribute"
	"example.com/rolemine/internal/problem/limits"
	"example.com/rolemine/internal/testkit/configtest"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/load"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
)

func TestRandomLimitsHold(t *testing.T) {
	for seed := range uint64(800) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(seed, 3))
			data := untidy(rng, 25)
			m := attribute.Miner{Limits: configtest.RandomLimits(rng, data.UPA.Permissions()), Seed: seed, Effort: 0.02, Tolerance: float64(rng.IntN(2)) / 5}
			if seed%2 == 0 {
				m.Weights = randomWeights(rng)
			}
			switch m.ChangeCost = []float64{0, 3, metrics.Free, math.Inf(1)}[rng.IntN(4)]; seed % 5 {
			case 0: // the roles of the same users, mined with no limits
				data = from(mine(t, attribute.Miner{Effort: 0.01, Tolerance: 0.1}, data), data)
			case 1: // the roles of other users
				data = from(mine(t, attribute.Greedy{}, untidy(rng, 25)), data)
			case 2:
				data = from(configtest.Random(rng, 8, slices.Concat(data.UPA.Users(), data.UPA.Permissions(), []string{"gone"})), data)
			}
			config, err := m.Mine(t.Context(), data.UPA, data.TopDown)
			w := m.Weights
			mayFail := limits.Check(m.Limits) != nil || math.IsInf(w.Direct, 1) || len(m.Limits.Keep) > 0 && math.IsInf(w.Role+w.Permission+w.Hierarchy, 1)
			if errors.Is(err, miner.ErrInfeasible) && mayFail {
				return
			} else if err != nil {
				t.Fatalf("%+v: %v", m, err)
			}
			check(t, m, data, config)
			if math.IsInf(wsca(config, data, w), 1) {
				t.Errorf("%+v: the cost is infinite", m)
			}
		})
	}
}

func TestSearchWorksAroundLimits(t *testing.T) {
	data := staff(slices.Concat(alike(6, "s", "dept=sales mail wiki chat crm quotes"), alike(5, "h", "dept=support mail wiki chat tickets"))...)
	for name, c := range map[string]struct {
		limits miner.Limits
		want   []string
	}{
		"one role a user": {miner.Limits{MaxRolesPerUser: 1, MaxDepth: 1},
			[]string{"Sales dept: chat crm mail quotes wiki", "Support dept: chat mail tickets wiki"}},
		"two roles": {miner.Limits{MaxRoles: 2, MaxDepth: 1},
			[]string{"Sales dept: chat crm mail quotes wiki", "Support dept: chat mail tickets wiki"}},
		"excluded": {miner.Limits{Exclude: []string{"quotes"}, MinUsersPerRole: 6},
			[]string{"Everyone: chat mail wiki", "Sales dept: crm"}},
		"a conflict splits a rule": {miner.Limits{Conflicts: [][]string{{"crm", "quotes"}}},
			[]string{"Everyone: chat mail wiki", "Sales dept: crm", "Sales dept: quotes: quotes", "Support dept: tickets"}},
		"a kept role does a rule's work": {miner.Limits{Keep: []miner.Role{{Name: "staff", Permissions: []string{"chat", "mail", "wiki"}}}},
			[]string{"Sales dept: crm quotes", "Support dept: tickets", "staff: chat mail wiki"}},
	} {
		config := mine(t, attribute.Miner{Limits: c.limits}, data)
		if diff := cmp.Diff(c.want, outline(config)); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}
}

func TestContradictionsNameBothSides(t *testing.T) {
	data := staff("a d=1 p q", "b d=1 p", "c d=2 r")
	noDirect := metrics.Weights{Direct: math.Inf(1)}
	for sides, m := range map[string]attribute.Miner{
		"clerk MaxPermissionsPerRole": {Limits: miner.Limits{MaxPermissionsPerRole: 1, Keep: []miner.Role{{Name: "clerk", Permissions: []string{"p", "q"}}}}},
		"clerk Weights.Role":          {Limits: miner.Limits{Keep: []miner.Role{{Name: "clerk"}}}, Weights: metrics.Weights{Role: math.Inf(1)}},
		"Weights.Direct Exclude":      {Limits: miner.Limits{Exclude: []string{"q"}}, Weights: noDirect},
		"Weights.Direct MaxRoles":     {Limits: miner.Limits{MaxRoles: 2}, Weights: noDirect},
	} {
		_, err := m.Mine(t.Context(), data.UPA, data.TopDown)
		for side := range strings.FieldsSeq(sides) {
			if !errors.Is(err, miner.ErrInfeasible) || !strings.Contains(err.Error(), side) {
				t.Errorf("got %v, want an ErrInfeasible that names %s", err, side)
			}
		}
	}
}

// meaningless gives the users of a public set an attribute that says nothing.
func meaningless(upa *matrix.UPA) *minertest.Data {
	td := &miner.TopDown{UserAttributes: matrix.Attributes{}}
	for u, user := range upa.Users() {
		td.UserAttributes[user] = map[string][]string{"id": {user}, "floor": {fmt.Sprint(u % 5)}}
	}
	return &minertest.Data{UPA: upa, TopDown: td}
}

func tightLimits() miner.Limits {
	return miner.Limits{MaxRoles: 30, MaxRolesPerUser: 4, MaxPermissionsPerRole: 100, MaxDepth: 2, MinUsersPerRole: 5}
}

func shareThroughRoles(c *miner.Config, d *minertest.Data) float64 {
	return 1 - float64(len(c.Exceptions))/float64(d.UPA.Len())
}

func TestTightLimitsStillExplainMostGrants(t *testing.T) {
	dataset.Slow(t)
	data := meaningless(dataset.Grants(t, "fire1"))
	share := shareThroughRoles(mine(t, attribute.Miner{Limits: tightLimits()}, data), data)
	if t.Logf("%.1f%% of the grants come through roles", 100*share); share < 0.85 {
		t.Error("want at least 85%")
	}
}

func TestPublishedConflicts(t *testing.T) {
	conflicts, err := load.Conflicts(dataset.Open(t, "rmplib/CMPL_50_1.cmpl"), nil)
	if err != nil {
		t.Fatal(err)
	}
	data := meaningless(dataset.Grants(t, "PLAIN_small_01"))
	config := mine(t, attribute.Miner{Limits: miner.Limits{Conflicts: conflicts}, Weights: metrics.Weights{User: 0.2}, Effort: 0.2}, data)
	if len(config.Exceptions) > data.UPA.Len()/4 {
		t.Errorf("%d of %d grants are direct", len(config.Exceptions), data.UPA.Len())
	}
}
