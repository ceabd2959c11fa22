package maintain_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/rolemine/business"
	"example.com/rolemine/maintain"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
)

func TestAThousandRequestsMakeNoMess(t *testing.T) {
	for _, noDeny := range []bool{false, true} {
		upa, td := approved(t, minertest.Firm{Seed: 1, Users: 500, Departments: 8})
		m := business.Miner{NoDeny: noDeny}
		td.Current = nil
		td.Current = must(m.Mine(t.Context(), upa, td))(t)
		ledger := must(maintain.NewLedger(t.Context(), td.Current))(t)
		held := permissionsOf(upa)
		steps := 0
		for _, request := range aYear(1000, td, held) {
			request.NoDeny = noDeny
			steps += ledger.Record(request).Len()
		}
		upa = matrix.FromMap(held)
		kept := ledger.Config()
		if err := kept.Verify(upa); err != nil {
			t.Fatal(err)
		}
		if err := kept.VerifyRules(td.UserAttributes); err != nil {
			t.Fatal(err)
		}
		mined := must(m.Mine(t.Context(), upa, td))(t)
		t.Logf("NoDeny %t: WSC %v after %d steps, and %v by mining again", noDeny, wsc(kept), steps, wsc(mined))
		if wsc(kept) > 1.1*wsc(mined) {
			t.Error("want at most 10% more")
		}
	}
}

// aYear makes up requests for a firm: joiners, movers, leavers, and single grants,
// revocations and projects. It keeps the directory and held up to date.
func aYear(n int, td *miner.TopDown, held map[string][]string) (requests []maintain.Request) {
	random := rand.New(rand.NewPCG(7, 8))
	users := matrix.FromMap(held).Users()
	projects := slices.DeleteFunc(slices.Clone(td.Current.Roles), func(r miner.Role) bool { return r.Rule != nil })
	for i := range n {
		at := random.IntN(len(users))
		user := users[at]
		model := users[random.IntN(len(users))]
		wanted := slices.Clone(held[user])
		switch random.IntN(7) {
		case 0:
			user = fmt.Sprint("joiner", i)
			users = append(users, user)
			wanted = byRules(td.Current, td.UserAttributes[model])
			td.UserAttributes[user] = td.UserAttributes[model]
		case 1:
			old := byRules(td.Current, td.UserAttributes[user])
			wanted = slices.DeleteFunc(wanted, func(p string) bool { return slices.Contains(old, p) })
			fallthrough
		case 2: // who keeps the access of the old job
			wanted = append(wanted, byRules(td.Current, td.UserAttributes[model])...)
			td.UserAttributes[user] = td.UserAttributes[model]
		case 3:
			users = slices.Delete(users, at, at+1)
			delete(td.UserAttributes, user)
			wanted = nil
		case 4:
			wanted = append(wanted, held[model][random.IntN(len(held[model]))])
		case 5:
			lost := random.IntN(len(wanted))
			wanted = slices.Delete(wanted, lost, lost+1)
		case 6:
			wanted = append(wanted, projects[random.IntN(len(projects))].Permissions...)
		}
		held[user] = wanted
		requests = append(requests, maintain.Request{User: user, Permissions: wanted, Attributes: td.UserAttributes[user]})
	}
	return requests
}
