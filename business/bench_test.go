package business_test

import (
	"fmt"
	"slices"
	"testing"

	"example.com/rolemine/attribute"
	"example.com/rolemine/business"
	"example.com/rolemine/fca"
	"example.com/rolemine/internal/bench/measure"
	"example.com/rolemine/internal/rolegraph/resolve"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/mac"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
)

func (s score) report(b *testing.B) {
	b.ReportMetric(s.precision, "precision")
	b.ReportMetric(s.recall, "recall")
}

// BenchmarkFirm mines the untidy firm of 3,000, with random permissions or real role
// definitions, and with attributes or none. The time is for one firm, with a budget of
// 1 s. The shares are means of five, but for how far two halves of the first agree.
func BenchmarkFirm(b *testing.B) {
	for _, c := range firmCases {
		b.Run(c.name, func(b *testing.B) {
			var got score
			for seed := range firmSeeds {
				data := c.firm(b, seed)
				got.add(b, mine(b, business.Miner{}, data.UPA, data.TopDown), data.Truth, 1.0/firmSeeds)
			}
			data := c.firm(b, 0)
			measure.Mine(b, business.Miner{}, data.UPA, data.TopDown)
			got.report(b)
			if c.withAttributes {
				b.ReportMetric(got.rules, "with-rule")
			}
			b.ReportMetric(halves(b, data), "halves-agree")
		})
	}
}

// BenchmarkFirmPeers gives the first of those firms, with its attributes, to other miners too.
func BenchmarkFirmPeers(b *testing.B) {
	for _, c := range firmCases[:2] {
		for _, m := range []miner.Miner{business.Miner{}, mac.Miner{}, attribute.Miner{Tolerance: 0.1}, fca.Miner{}} {
			b.Run(fmt.Sprintf("%s/%T", c.name, m), func(b *testing.B) {
				data := c.firm(b, 0)
				config := measure.Mine(b, m, data.UPA, data.TopDown)
				recovered := must(metrics.Recovery(b.Context(), config, data.Truth))
				score{precision: recovered.Precision, recall: recovered.Recall}.report(b)
				b.ReportMetric(float64(len(config.Roles)), "roles")
				b.ReportMetric(float64(len(data.Truth.Roles)), "intended")
			})
		}
	}
}

// BenchmarkDozen mines a dozen users. The budget is 10 ms.
func BenchmarkDozen(b *testing.B) {
	upa, td := office()
	measure.Mine(b, business.Miner{}, upa, td)
}

// BenchmarkCompany mines the generated company of 400 roles. The budgets are 15 s and
// 1 GB for 100,000 users with 20 attributes, and 90 s and 4 GB for a million.
func BenchmarkCompany(b *testing.B) {
	for _, c := range []struct{ users, attributes int }{{10_000, 4}, {100_000, 0}, {100_000, 20}, {1_000_000, 0}, {1_000_000, 4}} {
		b.Run(fmt.Sprintf("%d-users,%d-attributes", c.users, c.attributes), func(b *testing.B) {
			data := dataset.Generate(b, minertest.Company{
				Seed: 1, Users: c.users, Roles: 400, Strays: 0.2, Gaps: 0.05,
				WithAttributes: c.attributes > 0, ExtraAttributes: max(0, c.attributes-4),
			})
			config := measure.Mine(b, business.Miner{}, data.UPA, data.TopDown)
			var got score
			got.add(b, config, data.Truth, 1)
			got.report(b)
			b.ReportMetric(float64(len(config.Roles)), "roles")
		})
	}
}

// BenchmarkRealSets mines the HP sets and the Kubernetes grants, which have no attributes.
func BenchmarkRealSets(b *testing.B) {
	for _, set := range append(dataset.HP(), "kubernetes-teams") {
		b.Run(set, func(b *testing.B) {
			config := benchmarkSet(b, set)
			b.ReportMetric(float64(slices.Max(must(resolve.Config(config)).Depths())), "depth")
		})
	}
}

// BenchmarkPlanted mines the RMPlib sets, beside the number of roles that they were made from.
func BenchmarkPlanted(b *testing.B) {
	for _, set := range []struct {
		name    string
		planted float64
	}{
		{"PLAIN_small_01", 25}, {"PLAIN_small_03", 25}, {"PLAIN_small_05", 50}, {"PLAIN_small_07", 30},
		{"PLAIN_medium_01", 150}, {"PLAIN_medium_03", 200}, {"PLAIN_medium_05", 200},
		{"PLAIN_large_01", 250}, {"PLAIN_large_03", 500}, {"PLAIN_large_05", 400},
		{"COMP_01.1", 400}, {"COMP_02.1", 2000}, {"COMP_03.1", 3000},
	} {
		b.Run(set.name, func(b *testing.B) {
			benchmarkSet(b, set.name)
			b.ReportMetric(set.planted, "planted")
		})
	}
}

func benchmarkSet(b *testing.B, set string) *miner.Config {
	upa := dataset.Grants(b, set)
	config := measure.Mine(b, business.Miner{}, upa, nil)
	evidence := must(business.Miner{}.Examine(b.Context(), upa, nil, config))
	b.ReportMetric(float64(len(config.Roles)), "roles")
	b.ReportMetric(100*(1-evidence.StrayRate), "%-through-roles")
	b.ReportMetric(100*evidence.GapRate, "%-gaps")
	return config
}
