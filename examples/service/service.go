package main

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"example.com/rolemine/business"
	"example.com/rolemine/maintain"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/complete"
	"example.com/rolemine/review"
)

// A database is what the service needs of the product's storage. With a real one, run each
// method of the service that writes in one transaction.
type database interface {
	scanGrants(ctx context.Context, row func(user, permission string)) error
	setGrant(ctx context.Context, user, permission string, held bool) error
	people(ctx context.Context) (matrix.Attributes, error)
	load(ctx context.Context) ([]byte, error) // nil before the first decision
	save(ctx context.Context, record []byte) error
}

// A service keeps one tenant's roles in step with their people.
type service struct {
	db        database
	timeLimit time.Duration
	progress  func(miner.Progress)
}

// A record is all that the service stores.
type record struct {
	Approved *miner.Config // with a direct grant for all that no approved role gives
	Rejected [][]string    // the permissions of each role that was turned down
}

// A state is today's input, with the approved roles in td.Current.
type state struct {
	record
	upa *matrix.UPA
	td  *miner.TopDown
}

// A proposal waits for an approver. It is plain data, so it can be kept as JSON.
type proposal struct {
	Roles    []miner.Role // the new ones
	TimedOut bool         // more time might have found better roles
}

// propose mines roles for the access that the approved ones leave unexplained.
func (s *service) propose(ctx context.Context) (*proposal, error) {
	now, err := s.read(ctx)
	if err != nil {
		return nil, err
	}
	var p proposal
	ctx = miner.WithProgress(ctx, func(progress miner.Progress) {
		p.TimedOut = progress.TimedOut
		s.progress(progress)
	})

	// A TimeLimit ends with the best roles so far. A deadline on ctx would end
	// with an error.
	m := business.Miner{Reject: now.Rejected, TimeLimit: s.timeLimit}
	mined, err := m.Mine(ctx, now.upa, now.td)
	if err != nil {
		return nil, err
	}
	p.Roles = slices.DeleteFunc(mined.Roles, func(role miner.Role) bool {
		return slices.ContainsFunc(now.Approved.Roles, func(old miner.Role) bool { return old.Name == role.Name })
	})
	return &p, nil
}

// decide approves some proposed roles and turns others down. The rest come up again. A role
// cannot be approved without those that it inherits. Nobody's access changes.
func (s *service) decide(ctx context.Context, approve, reject []miner.Role) error {
	now, err := s.read(ctx)
	if err != nil {
		return err
	}
	for _, role := range approve {
		role.ID = fmt.Sprint("role-", len(now.Approved.Roles)+1) // so that a rename reads as one
		now.Approved.Roles = append(now.Approved.Roles, role)
	}
	for _, role := range reject {
		now.Rejected = append(now.Rejected, role.Permissions)
	}
	if now.Approved, err = complete.Config(ctx, now.upa, nil, now.Approved.Roles); err != nil {
		return fmt.Errorf("the proposal is out of date: %w", err)
	}
	return s.write(ctx, now.record)
}

// rename gives an approved role another name, and returns the change for the audit log.
func (s *service) rename(ctx context.Context, from, to string) (*review.Plan, error) {
	now, err := s.read(ctx)
	if err != nil {
		return nil, err
	}
	if now.Approved, err = now.Approved.Rename(from, to); err != nil {
		return nil, err
	}
	plan, err := review.Compare(now.td.Current, now.Approved)
	if err != nil {
		return nil, err
	}
	return plan, s.write(ctx, now.record)
}

// drift lists what joiners, movers and leavers should gain and lose.
func (s *service) drift(ctx context.Context) ([]maintain.Correction, error) {
	now, err := s.read(ctx)
	if err != nil {
		return nil, err
	}
	corrections, err := maintain.Drift(ctx, now.upa, now.td)
	return slices.DeleteFunc(corrections, func(c maintain.Correction) bool { return c.Known }), err
}

// correct makes the grants and revocations that were agreed, and records them in the roles.
// It is the only method that changes anyone's access.
func (s *service) correct(ctx context.Context, agreed []maintain.Correction) error {
	held := map[string][]string{}
	for _, c := range agreed {
		if err := s.db.setGrant(ctx, c.User, c.Permission, !c.Revoke); err != nil {
			return err
		}
		held[c.User] = nil
	}
	now, err := s.read(ctx)
	if err != nil {
		return err
	}
	for g := range now.upa.All() {
		if permissions, changed := held[g.User]; changed {
			held[g.User] = append(permissions, g.Permission)
		}
	}
	ledger, err := maintain.NewLedger(ctx, now.Approved)
	if err != nil {
		return err
	}
	for user, permissions := range held {
		ledger.Record(maintain.Request{User: user, Permissions: permissions, Attributes: now.td.UserAttributes[user]})
	}
	now.Approved = ledger.Config()
	return s.write(ctx, now.record)
}

// adviser returns an Adviser for access requests. Keep it for a day, and share it.
func (s *service) adviser(ctx context.Context) (*maintain.Adviser, error) {
	now, err := s.read(ctx)
	if err != nil {
		return nil, err
	}
	return maintain.NewAdviser(ctx, now.upa, now.td)
}

// suggest lists improvements to the approved roles, but no role that was turned down.
func (s *service) suggest(ctx context.Context) ([]maintain.Suggestion, error) {
	now, err := s.read(ctx)
	if err != nil {
		return nil, err
	}
	suggestions, err := maintain.Suggest(ctx, now.upa, now.td)
	wasRejected := func(role miner.Role) bool {
		return slices.ContainsFunc(now.Rejected, func(set []string) bool { return slices.Equal(set, role.Permissions) })
	}
	return slices.DeleteFunc(suggestions, func(s maintain.Suggestion) bool {
		return slices.ContainsFunc(s.Plan.Added, wasRejected)
	}), err
}

// accept carries out one suggestion, unless roles or access have changed since it was made.
func (s *service) accept(ctx context.Context, suggestion maintain.Suggestion) error {
	now, err := s.read(ctx)
	if err != nil {
		return err
	}
	now.Approved, err = suggestion.Plan.Apply(now.Approved)
	if err == nil {
		err = now.Approved.Verify(now.upa)
	}
	if err != nil {
		return fmt.Errorf("the suggestion is out of date: %w", err)
	}
	return s.write(ctx, now.record)
}

func (s *service) read(ctx context.Context) (*state, error) {
	var grants matrix.Builder
	if err := s.db.scanGrants(ctx, func(user, permission string) { grants.Add(user, permission) }); err != nil {
		return nil, fmt.Errorf("reading the grants: %w", err)
	}
	people, err := s.db.people(ctx)
	if err != nil {
		return nil, fmt.Errorf("reading the directory: %w", err)
	}
	now := &state{upa: grants.Build(), td: &miner.TopDown{UserAttributes: people}}
	stored, err := s.db.load(ctx)
	if err == nil && stored != nil {
		err = json.Unmarshal(stored, &now.record)
	}
	if err != nil {
		return nil, fmt.Errorf("reading the roles: %w", err)
	}
	now.td.Current = now.Approved // nil before the first decision, for which Drift and Suggest give an error
	if now.Approved == nil {
		now.Approved = &miner.Config{}
	}
	return now, nil
}

func (s *service) write(ctx context.Context, r record) error {
	stored, err := json.Marshal(r)
	if err != nil {
		return err
	}
	return s.db.save(ctx, stored)
}
