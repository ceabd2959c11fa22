package rmp_test

import (
	"errors"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/rolemine/internal/testkit/flattest"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
	"example.com/rolemine/rmp"
)

func checkLimits(tb testing.TB, m rmp.Miner, c *miner.Config) {
	tb.Helper()
	roles := map[string]int{}
	for _, r := range c.Roles {
		if len(r.Inherits) > 0 || m.MaxPermissionsPerRole > 0 && len(r.Permissions) > m.MaxPermissionsPerRole {
			tb.Fatalf("%+v: a role has %d permissions and inherits %v", m, len(r.Permissions), r.Inherits)
		}
		for _, user := range r.Users {
			roles[user]++
			if m.MaxRolesPerUser > 0 && roles[user] > m.MaxRolesPerUser {
				tb.Fatalf("%+v: %s has too many roles", m, user)
			}
		}
	}
}

func TestPromisesWithinLimits(t *testing.T) {
	const effort = 0.01
	minertest.Run(t, rmp.Miner{MaxRolesPerUser: 2, Effort: effort}, minertest.NoDenials(), minertest.NoWidening())
	minertest.Run(t, rmp.Miner{MaxPermissionsPerRole: 3, Effort: effort}, minertest.NoDenials(), minertest.NoWidening())
}

// fewestWithin tries every set of roles over four permissions.
func fewestWithin(rows flattest.Tiny, rolesPerUser, permissionsPerRole int) int {
	var serves func(roles, row, given uint, more int) bool
	serves = func(roles, row, given uint, more int) bool {
		for rest := roles; rest != 0 && given != row && more > 0; rest &= rest - 1 {
			role := uint(bits.TrailingZeros(rest))
			fits := role&^row == 0 && role&^given != 0 && bits.OnesCount(role) <= permissionsPerRole
			if fits && serves(rest, row, given|role, more-1) {
				return true
			}
		}
		return given == row
	}
	fewest := math.MaxInt
	for roles := uint(0); roles < 1<<16; roles += 2 { // a bit for each role; none for the empty one
		unserved := func(row uint) bool { return !serves(roles, row, 0, rolesPerUser) }
		if bits.OnesCount(roles) < fewest && !slices.ContainsFunc(rows, unserved) {
			fewest = bits.OnesCount(roles)
		}
	}
	return fewest
}

func TestLimitsAgreeWithBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 7))
	for range 150 {
		rows := flattest.Random(random, 2+random.IntN(12), 4, 0.4+0.5*random.Float64())
		m := rmp.Miner{MaxRolesPerUser: 1 + random.IntN(4), MaxPermissionsPerRole: 1 + random.IntN(4)}
		want := fewestWithin(rows, m.MaxRolesPerUser, m.MaxPermissionsPerRole)
		if want == math.MaxInt {
			if _, err := m.Solve(t.Context(), rows.UPA()); !errors.Is(err, miner.ErrInfeasible) {
				t.Errorf("%b, %+v: got %v, want ErrInfeasible", rows, m, err)
			}
			continue
		}
		if s := solve(t, m, rows.UPA()); len(s.Config.Roles) != want {
			t.Errorf("%b, %+v: %d roles, want %d", rows, m, len(s.Config.Roles), want)
		}
	}
}

// The limits leave no room to spare, and make roles part equal permissions.
func TestEveryObjectiveKeepsTightLimits(t *testing.T) {
	random := rand.New(rand.NewPCG(8, 8))
	for i := range 90 {
		rows := flattest.Random(random, 2+random.IntN(8), 5+random.IntN(25), 0.3+0.6*random.Float64())
		most := 1
		for _, row := range rows {
			most = max(most, bits.OnesCount(row))
		}
		m := rmp.Miner{Objective: rmp.Objective(i % 3), MaxRoles: 4, NoDeny: i%2 == 0, Effort: 0.01}
		m.MaxRolesPerUser = 1 + random.IntN(4)
		m.MaxPermissionsPerRole = (most + m.MaxRolesPerUser - 1) / m.MaxRolesPerUser
		if i%5 == 0 {
			m.TimeLimit = time.Nanosecond
		}
		if c := solve(t, m, rows.UPA()).Config; m.Objective == rmp.FewestErrors && len(c.Roles) > m.MaxRoles {
			t.Errorf("%b, %+v: %d roles", rows, m, len(c.Roles))
		}
	}
}

func TestInfeasibleLimitsNameAUser(t *testing.T) {
	upa := matrix.FromMap(map[string][]string{
		"ann": {"a", "b", "c", "d"}, "bob": {"a", "b", "c", "d", "e"}, "root": {"a", "b", "c", "d", "e", "f", "g"},
	})
	m := rmp.Miner{MaxRolesPerUser: 2, MaxPermissionsPerRole: 2}
	const want = `user "root" holds 7 permissions, but MaxRolesPerUser 2 and MaxPermissionsPerRole 2 allow 4; 2 users`
	for _, m.Objective = range []rmp.Objective{rmp.FewestRoles, rmp.FewestEdges} {
		if _, err := m.Solve(t.Context(), upa); !errors.Is(err, miner.ErrInfeasible) || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want ErrInfeasible and %q", m.Objective, err, want)
		}
	}
	m.Objective = rmp.FewestErrors
	m.MaxRoles = 5
	if got := solve(t, m, upa).Config.Exceptions; len(got) != 4 {
		t.Errorf("FewestErrors leaves %v, want one exception for bob and three for root", got)
	}
}

func TestHugeLimitsChangeNothing(t *testing.T) {
	m := rmp.Miner{MaxRolesPerUser: math.MaxInt, MaxPermissionsPerRole: math.MaxInt}
	if s := solve(t, m, office()); len(s.Config.Roles) != 3 || s.LowerBound != 3 {
		t.Errorf("%d roles and a bound of %d, want 3 of each", len(s.Config.Roles), s.LowerBound)
	}
}
