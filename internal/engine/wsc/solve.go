package wsc

import (
	"cmp"
	"math"
	"slices"

	"example.com/rolemine/internal/search"
)

const (
	// heatShare is the part of the work in which the starts compete.
	heatShare = 0.3

	// Under togetherFrom cells, moves that are weighed side by side clash too
	// often, and the cores anneal separate copies instead.
	togetherFrom = 4000
	copies       = 4
)

// budget returns the steps of a search at an effort of 1.
func (m *model) budget() float64 {
	cells := float64(m.cells)
	return min(2500*cells*cells+5e5, 2.5e7*math.Sqrt(cells), 4.5e9+1500*cells)
}

// solve anneals each start briefly, and goes on from the best. It returns nil if
// the run is over before it has any solution.
func (m *model) solve(run *search.Run, starts []start) *solution {
	steps := run.Steps(m.budget())
	if len(starts) == 1 && m.cells >= togetherFrom {
		sc := m.schedule(run, steps, 0, "improving roles")
		sc.first = true
		return m.improve(run, starts[0], sc, (*state).coolTogether)
	}
	run.Report("trying starts", 0, 0)
	heat := int(heatShare * float64(steps))
	ranked := m.race(run.Share(2*heatShare), starts, heat, 1)
	if len(ranked) == 0 {
		return nil
	}
	var final []*solution
	if m.cells >= togetherFrom {
		sc := m.schedule(run, steps-heat, 0, "improving roles")
		final = append(final, m.improve(run, ranked[0].start, sc, (*state).coolTogether))
	} else {
		run.Report("improving roles", 0, 0)
		again := slices.Repeat([]start{ranked[0].start}, copies)
		again[copies-1] = ranked[min(1, len(ranked)-1)].start
		final = m.race(run, again, steps-heat, 1+len(starts))
	}
	return rank(append(final, ranked[0]))[0]
}

// race anneals each start on one core, with an equal share of the steps, and
// ranks the results.
func (m *model) race(run *search.Run, starts []start, steps, firstTask int) []*solution {
	results := make([]*solution, len(starts))
	search.Each(len(starts), func(i int) {
		waiting := (len(starts) - 1 - i) / search.Workers()
		sc := m.schedule(run, steps/len(starts), firstTask+i, "")
		sc.first = firstTask+i == 1
		if m.cells <= recordsUpTo && i > 0 {
			sc.cold = sc.hot // it finds most while it roams, and loses no record
			sc.hot *= 1.5
		} else if firstTask > 1 && i%2 == 1 {
			sc.hot *= 2.5 // copies that start alike should not stay alike
		}
		results[i] = m.improve(run.Share(1/float64(1+waiting)), starts[i], sc, (*state).cool)
	})
	return rank(results)
}

// A cooling anneals a state, and may return a solution that it passed through.
type cooling func(*state, *search.Run, schedule) *solution

// improve is like attempt, but repairs forbidden direct grants and cools again.
func (m *model) improve(run *search.Run, from start, sc schedule, cool cooling) *solution {
	if !m.noDirect || m.ownRoles {
		return m.attempt(run, from, sc, cool)
	}
	sc.steps = (sc.steps + 1) / 2
	first := m.attempt(run.Share(0.5), from, sc, cool)
	if first == nil {
		return nil
	}
	return rank([]*solution{first, m.attempt(run, m.repaired(first), sc, cool)})[0]
}

// attempt cools a start, and returns the better of it and the result, or nil if
// the run is over first.
func (m *model) attempt(run *search.Run, from start, sc schedule, cool cooling) *solution {
	// Listing each grant of a large matrix as an exception would take longer
	// than loading one start, and be of less use.
	loading, enforcing := run, run
	if len(m.rows) > sampleFrom && sc.first {
		if loading = run.Untimed(); m.allowsAnyRole() {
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
	best := s.save()
	if run.Over() {
		return best
	}
	record := cool(s, run, sc)
	if run.Err() != nil {
		return nil
	}
	return rank([]*solution{best, record, s.save()})[0]
}

func (m *model) schedule(run *search.Run, steps, task int, stage string) schedule {
	return schedule{steps: max(1, steps), hot: m.hot, cold: m.cold, rng: run.Rand(search.WSCSchedules.Task(task)), stage: stage}
}

// rank puts the solutions in order of cost, and drops the nil ones.
func rank(all []*solution) []*solution {
	all = slices.DeleteFunc(all, func(s *solution) bool { return s == nil })
	slices.SortStableFunc(all, func(a, b *solution) int { return cmp.Compare(a.cost, b.cost) })
	return all
}
