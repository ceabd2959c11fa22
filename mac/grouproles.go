package mac

import (
	"math"
	"math/rand/v2"
	"slices"

	"example.com/rolemine/internal/sets"
)

// Under heavy noise no single user shows whether they have a small role, but the
// users of a group together do. So these proposals take or leave whole groups.

// A groupResidual is a residual that knows the groups of its rows.
type groupResidual struct {
	*residual
	rowsOf  [][]int32 // group → its rows
	groupOf []int32   // row → its group, or -1
	sizes   []float64 // group → its users
	saved   []float64 // group → scratch for a sum
	grouped []int32   // the rows that have a group
}

func (f *fit) groupResidual(r *residual) *groupResidual {
	g := &groupResidual{
		residual: r,
		rowsOf:   f.groupRows,
		groupOf:  slices.Repeat([]int32{-1}, len(f.part.Rows)),
		sizes:    make([]float64, len(f.groupRows)),
		saved:    make([]float64, len(f.groupRows)),
		grouped:  slices.Concat(f.groupRows...),
	}
	for group, rows := range f.groupRows {
		for _, row := range rows {
			g.groupOf[row] = int32(group)
			g.sizes[group] += f.part.Weights[row]
		}
	}
	return g
}

// takers returns the rows of the groups that gain by a role of the given columns,
// and what it costs to name those groups.
func (g *groupResidual) takers(columns []int32) (rows []int32, price float64) {
	clear(g.saved)
	credit := func(rows []int32, perUser float64) {
		for _, row := range rows {
			if group := g.groupOf[row]; group >= 0 {
				g.saved[group] += perUser * g.rows.weights[row]
			}
		}
		g.steps += 2 * len(rows)
	}
	size := 0.0
	for _, column := range columns { // as in partners, every cell is first charged as a miss
		width := g.columns.weights[column]
		size += width
		credit(g.columns.uncovered[column], width*(g.hit+g.miss))
		credit(g.columns.covered[column], width*g.miss)
	}
	for group, users := range g.sizes {
		if users == 0 {
			continue
		}
		if naming := math.Log(g.users / users); g.saved[group]-users*size*g.miss > naming {
			rows = append(rows, g.rowsOf[group]...)
			price += naming
		}
	}
	g.steps += stepsPerLogarithms * len(g.sizes)
	return sets.Of(rows), price
}

// seed returns the columns that the group of a random user seems to have uncovered. At
// times it keeps only one, or those that another group with that one shares.
func (g *groupResidual) seed(random *rand.Rand) []int32 {
	columnsOfGroup := func(row int32) []int32 {
		columns, _, _ := g.partners(&g.rows, &g.columns, g.rowsOf[g.groupOf[row]], 0)
		return columns
	}
	columns := columnsOfGroup(g.grouped[random.IntN(len(g.grouped))])
	kind := seedKinds[random.IntN(len(seedKinds))]
	if len(columns) == 0 || kind == wholeRow {
		return columns
	}
	single := []int32{columns[random.IntN(len(columns))]}
	others, _ := g.takers(single)
	if len(others) == 0 || kind == singleColumn {
		return single
	}
	return sets.Intersect(nil, columns, columnsOfGroup(others[random.IntN(len(others))]))
}

// refine finds the best groups for some columns, and the best columns for those, in turn.
func (g *groupResidual) refine(columns []int32) proposal {
	var best proposal
	for range refinements {
		rows, price := g.takers(columns)
		next, width, gain := g.partners(&g.rows, &g.columns, rows, g.linkPrice)
		gain -= width*g.linkPrice + price
		if gain <= best.gain {
			break
		}
		best = proposal{rows, next, gain}
		columns = next
	}
	return best
}

// groupProposals is the number of seeds for one role. It is more than for other roles,
// since the search for these ends as soon as none of them pays.
const groupProposals = 2 * proposals

// propose returns the best of some proposals. It has no rows if none repays its price.
func (g *groupResidual) propose(random *rand.Rand) proposal {
	var best proposal
	for i := 0; i < groupProposals && len(g.grouped) > 0 && !g.over(); i++ {
		if p := g.refine(g.seed(random)); p.gain > best.gain {
			best = p
		}
	}
	return best
}

// addGroupRoles adds roles for what whole groups have unexplained, while they repay
// their price and there are fewer than the given number.
func (f *fit) addGroupRoles(total int, random *rand.Rand) {
	if len(f.roles) >= total || f.run.Over() {
		return
	}
	r := f.residual()
	// Roles that are still to be found have hidden their gaps, so the noise is taken to go both ways.
	r.noise = newNoise(f.extra, max(f.missing, f.extra))
	groups := f.groupResidual(r)
	before := len(f.roles)
	f.adopt(r, total, func() proposal { return groups.propose(random) })
	if len(f.roles) > before {
		f.growing = false // the groups say who has these roles, so their gaps are noise
		f.noise = f.likeliestNoise(f.confusion())
	}
}
