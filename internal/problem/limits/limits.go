// Package limits owns what each field of miner.Limits means.
//
// [Violations] finds where finished roles break a limit. [Check] uses it to refuse,
// before a search starts, kept roles that break one. [Bounds] are the same limits over
// the columns of a matrix, for a search to test its moves against.
package limits

import (
	"context"
	"fmt"
	"slices"

	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/rolegraph/resolve"
	"example.com/rolemine/miner"
)

// A field is one limit with its number, or with the length of its list.
type field struct {
	limit  Limit
	value  int
	isList bool
}

func fields(l miner.Limits) []field {
	return []field{
		{limit: MinUsersPerRole, value: l.MinUsersPerRole},
		{limit: MaxRolesPerUser, value: l.MaxRolesPerUser},
		{limit: MaxPermissionsPerRole, value: l.MaxPermissionsPerRole},
		{limit: MaxRoles, value: l.MaxRoles},
		{limit: MaxDepth, value: l.MaxDepth},
		{limit: Conflicts, value: len(l.Conflicts), isList: true},
		{limit: Exclude, value: len(l.Exclude), isList: true},
		{limit: Keep, value: len(l.Keep), isList: true},
	}
}

// Validate returns an error for a value that makes no sense, and otherwise the graph of
// the kept roles.
func Validate(l miner.Limits) (kept *rolegraph.Graph, err error) {
	for _, f := range fields(l) {
		if f.value < 0 {
			return nil, fmt.Errorf("Limits.%s is %d: it must not be negative", f.limit, f.value)
		}
	}
	if i := slices.IndexFunc(l.Conflicts, func(set []string) bool { return len(set) == 0 }); i >= 0 {
		return nil, fmt.Errorf("Limits.Conflicts[%d] is empty: a conflict needs at least one permission", i)
	}
	return Kept(l)
}

// Kept returns the graph of the kept roles, without their members.
func Kept(l miner.Limits) (*rolegraph.Graph, error) {
	g, err := resolve.Definitions(l.Keep)
	if err != nil {
		return nil, fmt.Errorf("Limits.Keep, whose roles inherit only from each other: %w", err)
	}
	return g, nil
}

// Check returns the error of Validate, or an ErrInfeasible that names both sides if a
// kept role breaks another limit. Without kept roles no limits contradict each other,
// since direct grants alone keep them all.
func Check(l miner.Limits) error {
	kept, err := Validate(l)
	if err != nil {
		return err
	}
	return CheckRoles(context.Background(), kept, l, "Limits.Keep")
}

// CheckRoles returns an ErrInfeasible that names both sides if roles that must stay break
// a limit, or the context's error. l must be valid, and g has no members, since those are
// chosen anew. source says where the roles come from.
func CheckRoles(ctx context.Context, g *rolegraph.Graph, l miner.Limits, source string) error {
	l.MinUsersPerRole = 0 // such roles are exempt
	violations, err := Violations(ctx, g, l)
	if err != nil || len(violations) == 0 {
		return err
	}
	v := violations[0]
	var fault string
	switch v.Limit {
	case MaxRoles:
		return fmt.Errorf("%w: %s has %d roles, but Limits.MaxRoles is %d", miner.ErrInfeasible, source, v.Count, v.Bound)
	case MaxPermissionsPerRole:
		fault = fmt.Sprintf("carries %d permissions, but Limits.MaxPermissionsPerRole is %d", v.Count, v.Bound)
	case MaxDepth:
		fault = fmt.Sprintf("starts a chain of %d roles, but Limits.MaxDepth is %d", v.Count, v.Bound)
	case Conflicts:
		fault = fmt.Sprintf("carries all of %q, which is Limits.Conflicts[%d]", l.Conflicts[v.Conflict], v.Conflict)
	default: // Exclude, since the roles have no members
		fault = fmt.Sprintf("carries %q, which is in Limits.Exclude", v.Permissions[0])
	}
	return fmt.Errorf("%w: role %q of %s %s", miner.ErrInfeasible, v.Role, source, fault)
}

// Names lists the fields of l that are set, with their values where they are numbers.
func Names(l miner.Limits) []string {
	var names []string
	for _, f := range fields(l) {
		switch {
		case f.value <= 0:
		case f.isList:
			names = append(names, "Limits."+string(f.limit))
		default:
			names = append(names, fmt.Sprintf("Limits.%s %d", f.limit, f.value))
		}
	}
	return names
}
