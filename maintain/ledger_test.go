package maintain_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"example.com/rolemine/internal/testkit/configtest"
	"example.com/rolemine/internal/testkit/shapes"
	"example.com/rolemine/maintain"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/review"
)

func TestRequests(t *testing.T) {
	c := &miner.Config{
		Roles: []miner.Role{
			role("Sales: crm leads quotes prices: ann bob"), role("Ops: pager logs: cy"),
			role("Pilot: beta flags notes"), role("Choir:: ann"), role("Lead: budget: dee: Pilot"),
		},
		Exceptions: direct("ann", "beta flags"),
	}
	c.Roles[0].Rule = teamRule("sales")
	c.Roles[1].Rule = teamRule("ops")
	ops := map[string][]string{"team": {"ops"}}
	const sales = "crm leads quotes prices "
	for _, test := range []struct {
		user, permissions string
		attributes        map[string][]string
		noDeny            bool
		want              string
	}{
		{user: "ann", permissions: sales + "beta flags", want: ""},
		{user: "ann", permissions: sales + "beta flags vpn", want: "+vpn"},
		{user: "ann", permissions: sales + "beta flags notes", want: "+Pilot -beta -flags"},
		{user: "ann", permissions: sales + "beta flags notes budget", want: "+Lead -beta -flags"},
		{user: "ann", want: "-Sales -Choir -beta -flags"},
		{user: "bob", permissions: "crm leads quotes", want: "+deny:prices"},
		{user: "bob", permissions: "crm leads quotes", noDeny: true, want: "-Sales +crm +leads +quotes +except:Sales"},
		{user: "bob", permissions: "pager logs", attributes: ops, want: "+Ops -Sales"},
		{user: "bob", permissions: sales + "pager logs", attributes: ops, want: "+Ops +also:Sales"},
		{user: "dee", permissions: "beta flags notes", want: "+Pilot -Lead"},
		{user: "new", permissions: "pager logs", attributes: ops, want: "+Ops"},
		{user: "new", permissions: "crm", want: "+crm"},
	} {
		ledger := must(maintain.NewLedger(t.Context(), c))(t)
		request := maintain.Request{
			User: test.user, Permissions: list(test.permissions), Attributes: test.attributes, NoDeny: test.noDeny,
		}
		if got := steps(ledger.Plan(request)); !slices.Equal(got, list(test.want)) {
			t.Errorf("%+v: got %v, want %s", request, got, test.want)
		}
	}
}

// steps abbreviates the plan for one user.
func steps(p *review.Plan) (all []string) {
	for _, a := range p.Assign {
		all = append(all, "+"+a.Role)
	}
	for _, a := range p.Unassign {
		all = append(all, "-"+a.Role)
	}
	kind := map[bool]string{true: "deny:"}
	for _, e := range p.AddExceptions {
		all = append(all, "+"+kind[e.Deny]+e.Permission)
	}
	for _, e := range p.RemoveExceptions {
		all = append(all, "-"+kind[e.Deny]+e.Permission)
	}
	for _, a := range p.Altered {
		names := list("+except: -except: +also: -also:")
		for i, users := range [][]string{a.AddExcept, a.RemoveExcept, a.AddAlso, a.RemoveAlso} {
			if users != nil {
				all = append(all, names[i]+a.Role)
			}
		}
	}
	return all
}

func TestRandomRequestsGiveExactlyWhatWasAsked(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	names := configtest.PlainNames(10)
	anyOrder := cmp.Options{
		cmpopts.EquateEmpty(),
		cmpopts.SortSlices(func(a, b string) bool { return a < b }),
		cmpopts.SortSlices(func(a, b miner.Exception) bool { return fmt.Sprint(a) < fmt.Sprint(b) }),
	}
	for range *trials {
		c := configtest.Random(random, 8, names[:8])
		ledger := must(maintain.NewLedger(t.Context(), c))(t)
		held := permissionsOf(must(c.Grants())(t))
		for range 6 {
			r := maintain.Request{User: names[random.IntN(len(names))], NoDeny: random.IntN(3) == 0}
			for _, p := range names {
				if slices.Contains(held[r.User], p) != (random.IntN(5) == 0) {
					r.Permissions = append(r.Permissions, p)
				}
			}
			held[r.User] = r.Permissions
			plan := ledger.Plan(r)
			if !cmp.Equal(plan, ledger.Record(r)) {
				t.Fatal("Plan and Record differ")
			}
			c = must(plan.Apply(c))(t)
			if err := c.Verify(matrix.FromMap(held)); err != nil {
				t.Fatal(err)
			}
			if again := ledger.Plan(r); again.Len() > 0 {
				t.Fatalf("the same request again:\n%s\nafter\n%s", again, plan)
			}
			if r.NoDeny && slices.ContainsFunc(c.Exceptions, func(e miner.Exception) bool { return e.Deny && e.User == r.User }) {
				t.Fatal("a Deny despite NoDeny")
			}
		}
		if diff := cmp.Diff(c, ledger.Config(), anyOrder); diff != "" {
			t.Fatalf("the plans and the Ledger differ:\n%s", diff)
		}
	}
}

func TestARequestFindsItsPlaceInALongChain(t *testing.T) {
	deep := shapes.Deep(400)
	ledger := must(maintain.NewLedger(t.Context(), deep.TopDown.Current))(t)
	plan := ledger.Plan(maintain.Request{User: "new", Permissions: deep.UPA.Permissions()[:250]})
	if got := steps(plan); !slices.Equal(got, []string{"+" + deep.TopDown.Current.Roles[249].Name}) {
		t.Errorf("got %v", got)
	}
}

func TestRequestsSideBySide(t *testing.T) {
	ledger := must(maintain.NewLedger(t.Context(), &miner.Config{Roles: []miner.Role{role("Ops: pager logs")}}))(t)
	users := list("ann bob cy di ed flo")
	var group sync.WaitGroup
	for _, user := range users {
		group.Add(1)
		go func() {
			defer group.Done()
			ledger.Record(maintain.Request{User: user, Permissions: list("pager logs")})
			ledger.Config()
		}()
	}
	group.Wait()
	if got := ledger.Config().Roles[0].Users; !slices.Equal(got, users) {
		t.Errorf("the members are %v", got)
	}
}
