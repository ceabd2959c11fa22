package business_test

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"example.com/rolemine/business"
	"example.com/rolemine/internal/testkit/configtest"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
	"example.com/rolemine/review"
)

// Each job has random limits, and some approved roles from another firm's people.
func TestRandomJobsKeepLimitsAndApprovedRoles(t *testing.T) {
	mined := 0
	for seed := range uint64(150) {
		rng := rand.New(rand.NewPCG(seed, 0))
		firm := minertest.Firm{Seed: seed, Users: 5 + rng.IntN(80), Departments: 3, Titles: 2, Sites: 2, Projects: 3, Tidy: seed%3 == 0}
		data := dataset.Generate(t, firm)
		if seed%2 == 0 {
			data.TopDown.UserAttributes = nil
		} else if seed%4 == 1 {
			firm.Users += 20
			roles := dataset.Generate(t, firm).Truth.Roles
			data.TopDown.Current = &miner.Config{Roles: slices.DeleteFunc(roles, func(miner.Role) bool { return rng.IntN(4) > 0 })}
		}
		m := business.Miner{Limits: configtest.RandomLimits(rng, data.UPA.Permissions()), NoDeny: rng.IntN(2) == 0}
		if m.Limits.MaxPermissionsPerRole > 0 {
			m.Limits.MaxPermissionsPerRole += rng.IntN(15)
		}
		if rng.IntN(8) == 0 {
			m.TimeLimit = time.Duration(rng.IntN(500)) * time.Microsecond
		}
		limits := m.Limits
		if current := data.TopDown.Current; current != nil {
			limits.Keep = slices.Concat(limits.Keep, current.Roles)
		}
		if _, err := m.Mine(t.Context(), data.UPA, data.TopDown); errors.Is(err, miner.ErrInfeasible) {
			alone := &miner.Config{}
			for _, role := range limits.Keep {
				alone.Roles = append(alone.Roles, miner.Role{Name: role.Name, Permissions: role.Permissions, Inherits: role.Inherits})
			}
			if len(must(review.CheckLimits(alone, limits)).Violations) == 0 {
				t.Errorf("seed %d: the fixed roles keep the limits, but: %v", seed, err)
			}
			continue
		}
		mined++
		config := mine(t, m, data.UPA, data.TopDown)
		if violations := must(review.CheckLimits(config, limits)).Violations; len(violations) > 0 {
			t.Errorf("seed %d: %v", seed, violations[0])
		}
		for _, was := range limits.Keep {
			is := roleNamed(config, was.Name)
			if !slices.Equal(is.Permissions, slices.Compact(slices.Sorted(slices.Values(was.Permissions)))) || is.Rule.String() != was.Rule.String() {
				t.Errorf("seed %d: %+v became %+v", seed, was, is)
			}
		}
		if m.NoDeny && slices.ContainsFunc(config.Exceptions, func(e miner.Exception) bool { return e.Deny }) {
			t.Errorf("seed %d: a Deny under NoDeny", seed)
		}
	}
	if mined < 75 {
		t.Errorf("only %d jobs were feasible", mined)
	}
}

func TestMiningAgainUnderALimitMovesNobodyBetweenApprovedRoles(t *testing.T) {
	for seed := range uint64(6) {
		data := dataset.Generate(t, minertest.Firm{Seed: seed, Users: 120, Departments: 3, Titles: 2, Sites: 2, Projects: 3})
		m := business.Miner{Limits: miner.Limits{MaxRolesPerUser: 1 + int(seed%3)}}
		data.TopDown.Current = mine(t, m, data.UPA, data.TopDown)
		plan := must(review.Compare(data.TopDown.Current, mine(t, m, data.UPA, data.TopDown)))
		if len(plan.Unassign) > 0 {
			t.Errorf("seed %d: %s", seed, plan.Summary())
		}
	}
}
