package review

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/miner"
)

// Apply returns the Config that the plan makes of c, which it leaves as it is.
// Applied to the first Config of [Compare] it gives the second, with its name
// lists and exceptions sorted as a miner sorts them.
//
// A plan may have been approved some time ago, so Apply refuses one that no
// longer fits: a step that is done already or cannot be done, or an effect on
// anyone's access other than Access lists. Changes to c that touch neither are
// kept. It takes Widened, Kept and Replaced on trust.
//
// It costs about as much as a copy of c, and works out the access only of those
// whom the plan can affect.
func (p *Plan) Apply(c *miner.Config) (*miner.Config, error) {
	return p.ApplyContext(context.Background(), c)
}

// ApplyContext is like [Plan.Apply], but returns the context's error if it ends.
func (p *Plan) ApplyContext(ctx context.Context, c *miner.Config) (*miner.Config, error) {
	if c == nil {
		return nil, errors.New("review: the Config is nil")
	}
	watch := poll.New(ctx)
	e := newEditor(c)
	p.edit(watch, e)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	result := e.config(p.Order)
	users := p.usersAffected(result)
	if user, found := contradicted(e.exceptions.base); found {
		users[user] = true // so that graphOf sees the fault
	}
	before, err := graphOf(ctx, restricted(watch, c, users), "the Config")
	if err := cmp.Or(err, e.err); err != nil {
		return nil, err
	}
	after, err := graphOf(ctx, restricted(watch, result, users), "the result of the plan")
	if err != nil {
		return nil, err
	}
	changes := accessChanges(watch, before, after)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if user, differs := firstDifference(p.Access, changes); differs {
		return nil, misfit("the access of %s would change otherwise than it says", phrase.Name(user))
	}
	return result, nil
}

// edit takes the steps in their order, until watch stops.
func (p *Plan) edit(watch *poll.Poll, e *editor) {
	inBatches(watch, p.Unassign, func(batch []Assignment) { e.assign(batch, false) })
	for _, role := range p.Removed {
		e.remove(role)
	}
	e.rename(p.Renamed)
	for _, role := range p.Added {
		e.add(role)
	}
	for _, a := range p.Altered {
		e.alter(a)
	}
	inBatches(watch, p.Assign, func(batch []Assignment) { e.assign(batch, true) })
	inBatches(watch, p.RemoveExceptions, func(batch []miner.Exception) { e.except(batch, false) })
	inBatches(watch, p.AddExceptions, func(batch []miner.Exception) { e.except(batch, true) })
}

func inBatches[T any](watch *poll.Poll, steps []T, take func([]T)) {
	const size, stepsEach = 1024, 16 // a batch takes well under a millisecond
	for batch := range slices.Chunk(steps, size) {
		if watch.Stop(stepsEach * len(batch)) {
			return
		}
		take(batch)
	}
}

func misfit(format string, args ...any) error {
	return fmt.Errorf("review: the plan does not fit the Config: "+format, args...)
}

// firstDifference names the first user whom two sorted lists treat differently.
func firstDifference(a, b []AccessChange) (user string, differs bool) {
	for ; len(a) > 0 && len(b) > 0; a, b = a[1:], b[1:] {
		if a[0].User != b[0].User || !slices.Equal(a[0].Gains, b[0].Gains) || !slices.Equal(a[0].Loses, b[0].Loses) {
			return min(a[0].User, b[0].User), true
		}
	}
	if rest := slices.Concat(a, b); len(rest) > 0 {
		return rest[0].User, true
	}
	return "", false
}

// usersAffected returns the users whose access the plan may change, given its result: those
// whom it names, and those of any role that may carry something else than before.
func (p *Plan) usersAffected(result *miner.Config) map[string]bool {
	users := map[string]bool{}
	for _, a := range slices.Concat(p.Assign, p.Unassign) {
		users[a.User] = true
	}
	for _, e := range slices.Concat(p.AddExceptions, p.RemoveExceptions) {
		users[e.User] = true
	}
	changed := p.rolesAffected(result)
	for _, role := range result.Roles {
		if changed[role.Name] {
			for _, user := range slices.Concat(role.Users, role.Denied) {
				users[user] = true
			}
		}
	}
	return users
}

// rolesAffected returns the roles that the plan defines or names anew, and their seniors.
func (p *Plan) rolesAffected(result *miner.Config) map[string]bool {
	var waiting []string
	for _, role := range p.Added {
		waiting = append(waiting, role.Name)
	}
	for _, rename := range p.Renamed {
		waiting = append(waiting, rename.To)
	}
	for _, a := range p.Altered {
		if a.changesCarried() {
			waiting = append(waiting, a.Role)
		}
	}
	seniors := map[string][]string{}
	for _, role := range result.Roles {
		for _, junior := range role.Inherits {
			seniors[junior] = append(seniors[junior], role.Name)
		}
	}
	affected := map[string]bool{}
	for ; len(waiting) > 0; waiting = waiting[1:] {
		if name := waiting[0]; !affected[name] {
			affected[name] = true
			waiting = append(waiting, seniors[name]...)
		}
	}
	return affected
}

// contradicted returns a user who has opposite exceptions in a sorted list.
func contradicted(exceptions []miner.Exception) (user string, found bool) {
	for i := 1; i < len(exceptions); i++ {
		a, b := exceptions[i-1], exceptions[i]
		if a.Deny != b.Deny && a.User == b.User && a.Permission == b.Permission {
			return a.User, true
		}
	}
	return "", false
}

// restricted returns c with only the given users. It is incomplete once watch has stopped.
func restricted(watch *poll.Poll, c *miner.Config, users map[string]bool) *miner.Config {
	const lookUpSteps = 4
	among := func(names []string) (kept []string) {
		for _, name := range names {
			if !watch.Stop(lookUpSteps) && users[name] {
				kept = append(kept, name)
			}
		}
		return kept
	}
	part := &miner.Config{Roles: slices.Clone(c.Roles)}
	for r, role := range c.Roles {
		part.Roles[r].Users = among(role.Users)
		part.Roles[r].Denied = among(role.Denied)
	}
	for _, e := range c.Exceptions {
		if !watch.Stop(lookUpSteps) && users[e.User] {
			part.Exceptions = append(part.Exceptions, e)
		}
	}
	return part
}
