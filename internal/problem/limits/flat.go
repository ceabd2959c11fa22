package limits

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/miner"
)

// Flat are the limits of a miner of flat roles, which has them as fields of its own.
// They mean what those of miner.Limits do.
type Flat struct {
	MaxRolesPerUser       int
	MaxPermissionsPerRole int
}

// Limits returns f in the general form.
func (f Flat) Limits() miner.Limits {
	return miner.Limits{MaxRolesPerUser: f.MaxRolesPerUser, MaxPermissionsPerRole: f.MaxPermissionsPerRole}
}

// Validate returns an error for a value that makes no sense.
func (f Flat) Validate() error {
	if _, err := Validate(f.Limits()); err != nil {
		return errors.New(strings.TrimPrefix(err.Error(), "Limits."))
	}
	return nil
}

// RolesPerUser returns MaxRolesPerUser, or None.
func (f Flat) RolesPerUser() int { return cmp.Or(f.MaxRolesPerUser, None) }

// PermissionsPerRole returns MaxPermissionsPerRole, or None.
func (f Flat) PermissionsPerRole() int { return cmp.Or(f.MaxPermissionsPerRole, None) }

// RolesFor returns the fewest roles that can hold a positive number of permissions.
func (f Flat) RolesFor(permissions int) int { return 1 + (permissions-1)/f.PermissionsPerRole() }

// Feasible returns nil if exact roles within f exist. Otherwise its ErrInfeasible names
// the user who holds most. Roles of their own serve every user whom any roles do.
func (f Flat) Feasible(m *reduced.Matrix) error {
	var user string
	var most, users int
	for row, columns := range m.Rows {
		held := m.Width(columns)
		if f.RolesFor(held) <= f.RolesPerUser() {
			continue
		}
		users += m.RowWeight(int32(row))
		if held > most {
			user = m.UserNames[m.Users[row][0]]
			most = held
		}
	}
	if users == 0 {
		return nil
	}
	others := ""
	if users > 1 {
		others = fmt.Sprintf("; %d users in all hold too many", users)
	}
	return fmt.Errorf("%w: user %q holds %d permissions, but MaxRolesPerUser %d and MaxPermissionsPerRole %d allow %d%s",
		miner.ErrInfeasible, user, most, f.MaxRolesPerUser, f.MaxPermissionsPerRole,
		f.MaxRolesPerUser*f.MaxPermissionsPerRole, others)
}
