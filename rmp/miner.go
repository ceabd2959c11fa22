package rmp

import (
	"context"
	"errors"
	"fmt"
	"time"

	"example.com/rolemine/internal/cover"
	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/tiling"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// Miner finds flat roles that make an Objective least. The zero value looks
// for the fewest roles that give everyone exactly their permissions.
type Miner struct {
	Objective Objective

	// MaxRoles is the budget of roles for FewestErrors, which needs one. The
	// other objectives ignore it.
	MaxRoles int

	// NoDeny forbids a role to grant what one of its members does not hold, so
	// that every exception is a direct grant. Without it FewestErrors may
	// produce exceptions that Deny. The other objectives never do.
	NoDeny bool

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
}

// Mine implements miner.Miner. It uses td, which may be nil, only to name the roles.
func (m Miner) Mine(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (*miner.Config, error) {
	solution, err := m.solve(ctx, upa, td)
	if err != nil {
		return nil, err
	}
	return solution.Config, nil
}

// Solve returns the Config that Mine gives without top-down information, and a
// witness. Only FewestRoles works to make the witness as large as it can.
func (m Miner) Solve(ctx context.Context, upa *matrix.UPA) (*Solution, error) {
	return m.solve(ctx, upa, nil)
}

func (m Miner) solve(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (*Solution, error) {
	options := search.Options{Seed: m.Seed, Effort: m.Effort, TimeLimit: m.TimeLimit}
	return search.Do(ctx, "rmp.Miner", upa, options, func(run *search.Run) (*Solution, error) {
		if err := m.check(); err != nil {
			return nil, err
		}
		merged, err := reduced.New(ctx, upa)
		if err != nil {
			return nil, err
		}
		exact := m.exactCover(run, merged)
		roles, err := m.roles(run, merged, exact.Roles)
		if err != nil {
			return nil, err
		}
		config, err := draft.Config(ctx, merged, td, roles)
		if err != nil {
			return nil, err
		}
		return &Solution{Config: config, Witness: grants(merged, exact.Witness)}, nil
	})
}

func (m Miner) check() error {
	switch {
	case m.Objective < FewestRoles || m.Objective > FewestErrors:
		return fmt.Errorf("unknown Objective %d: use FewestRoles, FewestEdges or FewestErrors", int(m.Objective))
	case m.MaxRoles < 0:
		return fmt.Errorf("MaxRoles is %d: it must not be negative", m.MaxRoles)
	case m.Objective == FewestErrors && m.MaxRoles == 0:
		return errors.New("FewestErrors needs a budget of roles: set MaxRoles")
	}
	return nil
}

// exactCover searches for few roles as hard as the objective needs.
func (m Miner) exactCover(run *search.Run, merged *reduced.Matrix) cover.Result {
	switch m.Objective {
	case FewestEdges:
		return cover.Fewest(run.Scaled(0.05).Share(0.25), merged)
	case FewestErrors:
		return cover.Within(run.Share(0.5), merged, m.MaxRoles)
	default:
		return cover.Fewest(run, merged)
	}
}

// roles goes on from an exact cover to the roles that the objective asks for.
func (m Miner) roles(run *search.Run, merged *reduced.Matrix, exact [][]int32) ([]draft.Role, error) {
	roles, err := cover.Assign(run, merged, exact)
	if err != nil {
		return nil, err
	}
	roles = cover.Used(roles)
	if err := cover.Trim(run, merged, roles); err != nil {
		return nil, err
	}
	if m.Objective == FewestErrors && len(roles) > m.MaxRoles {
		return tiling.Fit(run, tiling.Problem{Matrix: merged, Roles: m.MaxRoles, Inside: m.NoDeny, Start: roles}), nil
	}
	return roles, nil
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
