package review

import (
	"context"
	"fmt"
	"slices"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/stored"
	"example.com/rolemine/miner"
)

// mostFreedGrants bounds what a small file can unfold into: about 4 GB of exceptions.
const mostFreedGrants = 100_000_000

// An outcome takes the roles that were not accepted out of the reviewed ones.
type outcome struct {
	*stored.Decisions
	g       *rolegraph.Graph
	watch   *poll.Poll
	reached *sets.Marks // roles; scratch for bypass
}

func carryOut(ctx context.Context, file *stored.Decisions) (*Decisions, error) {
	g, err := graphOf(ctx, file.Reviewed, "the reviewed Config")
	if err != nil {
		return nil, err
	}
	carried, err := g.Carrying(ctx)
	if err != nil {
		return nil, err
	}
	o := &outcome{Decisions: file, g: g, watch: poll.New(ctx), reached: sets.NewMarks(len(g.Roles))}
	if o.freedGrants(carried) > mostFreedGrants {
		return nil, fmt.Errorf("%w: the roles that are not accepted stand for more than %s",
			miner.ErrTooLarge, phrase.Count(mostFreedGrants, "grant"))
	}
	d := &Decisions{Rejected: file.RejectedBefore, known: []string{stored.Fingerprint(ctx, file.Reviewed), file.Current}}
	for r := range int32(len(g.Roles)) {
		if o.isAccepted(r) || o.watch.Stop(carried.Size(r)) {
			continue
		}
		role := o.owned(r)
		role.Inherits = nil
		role.Permissions = sets.Names(carried.Set(r), g.PermissionNames)
		if file.Roles[r].Verdict == stored.Reject {
			d.Rejected = append(d.Rejected, role)
		} else {
			d.Undecided = append(d.Undecided, role)
		}
	}
	d.Accepted, err = o.accepted(ctx)
	return d, err
}

func (o *outcome) isAccepted(r int32) bool { return o.Roles[r].Verdict == stored.Accept }

// freedGrants is an upper bound on the names that are written out for the roles that go.
func (o *outcome) freedGrants(carried *rolegraph.Closure) (n int64) {
	for r, role := range o.g.Roles {
		if !o.isAccepted(int32(r)) {
			n += int64(carried.Size(int32(r))) * int64(1+len(role.Members)+len(role.Denied))
		}
		for _, junior := range role.Juniors {
			if o.isAccepted(int32(r)) && !o.isAccepted(junior) {
				n += int64(carried.Size(junior))
			}
		}
	}
	return n
}

// owned returns the definition of a role, with the owner whom the reviewer noted.
func (o *outcome) owned(r int32) miner.Role {
	role := definition(o.Reviewed.Roles[r])
	switch owner := o.Roles[r].Owner; {
	case owner == nil:
	case *owner == "":
		delete(role.Labels, stored.OwnerLabel)
		role.Labels = cloneLabels(role.Labels)
	case role.Labels == nil:
		role.Labels = map[string]string{stored.OwnerLabel: *owner}
	default:
		role.Labels[stored.OwnerLabel] = *owner
	}
	return role
}

// bypass follows the roles that go down to the nearest accepted ones, and returns both.
func (o *outcome) bypass(from []int32) (accepted, passed []int32) {
	o.reached.Clear()
	for waiting := slices.Clone(from); len(waiting) > 0 && !o.watch.Stop(1); waiting = waiting[1:] {
		switch r := waiting[0]; {
		case !o.reached.Add(r):
		case o.isAccepted(r):
			accepted = append(accepted, r)
		default:
			passed = append(passed, r)
			waiting = append(waiting, o.g.Roles[r].Juniors...)
		}
	}
	return accepted, passed
}

func (o *outcome) accepted(ctx context.Context) (*miner.Config, error) {
	c := &miner.Config{}
	var was []int32
	for r := range int32(len(o.g.Roles)) {
		if o.isAccepted(r) {
			c.Roles = append(c.Roles, o.standAlone(r))
			was = append(was, r)
		}
	}
	c, err := o.rename(ctx, c, was)
	if err != nil {
		return nil, err
	}
	members := o.members()
	for i, r := range was {
		c.Roles[i].Users = sets.Names(members[r], o.g.UserNames)
		c.Roles[i].Denied = sets.Names(o.g.Roles[r].Denied, o.g.UserNames)
	}
	c.Exceptions, err = o.exceptions(ctx, c)
	return c, err
}

// standAlone returns the definition of an accepted role that carries what it did, and
// inherits only accepted ones.
func (o *outcome) standAlone(r int32) miner.Role {
	role := o.owned(r)
	juniors, passed := o.bypass(o.g.Roles[r].Juniors)
	own := slices.Clone(o.g.Roles[r].Own)
	for _, gone := range passed {
		own = append(own, o.g.Roles[gone].Own...)
	}
	o.watch.Stop(len(own))
	role.Permissions = sets.Names(sets.Of(own), o.g.PermissionNames)
	role.Inherits = nil
	for _, junior := range juniors {
		role.Inherits = append(role.Inherits, o.g.Roles[junior].Name)
	}
	slices.Sort(role.Inherits)
	return role
}

// rename gives the roles their new names. One that still has the name that another is to
// get, as when two swap, first steps aside.
func (o *outcome) rename(ctx context.Context, c *miner.Config, was []int32) (_ *miner.Config, err error) {
	isCalled := func(name string) func(miner.Role) bool {
		return func(role miner.Role) bool { return role.Name == name }
	}
	for i, r := range was {
		name := o.Roles[r].Name
		if name == "" || name == c.Roles[i].Name {
			continue
		}
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if slices.ContainsFunc(c.Roles, isCalled(name)) {
			// No name in a file has a byte that is not UTF-8.
			if c, err = c.Rename(name, "\xff"+name); err != nil {
				return nil, err
			}
		}
		if c, err = c.Rename(c.Roles[i].Name, name); err != nil {
			return nil, err
		}
	}
	return c, nil
}

// members returns the direct members of each accepted role. Whoever was in one through a
// role that goes joins it, unless it has a rule, which need not admit them.
func (o *outcome) members() [][]int32 {
	members := make([][]int32, len(o.g.Roles))
	for u, user := range o.g.Users {
		roles, _ := o.bypass(user.Roles)
		for _, r := range roles {
			if o.Reviewed.Roles[r].Rule == nil || sets.Has(user.Roles, r) {
				members[r] = append(members[r], int32(u))
			}
		}
	}
	return members
}

// exceptions returns those with which the roles of c give the reviewed access.
func (o *outcome) exceptions(ctx context.Context, c *miner.Config) ([]miner.Exception, error) {
	after, err := graphOf(ctx, c, "the accepted Config")
	if err != nil {
		return nil, err
	}
	var exceptions []miner.Exception
	for _, change := range accessChanges(o.watch, after, o.g) {
		for _, permission := range change.Gains {
			exceptions = append(exceptions, miner.Exception{User: change.User, Permission: permission})
		}
		for _, permission := range change.Loses {
			exceptions = append(exceptions, miner.Exception{User: change.User, Permission: permission, Deny: true})
		}
	}
	slices.SortFunc(exceptions, compareExceptions)
	return exceptions, ctx.Err()
}
