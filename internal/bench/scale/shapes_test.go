package scale

import (
	"context"
	"errors"
	"flag"
	"math"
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
var patience = flag.Duration("patience", 30*time.Second, "how long a call may take on a shape")

const (
	mostBytes = 3 << 30

	// lowEffort leaves mostly the work that no budget bounds, where a careless loop would be.
	lowEffort = 0.01

	// brief is a time too short to be worth cancelling.
	brief = 100 * time.Millisecond

	// A call is timed so often, or until the runs have taken long together.
	mostRuns = 3
	long     = 2 * time.Second
)

// BenchmarkShapes runs every public call on the shapes that make careless code quadratic: 90,000
// users and an administrator, a role that inherits 200,000 others, a chain of 100,000 roles, and
// 100,000 users with heavy-tailed grants. The miners have an Effort of 0.01, and the shape's roles
// as the current ones. A call gets a tenth of a shape on which it is not linear by nature:
// WithoutHierarchy, Summarize and OPA on the chain, NearestRules on the others, and exact
// Minability on heavy tails.
//
// The two ratios compare with a shape of a tenth of the size, by the best of up to three runs. The
// target is 15, and a quadratic call would show 100. Only the smaller shape fits the processor's cache,
// which raises the ratio of times: "control" shows by how much, for a loop that only counts the names
// in a map. The delay after a cancellation is the worse of two, a tenth and two fifths into a call
// that takes a context and over 0.1 s, and should be under 500 ms. That after a TimeLimit of 2 s is at
// the default Effort, and should be under 1,000 ms. "refused" stands for ErrTooLarge, and "unfinished"
// for over 30 s or 3 GB.
func BenchmarkShapes(b *testing.B) {
	for _, shape := range []struct {
		name     string
		generate func(int) shapes.Shape
		size     int
	}{
		{"admin", shapes.Admin, 90_000},
		{"wide", shapes.Wide, 200_000},
		{"deep", shapes.Deep, 100_000},
		{"heavy-tailed", shapes.HeavyTailed, 100_000},
	} {
		made := map[int]*subject{}
		at := func(b *testing.B, size int) *subject {
			b.Helper()
			if made[size] == nil {
				s, err := newSubject(shape.generate(size))
				if err != nil {
					b.Fatal(err)
				}
				made[size] = s
			}
			return made[size]
		}
		for _, c := range append([]call{control}, everyCall()...) {
			size := shape.size
			if testing.Short() {
				size /= 10
			}
			if slices.Contains(c.squaredOn, shape.name) {
				size /= 10
			}
			b.Run(shape.name+"/"+c.name, func(b *testing.B) { c.measure(b, at(b, size/10), at(b, size)) })
		}
	}
}

// control is as linear as a call can be.
var control = call{name: "control", takesNoContext: true, do: func(_ context.Context, s *subject) error {
	mentions := map[string]int{}
	for _, role := range s.current.Roles {
		for _, names := range [][]string{role.Permissions, role.Users, role.Inherits} {
			for _, name := range names {
				mentions[name]++
			}
		}
	}
	return nil
}}

// A cost is what one run of a call takes.
type cost struct {
	time  time.Duration
	bytes float64 // allocated
}

func (c call) measure(b *testing.B, small, large *subject) {
	b.Helper()
	tenth, tenthErr := c.run(b.Context(), small)
	var (
		whole cost
		err   error
	)
	for b.Loop() {
		whole, err = c.run(b.Context(), large)
	}
	b.ReportMetric(float64(whole.time), "ns/op")
	b.ReportMetric(math.Round(whole.bytes/(1<<20)), "allocated-MB")
	switch {
	case errors.Is(err, miner.ErrTooLarge):
		b.ReportMetric(1, "refused")
	case wasStopped(err):
		b.ReportMetric(1, "unfinished")
	case err != nil || tenthErr != nil:
		b.Fatal(errors.Join(err, tenthErr))
	default:
		b.ReportMetric(math.Round(10*whole.time.Seconds()/tenth.time.Seconds())/10, "times-the-time")
		b.ReportMetric(math.Round(10*whole.bytes/max(1, tenth.bytes))/10, "times-the-bytes")
	}
	if !c.takesNoContext && whole.time > brief {
		do := func(ctx context.Context) error { return c.do(ctx, large) }
		delay := max(cancelAfter(b, whole.time/10, do), cancelAfter(b, 2*whole.time/5, do))
		b.ReportMetric(float64(delay.Milliseconds()), "ms-after-cancel")
	}
	const limit = 2 * time.Second
	for _, j := range searching(limit) {
		if j.name == c.name {
			delay := lateness(b, limit, func() {}, func() error { return guarded(b.Context(), j.call(), large) })
			b.ReportMetric(float64(delay.Milliseconds()), "ms-after-TimeLimit")
		}
	}
}

// run returns the least cost of a call. Each run starts from a collected heap, since it
// would otherwise pay for the garbage of the one before.
func (c call) run(ctx context.Context, s *subject) (least cost, err error) {
	const allocated = "/gc/heap/allocs:bytes"
	var total time.Duration
	for run := 0; run < mostRuns && total < long && err == nil; run++ {
		runtime.GC()
		before := heapBytes(allocated)
		start := measure.Clock()
		err = guarded(ctx, c, s)
		took := measure.Clock() - start
		total += took
		if run == 0 || took < least.time {
			least = cost{took, heapBytes(allocated) - before}
		}
	}
	return least, err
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
