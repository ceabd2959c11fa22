package miner

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
)

// Verify returns nil if c is well formed and gives each user exactly the
// permissions in upa. Otherwise the error names the malformed part, or counts
// the grants gained and lost and names the first few.
func (c *Config) Verify(upa *matrix.UPA) error { return c.VerifyContext(context.Background(), upa) }

// VerifyContext is like [Config.Verify], but returns the context's error if it ends.
func (c *Config) VerifyContext(ctx context.Context, upa *matrix.UPA) error {
	if upa == nil {
		return errors.New("miner: the UPA is nil")
	}
	g, err := c.graph(ctx)
	if err != nil {
		return err
	}
	users := upa.Users()
	permissions := upa.Permissions()
	// Permissions that only c knows are numbered after those of upa.
	column := sets.Places(permissions, g.PermissionNames)
	for p, name := range g.PermissionNames {
		if column[p] < 0 {
			column[p] = int32(len(permissions))
			permissions = append(permissions, name)
		}
	}

	var (
		gained, lost     faults
		want, got, wrong []int32
	)
	w := g.Walker()
	watch := poll.New(ctx)
	for row, u := 0, 0; row < len(users) || u < len(g.UserNames); {
		inUPA := row < len(users) && (u == len(g.UserNames) || users[row] <= g.UserNames[u])
		inConfig := !inUPA || u < len(g.UserNames) && users[row] == g.UserNames[u]
		var user string
		want = want[:0]
		got = got[:0]
		if inUPA {
			for p := range upa.Row(row) {
				want = append(want, int32(p))
			}
			user = users[row]
			row = row + 1
		}
		if inConfig {
			got = w.Held(got, int32(u))
			for i, p := range got {
				got[i] = column[p]
			}
			slices.Sort(got)
			user = g.UserNames[u]
			u = u + 1
		}
		if watch.Stop(len(want) + w.Steps()) {
			return ctx.Err()
		}
		wrong = sets.Minus(wrong[:0], got, want)
		for _, p := range wrong {
			gained.add("user %q gains %q", user, permissions[p])
		}
		wrong = sets.Minus(wrong[:0], want, got)
		for _, p := range wrong {
			lost.add("user %q loses %q", user, permissions[p])
		}
	}
	if gained.count+lost.count == 0 {
		return ctx.Err()
	}
	return fmt.Errorf("miner: the Config changes access (%d gained, %d lost): %s",
		gained.count, lost.count, describe(gained, lost))
}

// faults counts what is wrong and describes the first few cases.
type faults struct {
	count int
	first []string
}

const faultsNamed = 5

func (f *faults) add(format, subject, object string) {
	f.count++
	if f.count <= faultsNamed {
		f.first = append(f.first, fmt.Sprintf(format, subject, object))
	}
}

func describe(a, b faults) string {
	named := slices.Concat(a.first, b.first)
	if more := a.count + b.count - len(named); more > 0 {
		named = append(named, fmt.Sprintf("and %d more", more))
	}
	return strings.Join(named, "; ")
}
