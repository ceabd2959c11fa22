// Package poll lets a long loop notice that it should stop, at little cost.
//
// A loop tells a [Poll] how much work it did, and not how many turns it took, so
// that one very long row cannot outrun a cancellation. The package imports nothing
// of the module, so that even the packages below miner can use it.
package poll

import "context"

// interval is the number of steps between two looks at the signal. A step is about
// one memory access, so this is at most a millisecond or two. A shorter interval
// would make the clock show in profiles; a longer one delays a stop.
const interval = 1 << 16

// A Poll watches a signal for one goroutine.
type Poll struct {
	signal  func() bool
	left    int // steps until the next look
	stopped bool
}

// New returns a Poll that stops when ctx ends.
func New(ctx context.Context) *Poll {
	return Func(func() bool { return ctx.Err() != nil })
}

// Func returns a Poll that stops once signal returns true.
func Func(signal func() bool) *Poll { return &Poll{signal: signal} }

// Stop records steps of work, and reports whether the loop should end. The first
// call looks at the signal. Once it has returned true, it always does.
func (p *Poll) Stop(steps int) bool {
	p.left -= 1 + steps
	if p.left < 0 {
		p.look()
	}
	return p.stopped
}

func (p *Poll) look() {
	p.left = interval
	p.stopped = p.stopped || p.signal()
}
