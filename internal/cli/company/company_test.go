package company

import (
	"maps"
	"reflect"
	"slices"
	"testing"

	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

func TestEverySetOfRolesIsExact(t *testing.T) {
	upa, td := AsFound()
	if err := td.Current.Verify(upa); err != nil {
		t.Errorf("as found: %v", err)
	}
	s := Today()
	for name, c := range map[string]*miner.Config{"untidy": s.Untidy, "intended": s.Intended, "approved": s.Approved} {
		if err := c.Verify(s.UPA); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
	if !reflect.DeepEqual(s, Today()) {
		t.Error("two calls differ")
	}
}

func TestHistoryLeadsToTheAccess(t *testing.T) {
	s := Today()
	history := slices.Clone(s.TopDown.History)
	slices.SortStableFunc(history, func(a, b matrix.Change) int { return a.Time.Compare(b.Time) })
	held := map[matrix.Grant]bool{}
	for _, c := range history {
		held[matrix.Grant{User: c.User, Permission: c.Permission}] = !c.Revoked
	}
	maps.DeleteFunc(held, func(_ matrix.Grant, isHeld bool) bool { return !isHeld })
	logged := s.UPA.Filter(func(g matrix.Grant) bool { return held[g] })
	if len(held) != s.UPA.Len() || logged.Len() != s.UPA.Len() {
		t.Errorf("the history leaves %d grants, of which %d are among the %d held", len(held), logged.Len(), s.UPA.Len())
	}
}
