package search_test

import (
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

func TestSpansVisitEachIndexOnce(t *testing.T) {
	for n := range 40 {
		visits := make([]atomic.Int32, n)
		search.Spans(n, 1+n%7, func() func(from, to int) {
			return func(from, to int) {
				for i := from; i < to; i++ {
					visits[i].Add(1)
				}
			}
		})
		for i := range visits {
			if got := visits[i].Load(); got != 1 {
				t.Fatalf("of %d indices, %d had %d visits", n, i, got)
			}
		}
	}
}

func TestAPanicInAnyWorkerReachesTheCaller(t *testing.T) {
	const workers = 4
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(workers))
	for guilty := range workers {
		var (
			started  sync.WaitGroup
			finished atomic.Int32
			got      any
		)
		started.Add(workers)
		func() {
			defer func() { got = recover() }()
			search.Each(workers, func(task int) {
				started.Done()
				started.Wait() // so each goroutine has one task
				if task == guilty {
					panic("boom")
				}
				finished.Add(1)
			})
		}()
		if got != "boom" || finished.Load() != workers-1 {
			t.Errorf("task %d: recovered %v after %d other tasks had finished", guilty, got, finished.Load())
		}
	}
}

func TestBudgetEndsWithItsStepsOrItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	run := search.New(ctx, 0, 1)
	turns := 0
	for budget := run.Budget(1000); !budget.Spent(); budget.Spend(30) {
		turns++
	}
	if turns != 34 {
		t.Errorf("1,000 steps lasted %d turns of 30, want 34", turns)
	}

	budget, watch := run.Budget(math.Inf(1)), run.Poll()
	if budget.Spent() || watch.Stop(1) {
		t.Fatal("stopped before the context ended")
	}
	cancel()
	const oneLongRow = 1 << 20
	budget.Spend(oneLongRow)
	if !budget.Spent() || !watch.Stop(oneLongRow) || !watch.Stop(0) {
		t.Error("one long turn outran the cancellation")
	}
}

func TestStreamsRepeatAndDiffer(t *testing.T) {
	first := func(seed uint64, s search.Stream) uint64 { return search.New(t.Context(), seed, 1).Rand(s).Uint64() }
	a := search.Named("a")
	draws := []uint64{first(1, a), first(2, a), first(1, a.Task(1)), first(1, search.Named("b"))}
	if draws[0] != first(1, search.Named("a")) {
		t.Error("a stream does not repeat")
	}
	if distinct := slices.Compact(slices.Sorted(slices.Values(draws))); len(distinct) != len(draws) {
		t.Errorf("streams coincide: %v", draws)
	}
}

func TestDoReportsOnceAndSaysIfAShareTimedOut(t *testing.T) {
	var reports []miner.Progress
	ctx := miner.WithProgress(t.Context(), func(p miner.Progress) { reports = append(reports, p) })
	got, err := search.Do(ctx, "m", &matrix.UPA{}, search.Options{TimeLimit: time.Hour}, func(run *search.Run) (int, error) {
		for share := run.Share(1e-12); !share.Over(); {
			runtime.Gosched()
		}
		run.Silent().Report("unheard", 0, 0)
		return 7, nil
	})
	want := []miner.Progress{{Stage: "done", Done: 1, Total: 1, TimedOut: true}}
	if got != 7 || err != nil || !slices.Equal(reports, want) {
		t.Errorf("got %d, %v after %v", got, err, reports)
	}
}

func TestDoRefusesBadOptionsAndDropsALateResult(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	work := func(*search.Run) (int, error) {
		cancel()
		return 7, nil
	}
	for field, o := range map[string]search.Options{"Effort": {Effort: math.NaN()}, "TimeLimit": {TimeLimit: -1}} {
		if _, err := search.Do(ctx, "m", &matrix.UPA{}, o, work); err == nil || !strings.HasPrefix(err.Error(), "m: "+field) {
			t.Errorf("bad %s: got %v", field, err)
		}
	}
	if got, err := search.Do(ctx, "m", &matrix.UPA{}, search.Options{}, work); got != 0 || !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: got %d, %v", got, err)
	}
}
