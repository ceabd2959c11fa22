// Package limits finds what is wrong with a miner.Limits before a search starts.
package limits

import (
	"fmt"
	"slices"

	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/rolegraph/resolve"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// Check returns an error for a value that makes no sense, and an ErrInfeasible
// that names both sides if a kept role breaks another limit. Without kept roles
// no limits contradict each other, since direct grants alone keep them all.
func Check(l miner.Limits) error {
	for _, limit := range []struct {
		name  string
		value int
	}{
		{"MinUsersPerRole", l.MinUsersPerRole}, {"MaxRolesPerUser", l.MaxRolesPerUser},
		{"MaxPermissionsPerRole", l.MaxPermissionsPerRole}, {"MaxRoles", l.MaxRoles}, {"MaxDepth", l.MaxDepth},
	} {
		if limit.value < 0 {
			return fmt.Errorf("Limits.%s is %d: it must not be negative", limit.name, limit.value)
		}
	}
	if i := slices.IndexFunc(l.Conflicts, func(set []string) bool { return len(set) == 0 }); i >= 0 {
		return fmt.Errorf("Limits.Conflicts[%d] is empty: a conflict needs at least one permission", i)
	}
	kept, err := Kept(l)
	if err != nil {
		return err
	}
	if l.MaxRoles > 0 && len(l.Keep) > l.MaxRoles {
		return fmt.Errorf("%w: Limits.Keep has %d roles, but Limits.MaxRoles is %d", miner.ErrInfeasible, len(l.Keep), l.MaxRoles)
	}
	depths := kept.Depths()
	for r, carried := range kept.Carried() {
		if breach := breach(l, sets.Names(carried, kept.PermissionNames), depths[r]); breach != "" {
			return fmt.Errorf("%w: role %q of Limits.Keep %s", miner.ErrInfeasible, kept.Roles[r].Name, breach)
		}
	}
	return nil
}

// Kept returns the graph of the kept roles, without their members.
func Kept(l miner.Limits) (*rolegraph.Graph, error) {
	roles := make([]miner.Role, len(l.Keep))
	for i, role := range l.Keep {
		roles[i] = miner.Role{Name: role.Name, Permissions: role.Permissions, Inherits: role.Inherits}
	}
	g, err := resolve.Config(&miner.Config{Roles: roles})
	if err != nil {
		return nil, fmt.Errorf("Limits.Keep, whose roles inherit only from each other: %w", err)
	}
	return g, nil
}

// breach says which limit a role breaks, given the sorted permissions that it
// carries, or returns "".
func breach(l miner.Limits, carried []string, depth int) string {
	carries := func(permission string) bool {
		_, found := slices.BinarySearch(carried, permission)
		return found
	}
	if l.MaxPermissionsPerRole > 0 && len(carried) > l.MaxPermissionsPerRole {
		return fmt.Sprintf("carries %d permissions, but Limits.MaxPermissionsPerRole is %d", len(carried), l.MaxPermissionsPerRole)
	}
	if l.MaxDepth > 0 && depth > l.MaxDepth {
		return fmt.Sprintf("starts a chain of %d roles, but Limits.MaxDepth is %d", depth, l.MaxDepth)
	}
	if i := slices.IndexFunc(l.Exclude, carries); i >= 0 {
		return fmt.Sprintf("carries %q, which is in Limits.Exclude", l.Exclude[i])
	}
	for i, conflict := range l.Conflicts {
		if !slices.ContainsFunc(conflict, func(p string) bool { return !carries(p) }) {
			return fmt.Sprintf("carries all of %q, which is Limits.Conflicts[%d]", conflict, i)
		}
	}
	return ""
}

// Names lists the fields of l that are set, with their values where they are numbers.
func Names(l miner.Limits) []string {
	var names []string
	number := func(name string, value int) {
		if value > 0 {
			names = append(names, fmt.Sprintf("Limits.%s %d", name, value))
		}
	}
	list := func(name string, length int) {
		if length > 0 {
			names = append(names, "Limits."+name)
		}
	}
	number("MinUsersPerRole", l.MinUsersPerRole)
	number("MaxRolesPerUser", l.MaxRolesPerUser)
	number("MaxPermissionsPerRole", l.MaxPermissionsPerRole)
	number("MaxRoles", l.MaxRoles)
	number("MaxDepth", l.MaxDepth)
	list("Conflicts", len(l.Conflicts))
	list("Exclude", len(l.Exclude))
	list("Keep", len(l.Keep))
	return names
}
