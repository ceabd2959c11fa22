package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"example.com/rolemine/ddm"
	"example.com/rolemine/ddre"
	"example.com/rolemine/mac"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/review"
	"example.com/rolemine/rmp"
)

// A result is a verified Config, with sentences on what else the miner learnt.
type result struct {
	*miner.Config
	mined      *matrix.UPA // the input, with everyone whom a rule must not select
	remarks    []string
	conflicted []review.HeldConflict
	plan       *review.Plan // from the current roles, if a flag asks for it
}

func (r *result) remark(format string, args ...any) {
	r.remarks = append(r.remarks, sprintf(format, args...))
}

func (j *job) mine(ctx context.Context) (*result, error) {
	r := &result{mined: j.upa}
	described := func(user string) bool { return len(j.td.UserAttributes[user]) > 0 }
	if users := j.upa.Users(); j.uses("attribute", "greedy") && slices.ContainsFunc(users, described) {
		r.mined = j.upa.WithUsers(slices.Collect(maps.Keys(j.td.UserAttributes))...)
		if others := len(r.mined.Users()) - len(users); others > 0 {
			r.remark("No rule selects the %s with attributes but no grant here.", plural(others, "user"))
		}
	}
	err := j.search(ctx, r)
	if err == nil && j.noDeny {
		r.Config, err = r.WithoutDenials()
	}
	if err != nil {
		return nil, err
	}
	if j.timedOut {
		j.note("the time limit ran out, so these are the best roles found until then")
	}
	if err := r.Verify(j.upa); err != nil {
		return nil, fmt.Errorf("the mined roles would change access: %w", err)
	}
	if j.compare || j.plan {
		if r.plan, err = review.Compare(j.td.Current, r.Config); err != nil {
			return nil, err
		}
	}
	return r, j.checkLimits(ctx, r)
}

// search asks for the richer result where a miner has one.
func (j *job) search(ctx context.Context, r *result) (err error) {
	const noise = "Noise: %.2g%% of what roles give is missing, and %.2g%% of the rest is held."
	switch m := j.newMiner().(type) {
	case mac.Miner:
		model, err := m.Fit(ctx, r.mined, j.td)
		if err != nil {
			return err
		}
		r.Config = model.Config
		r.remark(noise, 100*model.MissingRate, 100*model.ExtraRate)
	case ddm.Miner:
		model, err := m.Fit(ctx, r.mined, j.td)
		if err != nil {
			return err
		}
		r.Config = model.Config
		r.remark(noise, 100*model.MissingRate, 100*model.ExtraRate)
	case ddre.Miner:
		if r.Config, err = m.Mine(ctx, r.mined, j.td); err == nil {
			r.remark("At -alpha %v, homogeneity goes from %.3f to %.3f (0 is best); see -sweep.", m.Alpha,
				metrics.Homogeneity(j.td.Current, j.td.Usage), metrics.Homogeneity(r.Config, j.td.Usage))
		}
	case rmp.Miner:
		err = j.prove(ctx, m, r)
	default:
		r.Config, err = m.Mine(ctx, r.mined, j.td)
	}
	return err
}

// prove adds the least number of roles that could do.
func (j *job) prove(ctx context.Context, m rmp.Miner, r *result) error {
	solution, err := m.Fit(ctx, r.mined, j.td)
	if err != nil {
		return err
	}
	r.Config = solution.Config
	switch least := len(solution.Witness); {
	case m.Objective != rmp.FewestRoles:
	case least == len(r.Roles):
		r.remark("Proven: %s, and none can do with fewer.", plural(least, "role"))
	default:
		r.remark("Proven: it takes at least %s.", plural(least, "role"))
	}
	return nil
}

// resolveLimits checks the names in the limits, and fills in the kept roles.
func (j *job) resolveLimits() error {
	permissions := j.upa.Permissions()
	held := func(permission string) bool {
		_, ok := slices.BinarySearch(permissions, permission)
		return ok
	}
	for _, permission := range j.limits.Exclude {
		if !held(permission) {
			j.note("-exclude: nobody holds %s", label(permission))
		}
	}
	unheld := slices.DeleteFunc(slices.Concat(j.limits.Conflicts...), held)
	if slices.Sort(unheld); len(unheld) > 0 {
		j.note("-conflicts names %s that nobody holds, such as %s", plural(len(slices.Compact(unheld)), "permission"), label(unheld[0]))
	}
	// A kept role brings its juniors, so the list grows on the way.
	for names := slices.Clone(j.keep); len(names) > 0; names = names[1:] {
		named := func(r miner.Role) bool { return r.Name == names[0] }
		i := slices.IndexFunc(j.td.Current.Roles, named)
		if i < 0 {
			return fmt.Errorf("-keep: there is no current role %q", names[0])
		}
		if role := j.td.Current.Roles[i]; !slices.ContainsFunc(j.limits.Keep, named) {
			j.limits.Keep = append(j.limits.Keep, miner.Role{Name: role.Name, Permissions: slices.Clone(role.Permissions), Inherits: slices.Clone(role.Inherits)})
			names = append(names, role.Inherits...)
		}
	}
	return nil
}

func (j *job) checkLimits(ctx context.Context, r *result) error {
	if j.first(strings.Fields(limitFlags)...) == "" || j.objective == rmp.FewestErrors {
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
	l, trial := j.limits, *j.options
	trial.effort = 0.1
	leavesNone := func(limits miner.Limits) bool {
		trial.limits = limits
		c, err := trial.newMiner().Mine(ctx, upa, j.td)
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
		switch limit.lift(&lifted); {
		case !j.given[limit.flag]:
		case leavesNone(lifted):
			l = lifted
		default:
			guilty = append(guilty, "-"+limit.flag)
		}
	}
	return errors.Join(ctx.Err(), fmt.Errorf("no role is left because of %s: every grant would stay direct", strings.Join(guilty, " together with ")))
}
