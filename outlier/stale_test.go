package outlier

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/internal/testkit/stoptest"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
)

func day(n int) time.Time { return time.Date(2020, time.January, 1+n, 0, 0, 0, 0, time.UTC) }

func TestStaleByLastUse(t *testing.T) {
	upa := matrix.FromMap(map[string][]string{"ann": {"daily", "lastMonth", "lastYear", "longAgo", "never", "new", "unlogged"}})
	td := &miner.TopDown{
		LastUse: matrix.LastUse{"ann": {
			"daily": day(1000), "lastMonth": day(970), "lastYear": day(635), "longAgo": day(0), "never": {}, "new": {}, "gone": {},
		}},
		History: matrix.History{{Time: day(990), User: "ann", Permission: "new"}},
	}
	var got []string
	for _, f := range stale(t, upa, td) {
		got = append(got, f.Permission+": "+f.Reason)
	}
	want := []string{
		"never: this user has never used it",
		"longAgo: this user last used it on 2020-01-01, 1,000 days before the logs end",
		"lastYear: this user last used it on 2021-09-27, 365 days before the logs end",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestStaleFindsWhatIsLeftOfABatch(t *testing.T) {
	upa := matrix.FromMap(map[string][]string{"ann": {"mail", "vault"}, "bob": {"mail"}})
	h := matrix.History{{Time: day(0), User: "ann", Permission: "mail"}, {Time: day(0), User: "bob", Permission: "mail"}}
	for _, p := range []string{"deploy", "pager", "vault"} {
		h = append(h,
			matrix.Change{Time: day(10), User: "ann", Permission: p},
			matrix.Change{Time: day(50), User: "ann", Permission: p, Revoked: true}, // the matrix overrules that of vault
		)
	}
	want := []Finding{{
		User: "ann", Permission: "vault", Score: 0.5,
		Reason: "this user got it on 2020-01-11 with 2 other permissions, and has since lost 2 of those",
	}}
	if diff := cmp.Diff(want, stale(t, upa, &miner.TopDown{History: h})); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestNothingIsStaleInATidyFirm(t *testing.T) {
	data := dataset.Generate(t, minertest.Firm{Users: 1000, Tidy: true, WithHistory: true})
	if findings := stale(t, data.UPA, data.TopDown); len(findings) > 0 {
		t.Errorf("got %d findings, such as %+v", len(findings), findings[0])
	}
}

func TestStaleFindingsAreWellFormed(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	name := func(n int) string { return fmt.Sprint(rng.IntN(n)) }
	for trial := range 300 {
		var b matrix.Builder
		td := &miner.TopDown{LastUse: matrix.LastUse{"0": {}}}
		b.Add("0")
		days := []int{1, 30, 1000, 2_000_000}[trial%4]
		for range rng.IntN(200) {
			b.Add(name(20), name(9))
			td.History = append(td.History, matrix.Change{
				Time: day(rng.IntN(days) - days/8), User: name(25), Permission: name(12), Revoked: rng.IntN(3) == 0,
			})
			td.LastUse[name(25)] = map[string]time.Time{name(9): day(rng.IntN(days)), name(9): {}}
		}
		upa := b.Build()
		findings := stale(t, upa, td)
		for i, f := range findings {
			isScored := f.Score > 0 && f.Score <= 1
			if f.Missing || !upa.Has(f.User, f.Permission) || !isScored || f.Reason == "" || i > 0 && worstFirst(findings[i-1], f) >= 0 {
				t.Fatalf("trial %d: finding %d is %+v", trial, i, f)
			}
		}
	}
}

func TestStaleIsRepeatableAndStops(t *testing.T) {
	data := dataset.Generate(t, minertest.Firm{Users: 150, Departments: 3, Titles: 2, WithHistory: true})
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	want := stale(t, data.UPA, data.TopDown)
	runtime.GOMAXPROCS(5)
	slices.Reverse(data.TopDown.History)
	if diff := cmp.Diff(want, stale(t, data.UPA, data.TopDown)); diff != "" {
		t.Errorf("the order of the history or the number of cores matters:\n%s", diff)
	}
	stoptest.Everywhere(t, func(ctx context.Context) error {
		_, err := Stale(ctx, data.UPA, data.TopDown)
		return err
	})
}

func TestStaleWithBadInput(t *testing.T) {
	upa := matrix.FromMap(map[string][]string{"ann": {"mail"}})
	misspelt := matrix.History{{Time: day(0), User: "ANN", Permission: "mail"}}
	for _, td := range []*miner.TopDown{nil, {}, {Usage: matrix.Usage{"ann": {"mail": 1}}}, {History: misspelt}} {
		if _, err := Stale(t.Context(), upa, td); !errors.Is(err, miner.ErrNeedsTopDown) {
			t.Errorf("%+v: got %v", td, err)
		}
	}
	undated := &miner.TopDown{History: matrix.History{{User: "ann", Permission: "mail"}}}
	if _, err := Stale(t.Context(), upa, undated); !strings.Contains(fmt.Sprint(err), "History[0]") {
		t.Errorf("a change without a date: %v", err)
	}
	if _, err := Stale(t.Context(), nil, undated); !strings.Contains(fmt.Sprint(err), "nil") {
		t.Errorf("a nil UPA: %v", err)
	}
}
