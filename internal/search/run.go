// Package search is the frame around every miner's work: it checks the common
// options, counts work in steps, watches the context and the time limit, and
// reports progress.
package search

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync/atomic"
	"time"

	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// Options are the fields that every searching miner has.
type Options struct {
	Seed      uint64
	Effort    float64
	TimeLimit time.Duration
}

// A Run is one call of a miner. It is safe for concurrent use.
type Run struct {
	ctx      context.Context
	seed     uint64
	effort   float64
	deadline time.Time    // zero without a time limit
	cutShort *atomic.Bool // this run, or a share of it, met its deadline
	silent   bool
}

// Do checks upa and o, and calls work. It returns the context's error, bare,
// and no result if the context ended meanwhile, and puts name before any other
// error. On success it sends the last Progress.
func Do[T any](ctx context.Context, name string, upa *matrix.UPA, o Options, work func(*Run) (T, error)) (T, error) {
	var none T
	run, err := start(ctx, upa, o)
	if err != nil {
		return none, fmt.Errorf("%s: %w", name, err)
	}
	if err := ctx.Err(); err != nil {
		return none, err
	}
	result, err := work(run)
	if err == nil && ctx.Err() == nil {
		timedOut := run.timedOut() || run.cutShort.Load()
		miner.Report(ctx, miner.Progress{Stage: "done", Done: 1, Total: 1, TimedOut: timedOut})
	}
	switch {
	case ctx.Err() != nil:
		return none, ctx.Err()
	case err != nil:
		return none, fmt.Errorf("%s: %w", name, err)
	}
	return result, nil
}

func start(ctx context.Context, upa *matrix.UPA, o Options) (*Run, error) {
	switch {
	case upa == nil:
		return nil, errors.New("the UPA is nil")
	case o.Effort < 0 || math.IsNaN(o.Effort) || math.IsInf(o.Effort, 0):
		return nil, fmt.Errorf("Effort is %v: it must be finite and not negative", o.Effort)
	case o.TimeLimit < 0:
		return nil, fmt.Errorf("TimeLimit is %v: it must not be negative", o.TimeLimit)
	}
	run := New(ctx, o.Seed, o.Effort)
	if run.effort == 0 {
		run.effort = 1
	}
	if o.TimeLimit > 0 {
		run.deadline = time.Now().Add(o.TimeLimit)
	}
	return run, nil
}

// New returns a Run of the given seed and effort with no time limit.
func New(ctx context.Context, seed uint64, effort float64) *Run {
	return &Run{ctx: ctx, seed: seed, effort: effort, cutShort: new(atomic.Bool)}
}

// Context returns the caller's context, which knows nothing of the time limit.
func (r *Run) Context() context.Context { return r.ctx }

// Over reports whether the search must stop, because the context ended or the
// time ran out. It reads the clock, so call it about once a millisecond.
func (r *Run) Over() bool { return r.ctx.Err() != nil || r.timedOut() }

// Err returns the context's error. While it is nil, a result is still wanted.
func (r *Run) Err() error { return r.ctx.Err() }

func (r *Run) timedOut() bool {
	if r.deadline.IsZero() || time.Now().Before(r.deadline) {
		return false
	}
	r.cutShort.Store(true)
	return true
}

// Effort returns the multiple of the default work.
func (r *Run) Effort() float64 { return r.effort }

// Steps scales a default amount of work by the effort. It is at least 1.
func (r *Run) Steps(byDefault float64) int {
	return int(max(1, min(byDefault*r.effort, math.MaxInt/4)))
}

// Scaled returns the same run at a multiple of its effort.
func (r *Run) Scaled(factor float64) *Run {
	scaled := *r
	scaled.effort *= factor
	return &scaled
}

// Share returns the same run with only a fraction of the time that is left,
// for a stage that must leave time for later ones.
func (r *Run) Share(fraction float64) *Run {
	share := *r
	if left := time.Until(r.deadline); !r.deadline.IsZero() && left > 0 {
		share.deadline = time.Now().Add(time.Duration(fraction * float64(left)))
	}
	return &share
}

// Options returns what an inner miner needs to go on with this run.
func (r *Run) Options() Options {
	o := Options{Seed: r.seed, Effort: r.effort}
	if !r.deadline.IsZero() {
		o.TimeLimit = max(time.Until(r.deadline), time.Nanosecond)
	}
	return o
}

// Untimed returns the same run without its time limit, for the least work that a
// result needs.
func (r *Run) Untimed() *Run {
	untimed := *r
	untimed.deadline = time.Time{}
	return &untimed
}

// Silent returns the same run without progress reports.
func (r *Run) Silent() *Run {
	silent := *r
	silent.silent = true
	return &silent
}

// Report sends progress to the caller's listener.
func (r *Run) Report(stage string, done, total int) {
	if !r.silent {
		miner.Report(r.ctx, miner.Progress{Stage: stage, Done: done, Total: total})
	}
}

// Bounded returns a context that also ends when the run's time does, for work
// that knows nothing of the run and can be done without.
func (r *Run) Bounded() (context.Context, context.CancelFunc) {
	if r.deadline.IsZero() {
		return context.WithCancel(r.ctx)
	}
	return context.WithDeadline(r.ctx, r.deadline)
}

// Reserve returns the same run with a time limit that comes earlier, to leave
// time for work that cannot be cut short. It gives up half of the rest at most.
func (r *Run) Reserve(d time.Duration) *Run {
	left := time.Until(r.deadline)
	if r.deadline.IsZero() || left <= 0 {
		return r
	}
	return r.Share(max(0.5, 1-d.Seconds()/left.Seconds()))
}
