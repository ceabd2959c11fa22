package metrics

import (
	"context"
	"hash/maphash"
	"math"

	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// Distance returns the mean of [RoleDistances] over the roles of from. It is 0
// if each of them is also in to, and at most 1. It is not symmetric: to see how
// far a proposal departs from the current roles, pass the proposal first. It
// returns NaN if either Config is malformed.
func Distance(from, to *miner.Config) float64 {
	roles, err := RoleDistances(from, to)
	if err != nil {
		return math.NaN()
	}
	var sum float64
	for _, role := range roles {
		sum += role.Distance
	}
	return sum / float64(max(len(roles), 1))
}

// A RoleDistance tells how far one role lies from the roles of another Config.
type RoleDistance struct {
	Role     string
	Nearest  string // of equally near roles the first by name; empty at a Distance of 1
	Distance float64
}

// RoleDistances finds, for each role of from in order, the nearest role of to
// (Zhang, Chen, Gunter, Liebovitz and Malin, Evolving Role Definitions Through
// Permission Invocation Patterns, SACMAT 2013, equations 4 and 5).
//
// A role stands for the grants that it gives: its members, direct or through a
// senior role, times the permissions that it carries. Two roles lie at
//
//	1 − grants that both give / grants that either gives
//
// and two that give nothing at 0. Denials and exceptions are not considered.
func RoleDistances(from, to *miner.Config) ([]RoleDistance, error) {
	return RoleDistancesContext(context.Background(), from, to)
}

// RoleDistancesContext is like [RoleDistances], but returns the context's error if it
// ends. It is also the way to a [Distance] that can be stopped.
func RoleDistancesContext(ctx context.Context, from, to *miner.Config) ([]RoleDistance, error) {
	a, err := newGrantSets(ctx, from, "from")
	if err != nil {
		return nil, err
	}
	b, err := newGrantSets(ctx, to, "to")
	if err != nil {
		return nil, err
	}
	seed := maphash.MakeSeed()
	identical := map[fingerprint]string{}
	for r, key := range b.fingerprints(seed) {
		if first, seen := identical[key]; !seen || b.g.Roles[r].Name < first {
			identical[key] = b.g.Roles[r].Name
		}
	}
	watch := poll.New(ctx)
	s := distanceSearch{
		g:           b.g,
		watch:       watch,
		permissions: newAxis(watch, a.permissions, b.permissions, sets.Places(b.g.PermissionNames, a.g.PermissionNames)),
		users:       newAxis(watch, a.users, b.users, sets.Places(b.g.UserNames, a.g.UserNames)),
	}
	distances := make([]RoleDistance, len(a.g.Roles))
	for r, key := range a.fingerprints(seed) {
		if watch.Stop(0) {
			break
		}
		if name, found := identical[key]; found {
			distances[r].Nearest = name
		} else {
			distances[r] = s.nearest(int32(r))
		}
		distances[r].Role = a.g.Roles[r].Name
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return distances, nil
}

// grantSets has the two sides of the grants that each role gives.
type grantSets struct {
	g                  *rolegraph.Graph
	permissions, users *rolegraph.Closure
}

func newGrantSets(ctx context.Context, c *miner.Config, what string) (*grantSets, error) {
	g, err := resolved(ctx, c, what)
	if err != nil {
		return nil, err
	}
	permissions, err := g.Carrying(ctx)
	if err != nil {
		return nil, err
	}
	users, err := g.Membership(ctx)
	return &grantSets{g: g, permissions: permissions, users: users}, err
}

// A fingerprint is the same for roles that give the same grants, and zero if they give
// none. It finds a role's double without writing out its sets, which a chain would square.
// Under a random seed, that of two different roles is the same with a chance of 2⁻⁶⁴.
type fingerprint struct{ permissions, users uint64 }

func (s *grantSets) fingerprints(seed maphash.Seed) []fingerprint {
	permissions := rolegraph.Sums(s.permissions, func(p int32) uint64 { return maphash.String(seed, s.g.PermissionNames[p]) })
	users := rolegraph.Sums(s.users, func(u int32) uint64 { return maphash.String(seed, s.g.UserNames[u]) })
	all := make([]fingerprint, len(s.g.Roles))
	for r := range int32(len(all)) {
		if s.permissions.Size(r) > 0 && s.users.Size(r) > 0 {
			all[r] = fingerprint{permissions: permissions[r], users: users[r]}
		}
	}
	return all
}

// An axis is the users, or the permissions, of the roles of both Configs.
type axis struct {
	from, to *rolegraph.Closure
	place    []int32 // element of from → that of to, or -1
	finder   *rolegraph.Finder

	// The role of from that is being placed.
	known []int32 // its elements, as to numbers them
	size  int
}

func newAxis(watch *poll.Poll, from, to *rolegraph.Closure, place []int32) *axis {
	return &axis{from: from, to: to, place: place, finder: to.Finder(watch)}
}

// turnTo takes up a role, and returns the fewest roles of to that have one of its elements.
func (x *axis) turnTo(role int32) (rarest int) {
	x.known = sets.Map(x.from.Set(role), x.place)
	x.size = x.from.Size(role)
	rarest = math.MaxInt
	for _, element := range x.known {
		rarest = min(rarest, x.to.HolderCount(element))
	}
	return rarest
}

type distanceSearch struct {
	g                  *rolegraph.Graph
	watch              *poll.Poll
	permissions, users *axis
}

// nearest finds candidates along the axis that tells the roles apart better, and counts
// what they share on the other one only where that could matter.
func (s *distanceSearch) nearest(role int32) RoleDistance {
	first, second := s.permissions, s.users
	if s.users.turnTo(role) < s.permissions.turnTo(role) {
		first, second = second, first
	}
	nearest := RoleDistance{Distance: 1}
	if s.watch.Stop(first.size+second.size) || len(first.known) == 0 || len(second.known) == 0 {
		return nearest
	}
	jaccard := func(other int32, sharedFirst, sharedSecond int) float64 {
		both := float64(sharedFirst) * float64(sharedSecond)
		theirs := float64(first.to.Size(other)) * float64(second.to.Size(other))
		return both / (float64(first.size)*float64(second.size) + theirs - both)
	}
	tied, likeness := first.finder.Nearest(rolegraph.Query{
		Set:  first.known,
		Size: first.size,
		Bound: func(other int32, shared int) float64 {
			return jaccard(other, shared, min(len(second.known), second.to.Size(other)))
		},
		Exact: func(other int32, shared int) float64 {
			s.watch.Stop(min(len(second.known), second.to.Size(other)))
			return jaccard(other, shared, second.to.Common(other, second.known))
		},
	})
	for _, other := range tied {
		nearest.consider(s.g.Roles[other].Name, 1-likeness)
	}
	return nearest
}

func (d *RoleDistance) consider(role string, distance float64) {
	if distance < d.Distance || distance == d.Distance && role < d.Nearest {
		d.Nearest = role
		d.Distance = distance
	}
}
