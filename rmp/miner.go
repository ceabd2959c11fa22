package rmp

import (
	"context"
	"time"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/engine/cover"
	"example.com/rolemine/internal/engine/flat"
	"example.com/rolemine/internal/problem/limits"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// Miner finds flat roles that make an Objective least. The zero value looks
// for the fewest roles that give everyone exactly their permissions.
//
// With UA for the assignments of users, PA for those of permissions and ⊗ for
// the Boolean product, the objectives are the number of roles, or |UA| + |PA|,
// such that UA ⊗ PA = UPA, and the cells in which UA ⊗ PA and UPA differ. Uzun,
// Atluri, Lu and Vaidya (DBSec 2011) define them so, and choose among given
// roles with an integer program. This searches over all roles instead:
//
//   - FewestRoles takes the roles that are forced, by the reduction of Ene et al.
//     (SACMAT 2008). On the rest, local searches shrink a cover and enlarge a
//     witness until they meet. If they do not, a branch and bound tries to close
//     the gap. Where those roles break a limit, another search moves users between
//     roles that shrink and grow to suit them. No assignment in the result is needless.
//   - FewestEdges anneals the roles as fca.Miner does, starting from such a cover.
//   - FewestErrors returns an exact cover if it finds one within the budget.
//     Otherwise it replaces one role after another, and lets users and
//     permissions choose their roles again. It tries several kinds of start, among
//     them a role for each of the commonest permissions, and one for each of the
//     users who hold most. The errors are the Exceptions.
//
// The work is a multiple of the distinct grants and a bounded amount beyond
// that, which Effort scales. Memory grows with the grants. Work is counted in
// steps, so without a TimeLimit a Seed gives the same result on any number of cores.
type Miner struct {
	Objective Objective

	// MaxRoles is the budget of roles for FewestErrors, which needs one. The
	// other objectives ignore it.
	MaxRoles int

	// NoDeny forbids a role to grant what one of its members does not hold, so
	// that every exception is a direct grant. Without it FewestErrors may
	// produce exceptions that Deny. The other objectives never do.
	NoDeny bool

	// MaxRolesPerUser and MaxPermissionsPerRole limit every objective, and 0 is
	// no limit. Exact roles exist unless a user holds more permissions than their
	// product. The error is then a miner.ErrInfeasible that names one, except under
	// FewestErrors, which leaves the rest to exceptions.
	MaxRolesPerUser       int
	MaxPermissionsPerRole int

	Seed      uint64        // picks the random sequence
	Effort    float64       // a multiple of the default work; 0 means 1
	TimeLimit time.Duration // after which the best result so far is returned; 0 means none
}

// A Solution is a Config with a proof of how many roles are needed.
type Solution struct {
	Config *miner.Config

	// Witness lists grants of which no two fit in one role, sorted by user: for
	// any two of them, one of the users lacks the other's permission. So every
	// Config without exceptions and denials has at least len(Witness) roles, and
	// if Config has just as many, none can do with fewer. The largest witness
	// can be smaller than the fewest roles.
	Witness []matrix.Grant

	// LowerBound is a number of roles that every flat Config without exceptions
	// and denials needs, if it keeps the miner's limits. It is proved, and at least
	// len(Witness). Where it is more, the proof is an exhaustive search or follows
	// from the limits, and is not returned.
	LowerBound int
}

// Mine implements miner.Miner. It uses td, which may be nil, only to name the roles.
func (m Miner) Mine(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (*miner.Config, error) {
	solution, err := m.Fit(ctx, upa, td)
	if err != nil {
		return nil, err
	}
	return solution.Config, nil
}

// Solve is Fit without top-down information.
func (m Miner) Solve(ctx context.Context, upa *matrix.UPA) (*Solution, error) {
	return m.Fit(ctx, upa, nil)
}

// Fit returns the Config that Mine gives, with a witness and a lower bound. Only
// FewestRoles works to make those as large as it can.
func (m Miner) Fit(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (*Solution, error) {
	options := search.Options{Seed: m.Seed, Effort: m.Effort, TimeLimit: m.TimeLimit}
	return search.Do(ctx, "rmp.Miner", upa, options, func(run *search.Run) (*Solution, error) {
		goal := flat.Goal{
			Objective: flat.Objective(m.Objective),
			MaxRoles:  m.MaxRoles,
			NoDeny:    m.NoDeny,
			Limits:    limits.Flat{MaxRolesPerUser: m.MaxRolesPerUser, MaxPermissionsPerRole: m.MaxPermissionsPerRole},
			Prove:     true,
		}
		run, merged, err := flat.Prepare(run.Reserve(draft.GuardTime(td)), upa, goal)
		if err != nil {
			return nil, err
		}
		found, err := flat.Solve(run, merged, goal)
		if err != nil {
			return nil, err
		}
		config, err := draft.Config(ctx, found.Matrix, td, found.Roles)
		if err != nil {
			return nil, err
		}
		return &Solution{Config: config, Witness: grants(merged, found.Witness), LowerBound: found.LowerBound}, nil
	})
}

// grants names one grant in each cell.
func grants(merged *reduced.Matrix, cells []cover.Cell) []matrix.Grant {
	var named []matrix.Grant
	for _, cell := range cells {
		named = append(named, matrix.Grant{
			User:       merged.UserNames[merged.Users[cell.Row][0]],
			Permission: merged.PermissionNames[merged.Permissions[cell.Column][0]],
		})
	}
	return named
}
