package baseline

import (
	"context"
	"slices"

	"github.com/bits-and-blooms/bitset"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// ORCA clusters permissions into a tree of roles (Schlegelmilch and Steffens,
// Role Mining with ORCA, SACMAT 2005, as Molloy et al. describe it).
//
// Each permission starts as a cluster. The two clusters with the most users in
// common are merged into a senior role, until no two share a user. A user is
// assigned to the largest clusters that they hold in full.
//
// Equal permissions start as one cluster, which lowers the complexity of the
// result. Each cluster remembers its best partner, so the cost is about
// permissions² intersections of bit sets.
type ORCA struct{}

const maxORCABits = 1 << 29

// Mine implements [miner.Miner].
func (ORCA) Mine(ctx context.Context, upa *matrix.UPA, _ *miner.TopDown) (*miner.Config, error) {
	return mine(ctx, "baseline.ORCA", upa, clusterColumns)
}

// A cluster is a role that has no senior yet.
type cluster struct {
	role    int32
	users   *bitset.BitSet
	merged  bool
	partner *cluster // the best when last sought; nil if none shares a user
	shared  uint     // with partner; an upper bound if that has been merged since
}

func clusterColumns(run *search.Run, m *reduced.Matrix) ([]draft.Role, error) {
	if int64(len(m.Columns))*int64(len(m.UserNames)) > maxORCABits {
		return nil, errTooLarge
	}
	var (
		roles []draft.Role
		open  []*cluster
	)
	add := func(role draft.Role) {
		c := &cluster{role: int32(len(roles)), users: bitset.New(uint(len(m.UserNames)))}
		for _, row := range role.Rows {
			for _, u := range m.Users[row] {
				c.users.Set(uint(u))
			}
		}
		c.findPartner(open)
		roles, open = append(roles, role), append(open, c)
	}
	for column, rows := range m.Columns {
		if err := run.Err(); err != nil {
			return nil, err
		}
		add(draft.Role{Columns: []int32{int32(column)}, Rows: rows})
	}
	for len(open) > 0 && run.Err() == nil {
		a := slices.MaxFunc(open, func(x, y *cluster) int { return int(x.shared) - int(y.shared) })
		b := a.partner
		if b == nil {
			break
		}
		if b.merged {
			a.findPartner(open)
			continue
		}
		a.merged, b.merged = true, true
		open = slices.DeleteFunc(open, func(c *cluster) bool { return c.merged })
		senior := draft.Role{Juniors: []int32{a.role, b.role}, Rows: sets.Intersect(nil, roles[a.role].Rows, roles[b.role].Rows)}
		for _, junior := range senior.Juniors {
			roles[junior].Rows = sets.Minus(nil, roles[junior].Rows, senior.Rows)
		}
		add(senior)
	}
	return roles, run.Err()
}

func (c *cluster) findPartner(open []*cluster) {
	c.partner, c.shared = nil, 0
	for _, other := range open {
		if shared := c.users.IntersectionCardinality(other.users); other != c && shared > c.shared {
			c.partner, c.shared = other, shared
		}
	}
}
