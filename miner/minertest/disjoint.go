package minertest

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// Disjoint generates a small dense matrix from two levels of roles, and hides
// them under noise: the disjoint decomposition model (DDM) of Frank, Buhmann and
// Basin (Role Mining with Probabilistic Models, TISSEC 2013, section 5.1).
//
// One Dirichlet process deals the users into business roles, and another the
// permissions into technical roles, so a few roles are large and many are small.
// A business role inherits each technical role with probability ½, which is what
// any symmetric Beta prior comes to. The time to generate grows with users ×
// permissions.
//
// The Truth has both levels, less any role with no link between them.
type Disjoint struct {
	Seed        uint64
	Users       int     // 0 means 400
	Permissions int     // 0 means 50
	Alpha       float64 // n users make about Alpha·log(n) roles, as do n permissions; 0 means 1
	Noise       float64 // the fraction of cells replaced by a coin flip, which changes half of them
}

// Generate returns the data, or names the field that is out of range. The
// roles and their members do not depend on Noise.
func (d Disjoint) Generate() (*Data, error) {
	if err := errors.Join(
		checkCount("Users", d.Users), checkCount("Permissions", d.Permissions), checkFraction("Noise", d.Noise),
	); err != nil {
		return nil, err
	}
	if !(d.Alpha >= 0) || math.IsInf(d.Alpha, 0) {
		return nil, fmt.Errorf("minertest: Alpha is %v: it must be finite and not negative", d.Alpha)
	}
	structure := stream(d.Seed, structureStream)
	noise := stream(d.Seed, noiseStream)
	users := numbered("u", cmp.Or(d.Users, 400))
	l := ledger{permissions: numbered("p", cmp.Or(d.Permissions, 50))}
	businessOf, businessRoles := dirichletProcess(len(users), cmp.Or(d.Alpha, 1), structure)
	technicalOf, technicalRoles := dirichletProcess(len(l.permissions), cmp.Or(d.Alpha, 1), structure)
	technicalNames := numbered("technical", technicalRoles)

	juniors := make([][]int32, businessRoles)
	for k, name := range numbered("business", businessRoles) {
		for junior := range int32(technicalRoles) {
			if structure.IntN(2) == 0 {
				juniors[k] = append(juniors[k], junior)
			}
		}
		l.truth.Roles = append(l.truth.Roles, miner.Role{Name: name, Inherits: sets.Names(juniors[k], technicalNames)})
	}
	for u, user := range users {
		var roles, given, held []int32
		if len(juniors[businessOf[u]]) > 0 {
			roles = []int32{businessOf[u]}
		}
		for permission, technical := range technicalOf {
			holds := sets.Has(juniors[businessOf[u]], technical)
			if holds {
				given = append(given, int32(permission))
			}
			if noise.Float64() < d.Noise {
				holds = noise.IntN(2) == 0
			}
			if holds {
				held = append(held, int32(permission))
			}
		}
		l.add(user, roles, given, held)
	}

	data := l.data(&miner.TopDown{})
	carried := make([][]string, technicalRoles)
	for permission, technical := range technicalOf {
		carried[technical] = append(carried[technical], l.permissions[permission])
	}
	for _, junior := range sets.Of(slices.Concat(juniors...)) {
		data.Truth.Roles = append(data.Truth.Roles, miner.Role{Name: technicalNames[junior], Permissions: carried[junior]})
	}
	return data, nil
}

// dirichletProcess returns the cluster of each of n items, and the number of clusters.
// By equation (14), an item follows a random earlier one or, with weight alpha, starts a cluster.
func dirichletProcess(n int, alpha float64, random *rand.Rand) (of []int32, clusters int) {
	of = make([]int32, n)
	for i := range of {
		if x := random.Float64() * (float64(i) + alpha); x < float64(i) {
			of[i] = of[int(x)]
		} else {
			of[i] = int32(clusters)
			clusters++
		}
	}
	return of, clusters
}
