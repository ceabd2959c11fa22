package minertest

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/pprof"
	"strings"
	"sync/atomic"
	"time"

	"example.com/rolemine/miner"
)

// A call is Mine under way in a goroutine of its own. The goroutines that it
// starts inherit a profiler label, which tells them from those of other tests.
type call struct {
	label    string
	reported chan struct{} // has a value once there was progress
	last     atomic.Pointer[miner.Progress]
	late     atomic.Bool // there was progress after Mine returned

	done    chan struct{}
	outcome outcome // valid once done is closed
}

func begin(ctx context.Context, m miner.Miner, in input) *call {
	c := &call{reported: make(chan struct{}, 1), done: make(chan struct{})}
	c.label = fmt.Sprintf("%p", c)
	ctx = miner.WithProgress(ctx, func(p miner.Progress) {
		c.last.Store(&p)
		select {
		case <-c.done:
			c.late.Store(true)
		case c.reported <- struct{}{}:
		default:
		}
	})
	go pprof.Do(ctx, pprof.Labels("minertest", c.label), func(ctx context.Context) {
		defer close(c.done)
		c.outcome = mine(ctx, m, in)
	})
	return c
}

// end waits for Mine to return and for its goroutines to finish.
func (c *call) end(patience time.Duration) error {
	select {
	case <-c.done:
	case <-time.After(patience):
		return fmt.Errorf("Mine is still running %v later", patience)
	}
	for start, pause := time.Now(), time.Millisecond; ; pause *= 2 {
		stack, err := c.straggler()
		switch {
		case err != nil:
			return err
		case c.late.Load():
			return errors.New("it reports progress after Mine has returned")
		case stack == "":
			return nil
		case time.Since(start) > patience:
			return fmt.Errorf("it leaves a goroutine behind:\n%s", stack)
		}
		time.Sleep(pause)
	}
}

// straggler returns the stack of a goroutine of this call, if one is left.
func (c *call) straggler() (string, error) {
	var profile strings.Builder
	if err := pprof.Lookup("goroutine").WriteTo(&profile, 1); err != nil {
		return "", err
	}
	for stack := range strings.SplitSeq(profile.String(), "\n\n") {
		if strings.Contains(stack, `"`+c.label+`"`) {
			return stack, nil
		}
	}
	return "", nil
}

// tireless returns the miner at an effort that it would take long to finish.
func (s *suite) tireless() miner.Miner {
	m, _ := with(s.miner, "Effort", 1e4)
	return m
}

// stoppable checks the fourth promise.
func (s *suite) stoppable() error {
	in, _, ok := s.richest()
	if !ok {
		return nil
	}
	cancelled, cancel := context.WithCancel(context.Background())
	cancel()
	expired, cancel := context.WithDeadline(context.Background(), time.Unix(0, 0))
	defer cancel()
	for _, ctx := range []context.Context{cancelled, expired} {
		if err := s.stopped(ctx, begin(ctx, s.miner, in.clone())); err != nil {
			return fmt.Errorf("with a context that had ended before the call: %w", err)
		}
	}
	for _, delay := range []time.Duration{0, 20 * time.Millisecond} {
		if err := s.cancelMidway(in, delay); err != nil {
			return fmt.Errorf("on %s, cancelled midway: %w", in.name, err)
		}
	}
	return nil
}

// cancelMidway cancels a call some time after its first sign of life.
func (s *suite) cancelMidway(in input, delay time.Duration) error {
	ctx, cancel := context.WithCancel(context.Background())
	c := begin(ctx, s.tireless(), in.clone())
	select {
	case <-c.reported:
	case <-c.done:
	case <-time.After(20 * time.Millisecond):
	}
	time.Sleep(delay)
	cancel()
	return s.stoppedOrFinished(ctx, c, in)
}

// stopped returns nil if the call ends with the context's error and no result.
func (s *suite) stopped(ctx context.Context, c *call) error {
	if err := c.end(s.patience); err != nil {
		return err
	}
	switch o := c.outcome; {
	case o.config != nil:
		return errors.New("it returns a Config")
	case !errors.Is(o.err, ctx.Err()):
		return fmt.Errorf("the error is %q, not %q", fmt.Sprint(o.err), ctx.Err().Error())
	}
	return nil
}

// stoppedOrFinished is like stopped, for a call that may have won the race
// against its cancellation.
func (s *suite) stoppedOrFinished(ctx context.Context, c *call, in input) error {
	if err := c.end(s.patience); err != nil {
		return err
	}
	if errors.Is(c.outcome.err, ctx.Err()) {
		return s.stopped(ctx, c)
	}
	return s.judge(in, c.outcome)
}

// keepsTimeLimit checks the part of the third promise that depends on the clock.
func (s *suite) keepsTimeLimit(in input) error {
	for _, limit := range []time.Duration{time.Nanosecond, 20 * time.Millisecond} {
		m, ok := with(s.tireless(), "TimeLimit", limit)
		if !ok {
			return nil
		}
		if err := s.timesOut(m, limit, in); err != nil {
			return fmt.Errorf("with a TimeLimit of %v: %w", limit, err)
		}
	}
	return nil
}

func (s *suite) timesOut(m miner.Miner, limit time.Duration, in input) error {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	c := begin(ctx, m, in.clone())
	if err := c.end(s.patience); err != nil {
		return err
	}
	if err := s.judge(in, c.outcome); err != nil {
		return err
	}
	// Only the shortest limit is sure to have run out, and on Windows, whose
	// clock is coarse, not even that.
	ranOut := c.outcome.err == nil && limit == time.Nanosecond && runtime.GOOS != "windows"
	if last := c.last.Load(); ranOut && (last == nil || !last.TimedOut) {
		return errors.New("the last Progress does not say TimedOut")
	}
	return nil
}
