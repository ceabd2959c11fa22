package main

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"example.com/rolemine/fca"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/review"
)

// A database is what the service needs of the product's storage.
type database interface {
	scanGrants(ctx context.Context, row func(user, permission string)) error
	loadRoles(ctx context.Context) ([]byte, error) // nil before the first approval
	saveRoles(ctx context.Context, roles []byte) error
}

// A service keeps one tenant's roles in step with their access.
type service struct {
	db        database
	timeLimit time.Duration
	progress  func(miner.Progress)
}

// A proposal waits for an approver. It is plain data, so it can be kept as JSON.
type proposal struct {
	Plan     *review.Plan
	TimedOut bool // more time might have found simpler roles
}

// propose mines today's access, starting from the roles in force.
func (s *service) propose(ctx context.Context) (*proposal, error) {
	upa, current, err := s.state(ctx)
	if err != nil {
		return nil, err
	}
	var (
		p  proposal
		td miner.TopDown
	)
	if len(current.Roles) > 0 {
		td.Current = current
	}
	ctx = miner.WithProgress(ctx, func(progress miner.Progress) {
		p.TimedOut = progress.TimedOut
		s.progress(progress)
	})

	// A TimeLimit ends with the best roles so far. A deadline on ctx would end
	// with an error.
	m := fca.Miner{TimeLimit: s.timeLimit, Limits: miner.Limits{MinUsersPerRole: 2}}
	mined, err := m.Mine(ctx, upa, &td)
	if err != nil {
		return nil, err
	}
	if p.Plan, err = review.Compare(current, mined); err != nil {
		return nil, err
	}
	return &p, nil
}

// approve puts a proposal in force, unless roles or access have changed since it
// was made. With a real database, run it in one transaction.
func (s *service) approve(ctx context.Context, p *proposal) error {
	upa, current, err := s.state(ctx)
	if err != nil {
		return err
	}
	next, err := p.Plan.Apply(current)
	if err == nil {
		err = next.Verify(upa)
	}
	if err != nil {
		return fmt.Errorf("the proposal is out of date: %w", err)
	}
	stored, err := json.Marshal(next)
	if err != nil {
		return err
	}
	return s.db.saveRoles(ctx, stored)
}

// state returns today's access and the roles in force. Before the first
// approval, every grant is direct.
func (s *service) state(ctx context.Context) (*matrix.UPA, *miner.Config, error) {
	var grants matrix.Builder
	if err := s.db.scanGrants(ctx, func(user, permission string) { grants.Add(user, permission) }); err != nil {
		return nil, nil, fmt.Errorf("reading the grants: %w", err)
	}
	upa, current := grants.Build(), &miner.Config{}
	stored, err := s.db.loadRoles(ctx)
	if err == nil && stored != nil {
		err = json.Unmarshal(stored, current)
	}
	if err != nil {
		return nil, nil, fmt.Errorf("reading the roles: %w", err)
	}
	if stored == nil {
		for g := range upa.All() {
			current.Exceptions = append(current.Exceptions, miner.Exception{User: g.User, Permission: g.Permission})
		}
	}
	return upa, current, nil
}
