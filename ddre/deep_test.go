package ddre_test

import (
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/ddre"
	"example.com/rolemine/internal/testkit/shapes"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// The upper roles of this chain carry too much to be listed, and must be fitted all the same.
func TestFitsALongChain(t *testing.T) {
	deep := shapes.Deep(3000)
	current := deep.TopDown.Current
	if diff := cmp.Diff(current, mine(t, ddre.Miner{}, deep.UPA, deep.TopDown), anyRoleOrder); diff != "" {
		t.Errorf("Alpha 0 changes the roles (-want +got):\n%s", diff)
	}
	mine(t, ddre.Miner{Alpha: 1, Effort: 0.01}, deep.UPA, deep.TopDown)

	top := current.Roles[len(current.Roles)-1]
	without := func(permission string) miner.Role {
		var grants matrix.Builder
		for g := range deep.UPA.All() {
			if g != (matrix.Grant{User: top.Users[0], Permission: permission}) {
				grants.Add(g.User, g.Permission)
			}
		}
		roles := mine(t, ddre.Miner{}, grants.Build(), deep.TopDown).Roles
		return roles[slices.IndexFunc(roles, func(r miner.Role) bool { return r.Name == top.Name })]
	}
	if got := without(top.Permissions[0]); got.Permissions != nil || got.Users == nil {
		t.Errorf("a role should lose what none of its members holds, and keep them: got %+v", got)
	}
	if got := without(current.Roles[0].Permissions[0]); got.Users != nil {
		t.Errorf("a member who lacks what a junior carries should leave: got %+v", got)
	}
}
