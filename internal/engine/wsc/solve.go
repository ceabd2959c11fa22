package wsc

import (
	"cmp"
	"math"
	"slices"

	"example.com/rolemine/internal/search"
)

const (
	// The starts compete in this part of the work, and of a time limit. A small matrix
	// has more local optima to tell apart for its size.
	raceShare      = 0.1
	smallRaceShare = 0.25
	raceTime       = 0.6

	// Each cooling on all cores is so many times as long as all before it. One long cooling
	// finds more than several short ones, which only serve to notice convergence.
	cycleGrowth = 5

	// With fewer steps for each cell, a cooling would undo more by heating than it regains.
	leastCycle = 3000

	// Under roundsFrom cells, moves that are weighed side by side overtake each other
	// too often, and the cores anneal separate copies instead.
	roundsFrom = 4000
	copies     = 4

	// A tiny state saves its best moments, and so need not cool. All starts but the
	// first stay above the usual first temperature, falling from this multiple of it.
	tinyReheat = 1.5

	// Every other copy starts hotter by this factor, so that the copies part ways.
	copyReheat = 2.5
)

// budget returns the steps of a search at an effort of 1. It is the least of four
// curves, one for each range of sizes.
func (m *model) budget() float64 {
	cells := float64(m.cells)
	// A tiny matrix has few states, and is mined in unit tests.
	forTiny := 5e5 + 2500*cells*cells
	// From about 500 cells on the user waits for it, about a second at 1,200 cells.
	forSmall := 2.5e7 * math.Sqrt(cells)
	// Up to 35,000 cells that triples. Twice as much again would save about one element
	// in a thousand.
	forMedium := 8e8 + 5e4*cells
	// Beyond, each further cell gets about one move.
	forLarge := 2.5e9 + 900*cells
	if m.noDirect {
		// Every stray grant is then a choice of roles too, and the same result takes longer.
		const withoutDirect = 1.5
		return min(forTiny, forSmall, withoutDirect*min(forMedium, forLarge))
	}
	return min(forTiny, forSmall, forMedium, forLarge)
}

// minimize returns the best solution that it finds, in any way.
func (m *model) minimize(run *search.Run, given []start) *solution {
	var (
		unchanged *solution
		base      []listedRole
	)
	if m.current != nil {
		base = m.valid(run, m.listCurrent())
		if len(base) <= m.MaxRoles {
			unchanged = m.priced(run, slices.Clip(base))
		}
	}
	if !m.remines() {
		base = m.besideKept(nil)
	}
	isLate := run.Over() && unchanged != nil && m.remines() && len(base) > 0 && !m.noDirect
	if m.cells == 0 || isLate || run.Err() != nil {
		return cheapest(unchanged, m.withoutRoles(run))
	}
	sp := m.split(base)
	if sp == nil {
		return cheapest(m.search(run, given, m.listCurrent()), unchanged)
	}
	all := []*solution{sp.solve(run, given), unchanged, m.withoutRoles(run)}
	for _, from := range given {
		all = append(all, m.asGiven(run, from(run)))
	}
	best := cheapest(all...)
	if m.noDirect && best.directRow != none {
		// The other rows may have used up what the limits allow.
		return cheapest(m.search(run, given, sp.currentOrNone()), best)
	}
	if m.isPlain() && m.matrix != nil && !m.isSimple(best) {
		return cheapest(best, m.asGiven(run, m.quickCover(run).trimmed(run)))
	}
	return best
}

// search anneals the given starts, the current roles and the starts that suit the model.
func (m *model) search(run *search.Run, given []start, now []listedRole) *solution {
	noRoles := m.withoutRoles(run) // takes time too, which is gone once the search has ended
	starts, cover := m.starts(run, given, now)
	best := cheapest(m.solve(run, starts), noRoles)
	if cover == nil || !m.isPlain() {
		return best
	}
	if !cover.isNearlyLeast() && !m.isSimple(best) && !run.Over() {
		cover = m.fullCover(run)
	}
	flat := m.asGiven(run, cover.trimmed(run))
	if flat == nil || flat.cost >= best.cost {
		return best
	}
	return cheapest(m.solve(run, []admittedStart{flat.start}), flat)
}

// isSimple reports whether a solution is so near the least that any flat cover costs,
// one element for each user and each permission, that a longer search for one is not
// worth its time.
func (m *model) isSimple(s *solution) bool {
	const near = 3 // times; the public sets of real systems are within 2.2, the generated ones above
	least := 0.0
	for row, users := range m.weights {
		if len(m.rows[row]) > 0 {
			least += m.User * float64(users)
		}
	}
	for c, rows := range m.columns {
		if len(rows) > 0 {
			least += m.Permission * float64(1+m.extra[c])
		}
	}
	return s.cost <= near*least
}

// solve anneals each start briefly, and goes on from the best until it has converged.
// It returns nil if the run is over before it has any solution.
func (m *model) solve(run *search.Run, starts []admittedStart) *solution {
	steps := run.Steps(m.budget())
	if len(starts) == 1 && m.cells >= roundsFrom {
		sc := m.schedule(run, steps, 0, "improving roles")
		sc.isFirst = true
		return m.improve(run, starts[0], sc, (*state).annealInCycles)
	}
	run.Report("trying starts", 0, 0)
	share := raceShare
	if m.cells < roundsFrom {
		share = smallRaceShare
	}
	spent := int(share * float64(steps))
	ranked := m.race(run, raceTime, starts, spent, 1)
	if len(ranked) == 0 {
		return nil
	}
	best := ranked[0]
	if m.cells >= roundsFrom {
		sc := m.schedule(run, steps-spent, 0, "improving roles")
		return cheapest(m.improve(run, best.start, sc, (*state).annealInCycles), best)
	}
	run.Report("improving roles", 0, 0)
	for task := 1 + len(starts); !run.Over(); task += copies {
		again := slices.Repeat([]admittedStart{best.start}, copies)
		if len(ranked) > 1 {
			again[copies-1] = ranked[1].start
		}
		cycle := nextCycle(spent, steps, 1)
		ranked = m.race(run, float64(cycle)/float64(max(1, steps-spent)), again, cycle, task)
		spent += cycle
		before := best
		best = cheapest(append(ranked, before)...)
		if spent >= steps || m.hasConverged(run, before.cost, best.cost) {
			break
		}
	}
	return best
}

// nextCycle returns the steps of the next cooling: several times those of all before
// it, or all that are left if those are hardly more.
func nextCycle(spent, steps, growth int) int {
	if left := steps - spent; left/2 < growth*spent || spent == 0 {
		return left
	}
	return growth * spent
}

// hasConverged reports whether a cooling changed the cost too little for a longer one
// to follow. One that ends above its start was too short to undo the heating.
func (m *model) hasConverged(run *search.Run, before, after float64) bool {
	const (
		gainPerCell = 3e-5 // in least prices, at an effort of 1
		leastGain   = 1e-3 // above the price of any free elements
	)
	return math.Abs(before-after) < max(leastGain, gainPerCell*float64(m.cells)/run.Effort())
}

// annealInCycles cools the state again and again on all cores, each time for longer,
// until that gains nothing. It returns the best result.
func (s *state) annealInCycles(run *search.Run, sc schedule) (best *solution) {
	sc.total = sc.steps
	sc.steps = max(min(sc.total, int(s.budget()))/(1+cycleGrowth), leastCycle*s.cells)
	if 3*sc.steps > sc.total {
		sc.steps = sc.total
	}
	previous := s.cost
	for {
		s.annealInRounds(run.Share(float64(sc.steps)/float64(sc.total-sc.before)), sc)
		if run.Err() != nil {
			return nil
		}
		best = cheapest(s.save(run), best)
		sc.before += sc.steps
		if sc.before >= sc.total || run.Over() || s.hasConverged(run, previous, best.cost) {
			return best
		}
		previous = best.cost
		sc.steps = nextCycle(sc.before, sc.total, cycleGrowth)
	}
}

// race anneals each start on one core, with an equal share of the steps, and ranks the
// results. It takes a share of the time. The first race of a search has firstTask 1.
func (m *model) race(run *search.Run, timeShare float64, starts []admittedStart, steps, firstTask int) []*solution {
	run = run.Share(timeShare)
	results := make([]*solution, len(starts))
	search.Each(len(starts), func(i int) {
		sc := m.schedule(run, steps/len(starts), firstTask+i, "")
		sc.isFirst = firstTask+i == 1
		switch {
		case m.cells <= saveBestUpTo && i > 0:
			sc.cold = sc.hot
			sc.hot *= tinyReheat
		case firstTask > 1 && i%2 == 1:
			sc.hot *= copyReheat
		}
		share := run
		if i > 0 || search.Workers() == 1 { // the first may be slow to make, and has a core to itself
			waiting := (len(starts) - 1 - i) / max(1, search.Workers()-1)
			share = run.Share(1 / float64(1+waiting))
		}
		results[i] = m.improve(share, starts[i], sc, (*state).anneal)
	})
	return rank(results)
}

// improve is like annealFrom, but repairs forbidden direct grants and anneals again.
func (m *model) improve(run *search.Run, from admittedStart, sc schedule, anneal annealer) *solution {
	if !m.needsRepair() {
		return m.annealFrom(run, from, sc, anneal)
	}
	sc.steps = (sc.steps + 1) / 2
	first := m.annealFrom(run.Share(0.5), from, sc, anneal)
	if first == nil {
		return nil
	}
	return cheapest(first, m.annealFrom(run, m.repaired(first), sc, anneal))
}

// annealFrom anneals a start, and returns the better of it and the result, or nil if
// there is no such start or the run is over first.
func (m *model) annealFrom(run *search.Run, from admittedStart, sc schedule, anneal annealer) *solution {
	// Listing each grant of a large matrix as an exception would take longer
	// than loading one start, and be of less use.
	loading, enforcing := run, run
	if len(m.rows) > sampleFrom && sc.isFirst && !m.remines() {
		loading = run.Untimed()
		if m.allowsAnyRole() {
			enforcing = loading // it only drops unused roles
		}
	}
	if loading.Over() {
		return nil
	}
	roles := from(run, sc.rng)
	if roles == nil {
		return nil
	}
	s := m.load(loading, roles)
	if s == nil || !newWorker(s, enforcing).enforce(enforcing) {
		return nil
	}
	loaded := s.save(run)
	if run.Over() {
		return loaded
	}
	return cheapest(loaded, anneal(s, run, sc))
}

// rank puts the solutions in order of cost, and drops the nil ones.
func rank(all []*solution) []*solution {
	all = slices.DeleteFunc(all, func(s *solution) bool { return s == nil })
	slices.SortStableFunc(all, func(a, b *solution) int { return cmp.Compare(a.cost, b.cost) })
	return all
}

// cheapest returns the first solution of the least cost, or nil if all are nil.
func cheapest(all ...*solution) *solution {
	ranked := rank(all)
	if len(ranked) == 0 {
		return nil
	}
	return ranked[0]
}
