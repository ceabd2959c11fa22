// Package belief holds what the probabilistic models share: the arithmetic of
// noise, and [Answers], which turns questions by name into rows and columns and
// puts the results in order.
package belief

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// A Posterior computes the probabilities of a fitted model. It serves one
// goroutine at a time.
type Posterior interface {
	// Confidence returns the probability that the true roles of a row's users
	// give them a column. Users who hold nothing are in the row after the last of
	// the matrix. It is often called with many columns of one row in succession.
	Confidence(row, column int32) float64

	// Memberships adds to probabilities, for each role, the probability that a
	// new user has it who holds so many permissions of each of the columns.
	Memberships(probabilities []float64, columns []int32, held []float64)
}

// Answers answers questions by name about a fitted model. It is safe for
// concurrent use. A nil *Answers stands for a model that was never fitted.
type Answers struct {
	matrix     *reduced.Matrix
	roleNames  []string
	posteriors sync.Pool
}

// New returns the answers of a model of m whose roles have the given names.
func New(m *reduced.Matrix, roleNames []string, newPosterior func() Posterior) *Answers {
	a := &Answers{matrix: m, roleNames: roleNames}
	a.posteriors.New = func() any { return newPosterior() }
	return a
}

func (a *Answers) posterior() Posterior { return a.posteriors.Get().(Posterior) }

// Confidence returns the probability that the user's true roles give them the permission.
func (a *Answers) Confidence(user, permission string) (float64, error) {
	if a == nil {
		return 0, errors.New("the Model does not come from Fit")
	}
	row, column, err := a.cell(user, permission)
	if err != nil {
		return 0, err
	}
	p := a.posterior()
	defer a.posteriors.Put(p)
	return p.Confidence(row, column), nil
}

// cell returns the row and the column of a user and a permission.
func (a *Answers) cell(user, permission string) (row, column int32, err error) {
	m := a.matrix
	u := sets.Place(m.UserNames, user)
	if u < 0 {
		return 0, 0, fmt.Errorf("the user %q is not in the fitted matrix", user)
	}
	p := sets.Place(m.PermissionNames, permission)
	if p < 0 {
		return 0, 0, fmt.Errorf("the permission %q is not in the fitted matrix", permission)
	}
	row = m.RowOf[u]
	if row < 0 {
		row = int32(len(m.Rows))
	}
	return row, m.ColumnOf[p], nil
}

type suspect = struct {
	miner.Exception
	Suspicion float64
}

// Suspects rates the exceptions of the model's Config, most suspect first. Among
// equals, the exception comes first that fewer users share. If ctx ends, the
// result is nil.
func Suspects[S ~suspect](ctx context.Context, a *Answers, exceptions []miner.Exception) []S {
	type rating struct {
		suspicion float64
		alike     int // the users whose cell in this column has the same value
		place     int // among the exceptions
	}
	m := a.matrix
	holders := make([]int, len(m.Columns))
	for c, rows := range m.Columns {
		holders[c] = m.Height(rows)
	}
	ratings := make([]rating, len(exceptions))
	const span = 256 // so long that the exceptions of one user mostly share a Posterior
	search.Spans(len(exceptions), span, func() func(from, to int) {
		p := a.posterior()
		return func(from, to int) {
			for i := from; i < to && ctx.Err() == nil; i++ {
				e := exceptions[i]
				row, column, _ := a.cell(e.User, e.Permission) // the names come from m
				if confidence := p.Confidence(row, column); e.Deny {
					ratings[i] = rating{confidence, len(m.UserNames) - holders[column], i}
				} else {
					ratings[i] = rating{1 - confidence, holders[column], i}
				}
			}
		}
	})
	search.Sort(ctx, ratings, func(x, y rating) int {
		return cmp.Or(cmp.Compare(y.suspicion, x.suspicion), x.alike-y.alike, x.place-y.place)
	})
	if len(ratings) == 0 || ctx.Err() != nil {
		return nil
	}
	suspects := make([]S, len(ratings))
	for i, r := range ratings {
		suspects[i] = S(suspect{exceptions[r.place], r.suspicion})
	}
	return suspects
}

type membership = struct {
	Role        string
	Probability float64
}

// leastProbability is the one percent under which the models promise to list no role.
const leastProbability = 0.01

// LikelyRoles lists the roles that a new user with these permissions probably
// has, the most probable first. It skips repeats and unknown permissions.
func LikelyRoles[M ~membership](a *Answers, permissions []string) []M {
	if a == nil || len(a.roleNames) == 0 {
		return nil
	}
	p := a.posterior()
	defer a.posteriors.Put(p)
	probabilities := make([]float64, len(a.roleNames))
	columns, held := a.holdings(permissions)
	p.Memberships(probabilities, columns, held)

	var likely []M
	for role, probability := range probabilities {
		if probability >= leastProbability {
			likely = append(likely, M(membership{a.roleNames[role], min(probability, 1)}))
		}
	}
	slices.SortFunc(likely, func(first, second M) int {
		x, y := membership(first), membership(second)
		return cmp.Or(cmp.Compare(y.Probability, x.Probability), cmp.Compare(x.Role, y.Role))
	})
	return likely
}

// holdings returns the columns in which the named permissions lie, and how many lie in each.
func (a *Answers) holdings(permissions []string) (columns []int32, held []float64) {
	known, _ := sets.Number(a.matrix.PermissionNames, permissions)
	columns = sets.Map(known, a.matrix.ColumnOf)
	held = make([]float64, len(columns))
	for _, p := range known {
		i, _ := slices.BinarySearch(columns, a.matrix.ColumnOf[p])
		held[i]++
	}
	return columns, held
}
