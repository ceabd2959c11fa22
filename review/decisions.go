package review

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/stored"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// Decisions are what reviewers made of the roles in a report of
// [example.com/rolemine/export.HTML], in this round and all before it.
//
// To mine on, give business.Miner the TopDown of [Decisions.Resume] and the sets of
// [Decisions.Reject]. Give the next report the Decisions too, in HTMLOptions: the file
// that it saves then replaces this one.
type Decisions struct {
	// Accepted has the accepted roles under their new names, with each owner in the label
	// "owner". It gives everyone the access that the reviewed roles did: what the other
	// roles gave is granted directly, and an accepted role has as its own what it
	// inherited from them.
	Accepted *miner.Config

	// A role in these lists has all that it carried in Permissions, and no juniors or
	// members. Rejected begins with the roles of earlier rounds.
	Rejected, Undecided []miner.Role

	known []string // fingerprints of the reviewed roles, and of those then in force
}

// ErrOtherRoles means that decisions were made for other roles, or other access, than
// they are used with. The error that wraps it gives the details.
var ErrOtherRoles = errors.New("the decisions were made for other roles")

// mostDecisionBytes is room for a million users in ten roles each.
const mostDecisionBytes = 256 << 20

// ReadDecisions reads the file that a report saved. It holds the reviewed roles too, so
// nothing else is needed, and it is to be protected like the report.
//
// It refuses a later version, an unknown field, and decisions that contradict each other,
// with the line. If the roles in the file were edited, the error is [ErrOtherRoles]. It is
// [miner.ErrTooLarge] for more than 256 MiB, or if the roles that were not accepted stand
// for more than 100 million grants.
func ReadDecisions(ctx context.Context, r io.Reader) (*Decisions, error) {
	d, err := readDecisions(ctx, r)
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil:
		return nil, fmt.Errorf("review: decisions: %w", err)
	}
	return d, nil
}

func readDecisions(ctx context.Context, r io.Reader) (*Decisions, error) {
	text, err := io.ReadAll(io.LimitReader(r, mostDecisionBytes+1))
	if err != nil {
		return nil, err
	}
	if len(text) > mostDecisionBytes {
		return nil, fmt.Errorf("%w: the file has more than %d MiB", miner.ErrTooLarge, mostDecisionBytes>>20)
	}
	file, err := stored.ReadDecisions(ctx, text)
	if errors.Is(err, stored.ErrFingerprint) {
		return nil, fmt.Errorf("%w: %w", ErrOtherRoles, err)
	}
	if err != nil {
		return nil, err
	}
	return carryOut(ctx, file)
}

// Reject returns the permissions of each rejected role that has any, for the field of
// that name in business.Miner.
func (d *Decisions) Reject() [][]string {
	var rejected [][]string
	for _, role := range d.Rejected {
		if len(role.Permissions) > 0 {
			rejected = append(rejected, slices.Clone(role.Permissions))
		}
	}
	return rejected
}

// Resume returns a copy of td, which may be nil, whose Current is the accepted roles.
// Access may have changed since the review: upa is today's.
//
// The error is [ErrOtherRoles] if the decisions do not belong here. That is so if
// td.Current is set, and is neither the reviewed roles, nor the accepted ones, nor those
// that the report had as current; members and labels may differ. It is also so if upa has
// none of the reviewed users, or if those that it has hold less than half of what they did.
func (d *Decisions) Resume(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (*miner.TopDown, error) {
	next := *cmp.Or(td, &miner.TopDown{})
	if upa == nil {
		return nil, errors.New("review: the matrix is nil")
	}
	accepted := cmp.Or(d.Accepted, &miner.Config{})
	err := checkSameAccess(ctx, accepted, upa)
	if err == nil && next.Current != nil && len(next.Current.Roles) > 0 {
		current := stored.Fingerprint(ctx, next.Current)
		if !slices.Contains(d.known, current) && current != stored.Fingerprint(ctx, accepted) {
			err = fmt.Errorf("review: %w: their report did not have the roles of TopDown.Current; "+
				"leave those out to go on from the decisions alone", ErrOtherRoles)
		}
	}
	if err = cmp.Or(ctx.Err(), err); err != nil {
		return nil, err
	}
	next.Current = accepted.Clone()
	return &next, nil
}

// checkSameAccess refuses the matrix of another organisation or system. It judges by the
// people who are still there, so that years of turnover do no harm.
func checkSameAccess(ctx context.Context, reviewed *miner.Config, upa *matrix.UPA) error {
	g, err := graphOf(ctx, reviewed, "Decisions.Accepted")
	if err != nil {
		return err
	}
	columnOf := sets.Places(upa.Permissions(), g.PermissionNames)
	walker := g.Walker()
	watch := poll.New(ctx)
	var held []int32
	var all, ofStayers, kept int
	for u, row := range sets.Places(upa.Users(), g.UserNames) {
		if watch.Stop(walker.Steps()) {
			return ctx.Err()
		}
		held = walker.Held(held, int32(u))
		all += len(held)
		if row < 0 {
			continue
		}
		ofStayers += len(held)
		columns := sets.Map(held, columnOf)
		for column := range upa.Row(int(row)) {
			if sets.Has(columns, int32(column)) {
				kept++
			}
		}
	}
	switch {
	case all > 0 && ofStayers == 0:
		return fmt.Errorf("review: %w: none of their users is in the grants", ErrOtherRoles)
	case 2*kept < ofStayers:
		return fmt.Errorf("review: %w: their users hold only %s of the %s that were reviewed",
			ErrOtherRoles, phrase.Number(kept), phrase.Count(ofStayers, "grant"))
	}
	return nil
}
