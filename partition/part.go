package partition

import (
	"context"
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// A part is a scope that is mined alone.
type part struct {
	scope
	grants  int
	isFirst bool    // it speaks for the current members who hold nothing, and so are in no part
	idle    []int32 // users who hold nothing in it, and whom no rule may select

	config  *miner.Config // nil if it was not mined
	graph   *rolegraph.Graph
	origins *draft.Origins
}

// isByPermissions reports whether a part may lack some permissions of its users.
func (p *part) isByPermissions() bool {
	return slices.ContainsFunc(p.path, func(g Group) bool { return g.OfPermissions })
}

// maxIdlePerGrant bounds the users who are listed in the parts of a split by
// permissions, so that memory grows with the grants. Beyond it Inner may propose
// rules that select outsiders, and the join drops those rules.
const maxIdlePerGrant = 16

// A chooser returns the division of a scope, or nil if it stays whole.
type chooser func(scope) (*division, error)

// parts returns the parts that are left once choose divides none any further.
func (j *job) parts(ctx context.Context, choose chooser) ([]*part, error) {
	var (
		parts   []*part
		descend func(s scope, people []int32) error
	)
	descend = func(s scope, people []int32) error {
		d, err := choose(s)
		if err != nil {
			return err
		}
		if d == nil {
			idle := sets.Minus(nil, people, s.users)
			parts = append(parts, &part{scope: s, grants: s.rows.Grants(), isFirst: len(parts) == 0, idle: idle})
			return nil
		}
		shares := d.share(people, maxIdlePerGrant*s.rows.Grants())
		for i, narrower := range s.narrow(ctx, *d) {
			if err := descend(narrower, shares[i]); err != nil {
				return err
			}
		}
		return ctx.Err()
	}
	var people []int32 // whom a rule of Inner could select
	if j.Inner != nil && len(j.td.UserAttributes) > 0 {
		for u := range j.users {
			people = append(people, int32(u))
		}
	}
	err := descend(j.all, people)
	return parts, err
}

// share returns, for each part, the people who belong to it by their attributes. A division
// of permissions gives all to every part, or none if that makes more than most in all.
func (d *division) share(people []int32, most int) [][]int32 {
	if d.ofPermissions() {
		if len(d.present)*len(people) > most {
			people = nil
		}
		return slices.Repeat([][]int32{people}, len(d.present))
	}
	shares := make([][]int32, len(d.present))
	for _, u := range people {
		if i, found := slices.BinarySearch(d.present, d.groupOf[u]); found {
			shares[i] = append(shares[i], u)
		}
	}
	return shares
}

// matrixOf returns the grants of a part, or none if the context ends.
func (j *job) matrixOf(ctx context.Context, p *part) *matrix.UPA {
	const stepsPerName = 16 // to hash it and look it up
	var b matrix.Builder
	watch := poll.New(ctx)
	for r, row := range p.rows {
		if watch.Stop(stepsPerName * len(row)) {
			return matrix.FromMap(nil)
		}
		b.Add(j.users[p.users[r]], sets.Names(row, j.permissions)...)
	}
	for _, u := range p.idle {
		b.Add(j.users[u])
	}
	return b.Build()
}

// topDownOf returns the TopDown of the whole, with the current roles cut down to
// those that a user of the part has, and to its users and permissions.
func (j *job) topDownOf(p *part) *miner.TopDown {
	if j.current == nil {
		return j.td
	}
	td := *j.td
	td.Current = j.currentOf(p)
	return &td
}

func (j *job) currentOf(p *part) *miner.Config {
	g := j.current.Graph
	inPart := j.permissionFilter(p)
	var (
		c       miner.Config
		used    []int32
		members = map[int32][]string{}
		denied  = map[int32][]string{}
	)
	for _, u := range j.currentUsers(p) {
		user := g.UserNames[u]
		for _, r := range g.Users[u].Roles {
			used = append(used, r)
			members[r] = append(members[r], user)
		}
		for _, r := range g.Users[u].DeniedRoles {
			used = append(used, r)
			denied[r] = append(denied[r], user)
		}
		for _, permission := range inPart(g.Users[u].Granted) {
			c.Exceptions = append(c.Exceptions, miner.Exception{User: user, Permission: permission})
		}
		for _, permission := range inPart(g.Users[u].Withheld) {
			c.Exceptions = append(c.Exceptions, miner.Exception{User: user, Permission: permission, Deny: true})
		}
	}
	reached := sets.Of(slices.Clone(g.Walker().Reach(sets.Of(used)...)))
	keepsAll := !p.isByPermissions()
	stays := map[int32]bool{}
	for _, r := range g.Order {
		if !sets.Has(reached, r) {
			continue
		}
		role := j.current.Source[r]
		role.Permissions = inPart(g.Roles[r].Own)
		role.Users = members[r]
		role.Denied = denied[r]
		role.Inherits = nil
		for _, junior := range g.Roles[r].Juniors {
			if stays[junior] {
				role.Inherits = append(role.Inherits, g.Roles[junior].Name)
			}
		}
		wasEmpty := len(g.Roles[r].Own)+len(g.Roles[r].Juniors) == 0
		stays[r] = keepsAll || len(role.Permissions)+len(role.Inherits) > 0 || wasEmpty
		if stays[r] {
			c.Roles = append(c.Roles, role)
		}
	}
	return &c
}

// currentUsers returns the users of the current roles who belong to a part.
func (j *job) currentUsers(p *part) []int32 {
	g := j.current.Graph
	users, _ := sets.Number(g.UserNames, sets.Names(p.users, j.users))
	if !p.isFirst {
		return users
	}
	walker := g.Walker()
	for u, user := range sets.Places(j.users, g.UserNames) {
		if !sets.Has(j.all.users, user) && len(walker.Held(nil, int32(u))) == 0 {
			users = append(users, int32(u))
		}
	}
	return sets.Of(users)
}

// permissionFilter returns a function that names those of a set of the current
// roles' permissions that belong to a part.
func (j *job) permissionFilter(p *part) func(set []int32) []string {
	names := j.current.Graph.PermissionNames
	if !p.isByPermissions() {
		return func(set []int32) []string { return sets.Names(set, names) }
	}
	held := sets.Of(slices.Concat(p.rows...))
	isOutside := func(name string) bool { return !sets.Has(held, sets.Place(j.permissions, name)) }
	return func(set []int32) []string { return slices.DeleteFunc(sets.Names(set, names), isOutside) }
}
