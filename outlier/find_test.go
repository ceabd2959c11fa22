package outlier

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/internal/testkit/stoptest"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
)

func find(tb testing.TB, upa *matrix.UPA, td *miner.TopDown) []Finding {
	tb.Helper()
	findings, err := Find(tb.Context(), upa, td)
	if err != nil {
		tb.Fatal(err)
	}
	return findings
}

// teams has n sellers, s0 and on, and n clerks, c0 and on, with nothing amiss.
func teams(n int) (held map[string][]string, attributes matrix.Attributes) {
	held, attributes = map[string][]string{}, matrix.Attributes{}
	for i := range n {
		seller, clerk := fmt.Sprint("s", i), fmt.Sprint("c", i)
		held[seller], attributes[seller] = []string{"mail", "wiki", "crm", "quotes"}, map[string][]string{"department": {"Sales"}}
		held[clerk], attributes[clerk] = []string{"mail", "wiki", "ledger", "pay"}, map[string][]string{"department": {"Finance"}}
	}
	return held, attributes
}

func cells(findings []Finding) (all []string) {
	for _, f := range findings {
		all = append(all, fmt.Sprint(f.User, map[bool]string{false: "+", true: "-"}[f.Missing], f.Permission))
	}
	slices.Sort(all)
	return all
}

func TestOneMistakeAmongEquals(t *testing.T) {
	for _, n := range []int{5, 41, 1000} {
		held, attributes := teams(n)
		for _, td := range []*miner.TopDown{nil, {UserAttributes: attributes}} {
			for want, s0 := range map[string][]string{
				"":          {"mail", "wiki", "crm", "quotes"},
				"s0+pay":    {"mail", "wiki", "crm", "quotes", "pay"},
				"s0+root":   {"mail", "wiki", "crm", "quotes", "root"},
				"s0-quotes": {"mail", "wiki", "crm"},
				"s0-mail":   {"wiki", "crm", "quotes"},
			} {
				held["s0"] = s0
				if got := cells(find(t, matrix.FromMap(held), td)); !slices.Equal(got, strings.Fields(want)) {
					t.Errorf("%d in a team, attributes %v: got %v, want [%s]", n, td != nil, got, want)
				}
			}
		}
	}
}

func TestAttributesFindAMover(t *testing.T) {
	held, attributes := teams(30)
	attributes["c0"] = attributes["s0"]
	upa := matrix.FromMap(held)
	if got := find(t, upa, nil); got != nil {
		t.Errorf("by access alone: %v", got)
	}
	findings := find(t, upa, &miner.TopDown{UserAttributes: attributes})
	if diff := cmp.Diff([]string{"c0+ledger", "c0+pay", "c0-crm", "c0-quotes"}, cells(findings)); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
	for _, f := range findings {
		want := map[bool]string{
			false: "1 of 31 users with department=Sales holds this permission, and that one is this user",
			true:  "30 of 31 users with department=Sales hold this permission, but this user does not",
		}
		if f.Reason != want[f.Missing] {
			t.Errorf("%+v", f)
		}
	}
}

func TestAttributesExplainAGrant(t *testing.T) {
	held, attributes := teams(30)
	for _, user := range []string{"c1", "c2", "c3", "c4", "c5", "s0"} {
		held[user], attributes[user]["title"] = append(held[user], "approve"), []string{"Manager"}
	}
	score := func(td *miner.TopDown) float64 {
		for _, f := range find(t, matrix.FromMap(held), td) {
			if f.User == "s0" && f.Permission == "approve" {
				return f.Score
			}
		}
		return 0
	}
	if alone, explained := score(nil), score(&miner.TopDown{UserAttributes: attributes}); !(explained < alone) {
		t.Errorf("the only manager in Sales scores %v, and %v with attributes", alone, explained)
	}
}

func TestUsageOrdersEqualStrays(t *testing.T) {
	held, _ := teams(40)
	for _, user := range []string{"s0", "s1", "s2"} {
		held[user] = append(held[user], "pay")
	}
	var order []string
	for _, f := range find(t, matrix.FromMap(held), &miner.TopDown{Usage: matrix.Usage{"s0": {"pay": 7}, "s2": {"mail": 1}}}) {
		order = append(order, f.User)
	}
	if want := []string{"s2", "s1", "s0"}; !slices.Equal(order, want) {
		t.Errorf("got %v, want the unused, then the unlogged, then the used", order)
	}
}

var countInReason = regexp.MustCompile(`^(\d+) of (\d+) (?:holders of (\S+) also holds? ([^ ,]+)|users with (\w+)=(.+) holds? this,)`)

// TestReasonsAreTrue recounts each reason that can be recounted.
func TestReasonsAreTrue(t *testing.T) {
	data, err := minertest.Company{Users: 500, Roles: 40, Strays: 0.2, Gaps: 0.2, WithAttributes: true}.Generate()
	if err != nil {
		t.Fatal(err)
	}
	recounted := 0
	for _, f := range find(t, data.UPA, data.TopDown) {
		for reason := range strings.SplitSeq(f.Reason, "; ") {
			m := countInReason.FindStringSubmatch(strings.NewReplacer(`"`, "", "this permission", "this").Replace(reason))
			if m == nil {
				continue
			}
			given, counted := strings.Replace(m[3], "this", f.Permission, 1), strings.Replace(m[4], "this", f.Permission, 1)
			var c count
			for _, user := range data.UPA.Users() {
				if m[5] != "" && slices.Contains(data.TopDown.UserAttributes[user][m[5]], m[6]) {
					c = count{c.some + bit(data.UPA.Has(user, f.Permission)), c.all + 1}
				} else if data.UPA.Has(user, given) {
					c = count{c.some + bit(data.UPA.Has(user, counted)), c.all + 1}
				}
			}
			if recounted++; !strings.HasPrefix(reason, c.String()+" ") {
				t.Errorf("%+v, but a recount gives %v", f, c)
			}
		}
	}
	if recounted < 100 {
		t.Errorf("only %d reasons were recounted", recounted)
	}
}

func TestFindingsAreWellFormed(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 400 {
		var b matrix.Builder
		td := &miner.TopDown{UserAttributes: matrix.Attributes{}, Usage: matrix.Usage{}}
		permissions, density := random.IntN(20), []float64{0, 0.05, 0.5, 0.95, 1}[trial%5]
		for u := range random.IntN(40) {
			user := fmt.Sprint("u", u)
			b.Add(user)
			td.UserAttributes[user] = map[string][]string{"a": []string{"x", "y"}[u%2 : 1+random.IntN(2)]}
			td.Usage[user] = map[string]float64{fmt.Sprint("p", random.IntN(3)): float64(random.IntN(3))}
			for p := range permissions {
				if random.Float64() < density && (u > 0 || p == 0) {
					b.Add(user, fmt.Sprint("p", p))
				}
			}
		}
		upa := b.Build()
		if trial%2 == 0 {
			td = nil
		}
		findings, room := find(t, upa, td), map[string]int{}
		for g := range upa.All() {
			room[g.User]++
		}
		for i, f := range findings {
			room[f.User] -= int(bit(f.Missing))
			if f.Missing == upa.Has(f.User, f.Permission) || !(f.Score >= 0.5 && f.Score <= 1) || !strings.Contains(f.Reason, " of ") ||
				room[f.User] < 0 || i > 0 && worstFirst(findings[i-1], f) >= 0 {
				t.Fatalf("trial %d: finding %d is %+v", trial, i, f)
			}
		}
	}
}

func TestSameOnAnyCoresAndStops(t *testing.T) {
	data, err := minertest.Company{Users: 200, Roles: 30, Strays: 0.2, Gaps: 0.1, WithAttributes: true, WithUsage: true}.Generate()
	if err != nil {
		t.Fatal(err)
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	want := find(t, data.UPA, data.TopDown)
	runtime.GOMAXPROCS(5)
	if diff := cmp.Diff(want, find(t, data.UPA, data.TopDown)); diff != "" {
		t.Errorf("five cores differ from one:\n%s", diff)
	}
	stoptest.Everywhere(t, func(ctx context.Context) error {
		_, err := Find(ctx, data.UPA, data.TopDown)
		return err
	})
}

func TestBadInput(t *testing.T) {
	if _, err := Find(t.Context(), nil, nil); !strings.Contains(fmt.Sprint(err), "nil") {
		t.Errorf("a nil UPA: %v", err)
	}
	td := &miner.TopDown{Usage: matrix.Usage{"ann": {"mail": math.NaN()}}}
	if _, err := Find(t.Context(), matrix.FromMap(nil), td); !strings.Contains(fmt.Sprint(err), `"mail" by "ann" is NaN`) {
		t.Errorf("a bad count: %v", err)
	}
}
