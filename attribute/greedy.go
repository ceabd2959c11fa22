package attribute

import (
	"context"
	"fmt"
	"math"
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/engine/concepts"
	"example.com/rolemine/internal/problem/cost"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
)

// Greedy is the AttributeMiner of Molloy, Chen, Li, Wang, Li, Bertino, Calo and
// Lobo (Mining Roles with Semantic Meanings, SACMAT 2008, Section 5.2). It is
// here for comparison, and for choosing among permission sets that you have
// already; [Miner] finds simpler roles.
//
// Each candidate set P may become an ordinary role, or the role of any most
// general rule whose users all hold P. Greedy keeps taking the choice that
// covers the most grants, of those still uncovered, for its cost:
//
//	a rule:           Role + Condition·|conditions| + Permission·|P|
//	ordinary members: User·|members|, plus Role + Permission·|P| the first time
//	a direct grant:   Direct
//
// The roles are flat, and nothing is denied. The time is about that of a few
// passes over the holders of each candidate, and over each pair of conditions
// that a user meets.
//
// It departs from the paper in these ways:
//
//   - The paper does not say which members an ordinary role takes. Here they are
//     the holders who give the best ratio.
//   - The paper takes any list of candidates, such as all intersections of users'
//     sets. Those may be exponential in number, so Greedy stops at the 5,000 most general.
//     Where there are more, it may find few roles: pass Candidates, or use [Miner].
//   - Sets that are chosen for the same rule become one role.
//   - Rules are exponential in number, so they have at most four conditions,
//     and fewer where there are too many to list. At most 100,000 of each length
//     are kept, the most promising. The package documentation names the rules that
//     no miner makes.
//   - A rule wins a tie with direct grants, and a shorter rule with a longer one.
//
// Where an infinite weight forbids direct grants and the candidates do not
// cover the matrix, the error is [miner.ErrInfeasible].
type Greedy struct {
	Weights metrics.Weights

	// Candidates are the permission sets that may become roles. A set that
	// nobody holds is never chosen, and a permission that is not in the matrix
	// is an error.
	//
	// With none, they are the intersections of users' permission sets, as in
	// CompleteMiner. Of more than 5,000, the most general are used, with each
	// user's own set if direct grants are forbidden.
	Candidates [][]string
}

// Mine returns roles for upa. Without td.UserAttributes for at least one of its
// users, the error is [miner.ErrNeedsTopDown].
func (g Greedy) Mine(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (*miner.Config, error) {
	return search.Do(ctx, "attribute.Greedy", upa, search.Options{}, func(run *search.Run) (*miner.Config, error) {
		prices, err := cost.Resolve(cost.Weights(g.Weights))
		if err != nil {
			return nil, err
		}
		c, err := newCompany(ctx, upa, td)
		if err != nil {
			return nil, err
		}
		sets, err := c.numberSets(g.Candidates)
		if err == nil && len(g.Candidates) == 0 {
			sets, err = defaultSets(run, upa, prices)
		}
		if err != nil {
			return nil, err
		}
		s := selectGreedily(run, c, prices, sets)
		u := slices.IndexFunc(s.uncovered, func(left []int32) bool { return len(left) > 0 })
		if u >= 0 && math.IsInf(prices.Direct, 1) {
			return nil, fmt.Errorf("%w: Weights.Direct is infinite, and no candidate of finite cost gives %q to %q",
				miner.ErrInfeasible, c.matrix.PermissionNames[s.uncovered[u][0]], c.names[u])
		}
		return draft.Config(ctx, c.matrix, td, s.roles)
	})
}

// numberSets returns the distinct sets that are not empty, in an order that
// does not depend on the caller's.
func (c *company) numberSets(candidates [][]string) ([][]int32, error) {
	var sets [][]int32
	for i, names := range candidates {
		set, foreign := c.matrix.ColumnsOf(names)
		if len(foreign) > 0 {
			return nil, fmt.Errorf("Candidates[%d] has the permission %q, which is not in the matrix", i, foreign[0])
		}
		if len(set) > 0 {
			sets = append(sets, set)
		}
	}
	slices.SortFunc(sets, slices.Compare)
	return slices.CompactFunc(sets, slices.Equal), nil
}

// mostDefaultSets bounds the intersections, which may be exponential in number. The
// time of Greedy grows with it.
const mostDefaultSets = 5000

func defaultSets(run *search.Run, upa *matrix.UPA, prices cost.Weights) ([][]int32, error) {
	m, err := reduced.New(run.Context(), upa)
	if err != nil {
		return nil, err
	}
	run.Report("listing candidates", 0, 0)
	var sets [][]int32
	intents, complete := concepts.Intents(run, m, mostDefaultSets)
	for _, intent := range intents {
		sets = append(sets, unmerged(intent.Columns, m.Permissions))
	}
	if !complete && math.IsInf(prices.Direct, 1) {
		for i := 0; i < len(m.Rows) && run.Err() == nil; i++ {
			sets = append(sets, unmerged(m.Rows[i], m.Permissions))
		}
	}
	return sets, run.Err()
}

// unmerged returns the members of some rows or columns of a reduced matrix.
func unmerged(classes []int32, members [][]int32) []int32 {
	var all []int32
	for _, class := range classes {
		all = append(all, members[class]...)
	}
	return sets.Of(all)
}
