package maintain

import (
	"context"
	"fmt"
	"slices"
	"time"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/stats/usage"
	"example.com/rolemine/miner"
)

// This file has the idea that splits what few members of a role use from what most do.

const (
	// Few is at most one in this many of the members of whom something is known, and most is all but as many.
	fewShare = 3

	// The use of a permission must be known for this many members, and for half of them all.
	leastObserved = 3

	// A permission was last used too long ago after a year, which allows for yearly duties.
	disuse = 365 * 24 * time.Hour

	splitWorth = 0.5 // below any saving, since a split adds to WSC
)

// A useLog says who uses which permission, by TopDown.Usage and TopDown.LastUse.
type useLog struct {
	td     *miner.TopDown
	logged map[string]bool // the permissions that Usage covers
	since  time.Time       // an earlier use does not count
}

func newUseLog(ctx context.Context, td *miner.TopDown) (*useLog, error) {
	if err := usage.Check(ctx, td.Usage); err != nil {
		return nil, err
	}
	logged, err := usage.Logged(ctx, td.Usage)
	if err != nil {
		return nil, err
	}
	var latest time.Time
	for _, dates := range td.LastUse {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		for _, date := range dates {
			if date.After(latest) {
				latest = date
			}
		}
	}
	return &useLog{td: td, logged: logged, since: latest.Add(-disuse)}, nil
}

func (l *useLog) uses(user, permission string) (uses, isKnown bool) {
	counts, isCounted := l.td.Usage[user]
	date, isDated := l.td.LastUse[user][permission]
	uses = counts[permission] > 0 || !date.IsZero() && date.After(l.since)
	return uses, isDated || isCounted && l.logged[permission]
}

func (s *suggester) offerSplits(ctx context.Context) error {
	if len(s.td.Usage)+len(s.td.LastUse) == 0 {
		return nil
	}
	log, err := newUseLog(ctx, s.td)
	if err != nil {
		return err
	}
	membership, err := s.Membership(ctx)
	if err != nil {
		return err
	}
	for r := range int32(len(s.Roles)) {
		if !s.isOpen(r) || len(s.Roles[r].Own) < 2 || s.stop.Stop(membership.Size(r)) {
			continue
		}
		members := membership.Set(r)
		rare, users := s.rarelyUsed(log, s.Roles[r].Own, members)
		if len(rare) == 0 {
			continue
		}
		s.finders = append(s.finders, func() *idea {
			if !s.isOpen(r) || slices.ContainsFunc(rare, func(p int32) bool { return s.disowned[pair{r, p}] }) {
				return nil
			}
			return s.split(r, rare, users, len(members))
		})
	}
	return ctx.Err()
}

// rarelyUsed returns the permissions that few of the members use, and those who use any of
// them. It returns nothing unless most use another.
func (s *suggester) rarelyUsed(log *useLog, permissions, members []int32) (rare, users []int32) {
	hasCore := false
	for _, p := range permissions {
		if s.stop.Stop(2 * lookUpSteps * len(members)) {
			return nil, nil
		}
		var using []int32
		observed := 0
		for _, u := range members {
			uses, isKnown := log.uses(s.UserNames[u], s.PermissionNames[p])
			if isKnown {
				observed++
			}
			if uses {
				using = append(using, u)
			}
		}
		switch {
		case observed < leastObserved || 2*observed < len(members):
		case fewShare*(observed-len(using)) <= observed:
			hasCore = true
		case fewShare*len(using) <= observed && 2*len(sets.Union(nil, users, using)) <= len(members):
			rare = append(rare, p)
			users = sets.Union(nil, users, using)
		}
	}
	if !hasCore {
		return nil, nil
	}
	return rare, users
}

// split moves permissions to a new junior, of which their users become members. Nobody
// loses them until a person cuts that one inheritance.
func (s *suggester) split(r int32, rare, users []int32, members int) *idea {
	role := &newRole{own: rare, members: users}
	return &idea{worth: splitWorth, role: r, disown: rare, create: role, reason: func() string {
		using := phrase.Number(len(users))
		if len(users) == 0 {
			using = "none"
		}
		return fmt.Sprintf("Split %s from role %s into a new role %s: in use by %s of its %s. "+
			"The old role inherits the new one, and cutting that link takes it from the others.",
			s.permissionsText(rare), s.roleText(r), phrase.Name(role.name),
			using, phrase.Count(members, "member"))
	}}
}
