package baseline

import (
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/stats/holdout"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/internal/testkit/noisetest"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
)

func TestRivalsKeepThePromises(t *testing.T) {
	dataset.Slow(t)
	for name, m := range map[string]miner.Miner{
		"DBPS": DBPS{}, "BICA": BICA{}, "INO": INO{}, "MinimalPerturbation": MinimalPerturbation{W: 0.5}, "LDA": LDA{},
	} {
		t.Run(name, func(t *testing.T) { minertest.Run(t, m) })
	}
}

func mined(t *testing.T, m miner.Miner, d *minertest.Data) *miner.Config {
	t.Helper()
	c, err := m.Mine(t.Context(), d.UPA, d.TopDown)
	if err == nil {
		err = c.Verify(d.UPA)
	}
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// A fair rival predicts new users nearly as well as the truth, on data that its model can express.
func TestRivalsGeneralize(t *testing.T) {
	const noise = 0.1 // which changes 5% of the cells, where granting nothing gets over 30% wrong
	flat := dataset.Generate(t, minertest.Planted{Roles: 4, Noise: noise})
	disjoint := dataset.Generate(t, minertest.Disjoint{Seed: 1, Alpha: 2, Noise: noise})
	for m, d := range map[miner.Miner]*minertest.Data{DBPS{}: flat, INO{}: flat, BICA{}: disjoint} {
		wrong, err := metrics.GeneralizationError(t.Context(), m, d.UPA, nil, 0)
		if t.Logf("%T: %.4f", m, wrong); err != nil || wrong > 0.08 {
			t.Errorf("%T gets %.4f of the held-out cells wrong, with the error %v", m, wrong, err)
		}
	}
	if wrong := noisetest.Error(t, mined(t, INO{}, flat), flat); wrong > 0.01 {
		t.Errorf("INO's roles differ from the true ones in %.4f of the cells", wrong)
	}
}

func TestBICARolesShareNoPermission(t *testing.T) {
	var carried []string
	for _, role := range mined(t, BICA{}, dataset.Generate(t, minertest.Planted{Noise: 0.1})).Roles {
		carried = append(carried, role.Permissions...)
	}
	slices.Sort(carried)
	if n := len(carried); n == 0 || len(slices.Compact(carried)) != n {
		t.Errorf("the roles carry %d permissions, some of them twice or none at all", n)
	}
}

func TestWeightedBasisAndValidationAgainstCounting(t *testing.T) {
	eachMatrix(t, func(upa *matrix.UPA, _ []uint) {
		run, m := reduce(t, upa)
		v, w := newValidation(run, m), weights{bonus: 3, penalty: 2}
		b := newBasis(run, v.training, associations(cooccurrences(run, v.training), 7), w)
		roles, gain := b.choose(run, 3)
		given := make([][]int32, len(v.training.Rows))
		v.reset()
		for _, role := range roles {
			v.add(role)
			for _, row := range role.Rows {
				given[row] = sets.Union(nil, given[row], role.Columns)
			}
		}
		var wantGain, wantWrong float64
		for row, held := range v.training.Rows {
			hits := v.training.Width(sets.Intersect(nil, given[row], held))
			wantGain += v.training.Weights[row] * (3*hits - 2*(v.training.Width(given[row])-hits))
		}
		for row, nearest := range holdout.Nearest(v.training, v.test, run.Over) {
			held := v.test.Rows[row]
			differences := append(sets.Minus(nil, held, given[nearest]), sets.Minus(nil, given[nearest], held)...)
			wantWrong += v.test.Weights[row] * v.test.Width(differences)
		}
		if float64(gain) != wantGain || v.wrong != wantWrong {
			t.Fatalf("gain %d and %v wrong cells, want %v and %v", gain, v.wrong, wantGain, wantWrong)
		}
	})
}

func TestNoisyOrCountsItsGiversAndTheirGain(t *testing.T) {
	run, m := reduce(t, dataset.Generate(t, minertest.Planted{Users: 60, Permissions: 20, Noise: 0.2}).UPA)
	s := newNoisyOr(run, m)
	for range 5 {
		s.sweep()
	}
	for row, cells := range s.cells {
		for column, c := range cells {
			givers := 0
			for _, cause := range s.causes {
				if cause.has[row] && sets.Has(cause.columns, int32(column)) {
					givers++
				}
			}
			before := (1 - s.leak) * math.Pow(1-s.strength, float64(givers))
			after := before * (1 - s.strength)
			if c.held {
				before, after = 1-before, 1-after
			}
			if int(c.givers) != givers || math.Abs(s.gain(c, false)-math.Log(after/before)) > 1e-9 {
				t.Fatalf("the cell %+v has %d givers, and one more gains %v", c, givers, math.Log(after/before))
			}
		}
	}
	if slices.ContainsFunc(s.draft(), func(r draft.Role) bool { return len(r.Rows) == 0 }) {
		t.Error("a role has no member")
	}
}

func TestMinimalPerturbationSpansFastMinerAndTheCurrentRoles(t *testing.T) {
	var near, far float64
	for seed := range uint64(5) {
		d := dataset.Generate(t, minertest.Habits{Seed: seed})
		plain := mined(t, MinimalPerturbation{W: 1}, d)
		if diff := cmp.Diff(mined(t, FastMiner{}, d), plain); diff != "" {
			t.Errorf("seed %d: at 1 (-FastMiner +got):\n%s", seed, diff)
		}
		far += metrics.Distance(plain, d.TopDown.Current)
		near += metrics.Distance(mined(t, MinimalPerturbation{}, d), d.TopDown.Current)
	}
	if near >= far {
		t.Errorf("the distances sum to %v at 0, and to %v at 1", near, far)
	}
}

func TestLDAFindsTasksInALog(t *testing.T) {
	d := dataset.Generate(t, minertest.Habits{})
	c := mined(t, LDA{}, d)
	before, after := metrics.Homogeneity(d.TopDown.Current, d.TopDown.Usage), metrics.Homogeneity(c, d.TopDown.Usage)
	t.Logf("%d roles, %d exceptions to %d grants, homogeneity %.4f", len(c.Roles), len(c.Exceptions), d.UPA.Len(), after)
	if len(c.Roles) > 14 || len(c.Exceptions) > d.UPA.Len()/4 || after > before/2 {
		t.Errorf("want √200 roles at most, which give three grants in four and halve a homogeneity of %.4f", before)
	}
}
