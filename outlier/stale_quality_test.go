package outlier

import (
	"fmt"
	"maps"
	"slices"
	"testing"
	"time"

	"example.com/rolemine/internal/bench/measure"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
)

func stale(tb testing.TB, upa *matrix.UPA, td *miner.TopDown) []Finding {
	tb.Helper()
	findings, err := Stale(tb.Context(), upa, td)
	if err != nil {
		tb.Fatal(err)
	}
	return findings
}

// auc returns the chance that a revoked grant scores above a kept one. A tie counts
// half, and a grant that is not listed scores 0.
func auc(findings []Finding, revoked, kept []matrix.Grant) float64 {
	scores := map[matrix.Grant]float64{}
	for _, f := range findings {
		scores[matrix.Grant{User: f.User, Permission: f.Permission}] = f.Score
	}
	var keptScores []float64
	for _, g := range kept {
		keptScores = append(keptScores, scores[g])
	}
	var wins float64
	for _, g := range revoked {
		score := scores[g]
		for _, other := range keptScores {
			wins += float64(bit(score > other)+bit(score >= other)) / 2
		}
	}
	return wins / float64(len(revoked)*len(kept))
}

func meanAUC(tb testing.TB, cuts []dataset.Cut) (mean float64) {
	tb.Helper()
	for _, cut := range cuts {
		revoked, kept := cut.Outcomes()
		findings := stale(tb, cut.UPA, &miner.TopDown{History: cut.History})
		area := auc(findings, revoked, kept)
		sure := slices.IndexFunc(findings, func(f Finding) bool { return f.Score < 0.5 })
		tb.Logf("%d: AUC %.3f; of %d grants, %d are listed and %d score 0.5 or more",
			cut.Date.Year(), area, cut.UPA.Len(), len(findings), sure)
		mean += area / float64(len(cuts))
	}
	return mean
}

func TestStalePredictsRealRevocations(t *testing.T) {
	if got := meanAUC(t, dataset.HistoryCuts(t)); got < 0.72 {
		t.Errorf("the mean AUC is %.4f, want 0.72", got)
	}
}

// moversLeftovers returns the grants that only the role of someone's old job gives.
func moversLeftovers(data *minertest.Data) map[matrix.Grant]bool {
	leftovers, needed := map[matrix.Grant]bool{}, map[matrix.Grant]bool{}
	for _, role := range data.Truth.Roles {
		for _, user := range role.Users {
			into := needed
			if role.Rule != nil && slices.Contains(role.Rule.Also, user) {
				into = leftovers
			}
			for _, p := range role.Permissions {
				into[matrix.Grant{User: user, Permission: p}] = true
			}
		}
	}
	maps.DeleteFunc(leftovers, func(g matrix.Grant, _ bool) bool { return needed[g] || !data.UPA.Has(g.User, g.Permission) })
	return leftovers
}

// shareOfFirst returns the share of the leftovers that are among as many first findings,
// which is both their precision and their recall.
func shareOfFirst(findings []Finding, leftovers map[matrix.Grant]bool) float64 {
	found := 0
	for _, f := range findings[:min(len(findings), len(leftovers))] {
		found += int(bit(leftovers[matrix.Grant{User: f.User, Permission: f.Permission}]))
	}
	return float64(found) / float64(len(leftovers))
}

// withoutRevocations leaves only the dates of what is held, as a directory's export has them.
func withoutRevocations(data *minertest.Data) matrix.History {
	return slices.DeleteFunc(slices.Clone(data.TopDown.History), func(c matrix.Change) bool {
		return !data.UPA.Has(c.User, c.Permission)
	})
}

// allOnHiring dates the projects and the strays to the day of hiring, for those who moved
// to another department.
func allOnHiring(data *minertest.Data) matrix.History {
	hired, moved := map[string]time.Time{}, map[string]time.Time{}
	h := slices.Clone(data.TopDown.History)
	for _, c := range h {
		if first, seen := hired[c.User]; !seen || c.Time.Before(first) {
			hired[c.User] = c.Time
		}
		if c.Revoked {
			moved[c.User] = c.Time
		}
	}
	for i, c := range h {
		if day, hasMoved := moved[c.User]; hasMoved && !c.Time.Equal(day) {
			h[i].Time = hired[c.User]
		}
	}
	return h
}

func TestStaleFindsTheMoversLeftovers(t *testing.T) {
	data := dataset.Generate(t, minertest.Firm{WithHistory: true})
	people := data.TopDown.UserAttributes
	checkLeftovers(t, data, map[string]*miner.TopDown{
		"with attributes":                  data.TopDown,
		"with no revocation logged":        {History: withoutRevocations(data), UserAttributes: people},
		"with projects from the first day": {History: allOnHiring(data), UserAttributes: people},
		"by the history alone":             {History: data.TopDown.History},
		"by the dates of grants alone":     {History: withoutRevocations(data)},
	})
}

func TestStaleFindsLeftoversAmongOverlappingRoles(t *testing.T) {
	dataset.Slow(t)
	for seed := range uint64(3) {
		data := dataset.Generate(t, minertest.Firm{Seed: seed, WithHistory: true, Definitions: dataset.CloudRoles(t)})
		checkLeftovers(t, data, map[string]*miner.TopDown{fmt.Sprint("seed ", seed): data.TopDown})
	}
}

func checkLeftovers(t *testing.T, data *minertest.Data, inputs map[string]*miner.TopDown) {
	t.Helper()
	leftovers := moversLeftovers(data)
	for name, td := range inputs {
		got := shareOfFirst(stale(t, data.UPA, td), leftovers)
		t.Logf("%s: %.1f%% of %d", name, 100*got, len(leftovers))
		if got < 0.9 {
			t.Errorf("%s: want 90%%", name)
		}
	}
}

// BenchmarkStale gives the mean AUC for "revoked within the year" over five yearly cuts of
// the Kubernetes history, with a target of 0.72. On a generated firm it gives the share of
// the movers' leftovers that are among as many first findings, with a target of 90%.
func BenchmarkStale(b *testing.B) {
	b.Run("kubernetes-history", func(b *testing.B) {
		cuts := dataset.HistoryCuts(b)
		last := cuts[len(cuts)-1]
		measure.Loop(b, func() { stale(b, last.UPA, &miner.TopDown{History: last.History}) })
		b.ReportMetric(meanAUC(b, cuts), "AUC")
	})
	for _, users := range []int{3000, 100_000} {
		b.Run(fmt.Sprint("users=", users), func(b *testing.B) {
			data := dataset.Generate(b, minertest.Firm{Users: users, WithHistory: true})
			var findings []Finding
			measure.Loop(b, func() { findings = stale(b, data.UPA, data.TopDown) })
			b.ReportMetric(100*shareOfFirst(findings, moversLeftovers(data)), "%-of-leftovers")
		})
	}
}
