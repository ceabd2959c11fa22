// Package stoptest cancels a call at many points of its work, without a clock.
package stoptest

import (
	"context"
	"errors"
	"sync/atomic"
	"testing"
)

// A fuse is a context that is cancelled once it has been asked often enough.
type fuse struct {
	context.Context
	cancel context.CancelFunc
	left   atomic.Int64
}

func (f *fuse) Err() error {
	if f.left.Add(-1) < 0 {
		f.cancel()
	}
	return f.Context.Err()
}

// Everywhere runs call again and again, cancelling it after ever more looks at
// its context, until it finishes first. Each cancelled call must return the
// context's error.
func Everywhere(t *testing.T, call func(context.Context) error) {
	t.Helper()
	for looks := int64(0); ; looks += 1 + looks/8 {
		f := new(fuse)
		f.Context, f.cancel = context.WithCancel(t.Context())
		f.left.Store(looks)
		err := call(f)
		want := f.Context.Err()
		f.cancel()
		if !errors.Is(err, want) {
			t.Fatalf("with %d looks at the context: got error %v, want %v", looks, err, want)
		}
		if want == nil {
			return
		}
	}
}
