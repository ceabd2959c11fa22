package metrics_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
)

// twoDepartments has 20 people in Sales and 20 in Legal, half of each at either
// site. Sales has crm, half of Sales has bid, and all have mail.
func twoDepartments() (*matrix.UPA, matrix.Attributes) {
	var b matrix.Builder
	users := matrix.Attributes{}
	for u := range 40 {
		name := fmt.Sprintf("u%02d", u)
		users[name] = map[string][]string{
			"department": {[]string{"Sales", "Legal"}[u/20]},
			"site":       {[]string{"Oslo", "Rome"}[u%2]},
			"badge":      {name},
		}
		b.Add(name, []string{"mail", "crm", "bid"}[:max(1, 3-u/10)]...)
	}
	return b.Build(), users
}

func TestRelevanceByHand(t *testing.T) {
	upa, users := twoDepartments()
	// Nine interns and one person without attributes are not counted.
	for u := range 9 {
		name := fmt.Sprint("intern", u)
		upa, users[name] = upa.WithUsers(name, "unlisted"), map[string][]string{"department": {"Sales", "Legal"}}
	}
	bid := 1 - 0.5/(2-0.75*math.Log2(3))
	want := []metrics.AttributeRelevance{
		{Attribute: "department", Mean: (bid + 1) / 2, Users: 40, ByPermission: []float64{bid, 1, 1}},
		{Attribute: "badge"},
		{Attribute: "site", Users: 40, ByPermission: []float64{0, 0, 1}},
	}
	got, err := metrics.Relevance(t.Context(), upa, users)
	if diff := cmp.Diff(want, got, cmpopts.EquateApprox(0, 1e-12)); diff != "" || err != nil {
		t.Errorf("error %v; -want +got:\n%s", err, diff)
	}
	if _, err := metrics.Relevance(t.Context(), upa, nil); !errors.Is(err, miner.ErrNeedsTopDown) {
		t.Errorf("without attributes: %v", err)
	}
}

func TestRoleEntropyByHand(t *testing.T) {
	upa, users := twoDepartments()
	names := upa.Users()
	c := &miner.Config{Roles: []miner.Role{
		{Name: "sales", Users: names[:20]},
		{Name: "bids", Users: names[:10], Denied: names[10:15]},
	}}
	upa = upa.WithUsers("unlisted")
	// Sales splits 10, 5 and 5, which is 1.5 bits; Legal has no role.
	for attribute, want := range map[string]float64{"department": 0.75, "badge": 0} {
		if got, err := metrics.RoleEntropy(t.Context(), c, upa, users, attribute); math.Abs(got-want) > 1e-12 || err != nil {
			t.Errorf("%s: got %v, %v; want %v", attribute, got, err, want)
		}
	}
	_, err := metrics.RoleEntropy(t.Context(), c, upa, users, "dept")
	if !errors.Is(err, miner.ErrNeedsTopDown) || !strings.Contains(err.Error(), `["badge" "department" "site"]`) {
		t.Errorf("an unknown attribute gives %v", err)
	}
	if _, err := metrics.RoleEntropy(t.Context(), nil, upa, users, "site"); err == nil {
		t.Error("a nil Config gives no error")
	}
}

func ExampleRelevance() {
	upa, users := twoDepartments()
	rated, err := metrics.Relevance(context.Background(), upa, users)
	if err != nil {
		fmt.Println(err)
		return
	}
	for _, r := range rated {
		fmt.Printf("%s: %.2f over %d users\n", r.Attribute, r.Mean, r.Users)
	}
	// Output:
	// department: 0.69 over 40 users
	// badge: 0.00 over 0 users
	// site: 0.00 over 40 users
}

func ExampleRoleEntropy() {
	upa, users := twoDepartments()
	c := &miner.Config{Roles: []miner.Role{{Name: "sales", Permissions: []string{"crm"}, Users: upa.Users()[:20]}}}
	for _, attribute := range []string{"department", "site"} {
		bits, err := metrics.RoleEntropy(context.Background(), c, upa, users, attribute)
		fmt.Println(attribute, bits, err)
	}
	// Output:
	// department 0 <nil>
	// site 1 <nil>
}
