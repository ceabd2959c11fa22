package minertest

import (
	"cmp"
	"errors"

	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// Planted generates a small dense matrix from overlapping roles, and hides
// them under noise: the mixture model of Frank, Buhmann and Basin (Role Mining
// with Probabilistic Models, TISSEC 2013).
//
// Each role is a random quarter of the permissions. Each user has from one to
// MaxRolesPerUser roles, every number being equally likely. The time to
// generate grows with users × permissions; [Company] is the one for scale.
type Planted struct {
	Seed            uint64
	Users           int     // 0 means 400
	Permissions     int     // 0 means 50
	Roles           int     // 0 means 8
	MaxRolesPerUser int     // 0 means 2
	Noise           float64 // the fraction of cells replaced by a coin flip, which changes half of them
}

// Generate returns the data, or names the field that is out of range. The
// roles and their members do not depend on Noise.
func (p Planted) Generate() (*Data, error) {
	if err := errors.Join(
		checkCount("Users", p.Users), checkCount("Permissions", p.Permissions), checkCount("Roles", p.Roles),
		checkCount("MaxRolesPerUser", p.MaxRolesPerUser), checkFraction("Noise", p.Noise),
	); err != nil {
		return nil, err
	}
	structure := stream(p.Seed, structureStream)
	noise := stream(p.Seed, noiseStream)
	l := ledger{permissions: numbered("p", cmp.Or(p.Permissions, 50))}
	choose := func(k, n int) []int32 {
		chosen := make([]int32, k)
		for i, x := range structure.Perm(n)[:k] {
			chosen[i] = int32(x)
		}
		return sets.Of(chosen)
	}

	var carried [][]int32
	for r, name := range numbered("role", cmp.Or(p.Roles, 8)) {
		carried = append(carried, choose(max(1, len(l.permissions)/4), len(l.permissions)))
		l.truth.Roles = append(l.truth.Roles, miner.Role{
			Name:        name,
			Permissions: sets.Names(carried[r], l.permissions),
		})
	}
	most := min(cmp.Or(p.MaxRolesPerUser, 2), len(carried))
	for _, user := range numbered("u", cmp.Or(p.Users, 400)) {
		var given, held []int32
		roles := choose(1+structure.IntN(most), len(carried))
		for _, r := range roles {
			given = sets.Union(nil, given, carried[r])
		}
		for permission := range int32(len(l.permissions)) {
			holds := sets.Has(given, permission)
			if noise.Float64() < p.Noise {
				holds = noise.IntN(2) == 0
			}
			if holds {
				held = append(held, permission)
			}
		}
		l.add(user, roles, given, held)
	}
	return l.data(&miner.TopDown{}), nil
}
