package wsc

import (
	"math"
	"math/rand/v2"

	"example.com/rolemine/internal/search"
)

// The temperatures of a search, in units of a usual price.
const hottest, coldest = 0.45, 0.1

// A schedule is one cooling. A step is about a nanosecond of one core.
type schedule struct {
	steps     int
	hot, cold float64
	rng       *rand.Rand
	stage     string // for progress reports; empty for none
	first     bool   // no other cooling comes before it
}

// quenchShare is the last part of a schedule, which takes no move for the worse.
const quenchShare = 0.04

func (sc *schedule) temperature(done int) float64 {
	progress := float64(done) / float64(sc.steps) / (1 - quenchShare)
	if progress >= 1 {
		return 0
	}
	return sc.hot + (sc.cold-sc.hot)*progress
}

// follow calls work with one temperature after another, until the steps that it
// returns add up to the schedule's. If time runs short, it skips to the quench.
func (sc *schedule) follow(run *search.Run, work func(temperature float64) int) {
	warm := run.Share(1 - 2*quenchShare)
	for done, reported := 0, -1; done < sc.steps && !run.Over(); {
		temperature := sc.temperature(done)
		if warm.Over() {
			temperature = 0
		}
		done += work(temperature)
		if percent := min(100, int(100*float64(done)/float64(sc.steps))); percent > reported && sc.stage != "" {
			reported = percent
			run.Report(sc.stage, percent, 100)
		}
	}
}

// recordsUpTo is the number of cells up to which saving a state is so cheap, and
// its best moments so fleeting, that cool saves every record.
const recordsUpTo = 300

// cool anneals the state on one core. It may return a state that it passed through.
func (s *state) cool(run *search.Run, sc schedule) (record *solution) {
	w := newWorker(s)
	w.source.Seed(sc.rng.Uint64(), sc.rng.Uint64())
	stint := min(sc.steps/50, 200_000) + 1
	sc.follow(run, func(temperature float64) int {
		for w.coverer.steps = 0; w.coverer.steps < stint; {
			if w.step(temperature) {
				w.commit(&w.trial)
				s.rest()
				if s.cells <= recordsUpTo && (record == nil || s.cost < record.cost-tiny) {
					record = s.save()
				}
			}
		}
		return w.coverer.steps
	})
	return record
}

// tasks is the number of pieces of a round. It is fixed, so that the result does
// not depend on the number of cores.
const tasks = 16

// coolTogether anneals the state on all cores, in rounds. In a round, moves are
// weighed side by side against the same state, and those that passed are then
// checked again and carried out in a fixed order. Few pass, and in a large state
// few of those touch the same nodes, so little work is lost.
func (s *state) coolTogether(run *search.Run, sc schedule) (record *solution) {
	idle := make(chan *worker, tasks)
	for range min(tasks, search.Workers()) {
		idle <- newWorker(s)
	}
	judge := newWorker(s)
	stint := int(min(1000*math.Sqrt(float64(s.cells)), 1e6, float64(sc.steps)/50/tasks)) + 1
	var (
		passed [tasks][]*trial
		spent  [tasks]int
	)
	sc.follow(run, func(temperature float64) int {
		round := sc.rng.Uint64()
		search.Each(tasks, func(task int) {
			w := <-idle
			w.source.Seed(round, uint64(task)*0x9e3779b97f4a7c15)
			passed[task] = passed[task][:0]
			for w.coverer.steps = 0; w.coverer.steps < stint; {
				if w.step(temperature) {
					passed[task] = append(passed[task], w.trial.clone())
				}
			}
			spent[task] = w.coverer.steps
			idle <- w
		})
		judge.coverer.steps = 0
		for task, trials := range passed {
			judge.spend(spent[task])
			for _, t := range trials {
				if judge.refresh(t) {
					judge.commit(t)
				}
			}
		}
		s.rest()
		return judge.coverer.steps
	})
	return nil
}
