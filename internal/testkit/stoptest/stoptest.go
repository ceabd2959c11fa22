// Package stoptest cancels a call at many points of its work, without a clock.
package stoptest

import (
	"context"
	"errors"
	"sync/atomic"
	"testing"
)

// A countdown is a context that is cancelled once it has been asked often enough.
type countdown struct {
	context.Context
	cancel context.CancelFunc
	left   atomic.Int64
}

func (c *countdown) Err() error {
	if c.left.Add(-1) < 0 {
		c.cancel()
	}
	return c.Context.Err()
}

// Everywhere runs call again and again, cancelling it after ever more looks at
// its context, until it finishes first. Each cancelled call must return the
// context's error.
func Everywhere(t *testing.T, call func(context.Context) error) {
	t.Helper()
	// The steps grow by an eighth, so that a call of n looks runs about 8 ln n times.
	for looks := int64(0); ; looks += 1 + looks/8 {
		c := new(countdown)
		c.Context, c.cancel = context.WithCancel(t.Context())
		c.left.Store(looks)
		err := call(c)
		want := c.Context.Err()
		c.cancel()
		if !errors.Is(err, want) {
			t.Fatalf("with %d looks at the context: got error %v, want %v", looks, err, want)
		}
		if want == nil {
			return
		}
	}
}
