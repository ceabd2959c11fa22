package baseline

import (
	"context"
	"math"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/stats/holdout"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// DBPS is [Asso] as Frank, Buhmann and Basin run it: its threshold, its weights for the
// two kinds of error and its number of roles are those with the least error on
// held-out users. It produces Deny.
//
// They search a grid of 25 points, which they do not list. This one has the thresholds
// 0.5, 0.7, 0.8, 0.9 and 1, and weights from 1:4 to 4:1. At each point roles are added
// until ten in a row bring no gain.
type DBPS struct{}

var (
	dbpsTenths  = [...]int{5, 7, 8, 9, 10}
	dbpsWeights = [...]weights{{1, 1}, {1, 2}, {2, 1}, {1, 4}, {4, 1}} // equal ones first, to win a tie
)

// maxIdleRoles is generous, since a rare role may have no member among the held-out users.
const maxIdleRoles = 10

// A dbpsSetting is a point of the grid with a number of roles.
type dbpsSetting struct {
	tenths, roles int
	weights       weights
}

// Mine implements [miner.Miner].
func (DBPS) Mine(ctx context.Context, upa *matrix.UPA, _ *miner.TopDown) (*miner.Config, error) {
	return mine(ctx, "baseline.DBPS", upa, func(run *search.Run, m *reduced.Matrix) ([]draft.Role, error) {
		if tooLargeForBasis(m) {
			return nil, errTooLarge
		}
		if len(m.Rows) == 0 {
			return nil, nil
		}
		best, all := validateDBPS(run, newValidation(run, m)), holdout.Whole(m)
		candidates := associations(cooccurrences(run, all), best.tenths)
		roles, _ := newBasis(run, all, candidates, best.weights).choose(run, best.roles)
		return roles, run.Err()
	})
}

func validateDBPS(run *search.Run, v *validation) (best dbpsSetting) {
	least := math.Inf(1)
	together := cooccurrences(run, v.training)
	for _, w := range dbpsWeights {
		for _, tenths := range dbpsTenths {
			b := newBasis(run, v.training, associations(together, tenths), w)
			v.reset()
			leastHere := v.wrong
			for roles, idle := 1, 0; idle < maxIdleRoles; roles++ {
				next, _ := b.choose(run, 1)
				if next == nil {
					break
				}
				v.add(next[0])
				idle++
				if v.wrong < leastHere {
					leastHere, idle = v.wrong, 0
				}
				if v.wrong < least {
					best, least = dbpsSetting{tenths, roles, w}, v.wrong
				}
			}
		}
	}
	return best
}
