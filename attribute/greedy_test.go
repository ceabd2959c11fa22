package attribute_test

import (
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/attribute"
)

// The choices by Table 3 of the paper, as grants covered for the cost:
//
//	everyone with {mail}             10/2, ahead of d=a with {mail, p, q} at 18/5
//	d=a with {p, q}                  12/4, now ahead of the same at 12/5
//	three members with {x, y, z}      9/7
//	the last two grants               directly, since {v, w} would give 2/4
func TestGreedyFollowsTheRatios(t *testing.T) {
	data := staff(slices.Concat(alike(6, "a", "d=a mail p q"), alike(3, "b", "d=b mail x y z"), []string{"c d=b mail v w"})...)
	sets := [][]string{{"mail"}, {"q", "p"}, {"mail", "p", "q"}, {"x", "y", "z"}, {"v", "w"}, {"p", "x"}, nil}
	config := mine(t, attribute.Greedy{Candidates: sets}, data)
	slices.Reverse(sets)
	if diff := cmp.Diff(config, mine(t, attribute.Greedy{Candidates: sets}, data)); diff != "" {
		t.Errorf("the order of the candidates matters:\n%s", diff)
	}
	for i, role := range config.Roles {
		if role.Rule == nil {
			config.Roles[i].Name = "ordinary"
		}
	}
	if diff := cmp.Diff([]string{"Everyone: mail", "d=a: p q", "ordinary: x y z"}, outline(config)); diff != "" || len(config.Exceptions) != 2 {
		t.Errorf("%d exceptions, want 2; roles (-want +got):\n%s", len(config.Exceptions), diff)
	}
}

func TestGreedyTakesOnlyItsCandidatesAndTheMostGeneralRule(t *testing.T) {
	data := staff(slices.Concat(alike(4, "a", "site=ny kind=regular mail p q r"), alike(4, "b", "site=la kind=regular mail"), []string{"c site=la mail"})...)
	config := mine(t, attribute.Greedy{Candidates: [][]string{{"p", "q"}}}, data)
	if diff := cmp.Diff([]string{"Site ny: p q"}, outline(config)); diff != "" {
		t.Error(diff)
	}
}
