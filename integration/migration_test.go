//go:build unix

package integration

import (
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/business"
	"example.com/rolemine/export"
	"example.com/rolemine/fca"
	"example.com/rolemine/load"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// A target is a running system with untidy direct grants.
type target struct {
	read   func(*load.Options) *load.Snapshot
	access func() *matrix.UPA // as the system itself sees it, for all its accounts
	write  func(add, remove io.Writer, c *miner.Config, m export.Migration) error
	apply  func(step string) error
	base   string

	leftOut []string // the accounts that a snapshot must not have
}

// untidy returns, for each user, permissions below the given number: those of a
// job and a team, with a few gaps and strays.
func untidy(users, permissions int) [][]int {
	rng := rand.New(rand.NewPCG(11, 12))
	held := make([][]int, users)
	for u := range held {
		for p := range permissions {
			due := p == 0 || p < permissions*2/3 && p%3 == u%3 || p >= permissions*2/3 && p%2 == u/3%2
			if due != (rng.IntN(25) == 0) {
				held[u] = append(held[u], p)
			}
		}
	}
	return held
}

// awkwardRoleNames are given to mined roles.
var awkwardRoleNames = []string{
	`x"; DROP ROLE y; --`, "cn=a,dc=b", strings.Repeat("n", 64), strings.Repeat("n", 64) + "2", "Sales", "sales",
	"public", "pg_x", `$$; \q 'a'`, "a\nb\x00", " Бухгалтерия ", "bulkId:sales",
}

// miners give the two shapes of result: flat with exceptions, and a hierarchy.
var miners = map[string]miner.Miner{
	"business":  business.Miner{NoDeny: true},
	"hierarchy": fca.Miner{Effort: 0.2},
}

func mineAwkwardly(t *testing.T, m miner.Miner, s *load.Snapshot) *miner.Config {
	t.Helper()
	c := must(m.Mine(t.Context(), s.UPA, s.TopDown))
	names := awkwardRoleNames
	for _, role := range c.Roles {
		if role.ID == "" && role.Name != "public" && len(names) > 0 {
			if renamed, err := c.Rename(role.Name, names[0]); err == nil {
				c = renamed
			}
			names = names[1:]
		}
	}
	return c
}

func (s target) steps(t *testing.T, c *miner.Config, from *load.Snapshot, gains []matrix.Grant) (add, remove string) {
	t.Helper()
	var first, second strings.Builder
	if err := s.write(&first, &second, c, export.Migration{From: from.System, Gains: gains, Base: s.base}); err != nil {
		t.Fatal(err)
	}
	return first.String(), second.String()
}

func sameAccess(t *testing.T, when string, got, want *matrix.UPA) {
	t.Helper()
	if !got.Equal(want) {
		t.Fatalf("%s (-want +got):\n%s", when, cmp.Diff(slices.Collect(want.All()), slices.Collect(got.All())))
	}
}

// expect compares both the system's own answer and a new snapshot with want.
func (s target) expect(t *testing.T, when string, want *matrix.UPA) *load.Snapshot {
	t.Helper()
	sameAccess(t, "the system "+when, s.access(), want)
	snapshot := s.read(nil)
	enabled := want.Filter(func(g matrix.Grant) bool { return !slices.Contains(s.leftOut, g.User) })
	sameAccess(t, "the snapshot "+when, snapshot.UPA, enabled)
	if current := snapshot.TopDown.Current; current != nil {
		sameAccess(t, "the current roles "+when, must(current.Grants()), enabled)
	}
	return snapshot
}

// migrate runs both steps, and checks access after each. It returns the last snapshot.
func (s target) migrate(t *testing.T, c *miner.Config, gains []matrix.Grant) *load.Snapshot {
	t.Helper()
	before := s.access()
	start := s.expect(t, "at the start", before)
	var b matrix.Builder
	for _, g := range append(slices.Collect(before.All()), gains...) {
		b.Add(g.User, g.Permission)
	}
	want := b.Build()
	add, remove := s.steps(t, c, start, gains)
	if err := s.apply(add); err != nil {
		t.Fatalf("%v in\n%s", err, add)
	}
	between := s.expect(t, "after step 1", want)
	if lost := start.System.Direct.Filter(func(g matrix.Grant) bool {
		return !between.System.Direct.Has(g.User, g.Permission)
	}); lost.Len() > 0 {
		t.Errorf("step 1 removed %v", slices.Collect(lost.All()))
	}
	if err := s.apply(remove); err != nil {
		t.Fatalf("%v in\n%s", err, remove)
	}
	end := s.expect(t, "after step 2", want)
	given := must((&miner.Config{Roles: c.Roles}).Grants())
	for g := range start.System.Direct.All() {
		needless := given.Has(g.User, g.Permission) && start.System.UserIDs[g.User] != ""
		if end.System.Direct.Has(g.User, g.Permission) == needless {
			t.Errorf("the direct grant %q is needless: %v, and is there: %[2]v", g, needless)
		}
	}
	nothingToAdd, nothingToRemove := s.steps(t, &miner.Config{}, end, nil)
	add, remove = s.steps(t, c, end, nil)
	if changes(add) != changes(nothingToAdd) || changes(remove) != changes(nothingToRemove) {
		t.Errorf("a second export still has changes:\n%s\n%s", add, remove)
	}
	return end
}

// changes counts what a step does, in any of the formats.
func changes(step string) int {
	n := 0
	for _, start := range []string{"\nGRANT ", "\nREVOKE ", "\ndn:", `"method"`} {
		n += strings.Count(step, start)
	}
	return n
}

// testMigrations takes a new system through a migration for each kind of result.
func testMigrations(t *testing.T, start func(*testing.T) target) {
	for name, m := range miners {
		t.Run(name, func(t *testing.T) {
			s := start(t)
			first := s.read(nil)
			end := s.migrate(t, mineAwkwardly(t, m, first), nil)
			if was, is := first.System.Direct.Len(), end.System.Direct.Len(); is > was/2 {
				t.Errorf("%d of %d direct grants are left", is, was)
			}
			// The second round starts from roles, and leaves no direct grant that can go.
			end = s.migrate(t, must(end.TopDown.Current.WithoutExceptions()), nil)
			for g := range end.System.Direct.All() {
				if end.System.UserIDs[g.User] != "" {
					t.Errorf("the direct grant %q is left", g)
				}
			}
		})
	}
}

// listen returns Options that collect the notes.
func listen(notes *strings.Builder) *load.Options {
	return &load.Options{Notify: func(n load.Note) { fmt.Fprintln(notes, n) }}
}

func mentions(t *testing.T, text string, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if !strings.Contains(text, want) {
			t.Errorf("%q is not in\n%s", want, text)
		}
	}
}
