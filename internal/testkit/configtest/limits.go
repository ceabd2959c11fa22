package configtest

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"example.com/rolemine/miner"
)

// RandomLimits sets each field half of the time, over the permissions and one
// that nobody holds. A kept role may break another limit.
func RandomLimits(rng *rand.Rand, permissions []string) miner.Limits {
	permissions = append(slices.Clip(permissions), "unheld")
	number := func(most int) int { return rng.IntN(2) * (1 + rng.IntN(most)) }
	some := func(n int) (names []string) {
		for range n {
			names = append(names, permissions[rng.IntN(len(permissions))])
		}
		return names
	}
	l := miner.Limits{
		MinUsersPerRole: number(6), MaxRolesPerUser: number(3), MaxPermissionsPerRole: number(8),
		MaxRoles: number(8), MaxDepth: number(3), Exclude: some(number(2)),
	}
	for range number(4) {
		l.Conflicts = append(l.Conflicts, some(1+rng.IntN(3)))
	}
	for i := range number(3) {
		role := miner.Role{Name: fmt.Sprint("kept", i), Permissions: some(rng.IntN(3))}
		if i > 0 && rng.IntN(2) == 0 {
			role.Inherits = []string{fmt.Sprint("kept", rng.IntN(i))}
		}
		l.Keep = append(l.Keep, role)
	}
	return l
}
