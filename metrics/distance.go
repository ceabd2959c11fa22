package metrics

import (
	"context"
	"hash/maphash"
	"math"

	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/search/poll"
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
//
// The time grows about linearly, unless both Configs have thousands of roles that all
// overlap and few are the same in both.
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
	distances := make([]RoleDistance, len(a.g.Roles))
	for r, key := range a.fingerprints(seed) {
		distances[r].Role = a.g.Roles[r].Name
		if name, found := identical[key]; found {
			distances[r].Nearest = name
		} else {
			distances[r].Distance = 1
		}
	}
	newDistanceSearch(poll.New(ctx), a, b).place(distances)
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
// none.
type fingerprint struct{ permissions, users uint64 }

func (s *grantSets) fingerprints(seed maphash.Seed) []fingerprint {
	permissions := s.permissions.Fingerprints(seed, s.g.PermissionNames)
	users := s.users.Fingerprints(seed, s.g.UserNames)
	all := make([]fingerprint, len(s.g.Roles))
	for r := range int32(len(all)) {
		if s.permissions.Size(r) > 0 && s.users.Size(r) > 0 {
			all[r] = fingerprint{permissions: permissions[r], users: users[r]}
		}
	}
	return all
}

func (d *RoleDistance) consider(role string, distance float64) {
	if distance < d.Distance || distance == d.Distance && role < d.Nearest {
		d.Nearest = role
		d.Distance = distance
	}
}
