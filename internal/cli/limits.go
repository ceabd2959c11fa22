package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/review"
)

// resolveLimits checks the names in the limits, and fills in the kept roles.
func (j *job) resolveLimits() error {
	permissions := j.upa.Permissions()
	held := func(permission string) bool {
		_, ok := slices.BinarySearch(permissions, permission)
		return ok
	}
	for _, permission := range j.limits.Exclude {
		if !held(permission) {
			j.warn("-exclude: nobody holds %s", phrase.Label(permission))
		}
	}
	unheld := slices.DeleteFunc(slices.Concat(j.limits.Conflicts...), held)
	slices.Sort(unheld)
	if len(unheld) > 0 {
		j.warn("-conflicts names %s that nobody holds, such as %s",
			phrase.Count(len(slices.Compact(unheld)), "permission"), phrase.Label(unheld[0]))
	}
	// A kept role brings its juniors, so the list grows on the way.
	for names := slices.Clone(j.keep); len(names) > 0; names = names[1:] {
		named := func(r miner.Role) bool { return r.Name == names[0] }
		i := slices.IndexFunc(j.td.Current.Roles, named)
		if i < 0 {
			return fmt.Errorf("-keep: there is no current role %q", names[0])
		}
		if role := j.td.Current.Roles[i]; !slices.ContainsFunc(j.limits.Keep, named) {
			j.limits.Keep = append(j.limits.Keep, miner.Role{
				Name: role.Name, Permissions: slices.Clone(role.Permissions), Inherits: slices.Clone(role.Inherits),
				ID: role.ID, Labels: role.Labels,
			})
			names = append(names, role.Inherits...)
		}
	}
	return nil
}

func (j *job) checkLimits(ctx context.Context, r *result) error {
	if j.firstLimit() == "" {
		return nil
	}
	if len(r.Roles) == 0 {
		if err := j.blame(ctx, r.mined); err != nil {
			return err
		}
	}
	compliance, err := review.CheckLimits(r.Config, j.limits)
	if err != nil {
		return err
	}
	if len(compliance.Violations) > 0 { // as -no-deny can make them
		return fmt.Errorf("the roles break a limit: %v", compliance.Violations[0])
	}
	r.remark("The roles keep every limit.")
	r.conflicted = compliance.Conflicted
	return nil
}

// blame names the limits that leave no role, by mining again with fewer of them.
// It returns nil if there is no role even without limits.
func (j *job) blame(ctx context.Context, upa *matrix.UPA) error {
	l := j.limits
	trial := *j.options
	trial.effort = 0.1 // enough to find one role
	leavesNone := func(limits miner.Limits) bool {
		trial.limits = limits
		c, err := trial.newMiner().Mine(ctx, upa, j.known())
		return err == nil && len(c.Roles) == 0
	}
	if leavesNone(miner.Limits{}) {
		return nil
	}
	var guilty []string
	for _, limit := range []struct {
		flag string
		lift func(*miner.Limits)
	}{
		{"max-roles", func(l *miner.Limits) { l.MaxRoles = 0 }},
		{"max-roles-per-user", func(l *miner.Limits) { l.MaxRolesPerUser = 0 }},
		{"max-depth", func(l *miner.Limits) { l.MaxDepth = 0 }},
		{"conflicts", func(l *miner.Limits) { l.Conflicts = nil }},
		{"exclude", func(l *miner.Limits) { l.Exclude = nil }},
		{"max-permissions-per-role", func(l *miner.Limits) { l.MaxPermissionsPerRole = 0 }},
		{"min-users-per-role", func(l *miner.Limits) { l.MinUsersPerRole = 0 }},
	} {
		lifted := l
		limit.lift(&lifted)
		switch {
		case !j.given[limit.flag]:
		case leavesNone(lifted):
			l = lifted
		default:
			guilty = append(guilty, "-"+limit.flag)
		}
	}
	cause := strings.Join(guilty, " together with ")
	return errors.Join(ctx.Err(), fmt.Errorf("no role is left because of %s: every grant would stay direct", cause))
}
