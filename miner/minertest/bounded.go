package minertest

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/metrics"
	"sync"
	"time"

	"example.com/rolemine/internal/testkit/shapes"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// watchFor is how long the heap is watched. A table of users × permissions is
// made during set-up, so there is no need to wait for the result.
const watchFor = 200 * time.Millisecond

var errGreedy = errors.New("its memory grows with users × permissions, or roles × permissions")

// bounded checks the sixth promise on square matrices with two grants a user.
// The first allowance is under a byte for each cell, the second under a bit.
// It then does so on the shapes that make careless code quadratic.
func (s *suite) bounded() error {
	if _, _, ok := s.richest(); !ok {
		return nil
	}
	for _, size := range []struct{ side, megabytes int64 }{{12_000, 128}, {50_000, 280}} {
		in := sparseInput(int(size.side))
		err := s.staysWithin(size.megabytes, watchFor, in)
		if err != nil {
			return fmt.Errorf("with %d grants among %d users and as many permissions: %w", in.upa.Len(), size.side, err)
		}
	}
	for _, in := range largeShapes() {
		if err := s.staysWithin(shapeMegabytes, watchShapeFor, in); err != nil {
			return fmt.Errorf("on %s: %w", in.name, err)
		}
	}
	return nil
}

// A large shape is cancelled early, to be quick. Set-up that is quadratic and deaf to its
// context runs on, and is caught by its memory or its delay.
const (
	watchShapeFor  = 40 * time.Millisecond
	shapeMegabytes = 128 // what the roles of the deep shape carry takes 200 written out
)

var largeShapes = sync.OnceValue(func() []input {
	return []input{
		shapeInput(shapes.Admin(3000)), shapeInput(shapes.Wide(5000)),
		shapeInput(shapes.Deep(10_000)), shapeInput(shapes.HeavyTailed(3000)),
	}
})

// sparseInput returns a ring, in which no two users and no two permissions are
// equal. Its TopDown covers only a part, to be quick.
func sparseInput(side int) input {
	var whole, part matrix.Builder
	permissions := numbered("p", side)
	for u, user := range numbered("u", side) {
		whole.Add(user, permissions[u], permissions[(u+1)%side])
		if u < 100 {
			part.Add(user, permissions[u], permissions[u+1])
		}
	}
	return input{name: "a sparse matrix", upa: whole.Build(), td: topDownFor(part.Build())}
}

// staysWithin mines for a while, cancels, and watches the heap until the call has ended.
func (s *suite) staysWithin(megabytes int64, while time.Duration, in input) error {
	err := s.watch(megabytes, while, in)
	if errors.Is(err, errGreedy) { // perhaps another test took the memory
		return s.watch(megabytes, while, in)
	}
	return err
}

func (s *suite) watch(megabytes int64, while time.Duration, in input) error {
	runtime.GC()
	ceiling := heapInUse() + megabytes<<20
	exceeded := func() bool {
		if heapInUse() <= ceiling {
			return false
		}
		runtime.GC() // garbage does not count
		return heapInUse() > ceiling
	}

	ctx, cancel := context.WithTimeout(context.Background(), while)
	c := begin(ctx, s.miner, in)
	greedy := false
	running := true
	for start := time.Now(); running && !greedy && time.Since(start) < s.patience; {
		select {
		case <-c.done:
			running = false
		case <-time.After(time.Millisecond):
			greedy = exceeded()
		}
	}
	cancel()
	if err := s.stoppedOrFinished(ctx, c, in); err != nil {
		return err
	}
	switch {
	case greedy:
		return fmt.Errorf("%w: it holds over %d MB", errGreedy, megabytes)
	case errors.Is(c.outcome.err, miner.ErrTooLarge) && c.outcome.err.Error() == miner.ErrTooLarge.Error():
		return errors.New("its ErrTooLarge does not name the miner to use instead")
	}
	return nil
}

func heapInUse() int64 {
	sample := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}
