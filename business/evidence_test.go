package business_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/business"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
)

func TestEvidenceOfAFirmMatchesItsMaking(t *testing.T) {
	data := dataset.Generate(t, minertest.Firm{Seed: 5, Users: 1000})
	evidence := must(business.Miner{}.Examine(t.Context(), data.UPA, data.TopDown, data.Truth))
	for r, role := range data.Truth.Roles {
		want := business.Support{Role: role.Name, Members: len(role.Users)}
		for _, user := range role.Users {
			for _, p := range role.Permissions {
				if !data.UPA.Has(user, p) {
					want.Gaps++
				}
			}
		}
		if role.Rule != nil {
			want.Leftovers = role.Rule.Also
			want.Selected = len(role.Users) - len(role.Rule.Also)
			want.Fit = float64(want.Selected) / float64(len(role.Users))
		}
		if diff := cmp.Diff(want, evidence.Roles[r]); diff != "" {
			t.Errorf("(-want +got):\n%s", diff)
		}
	}
	if len(evidence.Candidates) > 0 || evidence.GapRate < 0.015 || evidence.GapRate > 0.025 {
		t.Errorf("gaps at %v, and the candidates %v", evidence.GapRate, evidence.Candidates)
	}
}

func TestKindsOfExceptionAndNearMisses(t *testing.T) {
	upa, td := staff(
		"12 a team=Red p q r s t profiler", "7 b team=Red p q r s t", "1 gap team=Red p q r s",
		"39 c team=Blue x y", "1 odd team=Blue x y p q vpn")
	config := mine(t, business.Miner{}, upa, td)
	evidence := must(business.Miner{}.Examine(t.Context(), upa, td, config))
	var got []string
	for _, o := range evidence.Exceptions {
		if o.Permission != "profiler" {
			got = append(got, strings.TrimSpace(fmt.Sprintln(o.User, o.Permission, o.Kind, o.Role)))
		}
	}
	for _, candidate := range evidence.Candidates {
		got = append(got, candidate.String())
	}
	want := []string{
		"gap0 t gap Red team", "odd0 p leftover Red team", "odd0 q leftover Red team", "odd0 vpn stray",
		`60% of the role "Red team" (12 of 20) hold profiler`,
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestExamineRefusesRolesForOtherAccess(t *testing.T) {
	upa, td := staff("2 a p")
	if _, err := (business.Miner{}).Examine(t.Context(), upa, td, &miner.Config{}); err == nil || !strings.Contains(err.Error(), "a0") {
		t.Errorf("got %v", err)
	}
}
