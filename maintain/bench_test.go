package maintain_test

import (
	"maps"
	"sync"
	"testing"

	"example.com/rolemine/internal/bench/measure"
	"example.com/rolemine/maintain"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
)

// BenchmarkLargeFirm runs every call on a firm of 100,000 people and some 400 roles. The
// targets are 2 s for Drift, 20 s for Suggest, 5 s and 1 GB for NewAdviser, and 5 ms for one
// recommendation, judgement or request, of which 500 are timed together.
func BenchmarkLargeFirm(b *testing.B) {
	upa, td := approved(b, largeFirm())
	users := upa.Users()
	permissions := upa.Permissions()
	b.Run("Drift", func(b *testing.B) {
		measure.Loop(b, func() { must(maintain.Drift(b.Context(), upa, td))(b) })
	})
	b.Run("Suggest", func(b *testing.B) {
		untidy := &miner.TopDown{Current: withoutRules(td.Current), UserAttributes: td.UserAttributes}
		measure.Loop(b, func() { must(maintain.Suggest(b.Context(), upa, untidy))(b) })
	})
	b.Run("Suggest-without-roles", func(b *testing.B) {
		direct := &miner.TopDown{Current: &miner.Config{}, UserAttributes: td.UserAttributes}
		for g := range upa.All() {
			direct.Current.Exceptions = append(direct.Current.Exceptions, miner.Exception{User: g.User, Permission: g.Permission})
		}
		measure.Loop(b, func() { must(maintain.Suggest(b.Context(), upa, direct))(b) })
	})
	b.Run("NewLedger", func(b *testing.B) {
		measure.Loop(b, func() { must(maintain.NewLedger(b.Context(), td.Current))(b) })
	})
	b.Run("Request", func(b *testing.B) {
		ledger := must(maintain.NewLedger(b.Context(), td.Current))(b)
		later := &miner.TopDown{Current: td.Current, UserAttributes: maps.Clone(td.UserAttributes)}
		requests := aYear(1000, later, permissionsOf(upa))
		measureEach(b, func(i int) { ledger.Plan(requests[i%len(requests)]) })
	})
	b.Run("NewAdviser", func(b *testing.B) {
		measure.Loop(b, func() { must(maintain.NewAdviser(b.Context(), upa, td))(b) })
	})
	adviser := sync.OnceValue(func() *maintain.Adviser { return must(maintain.NewAdviser(b.Context(), upa, td))(b) })
	b.Run("Recommend", func(b *testing.B) {
		a := adviser()
		measureEach(b, func(i int) { a.Recommend(users[i%len(users)], 10) })
	})
	b.Run("Judge", func(b *testing.B) {
		a := adviser()
		measureEach(b, func(i int) { a.Judge(users[i%len(users)], permissions[i%len(permissions)]) })
	})
}

// measureEach makes many different calls, since one alone would find every cache cold.
func measureEach(b *testing.B, call func(i int)) {
	b.Helper()
	const calls = 500
	for b.Loop() {
		for i := range calls {
			call(i)
		}
	}
	b.ReportMetric(b.Elapsed().Seconds()*1000/float64(calls*b.N), "ms-each")
}

func largeFirm() minertest.Firm {
	return minertest.Firm{Seed: 1, Users: 100_000, Departments: 60, Titles: 5, Sites: 12, Projects: 40}
}

// BenchmarkLongHistory makes an Adviser for the same firm, with some six million changes.
func BenchmarkLongHistory(b *testing.B) {
	firm := largeFirm()
	firm.WithHistory = true
	upa, td := approved(b, firm)
	measure.Loop(b, func() { must(maintain.NewAdviser(b.Context(), upa, td))(b) })
}
