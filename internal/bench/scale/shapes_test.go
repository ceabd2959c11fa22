package scale

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"runtime"
	"runtime/metrics"
	"slices"
	"sync"
	"testing"
	"time"

	"example.com/rolemine/internal/bench/measure"
	"example.com/rolemine/internal/testkit/shapes"
	"example.com/rolemine/miner"
)

// A call that takes more than this is cancelled, and reported as unfinished.
var patience = flag.Duration("patience", time.Minute, "how long a call may take on a shape")

const mostBytes = 3 << 30

// eachShape runs every call on every shape. at returns the shape at a multiple of its size,
// which is a tenth under -short, and again where the call's output is squared.
func eachShape(b *testing.B, run func(b *testing.B, c call, at func(b *testing.B, times int) *subject)) {
	b.Helper()
	for _, shape := range []struct {
		name     string
		generate func(int) shapes.Shape
		size     int
	}{
		{"admin", shapes.Admin, 9000},
		{"wide", shapes.Wide, 20_000},
		{"deep", shapes.Deep, 10_000},
		{"heavy-tailed", shapes.HeavyTailed, 10_000},
	} {
		made := map[int]*subject{}
		for _, c := range everyCall() {
			size := shape.size
			if testing.Short() {
				size /= 10
			}
			if slices.Contains(c.squaredOn, shape.name) {
				size /= 10
			}
			at := func(b *testing.B, times int) *subject {
				b.Helper()
				if n := times * size; made[n] == nil {
					s, err := newSubject(shape.generate(n))
					if err != nil {
						b.Fatal(err)
					}
					made[n] = s
				}
				return made[times*size]
			}
			b.Run(shape.name+"/"+c.name, func(b *testing.B) { run(b, c, at) })
		}
	}
}

// guarded runs a call, and cancels it if it takes too much time or memory.
func guarded(ctx context.Context, c call, s *subject) error {
	ctx, cancel := context.WithCancel(ctx)
	deadline := measure.Clock() + *patience
	var watcher sync.WaitGroup
	defer watcher.Wait()
	defer cancel()
	watcher.Go(func() {
		for {
			select {
			case <-ctx.Done():
				return
			case <-time.After(20 * time.Millisecond):
				if heapBytes("/memory/classes/heap/objects:bytes") > mostBytes || measure.Clock() > deadline {
					cancel()
				}
			}
		}
	})
	return c.do(ctx, s)
}

func heapBytes(metric string) float64 {
	sample := []metrics.Sample{{Name: metric}}
	metrics.Read(sample)
	return float64(sample[0].Value.Uint64())
}

func wasStopped(err error) bool {
	return errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
}

// BenchmarkShapes runs every public call on the shapes that make careless code quadratic, at
// their size and at ten times that. The larger run reports how many times the time and
// the allocated bytes of the smaller it took; both should be at most 15. The miners get
// the shape's roles as the current ones.
func BenchmarkShapes(b *testing.B) {
	eachShape(b, func(b *testing.B, c call, at func(*testing.B, int) *subject) {
		b.Helper()
		var lastSeconds, lastBytes float64
		for _, times := range []int{1, 10} {
			b.Run(fmt.Sprint("x", times), func(b *testing.B) {
				const allocated = "/gc/heap/allocs:bytes"
				s := at(b, times)
				before := heapBytes(allocated)
				var (
					err   error
					spent time.Duration
				)
				measure.Loop(b, func() {
					spent -= measure.Clock()
					err = guarded(b.Context(), c, s)
					spent += measure.Clock()
				})
				bytes := (heapBytes(allocated) - before) / float64(b.N)
				seconds := spent.Seconds() / float64(b.N)
				switch {
				case errors.Is(err, miner.ErrTooLarge):
					b.ReportMetric(1, "refused")
				case wasStopped(err):
					b.ReportMetric(1, "unfinished")
				case err != nil:
					b.Fatal(err)
				case lastSeconds > 0:
					b.ReportMetric(seconds/lastSeconds, "times-the-time")
					b.ReportMetric(bytes/lastBytes, "times-the-bytes")
				default:
					lastSeconds = seconds
					lastBytes = bytes
				}
			})
		}
	})
}

// BenchmarkShapesStopping shows how late each call returns on the shapes at ten times their
// size: the worst delay after a context that ends 0.01, 0.1 or 1 s into the call, which should
// be under half a second, and a miner's delay after a TimeLimit of 2 s, which should be
// under one.
func BenchmarkShapesStopping(b *testing.B) {
	const limit = 2 * time.Second
	eachShape(b, func(b *testing.B, c call, at func(*testing.B, int) *subject) {
		b.Helper()
		if c.takesNoContext {
			b.Skip("it takes no context")
		}
		s := at(b, 10)
		runtime.GC()
		do := func(ctx context.Context) error { return c.do(ctx, s) }
		var cancelled, limited time.Duration
		for b.Loop() {
			for _, after := range []time.Duration{10 * time.Millisecond, 100 * time.Millisecond, time.Second} {
				cancelled = max(cancelled, cancelAfter(b, after, do))
			}
			for _, j := range searching(limit) {
				if j.name == c.name {
					limited = lateness(b, limit, func() {}, func() error { return guarded(b.Context(), j.call(), s) })
				}
			}
		}
		b.ReportMetric(float64(cancelled.Milliseconds()), "ms-after-cancel")
		b.ReportMetric(float64(limited.Milliseconds()), "ms-after-TimeLimit")
	})
}

// cancelAfter cancels a call after a while, and returns how long it goes on.
func cancelAfter(b *testing.B, while time.Duration, do func(context.Context) error) time.Duration {
	b.Helper()
	ctx, cancel := context.WithCancel(b.Context())
	defer cancel()
	return lateness(b, while, cancel, func() error { return do(ctx) })
}

// lateness returns how long do goes on after a while, at which it calls then.
func lateness(b *testing.B, while time.Duration, then func(), do func() error) time.Duration {
	b.Helper()
	due := make(chan time.Duration, 1)
	timer := time.AfterFunc(while, func() {
		due <- measure.Clock()
		then()
	})
	if err := do(); err != nil && !wasStopped(err) && !errors.Is(err, miner.ErrTooLarge) {
		b.Fatal(err)
	}
	if timer.Stop() {
		return 0
	}
	at := <-due
	return measure.Clock() - at
}
