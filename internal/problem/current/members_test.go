package current

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

func TestNumberMembersAgreesWithNumber(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	name := func(i int) string { return fmt.Sprintf("u%05d", i) }
	var users []string
	for i := range 3 * usersPerBlock {
		if i%7 > 0 { // the others have left
			users = append(users, name(i))
		}
	}
	roles := make([]miner.Role, 24)
	for r := range roles {
		for range random.IntN(2 << (r / 2)) {
			roles[r].Users = append(roles[r].Users, name(random.IntN(3*usersPerBlock+9)))
		}
		if r%2 == 0 {
			slices.Sort(roles[r].Users)
		}
	}
	found, unknown := numberMembers(t.Context(), roles, users)
	for r, role := range roles {
		set, others := sets.Number(users, role.Users)
		if !slices.Equal(found[r], set) || !slices.Equal(unknown[r], others) {
			t.Errorf("role %d: got %v and %v, want %v and %v", r, found[r], unknown[r], set, others)
		}
	}
}
