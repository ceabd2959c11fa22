// Package complete turns the roles that a miner has found into a whole
// [miner.Config]. It is for authors of miners outside this module.
//
// A search need only say which permissions make a role and who is in it. [Config]
// then does what the miners of this module do last. It adds an exception for each
// grant on which the roles and the matrix differ, so that the result is exact
// however good the roles are. It names the roles, puts them in order and sorts
// their lists, and sees to it that no role carries more under a current name.
//
// It does not improve the roles or hold them to [miner.Limits]. To check the rest
// of a miner's promises, use [example.com/rolemine/miner/minertest.Run].
package complete

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/rolegraph/resolve"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// Config returns the roles with the exceptions that make them give exactly upa: a
// direct grant for what a user's roles do not give, and a Deny for what they give
// and the user does not hold. The result shares no memory with the input.
//
// A role without a Name gets one, from its rule or from what its members and
// permissions have in common; to be inherited it needs a Name. A Name is replaced if
// the role of that name in td.Current carries less, or if it spells another rule than
// the role's. A role gets the ID and Labels of the current role whose name it bears,
// unless it has its own. td may be nil.
//
// It is an error if the roles are malformed, name a user who is not in upa, or give
// a member a permission that nobody holds. If ctx ends, the error is the context's.
func Config(ctx context.Context, upa *matrix.UPA, td *miner.TopDown, roles []miner.Role) (*miner.Config, error) {
	if upa == nil {
		return nil, errors.New("complete: the UPA is nil")
	}
	g, err := resolve.ConfigContext(ctx, &miner.Config{Roles: withPlaceholders(roles)})
	if err != nil {
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("complete: malformed roles: %w", err))
	}
	m, err := unmerged(ctx, upa)
	if err != nil {
		return nil, err
	}
	drafts, err := place(g, m)
	if err != nil {
		return nil, fmt.Errorf("complete: %w", err)
	}
	for r, role := range roles {
		drafts[r].Name = role.Name
		drafts[r].Rule = role.Rule
		drafts[r].ID = role.ID
		drafts[r].Labels = role.Labels
	}
	return draft.Config(ctx, m, td, drafts)
}

// withPlaceholders returns a copy in which each role without a name has one that tells
// an error's reader which it is.
func withPlaceholders(roles []miner.Role) []miner.Role {
	roles = slices.Clone(roles)
	taken := map[string]bool{}
	for _, role := range roles {
		taken[role.Name] = true
		for _, junior := range role.Inherits {
			taken[junior] = true
		}
	}
	for r := range roles {
		if roles[r].Name != "" {
			continue
		}
		name := fmt.Sprintf("roles[%d]", r)
		for taken[name] {
			name += "'"
		}
		roles[r].Name = name
	}
	return roles
}

// unmerged returns upa with a row for each user and a column for each permission, since
// the roles may tell any two apart. Those who hold nothing get an empty row, so that they
// can be denied what a role gives them.
func unmerged(ctx context.Context, upa *matrix.UPA) (*reduced.Matrix, error) {
	m, err := reduced.Grouped(ctx, upa, reduced.Apart, reduced.Apart)
	if err != nil {
		return nil, err
	}
	for _, u := range m.Idle {
		m.RowOf[u] = int32(len(m.Rows))
		m.Rows = append(m.Rows, nil)
		m.Users = append(m.Users, []int32{u})
	}
	m.Idle = nil
	return m, nil
}

// place returns the roles of g over the rows and columns of m.
func place(g *rolegraph.Graph, m *reduced.Matrix) ([]draft.Role, error) {
	rowOf := sets.Places(m.UserNames, g.UserNames)
	for u, user := range rowOf {
		if user < 0 {
			return nil, fmt.Errorf("the roles name the user %q, who is not in the matrix", g.UserNames[u])
		}
		rowOf[u] = m.RowOf[user]
	}
	drafts := make([]draft.Role, len(g.Roles))
	var assigned []int32
	for r, role := range g.Roles {
		d := &drafts[r]
		d.Columns, d.Foreign = m.ColumnsOf(sets.Names(role.Own, g.PermissionNames))
		d.Juniors = role.Juniors
		d.Rows = sets.Map(role.Members, rowOf)
		d.Denied = sets.Map(role.Denied, rowOf)
		if len(role.Members) > 0 {
			assigned = append(assigned, int32(r))
		}
	}
	for _, r := range g.Walker().Reach(assigned...) {
		if foreign := drafts[r].Foreign; len(foreign) > 0 {
			return nil, fmt.Errorf("role %q gives its members %q, which nobody holds", g.Roles[r].Name, foreign[0])
		}
	}
	return drafts, nil
}
