package search

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Workers returns the number of goroutines that Each uses at most.
func Workers() int { return runtime.GOMAXPROCS(0) }

// Each runs the tasks 0..n-1 on all cores and waits for them. For a result
// that does not depend on the number of cores, n must not either, and each
// task must write only to a place of its own.
//
// A task may run the caller's code, such as an inner miner or a progress listener.
// If it panics, Each waits for the tasks under way, and panics with the same value
// in its own goroutine, where the caller can recover.
func Each(n int, do func(task int)) {
	EachWith(n, func() func(int) { return do })
}

// EachWith is like Each, but calls newWorker once in each goroutine, so that
// the tasks of one goroutine can share scratch memory.
func EachWith(n int, newWorker func() func(task int)) {
	var (
		next     atomic.Int64
		group    sync.WaitGroup
		panicked atomic.Pointer[any]
	)
	work := func() {
		defer next.Store(int64(n)) // after a panic, no further task starts
		do := newWorker()
		for task := int(next.Add(1)) - 1; task < n; task = int(next.Add(1)) - 1 {
			do(task)
		}
	}
	for range min(n, Workers()) - 1 {
		group.Go(func() {
			defer func() {
				if value := recover(); value != nil {
					panicked.CompareAndSwap(nil, &value)
				}
			}()
			work()
		})
	}
	defer group.Wait() // also if this goroutine panics
	work()
	group.Wait()
	if value := panicked.Load(); value != nil {
		panic(*value)
	}
}

// Spans cuts 0..n-1 into spans of the given size and runs them as EachWith does.
func Spans(n, size int, newWorker func() func(from, to int)) {
	EachWith((n+size-1)/size, func() func(int) {
		do := newWorker()
		return func(task int) { do(task*size, min(n, (task+1)*size)) }
	})
}
