package minertest_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"example.com/rolemine/matrix"
	"example.com/rolemine/miner/minertest"
)

func TestFirmIsAsDescribed(t *testing.T) {
	data, err := minertest.Firm{Seed: 1}.Generate()
	if err != nil {
		t.Fatal(err)
	}
	if err := data.Truth.Verify(data.UPA); err != nil {
		t.Error(err)
	}
	if err := data.Truth.VerifyRules(data.TopDown.UserAttributes); err != nil {
		t.Error(err)
	}
	movers, gaps := 0, 0
	for _, role := range data.Truth.Roles {
		if role.Rule != nil {
			movers += len(role.Rule.Also)
		}
	}
	for _, e := range data.Truth.Exceptions {
		if e.Deny {
			gaps++
		}
	}
	gapRate := float64(gaps) / float64(data.UPA.Len())
	if len(data.Truth.Roles) != 129 || movers < 200 || movers > 300 || math.Abs(gapRate-0.02) > 0.003 {
		t.Errorf("%d roles, %d movers, and gaps in %.3f of the grants", len(data.Truth.Roles), movers, gapRate)
	}
}

func TestFirmHistoryLeadsToTheMatrix(t *testing.T) {
	plain, err := minertest.Firm{Seed: 2, Users: 300}.Generate()
	if err != nil {
		t.Fatal(err)
	}
	data, err := minertest.Firm{Seed: 2, Users: 300, WithHistory: true}.Generate()
	if err != nil {
		t.Fatal(err)
	}
	log := data.TopDown.History
	slices.SortStableFunc(log, func(a, b matrix.Change) int { return a.Time.Compare(b.Time) })
	held := map[matrix.Grant]bool{}
	for _, change := range log {
		held[matrix.Grant{User: change.User, Permission: change.Permission}] = !change.Revoked
	}
	var replayed matrix.Builder
	for g, holds := range held {
		if holds {
			replayed.Add(g.User, g.Permission)
		}
	}
	if !replayed.Build().Equal(plain.UPA) || !data.UPA.Equal(plain.UPA) {
		t.Error("the history does not lead to the matrix of the same firm without one")
	}
}

func TestFirmNamesABadField(t *testing.T) {
	for field, f := range map[string]minertest.Firm{"Sites": {Sites: -1}, "Definitions": {Definitions: [][]string{{"p"}}}} {
		if _, err := f.Generate(); err == nil || !strings.Contains(err.Error(), field) {
			t.Errorf("bad %s: got %v", field, err)
		}
	}
}
