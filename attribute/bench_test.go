package attribute_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"example.com/rolemine/attribute"
	"example.com/rolemine/internal/bench/measure"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
)

func timeMining(b *testing.B, m miner.Miner, d *minertest.Data) *miner.Config {
	var config *miner.Config
	measure.Loop(b, func() {
		var err error
		if config, err = m.Mine(b.Context(), d.UPA, d.TopDown); err != nil {
			b.Fatal(err)
		}
	})
	check(b, m, d, config)
	b.ReportMetric(wsca(config, d, metrics.Weights{}), "WSCA")
	b.ReportMetric(float64(len(config.Roles)), "roles")
	return config
}

// BenchmarkCompanyRules mines generated companies of 100 rules, in which one user
// in ten has stray grants, with all weights 1. With gaps, one in a hundred lacks a
// permission of their rules, and Tolerance is 0.05 where it is set. The budget for
// attribute.Miner is 5 s for 3,000 users, and 2 minutes and 2 GB for 100,000 users
// with 20 attributes.
func BenchmarkCompanyRules(b *testing.B) {
	small, gaps := minertest.Company{Strays: 0.1}, minertest.Company{Strays: 0.1, Gaps: 0.01}
	for _, c := range []struct {
		name    string
		company minertest.Company
		miner   miner.Miner
	}{
		{"3000/Greedy", small, attribute.Greedy{}},
		{"3000/Miner", small, attribute.Miner{}},
		{"3000-gaps/Greedy", gaps, attribute.Greedy{}},
		{"3000-gaps/Miner", gaps, attribute.Miner{}},
		{"3000-gaps/Tolerance", gaps, attribute.Miner{Tolerance: 0.05}},
		{"100000/Miner", minertest.Company{Users: 100_000, Strays: 0.1, ExtraAttributes: 16}, attribute.Miner{}},
	} {
		b.Run(c.name, func(b *testing.B) {
			data := company(b, c.company)
			config := timeMining(b, c.miner, data)
			b.ReportMetric(wsca(data.Truth, data, metrics.Weights{}), "true-WSCA")
			b.ReportMetric(100*rulesFound(config, data), "%-rules-found")
		})
	}
}

// BenchmarkRulesWithinLimits runs attribute.Miner with no limits, and with at most
// 30 roles, 4 a user, 100 permissions a role, depth 2 and at least 5 members. fire1
// has no attributes, and is given meaningless ones. Limits should at most double
// the time.
func BenchmarkRulesWithinLimits(b *testing.B) {
	for _, name := range []string{"fire1", "company"} {
		for i, limits := range []miner.Limits{{}, tightLimits()} {
			b.Run(name+[]string{"/free", "/limited"}[i], func(b *testing.B) {
				data := company(b, minertest.Company{Strays: 0.1})
				if name != "company" {
					data = meaningless(dataset.Grants(b, name))
				}
				config := timeMining(b, attribute.Miner{Limits: limits}, data)
				b.ReportMetric(100*shareThroughRoles(config, data), "%-through-roles")
			})
		}
	}
}

// BenchmarkRulesFromRealTeams runs attribute.Miner on kubernetes-teams, from the
// real teams and at several values of ChangeCost. The only attributes are a user's
// organisations and their standing there. The WSC to beat is 3,625.
func BenchmarkRulesFromRealTeams(b *testing.B) {
	for _, price := range []float64{0.5, 1, 2, math.Inf(1)} {
		b.Run(fmt.Sprint(price), func(b *testing.B) {
			data := kubernetes(b)
			config := timeMining(b, attribute.Miner{ChangeCost: price}, from(data.Truth, data))
			b.ReportMetric(metrics.WSC(config, metrics.Weights{}), "WSC")
			b.ReportMetric(100*surviving(data.Truth, config), "%-teams-kept")
		})
	}
}

// BenchmarkNoTimeWithCurrentRoles gives attribute.Miner the true rules of 100,000 users with
// 20 attributes, and a TimeLimit that has run out at once. One in a hundred has left since.
// This is the least time that such a call takes.
func BenchmarkNoTimeWithCurrentRoles(b *testing.B) {
	data := company(b, minertest.Company{Users: 100_000, Strays: 0.1, ExtraAttributes: 16})
	data = from(data.Truth, data)
	data.UPA = data.UPA.Filter(func(g matrix.Grant) bool { return !strings.HasSuffix(g.User, "00") })
	for user := range data.TopDown.UserAttributes {
		if strings.HasSuffix(user, "00") {
			delete(data.TopDown.UserAttributes, user)
		}
	}
	timeMining(b, attribute.Miner{TimeLimit: time.Nanosecond}, data)
}

// BenchmarkNearestRules finds the nearest rule for each of 100 roles, among 100,000
// users with 20 attributes. Every tenth member is taken out of each true role, so
// that no rule fits exactly. It has no time budget.
func BenchmarkNearestRules(b *testing.B) {
	data := company(b, minertest.Company{Users: 100_000, ExtraAttributes: 16})
	var config miner.Config
	for _, role := range data.Truth.Roles {
		members := role.Users
		role.Rule, role.Users = nil, nil
		for i, user := range members {
			if i%10 > 0 {
				role.Users = append(role.Users, user)
			}
		}
		config.Roles = append(config.Roles, role)
	}
	found := 0
	measure.Loop(b, func() {
		matches, err := attribute.NearestRules(b.Context(), &config, data.UPA, data.TopDown.UserAttributes)
		if err != nil {
			b.Fatal(err)
		}
		found = 0
		for _, m := range matches {
			if m.Rule.String() == m.Role {
				found++
			}
		}
	})
	b.ReportMetric(100*float64(found)/float64(len(config.Roles)), "%-rules-found")
}

// BenchmarkNearestRulesOfManyValues finds the nearest rules for 20 roles that no rule
// fits, where one attribute has very many values for each user. It has no time budget.
// Each of its two series grows tenfold at a step: in users, and in values for each user.
func BenchmarkNearestRulesOfManyValues(b *testing.B) {
	for _, size := range []struct{ users, values, distinct int }{
		{200, 30, 300}, {2000, 30, 300}, {20000, 30, 300}, {200, 300, 3000}, {200, 3000, 30000},
	} {
		b.Run(fmt.Sprintf("%d-users/%d-of-%d-values", size.users, size.values, size.distinct), func(b *testing.B) {
			config, data := manyValues(size.users, size.values, size.distinct)
			measure.Loop(b, func() {
				if _, err := attribute.NearestRules(b.Context(), config, data.UPA, data.TopDown.UserAttributes); err != nil {
					b.Fatal(err)
				}
			})
		})
	}
}

// manyValues deals users into 20 roles, and gives each some values at random.
func manyValues(users, values, distinct int) (*miner.Config, *minertest.Data) {
	rng := rand.New(rand.NewPCG(1, 7))
	config := &miner.Config{Roles: make([]miner.Role, 20)}
	var lines []string
	for u := range users {
		role := &config.Roles[u%len(config.Roles)]
		role.Name = fmt.Sprint("role", u%len(config.Roles))
		role.Users = append(role.Users, fmt.Sprint("u", u))
		words := []string{fmt.Sprint("u", u)}
		for range values {
			words = append(words, fmt.Sprint("group=", rng.IntN(distinct)))
		}
		lines = append(lines, strings.Join(words, " "))
	}
	return config, staff(lines...)
}
