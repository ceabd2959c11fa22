package maintain_test

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/maintain"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
)

// A reliability table compares stated and observed rates in each tenth of the range.
type reliability [10]struct{ cases, stated, observed float64 }

func (r *reliability) add(confidence float64, outcome bool) {
	tenth := &r[min(int(10*confidence), 9)]
	tenth.cases++
	tenth.stated += confidence
	if outcome {
		tenth.observed++
	}
}

// worst returns the greatest difference in a tenth with enough cases.
func (r *reliability) worst() (difference float64) {
	const enough = 100 // cases; one joiner in a rare job gives a dozen that stand or fall together
	for _, tenth := range r {
		if tenth.cases >= enough {
			difference = max(difference, math.Abs(tenth.stated-tenth.observed)/tenth.cases)
		}
	}
	return difference
}

// miscalibration makes joiners of one in ten people, and returns the worst difference for them,
// for what some others lack, and for what a few hold. A joiner needs what they really held, and
// the others need what their true roles give. given names what the Adviser is told.
func miscalibration(tb testing.TB, firm minertest.Firm, given string) float64 {
	tb.Helper()
	firm.WithHistory = strings.Contains(given, "history")
	data := dataset.Generate(tb, firm)
	intended := must(data.Clean())(tb)
	isJoiner := func(user string) bool { return strings.HasSuffix(user, "7") }
	upa := data.UPA.Filter(func(g matrix.Grant) bool { return !isJoiner(g.User) })
	td := &miner.TopDown{}
	td.History = slices.DeleteFunc(data.TopDown.History, func(c matrix.Change) bool { return isJoiner(c.User) })
	if strings.Contains(given, "attributes") {
		td.UserAttributes = data.TopDown.UserAttributes
	}
	if strings.Contains(given, "roles") {
		td.Current = data.Truth
		for i := range td.Current.Roles {
			td.Current.Roles[i].Users = slices.DeleteFunc(td.Current.Roles[i].Users, isJoiner)
		}
	}
	a := must(maintain.NewAdviser(tb.Context(), upa, td))(tb)
	var joiners, lacked, held reliability
	holds := permissionsOf(upa)
	for i, user := range data.UPA.Users() {
		switch {
		case isJoiner(user):
			for _, advice := range a.Recommend(user, 200) {
				joiners.add(advice.Confidence, data.UPA.Has(user, advice.Permission))
			}
		case i%6 == 0:
			for _, advice := range a.Recommend(user, 10) {
				lacked.add(advice.Confidence, intended.Has(user, advice.Permission))
			}
		case i%300 == 1:
			for _, p := range holds[user] {
				held.add(a.Judge(user, p).Confidence, intended.Has(user, p))
			}
		}
	}
	return max(joiners.worst(), lacked.worst(), held.worst())
}

func TestConfidenceIsCalibrated(t *testing.T) {
	dataset.Slow(t)
	for seed, given := range []string{"", "attributes+history", "attributes+roles"} {
		if worst := miscalibration(t, minertest.Firm{Seed: uint64(seed), Users: 1000}, given); worst > 0.1 {
			t.Errorf("given %q: stated and observed rates differ by %.3f", given, worst)
		}
	}
}

// BenchmarkCalibration gives the worst difference between stated and observed rates, in any tenth
// of the range with 100 cases, on firms of 3,000 people. The target is 0.1.
func BenchmarkCalibration(b *testing.B) {
	for _, permissions := range list("random cloud") {
		for seed, given := range list("matrix attributes attributes+history attributes+roles") {
			b.Run(permissions+"/"+given, func(b *testing.B) {
				firm := minertest.Firm{Seed: uint64(seed)}
				if permissions == "cloud" {
					firm.Definitions = dataset.CloudRoles(b)
				}
				for b.Loop() {
					b.ReportMetric(miscalibration(b, firm, given), "difference")
				}
			})
		}
	}
}

// inTopTen counts the grants that are among the first ten that rank gives for their user.
func inTopTen(grants []matrix.Grant, rank func(user string) []string) (hits float64) {
	tops := map[string][]string{}
	for _, g := range grants {
		if tops[g.User] == nil {
			ranked := rank(g.User)
			tops[g.User] = ranked[:min(len(ranked), 10)]
		}
		if slices.Contains(tops[g.User], g.Permission) {
			hits++
		}
	}
	return hits
}

func ranking(a *maintain.Adviser) func(string) []string {
	return func(user string) []string { return permissionsIn(a.Recommend(user, 10)) }
}

func shareForetold(tb testing.TB, cuts []dataset.Cut) float64 {
	tb.Helper()
	var hits, all float64
	for _, cut := range cuts {
		a := must(maintain.NewAdviser(tb.Context(), cut.UPA, &miner.TopDown{History: cut.History}))(tb)
		hits += inTopTen(cut.NewGrants(), ranking(a))
		all += float64(len(cut.NewGrants()))
	}
	return hits / all
}

func TestRecommendationsForKubernetesTeams(t *testing.T) {
	dataset.Slow(t)
	if share := shareForetold(t, dataset.HistoryCuts(t)); share < 0.5 {
		t.Errorf("%.3f of the new grants are in the top ten, want 0.5", share)
	}
}

// BenchmarkKubernetes gives, over five yearly cuts of the Kubernetes history, the share of the next
// year's new grants that are in the user's top ten, with a target of 0.50. It also gives the share of
// all those top tens that were granted, and the same for advice with a Confidence of 0.5 or more. For
// the teams it gives the WSC that the first 20 suggestions save, with a target of 600.
func BenchmarkKubernetes(b *testing.B) {
	b.Run("Recommend", func(b *testing.B) {
		cuts := dataset.HistoryCuts(b)
		for b.Loop() {
			b.ReportMetric(shareForetold(b, cuts), "in-top-ten")
		}
		var advised, granted, confident, confidentAndGranted float64
		for _, cut := range cuts {
			a := must(maintain.NewAdviser(b.Context(), cut.UPA, &miner.TopDown{History: cut.History}))(b)
			for _, user := range cut.UPA.Users() {
				for _, advice := range a.Recommend(user, 10) {
					isConfident := math.Round(advice.Confidence)
					advised++
					confident += isConfident
					if cut.YearLater.Has(user, advice.Permission) {
						granted++
						confidentAndGranted += isConfident
					}
				}
			}
		}
		b.ReportMetric(granted/advised, "granted")
		b.ReportMetric(confidentAndGranted/confident, "granted-if-confident")
	})
	b.Run("Suggest", func(b *testing.B) {
		upa, td := kubernetesTeams(b)
		for b.Loop() {
			saved := 0.0
			for _, s := range must(maintain.Suggest(b.Context(), upa, td))(b)[:20] {
				saved += s.Saving
			}
			b.ReportMetric(saved, "saved")
		}
	})
}

// requested generates access that was asked for piece by piece, with no roles behind it. People
// hold about three permissions. Each is copied from an earlier grant in their team or their job,
// or else in a wider group, or else is new.
func requested(users int) (map[string][]string, matrix.Attributes) {
	random := rand.New(rand.NewPCG(1, 2))
	departments := rand.NewZipf(random, 1.2, 10, 200)
	titles := rand.NewZipf(random, 1.3, 2, 100)
	held := map[string][]string{}
	people := matrix.Attributes{}
	earlier := map[string][]string{}
	for u := range users {
		user := fmt.Sprint("u", u)
		d := departments.Uint64()
		department := fmt.Sprint("d", d)
		division := fmt.Sprint("v", d%20)
		team := fmt.Sprint(department, "-", random.IntN(1+users/12/int(d+4)))
		title := fmt.Sprint("t", titles.Uint64())
		people[user] = map[string][]string{
			"team": {team}, "department": {department}, "division": {division}, "title": {title},
		}
		for len(held[user]) == 0 || random.Float64() < 0.7 {
			groups := []string{team, department, division, "all"}
			if random.IntN(3) == 0 {
				groups = []string{department + title, title, "all"}
			}
			p := fmt.Sprint(len(earlier["all"]))
			for i, group := range groups {
				novelty := 8 << (2 * i)
				if k := random.IntN(len(earlier[group]) + novelty); k < len(earlier[group]) {
					p = earlier[group][k]
					groups = groups[:i+1]
					break
				}
			}
			for _, group := range groups {
				earlier[group] = append(earlier[group], p)
			}
			held[user] = append(held[user], p)
		}
	}
	return held, people
}

// The plain method sums, over a joiner's attribute values, the share holders / (people + 2).
func TestJoinersWhereThereAreNoRoles(t *testing.T) {
	dataset.Slow(t)
	held, people := requested(3000)
	all := matrix.FromMap(held)
	isJoiner := func(g matrix.Grant) bool { return strings.HasSuffix(g.User, "7") }
	wanted := slices.Collect(all.Filter(isJoiner).All())
	upa := all.Filter(func(g matrix.Grant) bool { return !isJoiner(g) })
	sharing := map[string][][]string{} // value → the permissions of each who has it
	for user, permissions := range permissionsOf(upa) {
		for _, values := range people[user] {
			sharing[values[0]] = append(sharing[values[0]], permissions)
		}
	}
	plain := inTopTen(wanted, func(user string) []string {
		sums := map[string]float64{}
		for _, attribute := range list("team department division title") {
			group := sharing[people[user][attribute][0]]
			for _, p := range slices.Concat(group...) {
				sums[p] += 1 / float64(len(group)+2)
			}
		}
		return slices.SortedFunc(maps.Keys(sums), func(a, b string) int {
			return cmp.Or(cmp.Compare(sums[b], sums[a]), cmp.Compare(a, b))
		})
	})
	got := inTopTen(wanted, ranking(must(maintain.NewAdviser(t.Context(), upa, &miner.TopDown{UserAttributes: people}))(t)))
	t.Logf("of %d grants, %v are in the top ten, and %v by the plain method", len(wanted), got, plain)
	if got < plain {
		t.Error("want at least as many")
	}
}
