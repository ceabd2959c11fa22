package minertest

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// Habits generates current roles that are coarser than their use: the synthetic
// design of Zhang, Chen, Gunter, Liebovitz and Malin (Evolving Role Definitions
// Through Permission Invocation Patterns, SACMAT 2013, appendix A).
//
// The permissions are split among ideal roles, each of which has a fixed
// distribution over its own. A current role is the union of some ideal roles,
// each taken with probability ½, and every user has one current role. For each
// ideal role in it the user draws a volume, and then that many uses from the
// distribution.
//
// The Truth is the ideal roles, and TopDown has Current and Usage.
type Habits struct {
	Seed        uint64
	Users       int // 0 means 200; the current roles get equal shares of them
	Roles       int // current roles; 0 means 10
	IdealRoles  int // 0 means 10; one that no user has is left out
	Permissions int // 0 means four for each ideal role, and each needs at least two
	Volume      int // the greatest volume, of which the least is a tenth; 0 means 1,000
}

// Generate returns the data, or names the field that is out of range.
func (h Habits) Generate() (*Data, error) {
	if err := errors.Join(
		checkCount("Users", h.Users), checkCount("Roles", h.Roles), checkCount("IdealRoles", h.IdealRoles),
		checkCount("Permissions", h.Permissions), checkCount("Volume", h.Volume),
	); err != nil {
		return nil, err
	}
	ideals := cmp.Or(h.IdealRoles, 10)
	volume := cmp.Or(h.Volume, 1000)
	l := ledger{permissions: numbered("p", cmp.Or(h.Permissions, 4*ideals))}
	if len(l.permissions) < 2*ideals {
		return nil, fmt.Errorf("minertest: Permissions is %d: %d ideal roles need at least %d",
			h.Permissions, ideals, 2*ideals)
	}
	structure := stream(h.Seed, structureStream)
	use := stream(h.Seed, noiseStream)
	habits := newHabits(ideals, len(l.permissions), structure)
	for i, name := range numbered("ideal", ideals) {
		l.truth.Roles = append(l.truth.Roles, miner.Role{
			Name:        name,
			Permissions: sets.Names(habits[i].permissions, l.permissions),
		})
	}

	users := numbered("u", cmp.Or(h.Users, 200))
	names := numbered("job", min(cmp.Or(h.Roles, 10), len(users)))
	td := &miner.TopDown{Usage: matrix.Usage{}, Current: &miner.Config{}}
	for r, name := range names {
		var parts, held []int32
		for len(parts) == 0 {
			for i, habit := range habits {
				if structure.IntN(2) == 0 {
					parts = append(parts, int32(i))
					held = sets.Union(nil, held, habit.permissions)
				}
			}
		}
		members := slices.Clone(users[r*len(users)/len(names) : (r+1)*len(users)/len(names)])
		td.Current.Roles = append(td.Current.Roles, miner.Role{
			Name:        name,
			Permissions: sets.Names(held, l.permissions),
			Users:       members,
		})
		for _, user := range members {
			l.add(user, parts, held, held)
			td.Usage[user] = make(map[string]float64, len(held))
			for _, part := range parts {
				habits[part].practise(td.Usage[user], l.permissions, volume-use.IntN(volume-volume/10), use)
			}
		}
	}
	return l.data(td), nil
}

// A habit is an ideal role.
type habit struct {
	permissions []int32
	cumulative  []float64 // the running sum of their weights
}

func newHabits(n, permissions int, random *rand.Rand) []habit {
	habits := make([]habit, n)
	for i, p := range random.Perm(permissions) {
		h := &habits[i%n]
		if i >= 2*n {
			h = &habits[random.IntN(n)]
		}
		h.permissions = append(h.permissions, int32(p))
	}
	for i := range habits {
		h := &habits[i]
		sum := 0.0
		slices.Sort(h.permissions)
		for range h.permissions {
			sum += 0.1 + random.Float64()
			h.cumulative = append(h.cumulative, sum)
		}
	}
	return habits
}

// practise records the given number of uses.
func (h habit) practise(counts map[string]float64, names []string, uses int, random *rand.Rand) {
	times := make([]float64, len(h.permissions))
	for range uses {
		i, _ := slices.BinarySearch(h.cumulative, random.Float64()*h.cumulative[len(times)-1])
		times[i]++
	}
	for i, p := range h.permissions {
		counts[names[p]] = times[i]
	}
}
