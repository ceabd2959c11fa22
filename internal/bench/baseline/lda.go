package baseline

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/stats/usage"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// LDA mines roles from a log by latent Dirichlet allocation. It is RM-LDA in Zhang, Chen,
// Gunter, Liebovitz and Malin (SACMAT 2013, section 5). It needs TopDown.Usage. Its roles
// need not fit the matrix, so it produces Deny.
//
// Users are documents, uses are words, and there are √users topics. Each user then takes
// their n likeliest topics as roles, each role its m likeliest permissions, and annealing
// chooses every n and m.
//
// Chosen here: the topics are fitted by 100 rounds of EM, with 0.1 added to every count; and
// the λ-distance that the annealing lowers, which the paper does not define, is the number
// of cells given but not held, plus the grants not given, each weighted by its use
// relative to the user's mean.
type LDA struct{}

const (
	ldaRounds    = 100
	ldaSmoothing = 0.1

	// The annealing makes so many moves for each user and role, and cools between these
	// temperatures: from where a wrong cell or two pass, to where none does.
	ldaMoves           = 200
	ldaHottest, ldaEnd = 1.0, 0.02

	// maxLDACells bounds the users times the permissions, which are not merged.
	maxLDACells = 1 << 21
)

// Mine implements [miner.Miner].
func (LDA) Mine(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (*miner.Config, error) {
	return mineGrouped(ctx, "baseline.LDA", upa, reduced.Apart,
		func(run *search.Run, m *reduced.Matrix) ([]draft.Role, error) {
			if td == nil || len(td.Usage) == 0 {
				return nil, fmt.Errorf("%w: there is no usage (TopDown.Usage)", miner.ErrNeedsTopDown)
			}
			if int64(len(m.Rows))*int64(len(m.Columns)) > maxLDACells {
				return nil, errTooLarge
			}
			if err := usage.Check(ctx, td.Usage); err != nil || len(m.Rows) == 0 {
				return nil, err
			}
			counts := make([][]float64, len(m.Rows)) // in the order of each row's columns
			for row, columns := range m.Rows {
				used := td.Usage[m.UserNames[m.Users[row][0]]]
				for _, column := range columns {
					counts[row] = append(counts[row], used[m.PermissionNames[m.Permissions[column][0]]])
				}
			}
			random := run.Rand(search.Named("baseline topics"))
			d := newRounding(m, counts, fitTopics(run, m, counts, random))
			d.anneal(run, random)
			return d.draft(), run.Err()
		})
}

// topics are the two distributions of LDA.
type topics struct {
	ofRow   [][]float64 // row → topic → its probability
	columns [][]float64 // topic → column → its probability
}

// newTopics returns distributions, not yet normalized, whose entries come from fill.
func newTopics(m *reduced.Matrix, fill func() float64) topics {
	table := func(rows, columns int) [][]float64 {
		table := make([][]float64, rows)
		for i := range table {
			table[i] = make([]float64, columns)
			for j := range table[i] {
				table[i][j] = fill()
			}
		}
		return table
	}
	n := int(math.Round(math.Sqrt(float64(len(m.Rows)))))
	return topics{table(len(m.Rows), n), table(n, len(m.Columns))}
}

func (t topics) normalized() topics {
	for _, distribution := range slices.Concat(t.ofRow, t.columns) {
		floats.Scale(1/floats.Sum(distribution), distribution)
	}
	return t
}

func fitTopics(run *search.Run, m *reduced.Matrix, counts [][]float64, random *rand.Rand) topics {
	t := newTopics(m, func() float64 { return ldaSmoothing + random.Float64() }).normalized()
	shares := make([]float64, len(t.columns))
	for round := 0; round < ldaRounds && run.Err() == nil; round++ {
		next := newTopics(m, func() float64 { return ldaSmoothing })
		for row, columns := range m.Rows {
			for i, column := range columns {
				for topic := range shares {
					shares[topic] = t.ofRow[row][topic] * t.columns[topic][column]
				}
				scale := counts[row][i] / floats.Sum(shares)
				for topic, share := range shares {
					next.ofRow[row][topic] += scale * share
					next.columns[topic][column] += scale * share
				}
			}
		}
		t = next.normalized()
	}
	return t
}

// A ranking is indices from the likeliest down, of which the first few are taken.
type ranking struct {
	order []int32
	taken int
}

func rank(probabilities []float64) ranking {
	order := make([]int32, len(probabilities))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(probabilities[b], probabilities[a]) })
	return ranking{order: order}
}

func (r *ranking) chosen() []int32 { return r.order[:r.taken] }

// A rounding turns topics into roles.
type rounding struct {
	rolesOf []ranking   // row → topics
	carried []ranking   // topic → columns
	members [][]int32   // topic → the rows that have taken it
	prices  [][]float64 // row → column → what giving it adds to the λ-distance
	givers  [][]int     // row → column → the row's roles that carry it
}

// newRounding starts each role from the permissions that are likelier than average in its topic.
func newRounding(m *reduced.Matrix, counts [][]float64, t topics) *rounding {
	d := &rounding{members: make([][]int32, len(t.columns))}
	for _, probabilities := range t.columns {
		r := rank(probabilities)
		for r.taken < len(r.order) && probabilities[r.order[r.taken]]*float64(len(r.order)) >= 1 {
			r.taken++
		}
		d.carried = append(d.carried, r)
	}
	for row, columns := range m.Rows {
		prices := slices.Repeat([]float64{1}, len(m.Columns))
		mean := max(floats.Sum(counts[row])/float64(len(columns)), math.SmallestNonzeroFloat64)
		for i, column := range columns {
			prices[column] = -counts[row][i] / mean
		}
		d.prices = append(d.prices, prices)
		d.givers = append(d.givers, make([]int, len(m.Columns)))
		d.rolesOf = append(d.rolesOf, rank(t.ofRow[row]))
	}
	return d
}

// give adds by, which is 1 or -1, to the givers of some cells, and returns the change in distance.
func (d *rounding) give(rows, columns []int32, by int) (change float64) {
	for _, row := range rows {
		for _, column := range columns {
			before := d.givers[row][column]
			d.givers[row][column] += by
			if before == 0 || before+by == 0 {
				change += float64(by) * d.prices[row][column]
			}
		}
	}
	return change
}

// step takes one more of a ranking or, if by is -1, one less, and returns that one.
func (r *ranking) step(by int) int32 {
	r.taken += by
	return r.order[max(r.taken, r.taken-by)-1]
}

// moveRow gives a row its next role or takes its last, and returns the change in distance.
func (d *rounding) moveRow(row int32, by int) float64 {
	topic := d.rolesOf[row].step(by)
	if by > 0 {
		d.members[topic] = append(d.members[topic], row)
	} else {
		at := slices.Index(d.members[topic], row)
		d.members[topic] = slices.Delete(d.members[topic], at, at+1)
	}
	return d.give([]int32{row}, d.carried[topic].chosen(), by)
}

// moveTopic does the same for a role and its permissions.
func (d *rounding) moveTopic(topic int32, by int) float64 {
	return d.give(d.members[topic], []int32{d.carried[topic].step(by)}, by)
}

func (d *rounding) anneal(run *search.Run, random *rand.Rand) {
	pass := func(rankings []ranking, move func(int32, int) float64, temperature float64) {
		for i := range rankings {
			by := 2*random.IntN(2) - 1
			if taken := rankings[i].taken + by; taken < 0 || taken > len(rankings[i].order) {
				continue
			}
			// An assignment has a small price, or those that change nothing would pile up.
			const assignmentPrice = 0.1
			if move(int32(i), by)+assignmentPrice*float64(by) > temperature*random.ExpFloat64() {
				move(int32(i), -by)
			}
		}
	}
	for round := 0; round < ldaMoves && run.Err() == nil; round++ {
		temperature := ldaHottest * math.Pow(ldaEnd/ldaHottest, float64(round)/ldaMoves)
		pass(d.rolesOf, d.moveRow, temperature)
		pass(d.carried, d.moveTopic, temperature)
	}
}

func (d *rounding) draft() (roles []draft.Role) {
	for topic, rows := range d.members {
		if columns := d.carried[topic].chosen(); len(rows) > 0 && len(columns) > 0 {
			roles = append(roles, draft.Role{Columns: columns, Rows: rows})
		}
	}
	return roles
}
