package metrics

import (
	"fmt"
	"math"

	"example.com/rolemine/internal/rolegraph/resolve"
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
	a, err := resolve.Config(from)
	if err != nil {
		return nil, fmt.Errorf("metrics: from: %w", err)
	}
	b, err := resolve.Config(to)
	if err != nil {
		return nil, fmt.Errorf("metrics: to: %w", err)
	}
	carried, members := b.Carried(), b.Authorized()
	rolesOf := sets.Invert(members, len(b.UserNames))
	shared := make([]int, len(b.Roles)) // members in common with the present role
	userInB := sets.Places(b.UserNames, a.UserNames)
	permissionInB := sets.Places(b.PermissionNames, a.PermissionNames)

	nearestToEmpty := RoleDistance{Distance: 1}
	for r, role := range b.Roles {
		if len(carried[r])*len(members[r]) == 0 {
			nearestToEmpty.consider(role.Name, 0)
		}
	}
	distances := make([]RoleDistance, len(a.Roles))
	ownPermissions := a.Carried()
	for r, users := range a.Authorized() {
		nearest := RoleDistance{Distance: 1}
		size := float64(len(users)) * float64(len(ownPermissions[r]))
		if size == 0 {
			nearest = nearestToEmpty
			users = nil
		}
		var overlapping []int32
		for _, user := range sets.Map(users, userInB) {
			for _, other := range rolesOf[user] {
				if shared[other] == 0 {
					overlapping = append(overlapping, other)
				}
				shared[other]++
			}
		}
		permissions := sets.Map(ownPermissions[r], permissionInB)
		for _, other := range overlapping {
			both := float64(shared[other]) * float64(sets.Common(permissions, carried[other]))
			either := size + float64(len(members[other]))*float64(len(carried[other])) - both
			nearest.consider(b.Roles[other].Name, 1-both/either)
			shared[other] = 0
		}
		nearest.Role = a.Roles[r].Name
		distances[r] = nearest
	}
	return distances, nil
}

func (d *RoleDistance) consider(role string, distance float64) {
	if distance < d.Distance || distance == d.Distance && role < d.Nearest {
		d.Nearest = role
		d.Distance = distance
	}
}
