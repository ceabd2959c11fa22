package mac

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/directory"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/stats/holdout"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// Miner finds the flat roles that most probably lie behind a noisy matrix. The
// zero value chooses their number. Its exceptions may Deny.
type Miner struct {
	// Roles is the number of roles to fit, and 0 chooses it by validation. The
	// Config has fewer if further ones would explain next to nothing.
	Roles int

	// Attribute names a user attribute, such as "department", whose holders
	// should have similar roles. A combination of several values counts as one
	// value, and users who have none are mined by their grants alone. If no user
	// has it, the error is [miner.ErrNeedsTopDown]. It can bring out roles that
	// noise hides in each single user.
	Attribute string

	// Lambda is the weight of the Attribute against the grants, and 0 means the
	// knee that [Miner.Sweep] finds. Any other value needs an Attribute.
	Lambda float64

	Seed      uint64        // picks the random sequence
	Effort    float64       // a multiple of the default work; 0 means 1
	TimeLimit time.Duration // after which the best result so far is returned; 0 means none
}

// Mine implements miner.Miner. Without an Attribute it uses td, which may be
// nil, only to name the roles.
func (m Miner) Mine(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (*miner.Config, error) {
	return search.Do(ctx, "mac.Miner", upa, m.options(), func(run *search.Run) (*miner.Config, error) {
		run = draft.BeforeExceptions(run, upa.Len()).Reserve(draft.GuardTime(td))
		j, err := m.newJob(run, upa, td)
		if err != nil {
			return nil, err
		}
		_, whole := j.solve(run)
		return draft.Config(ctx, j.matrix, td, whole.draft())
	})
}

func (m Miner) options() search.Options {
	return search.Options{Seed: m.Seed, Effort: m.Effort, TimeLimit: m.TimeLimit}
}

func (m Miner) check() error {
	switch {
	case m.Roles < 0:
		return fmt.Errorf("Roles is %d: it must not be negative", m.Roles)
	case m.Lambda < 0 || math.IsNaN(m.Lambda) || math.IsInf(m.Lambda, 0):
		return fmt.Errorf("Lambda is %v: it must be finite and not negative", m.Lambda)
	case m.Lambda > 0 && m.Attribute == "":
		return errors.New("Lambda weighs an attribute: set Attribute too")
	}
	return nil
}

// A job is a checked input with the number of roles decided.
type job struct {
	matrix *reduced.Matrix
	groups []int32 // user → their group by the Attribute, or -1; nil without one
	goal   goal
	lambda float64
}

func (m Miner) newJob(run *search.Run, upa *matrix.UPA, td *miner.TopDown) (*job, error) {
	if err := m.check(); err != nil {
		return nil, err
	}
	j := &job{goal: goal{roles: m.Roles}, lambda: m.Lambda}
	var apart reduced.Grouping
	if m.Attribute != "" {
		var attributes matrix.Attributes
		if td != nil {
			attributes = td.UserAttributes
		}
		grouping, err := directory.GroupUsers(run.Context(), attributes, upa.Users(), m.Attribute)
		if err != nil {
			return nil, err
		}
		j.groups = grouping.Of
		apart = func(user int) int32 { return grouping.Of[user] }
	}
	var err error
	if j.matrix, err = reduced.Grouped(run.Context(), upa, apart, nil); err != nil {
		return nil, err
	}
	if len(j.groups) > 0 {
		j.groups = slices.Clone(j.groups)
		for _, user := range j.matrix.Idle { // they share one row, and get no role
			j.groups[user] = -1
		}
	}
	if m.Roles == 0 {
		j.goal = goal{roles: chooseRoles(run.Share(validationTime), j.matrix), atMost: true}
	}
	return j, run.Err()
}

// The shares of the time that is left which each stage may take. The stages that
// only choose a parameter leave most of it to the fit.
const (
	validationTime = 0.35
	sweepTime      = 0.4
	plainTime      = 0.5 // the fit that the one with an Attribute starts from
)

// solve learns the roles from all users or from a sample, and then assigns them
// to all. The two fits have the same parameters.
func (j *job) solve(run *search.Run) (learnt, whole *fit) {
	if j.groups != nil && j.lambda == 0 && len(j.matrix.UserNames) > 1 && !run.Over() {
		j.lambda = j.sweep(run.Share(sweepTime)).Knee.Lambda
	}
	all := holdout.Whole(j.matrix)
	part := all
	if all.Ones > sampleOnes(run) && !run.Over() {
		part = holdout.Sample(j.matrix, run.Rand(search.MACSample), sampleOnes(run))
	}
	learning := holdout.Learning(run, part, all)
	if j.lambda == 0 {
		learnt = bestFit(learning, part, j.groups, j.goal)
	} else {
		plain := bestFit(learning.Share(plainTime), part, j.groups, j.goal)
		learnt = bestJointFit(learning, plain, j.lambda, j.goal.near(plain))
	}
	learnt.run = run
	learnt.dropUnused()
	if part == all {
		return learnt, learnt
	}
	run.Report("assigning roles", 0, 0)
	whole = learnt.on(all)
	whole.breadth = 1
	whole.expect()
	return learnt, whole
}

// unused marks the roles that have no member or no permission.
func (f *fit) unused() []bool {
	unused := slices.Repeat([]bool{true}, len(f.roles))
	for _, roleSets := range f.roleSets {
		for _, role := range roleSets[0].roles {
			unused[role] = len(f.roles[role]) == 0
		}
	}
	return unused
}

func (f *fit) usedRoles() int {
	return len(slices.DeleteFunc(f.unused(), func(unused bool) bool { return unused }))
}

func (f *fit) dropUnused() {
	unused := f.unused()
	if slices.Contains(unused, true) {
		f.remove(unused)
		f.fitPrior()
	}
}

// draft returns the roles of a fit to the whole matrix, with the members for
// whom they are most probable.
func (f *fit) draft() []draft.Role {
	roles := make([]draft.Role, len(f.roles))
	for role, links := range f.roles {
		roles[role].Columns = columnsOf(links)
	}
	for row, roleSets := range f.roleSets {
		for _, role := range roleSets[0].roles {
			roles[role].Rows = append(roles[role].Rows, int32(row))
		}
	}
	return roles
}
