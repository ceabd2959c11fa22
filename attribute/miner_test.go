package attribute_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/attribute"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/internal/testkit/stoptest"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
)

func TestPromises(t *testing.T) {
	minertest.Run(t, attribute.Greedy{}, minertest.NoDenials(), minertest.NoWidening())
	minertest.Run(t, attribute.Miner{}, minertest.NoDenials(), minertest.NoWidening())
	minertest.Run(t, attribute.Miner{Tolerance: 0.2, Limits: miner.Limits{MaxRolesPerUser: 2, MaxDepth: 2}}, minertest.NoWidening())
}

func TestCompanyRulesAreFound(t *testing.T) {
	dataset.Slow(t)
	for name, c := range map[string]struct {
		minertest.Company
		tolerance float64
	}{
		"strays":                {minertest.Company{Seed: 1, Strays: 0.2}, 0},
		"irrelevant attributes": {minertest.Company{Seed: 2, Strays: 0.1, ExtraAttributes: 6}, 0},
		"gaps":                  {minertest.Company{Seed: 3, Strays: 0.1, Gaps: 0.05}, 0.05},
	} {
		data := company(t, c.Company)
		config := mine(t, attribute.Miner{Tolerance: c.tolerance, Effort: 0.1}, data)
		if found := rulesFound(config, data); found < 0.95 {
			t.Errorf("%s: found %.0f%% of the rules, want 95%%", name, 100*found)
		}
		if got, want := wsca(config, data, metrics.Weights{}), wsca(data.Truth, data, metrics.Weights{}); got > want {
			t.Errorf("%s: the WSCA is %v, but the true rules have %v", name, got, want)
		}
	}
}

func TestMinerIsNeverWorseThanGreedy(t *testing.T) {
	better := 0
	const inputs = 300
	for seed := range uint64(inputs) {
		rng := rand.New(rand.NewPCG(seed, 1))
		data, w := untidy(rng, 30), metrics.Weights{}
		if seed%2 == 0 {
			w = randomWeights(rng)
		}
		greedy, err := attribute.Greedy{Weights: w}.Mine(t.Context(), data.UPA, data.TopDown)
		if errors.Is(err, miner.ErrInfeasible) && math.IsInf(w.Direct, 1) {
			continue
		} else if err != nil {
			t.Fatal(err)
		}
		check(t, attribute.Greedy{}, data, greedy)
		got, bound := wsca(mine(t, attribute.Miner{Weights: w, Effort: 0.02}, data), data, w), wsca(greedy, data, w)
		if got > bound+1e-9 || math.IsInf(bound, 1) {
			t.Errorf("seed %d, %+v: Miner has %v, and Greedy %v", seed, w, got, bound)
		} else if got < bound {
			better++
		}
	}
	if better < inputs/2 {
		t.Errorf("Miner beats Greedy on only %d of %d inputs", better, inputs)
	}
}

func TestLargeWeightLeavesTheOthersInForce(t *testing.T) {
	data := company(t, minertest.Company{Seed: 1, Users: 400})
	costAt := func(direct float64) float64 {
		w := metrics.Weights{User: metrics.Free, Condition: 30, Direct: direct}
		return wsca(mine(t, attribute.Miner{Weights: w, Effort: 0.1}, data), data, w)
	}
	forbidden := costAt(math.Inf(1))
	for _, direct := range []float64{1e8, 1e12, 1e20} {
		got := costAt(direct)
		if got > 1.02*forbidden {
			t.Errorf("the WSCA is %v at Direct %v, but %v with no direct grant allowed", got, direct, forbidden)
		}
	}
}

func TestWideWeightsAreNeverWorseThanGreedyOrNoRoles(t *testing.T) {
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 6))
		pick := func() float64 { return []float64{0, 0, 0.01, 30, 1e4, 1e7, metrics.Free}[rng.IntN(7)] }
		w := metrics.Weights{Role: pick(), User: pick(), Permission: pick(), Hierarchy: pick(), Direct: pick(), Condition: pick()}
		data := untidy(rng, 30)
		got := wsca(mine(t, attribute.Miner{Weights: w, Effort: 0.02}, data), data, w)
		greedy := wsca(mine(t, attribute.Greedy{Weights: w}, data), data, w)
		none := wsca(noRoles(data), data, w)
		if got > min(greedy, none)*(1+1e-12) {
			t.Errorf("seed %d, %+v: Miner has %v, Greedy %v, and no roles %v", seed, w, got, greedy, none)
		}
	}
}

func noRoles(d *minertest.Data) *miner.Config {
	var c miner.Config
	for g := range d.UPA.All() {
		c.Exceptions = append(c.Exceptions, miner.Exception{User: g.User, Permission: g.Permission})
	}
	return &c
}

// bestFlatRules tries every set of rules over the conditions, and for each
// permission every way to give it by those rules.
func bestFlatRules(d *minertest.Data, conditions []miner.Condition) float64 {
	users := d.UPA.Users()
	mask := func(in func(user string) bool) (bits uint) {
		for u, user := range users {
			if in(user) {
				bits |= 1 << u
			}
		}
		return bits
	}
	rules := 1 << len(conditions)
	selects, opening := make([]uint, 1<<rules), make([]int, 1<<rules) // by set of rules
	for set := range selects {
		for r := range rules {
			var rule miner.Rule
			for i, c := range conditions {
				if r>>i&1 == 1 {
					rule.All = append(rule.All, c)
				}
			}
			selected := mask(func(user string) bool { return rule.Selects(d.TopDown.UserAttributes[user]) })
			if set>>r&1 == 1 && bits.OnesCount(selected) >= max(2, len(rule.All)) {
				selects[set] |= selected
				opening[set] += 1 + len(rule.All)
			}
		}
	}
	costs := slices.Clone(opening)
	for _, p := range d.UPA.Permissions() {
		holders := mask(func(user string) bool { return d.UPA.Has(user, p) })
		for set := range costs {
			least := bits.OnesCount(holders)
			for giving := set; giving > 0; giving = (giving - 1) & set {
				if selects[giving]&^holders == 0 {
					least = min(least, bits.OnesCount(uint(giving))+bits.OnesCount(holders&^selects[giving]))
				}
			}
			costs[set] += least
		}
	}
	return float64(slices.Min(costs))
}

func TestMinerMatchesTheBestFlatRules(t *testing.T) {
	conditions := []miner.Condition{{Attribute: "a0", Value: "v0"}, {Attribute: "a0", Value: "v1"}, {Attribute: "a1", Value: "v0"}}
	for seed := range uint64(60) {
		data := untidy(rand.New(rand.NewPCG(seed, 2)), 30)
		for user, attributes := range data.TopDown.UserAttributes {
			data.TopDown.UserAttributes[user] = map[string][]string{}
			for _, c := range conditions {
				if slices.Contains(attributes[c.Attribute], c.Value) {
					data.TopDown.UserAttributes[user][c.Attribute] = append(data.TopDown.UserAttributes[user][c.Attribute], c.Value)
				}
			}
		}
		w := metrics.Weights{User: math.Inf(1), Hierarchy: math.Inf(1)}
		if got, want := wsca(mine(t, attribute.Miner{Weights: w}, data), data, w), bestFlatRules(data, conditions); got > want {
			t.Errorf("seed %d: the WSCA is %v, but %v is possible", seed, got, want)
		}
	}
}

func TestRulesOfSmallOffices(t *testing.T) {
	sales, support := alike(6, "s", "dept=sales mail crm quotes"), alike(5, "h", "dept=support mail tickets wiki")
	gap := slices.Concat(sales, support, []string{"new dept=sales mail crm"})
	for name, c := range map[string]struct {
		lines []string
		miner attribute.Miner
		want  []string
		deny  int
	}{
		"common access has the empty rule": {lines: slices.Concat(sales, support),
			want: []string{"Everyone: mail", "Sales dept: crm quotes", "Support dept: tickets wiki"}},
		"several values or none": {lines: slices.Concat(sales, support, []string{"both dept=sales dept=support mail crm quotes tickets wiki", "none mail"}),
			want: []string{"Everyone: mail", "Sales dept: crm quotes", "Support dept: tickets wiki"}},
		"no rule selects one who holds nothing": {lines: slices.Concat(sales, support, []string{"idle dept=support"}),
			miner: attribute.Miner{Tolerance: 0.5, Weights: metrics.Weights{User: math.Inf(1)}},
			want:  []string{"Sales dept: crm mail quotes"}},
		"a gap costs the rule one permission": {lines: gap,
			want: []string{"Everyone: mail", "Sales dept: crm", "Support dept: tickets wiki"}},
		"a tolerated gap costs one denial": {lines: gap, miner: attribute.Miner{Tolerance: 0.1}, deny: 1,
			want: []string{"Everyone: mail", "Sales dept: crm quotes", "Support dept: tickets wiki"}},
		"a denial is priced": {lines: slices.Concat(sales, support, alike(5, "new", "dept=sales mail crm")),
			miner: attribute.Miner{Tolerance: 0.5, Weights: metrics.Weights{Permission: 1.5, User: math.Inf(1)}},
			want:  []string{"Everyone: mail", "Sales dept: crm", "Support dept: tickets wiki"}},
		"an identifier makes no rule": {lines: []string{"a id=1 p q r s", "b id=2 t u v w"},
			miner: attribute.Miner{Weights: metrics.Weights{User: math.Inf(1), Direct: 9}}},
		"equal rules share their permissions": {lines: slices.Concat(alike(3, "a", "d=a p q r s"), alike(3, "b", "d=b p q r s t"), alike(3, "c", "d=c x y")),
			want: []string{"d=a: p q r s", "d=b: d=a t", "d=c: x y"}},
	} {
		config := mine(t, c.miner, staff(c.lines...))
		if diff := cmp.Diff(c.want, outline(config)); diff != "" || denials(config) != c.deny {
			t.Errorf("%s: %d denials, want %d; roles (-want +got):\n%s", name, denials(config), c.deny, diff)
		}
	}
}

func TestRuleTooLongToBeListed(t *testing.T) {
	var lines []string
	for u := range 6 << 6 {
		line := fmt.Sprint("u", u, " mail")
		for a := range 6 {
			line += fmt.Sprintf(" a%d=%d", a, u>>a&1)
		}
		if u&0b11111 == 0 {
			line += " p q r"
		}
		lines = append(lines, line)
	}
	want := []string{"Everyone: mail", "a0=0, a1=0, a2=0, a3=0, a4=0: p q r"}
	if diff := cmp.Diff(want, outline(mine(t, attribute.Miner{Effort: 0.1}, staff(lines...)))); diff != "" {
		t.Error(diff)
	}
}

func TestBadInputIsNamed(t *testing.T) {
	data := staff("ann dept=sales crm", "bob dept=sales crm")
	renamed := &miner.TopDown{UserAttributes: matrix.Attributes{"ann@example.com": {"dept": {"sales"}}}}
	cycle := from(&miner.Config{Roles: []miner.Role{{Name: "r", Inherits: []string{"r"}}}}, data).TopDown
	impossible := metrics.Weights{Direct: math.Inf(1), Role: math.Inf(1)}
	for _, c := range []struct {
		miner miner.Miner
		td    *miner.TopDown
		is    error
		says  string
	}{
		{attribute.Miner{}, nil, miner.ErrNeedsTopDown, "UserAttributes"},
		{attribute.Greedy{}, &miner.TopDown{}, miner.ErrNeedsTopDown, "UserAttributes"},
		{attribute.Miner{}, renamed, miner.ErrNeedsTopDown, `"ann@example.com", and the matrix such as "ann"`},
		{attribute.Miner{}, cycle, nil, "TopDown.Current"},
		{attribute.Miner{Tolerance: 0.6}, data.TopDown, nil, "Tolerance"},
		{attribute.Miner{Weights: impossible}, data.TopDown, miner.ErrInfeasible, "Weights.Role"},
		{attribute.Greedy{Weights: impossible}, data.TopDown, miner.ErrInfeasible, "Weights.Direct"},
		{attribute.Greedy{Candidates: [][]string{{"crm"}, {"erp"}}}, data.TopDown, nil, `Candidates[1] has the permission "erp"`},
	} {
		_, err := c.miner.Mine(t.Context(), data.UPA, c.td)
		if err == nil || c.is != nil && !errors.Is(err, c.is) || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%+v: got %v, want %v that says %s", c.miner, err, c.is, c.says)
		}
	}
}

func TestStopsAtAnyPoint(t *testing.T) {
	data := company(t, minertest.Company{Users: 80, Roles: 15, GrantsPerUser: 10, Strays: 0.5, Gaps: 0.1})
	limited := attribute.Miner{Effort: 0.01, Limits: miner.Limits{MaxRolesPerUser: 2, Keep: []miner.Role{{Name: "kept", Permissions: []string{"p01"}}}}}
	for _, m := range []miner.Miner{attribute.Greedy{}, attribute.Miner{Effort: 0.01}, limited} {
		for _, d := range []*minertest.Data{data, from(data.Truth, data)} {
			stoptest.Everywhere(t, func(ctx context.Context) error {
				_, err := m.Mine(ctx, d.UPA, d.TopDown)
				return err
			})
		}
	}
}
