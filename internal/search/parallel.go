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
func Each(n int, do func(task int)) {
	EachWith(n, func() func(int) { return do })
}

// EachWith is like Each, but calls newWorker once in each goroutine, so that
// the tasks of one goroutine can share scratch memory.
func EachWith(n int, newWorker func() func(task int)) {
	var (
		next  atomic.Int64
		group sync.WaitGroup
	)
	work := func() {
		do := newWorker()
		for task := int(next.Add(1)) - 1; task < n; task = int(next.Add(1)) - 1 {
			do(task)
		}
	}
	for range min(n, Workers()) - 1 {
		group.Go(work)
	}
	work()
	group.Wait()
}

// Spans cuts 0..n-1 into spans of the given size and runs them as EachWith does.
func Spans(n, size int, newWorker func() func(from, to int)) {
	EachWith((n+size-1)/size, func() func(int) {
		do := newWorker()
		return func(task int) { do(task*size, min(n, (task+1)*size)) }
	})
}
