package parametric_test

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"example.com/rolemine/internal/testkit/policies"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/parametric"
)

// fit returns a Model that is exact, and whose rules select their members.
func fit(tb testing.TB, m parametric.Miner, upa *matrix.UPA, td *miner.TopDown) *parametric.Model {
	tb.Helper()
	model, err := m.Fit(tb.Context(), upa, td)
	if err != nil {
		tb.Fatal(err)
	}
	if err := model.Config.Verify(upa); err != nil {
		tb.Fatal(err)
	}
	if td != nil {
		if err := model.Config.VerifyRules(td.UserAttributes); err != nil {
			tb.Fatal(err)
		}
	}
	return model
}

// explained returns the share of the grants that the best so many templates and other
// roles give, taken greedily.
func explained(model *parametric.Model, upa *matrix.UPA, most int) (share float64, used int) {
	groupOf := map[string]string{}
	for _, t := range model.Templates {
		for _, role := range t.Roles {
			groupOf[role] = "template " + t.Name
		}
	}
	groups := map[string]map[matrix.Grant]bool{}
	roles := map[string]miner.Role{}
	for _, role := range model.Config.Roles {
		roles[role.Name] = role
	}
	var carried func(name string) []string
	carried = func(name string) []string {
		all := slices.Clone(roles[name].Permissions)
		for _, junior := range roles[name].Inherits {
			all = append(all, carried(junior)...)
		}
		return all
	}
	for _, role := range model.Config.Roles {
		group := groupOf[role.Name]
		if group == "" {
			group = role.Name
		}
		if groups[group] == nil {
			groups[group] = map[matrix.Grant]bool{}
		}
		for _, p := range carried(role.Name) {
			for _, user := range role.Users {
				if upa.Has(user, p) {
					groups[group][matrix.Grant{User: user, Permission: p}] = true
				}
			}
		}
	}
	used = len(groups)
	given := 0
	for range min(most, len(groups)) {
		best := slices.MaxFunc(slices.Sorted(maps.Keys(groups)), func(a, b string) int { return len(groups[a]) - len(groups[b]) })
		taken := groups[best]
		delete(groups, best)
		given += len(taken)
		for _, grants := range groups {
			maps.DeleteFunc(grants, func(g matrix.Grant, _ bool) bool { return taken[g] })
		}
	}
	return float64(given) / float64(upa.Len()), used
}

func TestGeneratedPolicies(t *testing.T) {
	for _, kind := range policies.Kinds() {
		for _, size := range [][2]int{{2, 1}, {10, 1}, {5, 4}} {
			for _, form := range []policies.Form{policies.Described, policies.Named, policies.Opaque} {
				for _, noise := range []float64{0, 0.02} {
					t.Run(fmt.Sprintf("%s/%dx%d/%s/%v", kind.Name, size[0], size[1], form, noise), func(t *testing.T) {
						policy := kind.Generate(1, size[0], size[1])
						upa, td := policy.Data(form, noise)
						model := fit(t, parametric.Miner{}, upa, td)
						share, used := explained(model, upa, 2*policy.Rules())
						t.Logf("SUM %s %d grants: %.3f by %d templates, %d in all", t.Name(), upa.Len(), share, len(model.Templates), used)
						for _, line := range describeAll(model.Templates) {
							t.Log(line)
						}
					})
				}
			}
		}
	}
}
