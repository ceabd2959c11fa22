package business

import (
	"context"
	"time"

	"example.com/rolemine/business/internal/intent"
	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// Miner finds the roles that an organisation meant. It uses whatever TopDown has, and
// needs none of it. It is the miner to start with, and its zero value works.
//
// A member who lacks a little of a role stays a member, with a Deny exception for each
// gap. It never sets Role.Denied.
//
// The roles of TopDown.Current stay as they are, like those of Limits.Keep but with their
// rules too. Their members follow the matrix, and so do their rules' Except and Also. New
// roles are mined from what they leave unexplained.
//
// With TopDown.History, permissions that several people gained or lost together are
// evidence of a role, even where the matrix alone shows none.
type Miner struct {
	// Limits are all honoured. Approved roles count as kept ones do, and if they break
	// a limit the error is [miner.ErrInfeasible].
	Limits miner.Limits

	// NoDeny gives the same roles, but whoever has a gap is left out of the role and
	// holds the rest directly. Only those who remain count toward Limits.MinUsersPerRole.
	NoDeny bool

	// Ignore lists attributes that no new rule may test, and no name may use. One that
	// no user has is an error.
	Ignore []string

	// Reject lists permission sets that were turned down. No new role is one of them,
	// or shares two thirds with it. Its grants stay direct.
	Reject [][]string

	Seed      uint64        // breaks ties, and seldom matters
	Effort    float64       // a multiple of the default work; 0 means 1
	TimeLimit time.Duration // after which the best result so far is returned; 0 means none
}

// Mine implements [miner.Miner]. td may be nil.
func (m Miner) Mine(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (*miner.Config, error) {
	options := search.Options{Seed: m.Seed, Effort: m.Effort, TimeLimit: m.TimeLimit}
	return search.Do(ctx, "business.Miner", upa, options, func(run *search.Run) (*miner.Config, error) {
		run = draft.BeforeExceptions(run, upa.Len())
		j, err := m.newJob(run, upa, td)
		if err != nil {
			return nil, err
		}
		roles := intent.Find(run, &j.Problem)
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		return j.config(ctx, roles)
	})
}
