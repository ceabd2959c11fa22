package miner

import (
	"context"
	"fmt"
	"slices"

	"example.com/rolemine/internal/rolegraph/safename"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
)

// WithSafeNames returns a Config whose role names need no escaping anywhere:
// lower-case letters, digits and underscores, as in "sales_managers", of at most
// maxBytes, which is 16 or more. The roles keep their order and all else, and c
// is left as it is.
//
// A name that is too long, or would be that of another role, ends in a digest of
// the original. Short of such a collision, a name depends on no other role.
func (c *Config) WithSafeNames(maxBytes int) (*Config, error) {
	if _, err := c.graph(context.Background()); err != nil {
		return nil, err
	}
	if maxBytes < safename.MinBytes {
		return nil, fmt.Errorf("miner: safe names need at least %d bytes, not %d", safename.MinBytes, maxBytes)
	}
	names := make([]string, len(c.Roles))
	for r, role := range c.Roles {
		names[r] = role.Name
	}
	renamed := make(map[string]string, len(names))
	for r, name := range safename.Distinct(names, maxBytes, func(string) bool { return false }) {
		renamed[names[r]] = name
	}
	out := c.Clone()
	for r := range out.Roles {
		role := &out.Roles[r]
		role.Name = renamed[role.Name]
		for i, junior := range role.Inherits {
			role.Inherits[i] = renamed[junior]
		}
	}
	return out, nil
}

// WithoutHierarchy returns a Config that gives the same access with no Inherits,
// for systems whose roles do not nest. Each role lists all that it carries, and
// keeps all else. c is left as it is.
func (c *Config) WithoutHierarchy() (*Config, error) {
	g, err := c.graph(context.Background())
	if err != nil {
		return nil, err
	}
	out := c.Clone()
	for r, carried := range g.Carried() {
		out.Roles[r].Permissions = sets.Names(carried, g.PermissionNames)
		out.Roles[r].Inherits = nil
	}
	return out, nil
}

// WithoutExceptions returns a Config that gives the same access through roles
// alone, for systems that can neither grant directly nor deny. c is left as it is.
//
// It starts from [Config.WithoutDenials]. Direct grants that a role gives anyway
// are dropped, and permissions that go directly to the same people become one
// new role, named as in "Extra: vpn". The result may break Limits.
func (c *Config) WithoutExceptions() (*Config, error) {
	out, err := c.WithoutDenials()
	if err != nil {
		return nil, err
	}
	g, err := out.graph(context.Background())
	if err != nil {
		return nil, err
	}
	w := g.Walker()
	direct := make([][]int32, len(g.Users))
	for u, user := range g.Users {
		if len(user.Granted) > 0 {
			direct[u] = sets.Minus(nil, user.Granted, w.Carried(user.Roles...))
		}
	}
	var extras []Role
	placeOf := map[string]int{} // by the list of holders
	for p, holders := range sets.Invert(direct, len(g.PermissionNames)) {
		if len(holders) == 0 {
			continue
		}
		key := fmt.Sprint(holders)
		if _, seen := placeOf[key]; !seen {
			placeOf[key] = len(extras)
			extras = append(extras, Role{Users: sets.Names(holders, g.UserNames)})
		}
		role := &extras[placeOf[key]]
		role.Permissions = append(role.Permissions, g.PermissionNames[p])
	}
	taken := g.RolePlaces()
	for _, role := range extras {
		role.Name = extraName(role.Permissions, taken)
		taken[role.Name] = int32(len(out.Roles))
		out.Roles = append(out.Roles, role)
	}
	out.Exceptions = nil
	return out, nil
}

// extraName names a role of former exceptions. The digest keeps a name from
// standing for other permissions in a later result.
func extraName(permissions []string, taken map[string]int32) string {
	stem := "Extra: " + permissions[0]
	if len(permissions) > 1 {
		stem += fmt.Sprintf(" and %d more (%s)", len(permissions)-1, safename.Digest(permissions...))
	}
	name := stem
	for n := 2; ; n++ {
		if _, used := taken[name]; !used {
			return name
		}
		name = fmt.Sprintf("%s (%d)", stem, n)
	}
}

// WithoutGaps returns a Config in which no exception withholds anything, and the
// grants that people gain by it, ordered by user and permission. Unlike the
// other conversions it changes access, so have the gains approved.
//
// A role's Denied is a decision and not a gap, and stays. c is left as it is.
func (c *Config) WithoutGaps() (*Config, []matrix.Grant, error) {
	g, err := c.graph(context.Background())
	if err != nil {
		return nil, nil, err
	}
	var gains []matrix.Grant
	w := g.Walker()
	for u, user := range g.Users {
		if len(user.Withheld) == 0 {
			continue
		}
		given := sets.Minus(nil, w.Carried(user.Roles...), w.Carried(user.DeniedRoles...))
		for _, p := range sets.Intersect(nil, given, user.Withheld) {
			gains = append(gains, matrix.Grant{User: g.UserNames[u], Permission: g.PermissionNames[p]})
		}
	}
	out := c.Clone()
	out.Exceptions = slices.DeleteFunc(out.Exceptions, func(e Exception) bool { return e.Deny })
	if len(out.Exceptions) == 0 {
		out.Exceptions = nil
	}
	return out, gains, nil
}
