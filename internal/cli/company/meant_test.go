package company

import (
	"testing"

	"example.com/rolemine/business"
	"example.com/rolemine/metrics"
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
