package baseline

import (
	"context"
	"fmt"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/rolegraph/resolve"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// MinimalPerturbation looks for few flat roles that are like the current ones. It is
// RM-MP in Zhang, Chen, Gunter, Liebovitz and Malin (SACMAT 2013, section 5).
//
// It is [FastMiner] with another gain: a·(w + (1 − w)·s), for a candidate that covers a
// grants anew. The paper prints a distance for s, which would prefer the roles least like
// the current ones. Here s is the greatest Jaccard similarity between the candidate's
// permissions and a current role's. It needs TopDown.Current, and uses no log.
type MinimalPerturbation struct {
	W float64 // from 0, which weighs likeness most, to 1, which is FastMiner
}

// Mine implements [miner.Miner].
func (p MinimalPerturbation) Mine(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (*miner.Config, error) {
	return mine(ctx, "baseline.MinimalPerturbation", upa, func(run *search.Run, m *reduced.Matrix) ([]draft.Role, error) {
		if !(p.W >= 0 && p.W <= 1) {
			return nil, fmt.Errorf("W is %v: it must be between 0 and 1", p.W)
		}
		if td == nil || td.Current == nil {
			return nil, fmt.Errorf("%w: there are no current roles (TopDown.Current)", miner.ErrNeedsTopDown)
		}
		similarity, err := similarityTo(td.Current, m)
		if err != nil {
			return nil, err
		}
		return coverByPairs(run, m, func(columns []int32) float64 { return p.W + (1-p.W)*similarity(columns) })
	})
}

// maxCurrentRoles bounds what the roles carry, which can be the square of their number.
const maxCurrentRoles = 2000

// similarityTo returns the function that gives s for some columns of m.
func similarityTo(current *miner.Config, m *reduced.Matrix) (func(columns []int32) float64, error) {
	if len(current.Roles) > maxCurrentRoles {
		return nil, errTooLarge
	}
	g, err := resolve.Config(current)
	if err != nil {
		return nil, err
	}
	walker := g.Walker()
	places := sets.Places(m.PermissionNames, g.PermissionNames)
	sizes := make([]int, len(g.Roles))
	carriers := make([][]int32, len(m.Columns)) // column → a role for each of its permissions that the role carries
	for role := range int32(len(sizes)) {
		for _, permission := range walker.Carried(role) {
			sizes[role]++
			if p := places[permission]; p >= 0 {
				carriers[m.ColumnOf[p]] = append(carriers[m.ColumnOf[p]], role)
			}
		}
	}
	shared := make([]int, len(sizes))
	return func(columns []int32) (most float64) {
		clear(shared)
		for _, column := range columns {
			for _, role := range carriers[column] {
				shared[role]++
			}
		}
		width := m.Width(columns)
		for role, n := range shared {
			most = max(most, float64(n)/float64(width+sizes[role]-n))
		}
		return most
	}, nil
}
