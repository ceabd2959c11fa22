package baseline

import (
	"math"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/stats/holdout"
)

// A validation judges roles by their generalization error, as Frank, Buhmann and Basin
// do to choose the parameters of DBPS and BICA. It makes one split, where they make several.
type validation struct {
	training, test *holdout.Part
	followers      [][]int32   // training row → the test rows that it is nearest to
	given          []sets.Bits // training row → the columns that its roles give
	wrong          float64     // cells of the test users
}

// newValidation holds out a fifth of the users. With under two, there is nobody to hold
// out, and the roles are judged by those they were made for.
func newValidation(run *search.Run, m *reduced.Matrix) *validation {
	v := &validation{training: holdout.Whole(m), test: holdout.Whole(m)}
	if len(m.UserNames) > 1 {
		seen, unseen := holdout.Split(m, run.Rand(search.Named("baseline validation")))
		v.training = holdout.Of(m, seen, math.MaxInt)
		v.test = holdout.Of(m, unseen, math.MaxInt)
	}
	v.followers = make([][]int32, len(v.training.Rows))
	for t, row := range holdout.Nearest(v.training, v.test, run.Over) {
		v.followers[row] = append(v.followers[row], int32(t))
	}
	v.given = make([]sets.Bits, len(v.training.Rows))
	return v
}

// reset takes all roles away.
func (v *validation) reset() {
	clear(v.given)
	v.wrong = v.test.Grants
}

// add gives a role to its training rows, and so to their followers.
func (v *validation) add(role draft.Role) {
	for _, row := range role.Rows {
		if len(v.followers[row]) == 0 {
			continue
		}
		if v.given[row] == nil {
			v.given[row] = sets.NewBits(len(v.training.Widths), nil)
		}
		for _, column := range role.Columns {
			if v.given[row].Has(int(column)) {
				continue
			}
			for _, t := range v.followers[row] {
				cells := v.test.Weights[t] * v.test.Widths[column]
				if sets.Has(v.test.Rows[t], column) {
					cells = -cells
				}
				v.wrong += cells
			}
		}
		v.given[row].AddAll(role.Columns)
	}
}
