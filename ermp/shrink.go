package ermp

import (
	"math"
	"math/bits"
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// A group is some roles with the cells that they are responsible for.
type group struct {
	roles  []draft.Role
	duties []duty // by ascending row
}

const (
	shrinkPasses = 8

	// All passes together get these steps for each cell and pair of roles, which
	// keeps small inputs quick, up to a limit.
	shrinkStepsPerChoice = 1e4
	shrinkSteps          = 8e9

	// A window is searched only if its budget pays for assessing all its rows
	// this often, and if doing so once does not delay cancellation.
	leastLoads   = 100
	maxLoadSteps = 3e7
)

// shrink returns as few exact roles as it can find, from plain ones, and stops
// at a number that is enough. It splits the roles into groups that fit a window,
// shrinks each, and merges those that fit one together then.
func shrink(run *search.Run, m *reduced.Matrix, plain []draft.Role, enough int) solution {
	enough = max(enough, bits.Len(uint(len(m.Columns)))) // no two columns can be in the same roles
	k := float64(len(plain))
	steps := run.Effort() * min(shrinkSteps, shrinkStepsPerChoice*float64(m.Cells())*k*k) / shrinkPasses
	groups, roles := split(run, m, plain), plain
	for pass := 0; pass < shrinkPasses && len(roles) > enough && !run.Over(); pass++ {
		run.Report("trading roles for denials", pass, shrinkPasses)
		groups = merge(groups)
		tries := 1
		if len(groups) == 1 {
			tries = 2 // for two cores
		}
		found := make([][]draft.Role, tries*len(groups))
		search.Each(len(found), func(task int) {
			g := groups[task/tries]
			number := uint64(pass*len(plain)*2 + task)
			found[task] = g.shrink(run, m, number, steps/float64(len(found)), enough-(len(roles)-len(g.roles)), (pass+task)%2 == 0)
		})
		for task, fewer := range found {
			if g := &groups[task/tries]; len(fewer) < len(g.roles) {
				g.roles = fewer
			}
		}
		roles = nil
		for _, g := range groups {
			roles = append(roles, g.roles...)
		}
	}
	return newSolution(m, roles, 0)
}

// split makes groups of plain roles, and gives each cell to the first that
// grants it. The result is unfinished if the run is over.
func split(run *search.Run, m *reduced.Matrix, plain []draft.Role) []group {
	plain = slices.Clone(plain)
	slices.SortStableFunc(plain, func(a, b draft.Role) int { return len(b.Rows) - len(a.Rows) })
	var groups []group
	for roles := range slices.Chunk(plain, windowRoles) {
		groups = append(groups, group{roles: roles})
	}
	given := sets.NewMarks(len(m.Columns))
	for row, taken := range rolesOfRows(run, m, plain) {
		if row%rowsPerPoll == 0 && run.Over() {
			break
		}
		given.Clear()
		columns := make([]int32, 0, len(m.Rows[row]))
		for i, role := range taken {
			for _, c := range plain[role].Columns {
				if given.Add(c) {
					columns = append(columns, c)
				}
			}
			if at := int(role) / windowRoles; len(columns) > 0 && (i+1 == len(taken) || int(taken[i+1])/windowRoles != at) {
				slices.Sort(columns)
				groups[at].duties, columns = append(groups[at].duties, duty{int32(row), columns}), columns[len(columns):]
			}
		}
	}
	return groups
}

// merge joins neighbouring groups that fit one window.
func merge(groups []group) []group {
	var merged []group
	for _, g := range groups {
		last := len(merged) - 1
		if last < 0 || len(merged[last].roles)+len(g.roles) > windowRoles {
			merged = append(merged, g)
			continue
		}
		merged[last] = group{slices.Concat(merged[last].roles, g.roles), joinDuties(merged[last].duties, g.duties)}
	}
	return merged
}

func joinDuties(a, b []duty) []duty {
	joined := make([]duty, 0, len(a)+len(b))
	for len(a) > 0 && len(b) > 0 {
		switch {
		case a[0].row < b[0].row:
			joined, a = append(joined, a[0]), a[1:]
		case a[0].row > b[0].row:
			joined, b = append(joined, b[0]), b[1:]
		default:
			joined, a, b = append(joined, duty{a[0].row, sets.Union(nil, a[0].columns, b[0].columns)}), a[1:], b[1:]
		}
	}
	return append(append(joined, a...), b...)
}

// shrink returns fewer roles for the duties of g if it finds any, and otherwise
// the present ones.
func (g group) shrink(run *search.Run, m *reduced.Matrix, task uint64, steps float64, enough int, weighted bool) []draft.Role {
	perRow := float64(len(g.roles) * 4)
	if run.Over() || float64(len(g.duties))*perRow > min(steps, maxLoadSteps) {
		return g.roles
	}
	w := newWindow(m, g.duties, run.Over)
	if w == nil || w.loadSteps(len(g.roles)) > min(steps/leastLoads, maxLoadSteps) {
		return g.roles
	}
	a := newAnnealer(w, w.codes(g.roles), run.Rand(search.ERMPWindows.Task(int(task))), run.Budget(steps))
	codes := a.shrink(max(1, enough), weighted)
	if codes == nil || run.Err() != nil {
		return g.roles
	}
	return w.roles(run, codes)
}

// loadSteps estimates the work of assessing all rows.
func (w *window) loadSteps(roles int) float64 {
	steps := float64(len(w.rows) * roles * (4 + len(w.columns)/64))
	for _, p := range w.rows {
		steps += float64(3 * len(p.held))
	}
	return steps
}

// shrink drops a role whenever nothing is missing, and returns the codes of the
// last time but the first that it was so. A weighted search raises the prices
// of the rows that stay faulty, which drives it out of local optima.
func (a *annealer) shrink(enough int, weighted bool) (best []roleSet) {
	const movesPerColumn = 2 // between changes of price
	temperature := 0.35
	if weighted {
		temperature = 0.25
	}
	for start := a.live.len(); ; {
		if a.cost == 0 {
			codes, roles := slices.Clone(a.codes), a.used()
			if roles.len() < start {
				best = codes
			}
			if roles.len() <= enough || a.budget.Spent() {
				return best
			}
			a.dropCheapest(codes, roles)
			continue
		}
		for moves := movesPerColumn * len(a.codes); moves > 0 && a.cost > 0; moves-- {
			if a.budget.Spent() {
				return best
			}
			a.move(temperature)
		}
		if weighted {
			a.reprice()
		}
	}
}

// used returns the roles that carry something.
func (a *annealer) used() (roles roleSet) {
	for _, code := range a.codes {
		roles |= code
	}
	return roles
}

// dropCheapest loads codes without the role, of a few, that is missed least.
func (a *annealer) dropCheapest(codes []roleSet, roles roleSet) {
	const candidates = 8
	for row := range a.rowPrices {
		a.rowPrices[row] = 1
	}
	cheapest, least := roleSet(0), math.MaxInt
	for untried, tries := roles, candidates; untried != 0 && tries > 0 && (cheapest == 0 || !a.budget.Spent()); tries-- {
		role := a.bitOf(untried)
		if a.load(codes, roles&^role); a.cost < least {
			cheapest, least = role, a.cost
		}
		untried &^= role
	}
	a.load(codes, roles&^cheapest)
}

// reprice makes the faulty rows dearer, and now and then all rows cheaper.
func (a *annealer) reprice() {
	const forgetting = 0.1
	if a.random.Float64() < forgetting {
		for row, price := range a.rowPrices {
			a.rowPrices[row] = max(1, price-1)
		}
	}
	a.cost = 0
	for _, row := range a.faulty {
		a.rowPrices[row]++
		a.cost += a.rowPrices[row] * a.states[row].missing
	}
}
