package company

import (
	"slices"
	"strings"
	"testing"

	"example.com/rolemine/business"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/review"
)

func TestBusinessFindsOnlyRolesThatWereMeant(t *testing.T) {
	s := Today()
	mined, err := business.Miner{}.Mine(t.Context(), s.UPA, s.TopDown)
	if err != nil {
		t.Fatal(err)
	}
	recovered, err := metrics.Recovery(t.Context(), mined, s.Intended)
	if err != nil || recovered.Precision < 1 || recovered.Recall < 1 {
		t.Errorf("got %+v, %v", recovered, err)
	}
}

// A job that is most of its department must not pass for it, once that is approved.
func TestApprovingTheDepartmentsLeavesTheJobs(t *testing.T) {
	upa, td := AsFound()
	td.Current = nil
	first, err := business.Miner{}.Mine(t.Context(), upa, td)
	if err != nil {
		t.Fatal(err)
	}
	td.Current = first.Clone()
	td.Current.Exceptions = nil
	td.Current.Roles = slices.DeleteFunc(td.Current.Roles, func(r miner.Role) bool {
		return !strings.HasSuffix(r.Name, " department")
	})
	again, err := business.Miner{}.Mine(t.Context(), upa, td)
	if err != nil {
		t.Fatal(err)
	}
	if plan, err := review.Compare(first, again); err != nil || plan.Len() > 0 {
		t.Errorf("got %v, %v", plan, err)
	}
}
