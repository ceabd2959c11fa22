package wsc

import (
	"cmp"
	"math"
	"slices"

	"example.com/rolemine/internal/search"
)

const (
	// raceShare is the part of the work in which the starts compete.
	raceShare = 0.3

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

// budget returns the steps of a search at an effort of 1. It is the least of three
// curves, one for each range of sizes.
func (m *model) budget() float64 {
	cells := float64(m.cells)
	// A tiny matrix has few states, and is mined in unit tests: 100 cells get 25 ms.
	forTiny := 5e5 + 2500*cells*cells
	// From about 500 cells on the user waits for it: 10,000 cells get 2.5 s.
	forMedium := 2.5e7 * math.Sqrt(cells)
	// From about 33,000 cells on, 4.5 s and a few moves for each cell.
	forLarge := 4.5e9 + 1500*cells
	return min(forTiny, forMedium, forLarge)
}

// solve anneals each start briefly, and goes on from the best. It returns nil if
// the run is over before it has any solution.
func (m *model) solve(run *search.Run, starts []start) *solution {
	steps := run.Steps(m.budget())
	if len(starts) == 1 && m.cells >= roundsFrom {
		sc := m.schedule(run, steps, 0, "improving roles")
		sc.isFirst = true
		return m.improve(run, starts[0], sc, (*state).annealInRounds)
	}
	run.Report("trying starts", 0, 0)
	raceSteps := int(raceShare * float64(steps))
	ranked := m.race(run.Share(2*raceShare), starts, raceSteps, 1)
	if len(ranked) == 0 {
		return nil
	}
	winner := ranked[0]
	if m.cells >= roundsFrom {
		sc := m.schedule(run, steps-raceSteps, 0, "improving roles")
		return cheapest(m.improve(run, winner.start, sc, (*state).annealInRounds), winner)
	}
	run.Report("improving roles", 0, 0)
	again := slices.Repeat([]start{winner.start}, copies)
	if len(ranked) > 1 {
		again[copies-1] = ranked[1].start
	}
	return cheapest(append(m.race(run, again, steps-raceSteps, 1+len(starts)), winner)...)
}

// race anneals each start on one core, with an equal share of the steps, and
// ranks the results. The first race of a search has firstTask 1.
func (m *model) race(run *search.Run, starts []start, steps, firstTask int) []*solution {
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
		waiting := (len(starts) - 1 - i) / search.Workers()
		results[i] = m.improve(run.Share(1/float64(1+waiting)), starts[i], sc, (*state).anneal)
	})
	return rank(results)
}

// improve is like annealFrom, but repairs forbidden direct grants and anneals again.
func (m *model) improve(run *search.Run, from start, sc schedule, anneal annealer) *solution {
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
// the run is over first.
func (m *model) annealFrom(run *search.Run, from start, sc schedule, anneal annealer) *solution {
	// Listing each grant of a large matrix as an exception would take longer
	// than loading one start, and be of less use.
	loading, enforcing := run, run
	if len(m.rows) > sampleFrom && sc.isFirst {
		loading = run.Untimed()
		if m.allowsAnyRole() {
			enforcing = loading // it only drops unused roles
		}
	}
	if loading.Over() {
		return nil
	}
	s := m.load(loading, from(run, sc.rng))
	if s == nil || !newWorker(s).enforce(enforcing) {
		return nil
	}
	loaded := s.save()
	if run.Over() {
		return loaded
	}
	passed := anneal(s, run, sc)
	if run.Err() != nil {
		return nil
	}
	return cheapest(loaded, passed, s.save())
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
