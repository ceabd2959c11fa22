// Package holdout splits the users of a matrix into those that a model learns
// from and those that test it, and finds each test user's nearest neighbour.
package holdout

import (
	"math/rand/v2"
	"slices"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/sets"
)

// A Part is some of the users of a reduced matrix, over all of its columns.
// Users who hold nothing make one empty row. It is read-only.
type Part struct {
	Rows    [][]int32 // row → its columns
	Columns [][]int32 // column → its rows
	Weights []float64 // row → the number of users in it
	Widths  []float64 // column → the number of permissions in it
	First   []int32   // row → one of its users, by index in the UPA

	Users, Permissions, Grants float64 // the sizes before merging
	Ones                       int     // the number of ones after merging
}

// Folds is the number of parts into which users are dealt, of which one is held
// out. Five is the choice of Frank, Buhmann and Basin.
const Folds = 5

// Shuffled returns the users of m in random order.
func Shuffled(m *reduced.Matrix, random *rand.Rand) []int32 {
	users := make([]int32, len(m.UserNames))
	for u := range users {
		other := random.IntN(u + 1)
		users[u], users[other] = users[other], int32(u)
	}
	return users
}

// Split deals the users of m at random, four fifths for training and the rest
// for testing. Given two users, neither list is empty.
func Split(m *reduced.Matrix, random *rand.Rand) (training, test []int32) {
	users := Shuffled(m, random)
	heldOut := max(1, (len(users)+Folds/2)/Folds)
	cut := max(0, len(users)-heldOut)
	return users[:cut], users[cut:]
}

// Whole returns all the users of m. Rows keep their numbers, and the empty row,
// if there is one, is last.
func Whole(m *reduced.Matrix) *Part {
	p := &Part{Rows: m.Rows, Columns: m.Columns}
	for _, users := range m.Users {
		p.Weights = append(p.Weights, float64(len(users)))
		p.First = append(p.First, users[0])
	}
	if len(m.Idle) > 0 {
		p.Rows = append(slices.Clip(p.Rows), nil)
		p.Weights = append(p.Weights, float64(len(m.Idle)))
		p.First = append(p.First, m.Idle[0])
	}
	return p.measured(m)
}

// Of returns the given users of m, taken in order until the part has maxOnes ones.
func Of(m *reduced.Matrix, users []int32, maxOnes int) *Part {
	p := &Part{}
	place := make([]int, len(m.Rows)+1) // row of m, plus one → row of p, plus one
	for i, ones := 0, 0; i < len(users) && ones < maxOnes; i++ {
		row := m.RowOf[users[i]]
		if place[row+1] == 0 {
			var columns []int32
			if row >= 0 {
				columns = m.Rows[row]
			}
			p.Rows = append(p.Rows, columns)
			p.Weights = append(p.Weights, 0)
			p.First = append(p.First, users[i])
			place[row+1] = len(p.Rows)
			ones += len(columns)
		}
		p.Weights[place[row+1]-1]++
	}
	p.Columns = sets.Invert(p.Rows, len(m.Columns))
	return p.measured(m)
}

// measured fills in the widths and the sizes.
func (p *Part) measured(m *reduced.Matrix) *Part {
	p.Widths = make([]float64, len(m.Columns))
	p.Permissions = float64(len(m.PermissionNames))
	for c, permissions := range m.Permissions {
		p.Widths[c] = float64(len(permissions))
	}
	for r, row := range p.Rows {
		p.Users += p.Weights[r]
		p.Grants += p.Weights[r] * p.Width(row)
		p.Ones += len(row)
	}
	return p
}

// Cells returns the number of pairs of a user and a permission.
func (p *Part) Cells() float64 { return p.Users * p.Permissions }

// Width returns the number of permissions in a set of columns.
func (p *Part) Width(columns []int32) float64 {
	width := 0.0
	for _, c := range columns {
		width += p.Widths[c]
	}
	return width
}

// Transposed returns a view of p with users and permissions swapped. It has no First.
func (p *Part) Transposed() *Part {
	return &Part{
		Rows: p.Columns, Columns: p.Rows, Weights: p.Widths, Widths: p.Weights,
		Users: p.Permissions, Permissions: p.Users, Grants: p.Grants, Ones: p.Ones,
	}
}
