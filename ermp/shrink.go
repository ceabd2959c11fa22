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
	roles   []draft.Role
	demands []demand // by ascending row
}

const (
	// shrinkPasses share the work equally. Groups merge only between passes, so
	// fewer leave more of them apart, and more give each too little time to settle.
	shrinkPasses = 8

	// All passes together get these steps for each cell and pair of roles, which
	// keeps small inputs quick, up to a limit of some seconds.
	shrinkStepsPerChoice = 1e4
	shrinkSteps          = 8e9

	// loneGroupTries is the searches of a group that has no others beside it, so that
	// a second core has work.
	loneGroupTries = 2

	// A window is searched only if its budget pays for assessing all its rows
	// this often, and if doing so once does not delay cancellation.
	leastLoads   = 100
	maxLoadSteps = 3e7

	// stepsPerRowAndRole is the least that one role adds to assessing a row.
	stepsPerRowAndRole = stepsPerLiveRole + 1
)

// An attempt is one search for fewer roles for a group.
type attempt struct {
	stream search.Stream
	steps  float64
	enough int // roles, at which it stops

	// reprices raises the prices of the rows that stay faulty, which drives the search
	// out of local optima. Neither way is the better on all inputs, so they take turns.
	reprices bool
}

// shrink returns as few exact roles as it can find, from plain ones, and stops
// at a number that is enough. It splits the roles into groups that fit a window,
// shrinks each, and merges those that fit one together then.
func shrink(run *search.Run, m *reduced.Matrix, plain []draft.Role, enough int) solution {
	enough = max(enough, bits.Len(uint(len(m.Columns)))) // no two columns can be in the same roles
	k := float64(len(plain))
	steps := run.Effort() * min(shrinkSteps, shrinkStepsPerChoice*float64(m.Cells())*k*k) / shrinkPasses
	groups := split(run, m, plain)
	roles := plain
	for pass := 0; pass < shrinkPasses && len(roles) > enough && !run.Over(); pass++ {
		run.Report("trading roles for denials", pass, shrinkPasses)
		groups = merge(groups)
		tries := 1
		if len(groups) == 1 {
			tries = loneGroupTries
		}
		found := make([][]draft.Role, tries*len(groups))
		search.Each(len(found), func(task int) {
			g := groups[task/tries]
			found[task] = g.shrink(run, m, attempt{
				stream:   search.ERMPWindows.Task(pass*len(plain)*loneGroupTries + task),
				steps:    steps / float64(len(found)),
				enough:   max(1, enough-(len(roles)-len(g.roles))),
				reprices: (pass+task)%2 == 0,
			})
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
	over := run.Poll()
	for row, taken := range rolesOfRows(run, m, plain) {
		if over.Stop(len(taken) * len(m.Rows[row])) {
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
			at := int(role) / windowRoles
			endsGroup := i+1 == len(taken) || int(taken[i+1])/windowRoles != at
			if endsGroup && len(columns) > 0 {
				slices.Sort(columns)
				groups[at].demands = append(groups[at].demands, demand{int32(row), columns})
				columns = columns[len(columns):]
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
		merged[last].roles = slices.Concat(merged[last].roles, g.roles)
		merged[last].demands = joinDemands(merged[last].demands, g.demands)
	}
	return merged
}

func joinDemands(a, b []demand) []demand {
	joined := make([]demand, 0, len(a)+len(b))
	for len(a) > 0 && len(b) > 0 {
		switch {
		case a[0].row < b[0].row:
			joined = append(joined, a[0])
			a = a[1:]
		case a[0].row > b[0].row:
			joined = append(joined, b[0])
			b = b[1:]
		default:
			joined = append(joined, demand{a[0].row, sets.Union(nil, a[0].columns, b[0].columns)})
			a = a[1:]
			b = b[1:]
		}
	}
	return append(append(joined, a...), b...)
}

// shrink returns fewer roles for the demands of g if it finds any, and otherwise
// the present ones.
func (g group) shrink(run *search.Run, m *reduced.Matrix, try attempt) []draft.Role {
	leastSteps := float64(len(g.demands)) * float64(len(g.roles)*stepsPerRowAndRole)
	if run.Over() || leastSteps > min(try.steps, maxLoadSteps) {
		return g.roles
	}
	w := newWindow(m, g.demands, run.Poll())
	if w == nil || w.loadSteps(len(g.roles)) > min(try.steps/leastLoads, maxLoadSteps) {
		return g.roles
	}
	a := newAnnealer(w, w.carriers(g.roles), run.Rand(try.stream), run.Budget(try.steps))
	carriers := a.shrink(try.enough, try.reprices)
	if carriers == nil || run.Err() != nil {
		return g.roles
	}
	return w.roles(run, carriers)
}

// loadSteps estimates the work of assessing all rows.
func (w *window) loadSteps(roles int) float64 {
	steps := float64(len(w.rows) * roles * (stepsPerRowAndRole + len(w.columns)/64))
	for _, p := range w.rows {
		steps += float64(stepsPerHeldCell * len(p.held))
	}
	return steps
}

const (
	// The temperature is constant, in missing cells. A move that loses one is accepted
	// about once in 17 times, and once in 55 where rising prices also drive the search.
	// A hotter search seldom gets back to a cost of 0, and a colder one sticks.
	plainTemperature    = 0.35
	repricedTemperature = 0.25

	// movesPerColumn are made between changes of price, so that the roles can answer one.
	movesPerColumn = 2

	// priceDecay is the chance that a change of price lowers all prices first. Without
	// it they would only grow, which is like cooling to nothing.
	priceDecay = 0.1

	// dropCandidates is the roles that are tried for dropping. Each costs a load.
	dropCandidates = 8
)

// shrink drops a role whenever nothing is missing. It returns the carriers of the
// fewest roles that missed nothing, or nil if those are the ones that it began with.
func (a *annealer) shrink(enough int, reprices bool) (best []roleSet) {
	temperature := plainTemperature
	if reprices {
		temperature = repricedTemperature
	}
	start := a.live.len()
	for {
		if a.cost == 0 {
			carriers := slices.Clone(a.carriers)
			roles := a.used()
			if roles.len() < start {
				best = carriers
			}
			if roles.len() <= enough || a.budget.Spent() {
				return best
			}
			a.dropCheapest(carriers, roles)
			continue
		}
		for moves := movesPerColumn * len(a.carriers); moves > 0 && a.cost > 0; moves-- {
			if a.budget.Spent() {
				return best
			}
			a.move(temperature)
		}
		if reprices {
			a.reprice()
		}
	}
}

// used returns the roles that carry something.
func (a *annealer) used() (roles roleSet) {
	for _, carrying := range a.carriers {
		roles |= carrying
	}
	return roles
}

// dropCheapest loads the carriers without the role, of a few, that is missed least.
func (a *annealer) dropCheapest(carriers []roleSet, roles roleSet) {
	for row := range a.rowPrices {
		a.rowPrices[row] = 1
	}
	var cheapest roleSet
	least := math.MaxInt
	untried := roles
	for range min(dropCandidates, roles.len()) {
		if cheapest != 0 && a.budget.Spent() {
			break
		}
		role := a.bitOf(untried)
		untried &^= role
		a.load(carriers, roles&^role)
		if a.cost < least {
			cheapest = role
			least = a.cost
		}
	}
	a.load(carriers, roles&^cheapest)
}

// reprice makes the faulty rows dearer, and now and then all rows cheaper.
func (a *annealer) reprice() {
	if a.random.Float64() < priceDecay {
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
