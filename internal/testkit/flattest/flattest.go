// Package flattest has what the tests of flat roles share: tiny matrices, their
// optima by exhaustion, and checks that follow the definitions. It shares no
// code with the searches.
package flattest

import (
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// A Tiny is a matrix with a word for each user and a bit for each permission.
type Tiny []uint

// Random returns a matrix in which each cell is a grant with the given chance.
func Random(random *rand.Rand, users, permissions int, density float64) Tiny {
	rows := make(Tiny, users)
	for u := range rows {
		for p := range permissions {
			if random.Float64() < density {
				rows[u] |= 1 << p
			}
		}
	}
	return rows
}

// Reduced returns the matrix that the engines search.
func (t Tiny) Reduced(tb testing.TB) *reduced.Matrix {
	tb.Helper()
	m, err := reduced.New(tb.Context(), t.UPA())
	if err != nil {
		tb.Fatal(err)
	}
	return m
}

// UPA names the users and the permissions.
func (t Tiny) UPA() *matrix.UPA {
	var b matrix.Builder
	for u, row := range t {
		b.Add(fmt.Sprint("u", u))
		for ; row != 0; row &= row - 1 {
			b.Add(fmt.Sprint("u", u), fmt.Sprint("p", bits.TrailingZeros(row)))
		}
	}
	return b.Build()
}

// Assignments says what users may be given.
type Assignments int

// The kinds of assignment, each of which allows the ones before.
const (
	Inside Assignments = iota // only roles that they hold in full
	Plain                     // any role
	Signed                    // any role, positively or negatively
)

// Optima are the best values of the three objectives.
type Optima struct {
	Roles, Edges int
	Errors       []int // by the budget of roles
}

// Exhaust tries every set of up to most roles with every assignment. That is
// feasible for about four permissions.
func (t Tiny) Exhaust(kind Assignments, most int) Optima {
	best := Optima{math.MaxInt, math.MaxInt, slices.Repeat([]int{math.MaxInt}, most+1)}
	limit := uint(1) << bits.Len(slices.Max(t))
	var visit func(roles []uint, next uint)
	visit = func(roles []uint, next uint) {
		errors, edges := t.assign(kind, roles)
		for budget := len(roles); budget <= most; budget++ {
			best.Errors[budget] = min(best.Errors[budget], errors)
		}
		if errors == 0 {
			best.Roles = min(best.Roles, len(roles))
			best.Edges = min(best.Edges, edges)
		}
		for role := next; role < limit && len(roles) < most; role++ {
			visit(append(roles, role), role+1)
		}
	}
	visit(nil, 1)
	return best
}

// assign returns the fewest errors that the roles allow, and the fewest edges then.
func (t Tiny) assign(kind Assignments, roles []uint) (errors, edges int) {
	type outcome struct {
		given, denied uint
		assignments   int
	}
	outcomes := []outcome{{}}
	for _, role := range roles {
		edges += bits.OnesCount(role)
		for _, o := range outcomes {
			outcomes = append(outcomes, outcome{o.given | role, o.denied, o.assignments + 1})
			if kind == Signed {
				outcomes = append(outcomes, outcome{o.given, o.denied | role, o.assignments + 1})
			}
		}
	}
	for _, row := range t {
		fewest, assignments := math.MaxInt, 0
		for _, o := range outcomes {
			wrong := bits.OnesCount(row ^ o.given&^o.denied)
			allowed := kind != Inside || o.given&^row == 0
			if allowed && (wrong < fewest || wrong == fewest && o.assignments < assignments) {
				fewest, assignments = wrong, o.assignments
			}
		}
		errors += fewest
		edges += assignments
	}
	return errors, edges
}

// Edges returns |UA| + |PA|.
func Edges(c *miner.Config) int {
	edges := 0
	for _, r := range c.Roles {
		edges += len(r.Users) + len(r.Denied) + len(r.Permissions)
	}
	return edges
}

// Mine returns the Config of a miner, which must be exact and flat.
func Mine(tb testing.TB, m miner.Miner, upa *matrix.UPA) *miner.Config {
	tb.Helper()
	c, err := m.Mine(tb.Context(), upa, nil)
	if err == nil {
		err = c.Verify(upa)
	}
	if err != nil {
		tb.Fatalf("%T%+v: %v", m, m, err)
	}
	for _, r := range c.Roles {
		if len(r.Inherits) > 0 {
			tb.Fatalf("%T%+v: role %q inherits", m, m, r.Name)
		}
	}
	return c
}

// Transposed swaps users and permissions.
func Transposed(upa *matrix.UPA) *matrix.UPA {
	var b matrix.Builder
	for g := range upa.All() {
		b.Add(g.Permission, g.User)
	}
	return b.Build()
}
