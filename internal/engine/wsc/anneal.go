package wsc

import (
	"math"
	"math/rand/v2"
	"time"

	"example.com/rolemine/internal/search"
)

const (
	// The first temperature, in mean prices. A move that costs one element more is then
	// accepted one time in nine. A hotter start melts what the start got right.
	hottest = 0.45

	// dearestMean, in least prices, bounds that mean, so that one large weight does not melt the
	// structure that the other weights decide.
	dearestMean = 30

	// The last temperature, in least prices, at which such a move is accepted one time
	// in 22,000. Below it nothing moves any more.
	coldest = 0.1

	// quenchShare is the last part of a schedule, which takes no move for the worse.
	quenchShare = 0.04

	// A schedule changes its temperature at least so often.
	leastBatches = 50
)

// A schedule is one cooling, in which the temperature falls in a straight line.
type schedule struct {
	steps         int
	hot, cold     float64
	rng           *rand.Rand
	stage         string // for progress reports; empty for none
	before, total int    // for those reports: the steps of the coolings before it, and of them all
	isFirst       bool   // no other cooling comes before it
}

func (m *model) schedule(run *search.Run, steps, task int, stage string) schedule {
	return schedule{
		steps: max(1, steps),
		hot:   hottest * min(m.Mean, dearestMean*m.Least),
		cold:  coldest * m.Least,
		rng:   run.Rand(search.WSCSchedules.Task(task)),
		stage: stage,
	}
}

// temperature returns the temperature after a share of the schedule.
func (sc *schedule) temperature(progress float64) float64 {
	progress /= 1 - quenchShare
	if progress >= 1 {
		return 0
	}
	return sc.hot + (sc.cold-sc.hot)*progress
}

// follow calls batch with one temperature after another, until the steps that it
// returns add up to the schedule's. Once it is clearly behind its time limit, it cools
// by the clock instead.
func (sc *schedule) follow(run *search.Run, batch func(temperature float64) (steps int)) {
	const mostBehind = 0.1 // of the time; a pause of the machine should not change the result
	var (
		limit    = run.Options().TimeLimit
		began    = time.Now()
		isLate   bool
		reported = -1
	)
	for done := 0; (done < sc.steps || isLate) && !run.Over(); {
		progress := float64(done) / float64(sc.steps)
		if limit > 0 {
			elapsed := float64(time.Since(began)) / float64(limit)
			isLate = isLate || elapsed > progress+mostBehind
			if isLate {
				progress = elapsed
			}
		}
		done += batch(sc.temperature(progress))
		percent := min(100, int(100*float64(sc.before+min(done, sc.steps))/float64(max(sc.total, sc.steps))))
		if percent > reported && sc.stage != "" {
			reported = percent
			run.Report(sc.stage, percent, 100)
		}
	}
}

// An annealer cools a state and returns the best solution that it saved, or nil if the
// context has ended.
type annealer func(*state, *search.Run, schedule) *solution

// saveBestUpTo is the number of cells up to which saving a state is so cheap, and its
// best moments so short, that anneal saves every new best.
const saveBestUpTo = 300

// anneal cools the state on one core.
func (s *state) anneal(run *search.Run, sc schedule) (best *solution) {
	const longestBatch = 200_000 // steps between two looks at the clock
	w := newWorker(s, run)
	w.source.Seed(sc.rng.Uint64(), sc.rng.Uint64())
	batch := min(sc.steps/leastBatches, longestBatch) + 1
	sc.follow(run, func(temperature float64) int {
		for w.coverer.steps < batch {
			if !w.propose(temperature) {
				continue
			}
			w.commit(&w.trial)
			s.endRound()
			if s.cells <= saveBestUpTo && (best == nil || s.cost < best.cost-tiny) {
				best = s.save(run)
			}
		}
		return w.takeSteps()
	})
	if run.Err() != nil {
		return nil
	}
	return cheapest(best, s.save(run))
}

// tasks is the number of pieces of a round. It is fixed, so that the result does
// not depend on the number of cores.
const tasks = 16

// annealInRounds cools the state on all cores. In a round, moves are weighed side by
// side against the same state, and those that passed are then checked again and
// committed in a fixed order. Few pass, and in a large state few of those touch the
// same nodes, so little work is lost.
func (s *state) annealInRounds(run *search.Run, sc schedule) {
	const (
		// Longer tasks would overtake each other's trials more often, and shorter ones
		// would spend more of their time on waiting for each other.
		stepsPerRootOfCells = 1000
		longestTask         = 1e6

		taskStride = 0x9e3779b97f4a7c15 // spreads the numbers of the tasks over the seeds
	)
	idle := make(chan *worker, tasks)
	for range min(tasks, search.Workers()) {
		idle <- newWorker(s, run)
	}
	committer := newWorker(s, run)
	longest := min(longestTask, float64(sc.steps)/leastBatches/tasks)
	stepsPerTask := int(min(stepsPerRootOfCells*math.Sqrt(float64(s.cells)), longest)) + 1
	var (
		passed [tasks][]*trial
		spent  [tasks]int
	)
	sc.follow(run, func(temperature float64) int {
		round := sc.rng.Uint64()
		search.Each(tasks, func(task int) {
			w := <-idle
			w.source.Seed(round, uint64(task)*taskStride)
			passed[task] = passed[task][:0]
			for w.coverer.steps < stepsPerTask {
				if w.propose(temperature) {
					passed[task] = append(passed[task], w.trial.clone())
				}
			}
			spent[task] = w.takeSteps()
			idle <- w
		})
		for task, trials := range passed {
			committer.spend(spent[task])
			for _, t := range trials {
				if committer.recheck(t) {
					committer.commit(t)
				}
			}
		}
		s.endRound()
		return committer.takeSteps()
	})
}
