// Package noisetest judges the probabilistic miners against data whose true
// roles are known, and against the public data sets.
package noisetest

import (
	"math"
	"slices"
	"testing"

	"example.com/rolemine/internal/bench/measure"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
)

// Thorough leaves a costly test to the full run, which is the one with the public data sets.
func Thorough(tb testing.TB) {
	tb.Helper()
	dataset.Slow(tb)
	dataset.Path(tb, "hp")
}

// ByRoles returns what the roles of c give without its exceptions.
func ByRoles(tb testing.TB, c *miner.Config) *matrix.UPA {
	tb.Helper()
	given, err := (&miner.Config{Roles: c.Roles}).Grants()
	if err != nil {
		tb.Fatal(err)
	}
	return given
}

// Error returns the share of the cells of d in which the roles of c differ from the true roles.
func Error(tb testing.TB, c *miner.Config, d *minertest.Data) float64 {
	tb.Helper()
	given, clean := ByRoles(tb, c), ByRoles(tb, d.Truth)
	wrong := given.Len() + clean.Len()
	for g := range given.All() {
		if clean.Has(g.User, g.Permission) {
			wrong -= 2
		}
	}
	return float64(wrong) / float64(len(d.UPA.Users())*len(d.UPA.Permissions()))
}

// Oracle knows the true roles and the generator, but not who has which role. It
// tries every set of one or two roles, and gives each user the most probable.
func Oracle(d *minertest.Data, p minertest.Planted) *miner.Config {
	roles := slices.Clone(d.Truth.Roles)
	permissions := d.UPA.Permissions()
	for i := range roles {
		roles[i].Users = nil
	}
	perError := math.Log((1 - p.Noise/2) / max(p.Noise/2, 1e-9))
	perPair := math.Log(float64(len(roles)-1) / 2) // as many users have one role as two
	for _, user := range d.UPA.Users() {
		best, least := []int(nil), math.Inf(1)
		for a := range roles {
			for b := a; b < len(roles) && (b == a || p.MaxRolesPerUser != 1); b++ {
				set, cost := []int{a}, 0.0
				if b != a {
					set = append(set, b)
					cost = perPair
				}
				for _, permission := range permissions {
					given := slices.Contains(roles[a].Permissions, permission) ||
						slices.Contains(roles[b].Permissions, permission)
					if given != d.UPA.Has(user, permission) {
						cost += perError
					}
				}
				if cost < least {
					best, least = set, cost
				}
			}
		}
		for _, role := range best {
			roles[role].Users = append(roles[role].Users, user)
		}
	}
	return &miner.Config{Roles: roles}
}

// Recovers checks that the roles of c miss the clean matrix by at most a
// percentage point more than the oracle's.
func Recovers(tb testing.TB, c *miner.Config, d *minertest.Data, p minertest.Planted) {
	tb.Helper()
	got, oracle := Error(tb, c, d), Error(tb, Oracle(d, p), d)
	tb.Logf("noise %v: %.2f%% of the cells are wrong, and %.2f%% for the oracle", p.Noise, 100*got, 100*oracle)
	if got > oracle+0.01 {
		tb.Error("that is over one point more")
	}
}

// A Calibration compares stated probabilities with what is true, in ten bins.
type Calibration [10]struct{ cells, stated, observed float64 }

// Add counts every cell of d.
func (c *Calibration) Add(tb testing.TB, d *minertest.Data, confidence func(user, permission string) (float64, error)) {
	tb.Helper()
	clean, permissions := ByRoles(tb, d.Truth), d.UPA.Permissions()
	for _, user := range d.UPA.Users() {
		for _, permission := range permissions {
			p, err := confidence(user, permission)
			if err != nil || !(0 <= p && p <= 1) {
				tb.Fatalf("Confidence(%q, %q) = %v, %v", user, permission, p, err)
			}
			bin := &c[min(int(10*p), 9)]
			bin.cells++
			bin.stated += p
			if clean.Has(user, permission) {
				bin.observed++
			}
		}
	}
}

// Check demands that the rates differ by at most 0.05 in each bin with enough
// cells, and that at least the given number of bins have enough. The cells of
// one user are right or wrong together, so it takes thousands.
func (c *Calibration) Check(tb testing.TB, bins int) {
	tb.Helper()
	const enough = 2000
	for i, bin := range c {
		if bin.cells < enough {
			continue
		}
		bins--
		stated, observed := bin.stated/bin.cells, bin.observed/bin.cells
		tb.Logf("tenth %d: %.0f cells, stated %.3f, observed %.3f", i+1, bin.cells, stated, observed)
		if math.Abs(stated-observed) > 0.05 {
			tb.Errorf("in tenth %d the rates differ by over 0.05", i+1)
		}
	}
	if bins > 0 {
		tb.Errorf("%d more of the bins should have %d cells", bins, enough)
	}
}

// Generalizes checks the median generalization error of m on public data sets
// against targets in percent.
func Generalizes(t *testing.T, m miner.Miner, targets map[string]float64) {
	for _, name := range dataset.HP() {
		target, ok := targets[name]
		if !ok {
			continue
		}
		t.Run(name, func(t *testing.T) {
			dataset.Slow(t)
			q := generalization(t, m, name, 1)
			t.Logf("%.3f%%, quartiles %.3f%% and %.3f%%", 100*q.Median, 100*q.Lower, 100*q.Upper)
			if 100*q.Median > target {
				t.Errorf("the target is %v%%", target)
			}
		})
	}
}

// generalization takes 25 splits of a set of under a hundred users, and 5 of others. From
// ten thousand users on, where splits hardly differ and each takes long, it takes ofLarge.
func generalization(tb testing.TB, m miner.Miner, name string, ofLarge int) metrics.Quartiles {
	tb.Helper()
	upa, splits := dataset.Grants(tb, name), 5
	switch users := len(upa.Users()); {
	case users < 100:
		splits = 25
	case users >= 10_000:
		splits = ofLarge
	}
	q, err := metrics.RepeatedGeneralizationError(tb.Context(), m, upa, nil, 0, splits)
	if err != nil {
		tb.Fatal(err)
	}
	return q
}

// BenchmarkGeneralization reports the median generalization error of m in percent, on
// the six public sets of Frank, Buhmann and Basin.
func BenchmarkGeneralization(b *testing.B, m miner.Miner) {
	for _, name := range []string{"americas_small", "customer", "domino", "emea", "fire1", "fire2"} {
		b.Run(name, func(b *testing.B) {
			var q metrics.Quartiles
			for b.Loop() {
				q = generalization(b, m, name, 5)
			}
			b.ReportMetric(100*q.Median, "error-%")
		})
	}
}

// Benchmark measures m on planted data and on three public data sets.
func Benchmark(b *testing.B, m miner.Miner, p minertest.Planted) {
	b.Run("planted_400x50", func(b *testing.B) {
		d := dataset.Generate(b, p)
		b.ReportMetric(100*Error(b, Measure(b, m, d.UPA, nil), d), "wrong-%")
		b.ReportMetric(100*Error(b, Oracle(d, p), d), "oracle-wrong-%")
	})
	for _, name := range []string{"fire1", "americas_small", "customer"} {
		b.Run(name, func(b *testing.B) { Measure(b, m, dataset.Grants(b, name), nil) })
	}
}

// Measure makes one call of m the body of the benchmark, and returns its result.
func Measure(b *testing.B, m miner.Miner, upa *matrix.UPA, td *miner.TopDown) *miner.Config {
	c := measure.Mine(b, m, upa, td)
	b.ReportMetric(float64(len(c.Roles)), "roles")
	b.ReportMetric(float64(len(c.Exceptions)), "exceptions")
	return c
}
