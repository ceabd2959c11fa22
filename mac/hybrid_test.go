package mac_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/internal/testkit/noisetest"
	"example.com/rolemine/mac"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
)

// withJobs returns noisy data in which "job" tells the true roles of most users.
// A tenth have no job and a twentieth a wrong one. "desk" tells nothing.
func withJobs(t *testing.T) *minertest.Data {
	d := dataset.Generate(t, minertest.Planted{Users: 300, Permissions: 30, Roles: 4, Noise: 0.4})
	attributes := matrix.Attributes{}
	for u, user := range d.UPA.Users() {
		attributes[user] = map[string][]string{"desk": {user[len(user)-1:]}}
		for _, role := range d.Truth.Roles {
			if u%10 != 0 && slices.Contains(role.Users, user) {
				attributes[user]["job"] = append(attributes[user]["job"], role.Name)
			}
		}
		if u%20 == 1 {
			attributes[user]["job"] = []string{d.Truth.Roles[0].Name}
		}
	}
	d.TopDown.UserAttributes = attributes
	return d
}

func TestHybridLowersRoleEntropy(t *testing.T) {
	d := withJobs(t)
	measure := func(attribute string) (entropy, generalization, wrong float64) {
		m := mac.Miner{Roles: 4, Attribute: attribute, Effort: 0.1}
		c := fit(t, m, d).Config
		entropy, err := metrics.RoleEntropy(t.Context(), c, d.UPA, d.TopDown.UserAttributes, "job")
		if err != nil {
			t.Fatal(err)
		}
		if generalization, err = metrics.GeneralizationError(t.Context(), m, d.UPA, d.TopDown, 0); err != nil {
			t.Fatal(err)
		}
		wrong = noisetest.Error(t, c, d)
		t.Logf("%q: entropy %.3f, generalization error %.4f, wrong cells %.4f", attribute, entropy, generalization, wrong)
		return entropy, generalization, wrong
	}
	entropy, generalization, wrong := measure("")
	if e, g, w := measure("job"); e > entropy/2 || g > 1.05*generalization || w > wrong {
		t.Error("a relevant attribute should halve the entropy at nearly the same error")
	}
	if _, _, w := measure("desk"); w > wrong+0.005 {
		t.Error("an irrelevant attribute should do no harm")
	}
}

func TestHybridRecoversRolesThatPlainMisses(t *testing.T) {
	dataset.Slow(t)
	for seed, noise := range []float64{0.6, 0.5, 0.6} {
		if seed > 0 {
			noisetest.Thorough(t)
		}
		d, err := noisetest.Departments(uint64(seed), noise)
		if err != nil {
			t.Fatal(err)
		}
		measure := func(attribute string) (recall, wrong float64) {
			c := fit(t, mac.Miner{Attribute: attribute, Effort: 0.3}, d).Config
			recovered, err := metrics.Recovery(t.Context(), c, d.Truth)
			if err != nil {
				t.Fatal(err)
			}
			wrong = noisetest.Error(t, c, d)
			t.Logf("noise %v, %q: %d roles, recall %.2f, wrong %.4f", noise, attribute, len(c.Roles), recovered.Recall, wrong)
			return recovered.Recall, wrong
		}
		plainRecall, plainWrong := measure("")
		if recall, wrong := measure("department"); recall < 0.75 || plainRecall > 0.25 || wrong > plainWrong/3 {
			t.Error("the department should bring out six of the eight roles, and mend two thirds of the wrong cells")
		}
		if seed == 0 {
			if _, wrong := measure("desk"); wrong > plainWrong+0.005 {
				t.Error("an irrelevant attribute should do no harm")
			}
		}
	}
}

func TestLambdaZeroIsTheKnee(t *testing.T) {
	d, m := withJobs(t), mac.Miner{Roles: 4, Attribute: "job", Effort: 0.1}
	tradeoff, err := m.Sweep(t.Context(), d.UPA, d.TopDown)
	if err != nil {
		t.Fatal(err)
	}
	points := tradeoff.Points
	if points[0].Lambda != 0 || points[2].Lambda != 2*points[1].Lambda || !slices.Contains(points[1:], tradeoff.Knee) {
		t.Fatalf("got %+v", tradeoff)
	}
	chosen := fit(t, m, d)
	m.Lambda = tradeoff.Knee.Lambda
	if diff := cmp.Diff(fit(t, m, d).Config, chosen.Config); diff != "" || chosen.Lambda != m.Lambda {
		t.Errorf("Lambda %v for the knee %v (-given +chosen):\n%s", chosen.Lambda, m.Lambda, diff)
	}

	members := map[string]bool{}
	for _, role := range chosen.Config.Roles {
		for _, user := range role.Users {
			members[user] = true
		}
	}
	for user, attributes := range d.TopDown.UserAttributes {
		if attributes["job"] == nil && !members[user] {
			t.Errorf("%s has no job, and got no role", user)
		}
	}
	m.Lambda = math.MaxFloat64
	if noise := fit(t, m, d).Noise; !(0 < noise && noise < 1) {
		t.Errorf("at the largest Lambda the noise is %v", noise)
	}
}

func TestBadOptions(t *testing.T) {
	d := withJobs(t)
	_, err := mac.Miner{Attribute: "unit"}.Mine(t.Context(), d.UPA, d.TopDown)
	if !errors.Is(err, miner.ErrNeedsTopDown) || !strings.Contains(err.Error(), `["desk" "job"]`) {
		t.Errorf("an unknown attribute gives %v", err)
	}
	if _, err := (mac.Miner{Attribute: "job"}).Fit(t.Context(), d.UPA, nil); !errors.Is(err, miner.ErrNeedsTopDown) {
		t.Errorf("a nil TopDown gives %v", err)
	}
	one := matrix.FromMap(map[string][]string{d.UPA.Users()[0]: {"mail"}})
	for want, m := range map[string]mac.Miner{
		"Sweep needs an Attribute":     {},
		"Sweep needs at least 2 users": {Attribute: "desk"},
		"Lambda is +Inf":               {Attribute: "desk", Lambda: math.Inf(1)},
	} {
		if _, err := m.Sweep(t.Context(), one, d.TopDown); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v gives %v, want %q", m, err, want)
		}
	}
	if _, err := (mac.Miner{Lambda: 1}).Mine(t.Context(), one, nil); err == nil || !strings.Contains(err.Error(), "set Attribute") {
		t.Errorf("a Lambda without an Attribute gives %v", err)
	}
}
