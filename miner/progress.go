package miner

import (
	"context"
	"sync"
)

// Progress tells how far a miner has come.
type Progress struct {
	Stage       string // what the miner is doing, for people to read
	Done, Total int    // within the stage; Total is 0 where unknown
	TimedOut    bool   // the TimeLimit ran out, and the result is the best so far
}

type listenerKey struct{}

type listener struct {
	mu     sync.Mutex
	report func(Progress)
}

// WithProgress returns a context that makes miners call report as they work.
// The calls come one at a time, from any goroutine, and hold up the miner
// while they last. report replaces any listener in ctx; nil silences it.
func WithProgress(ctx context.Context, report func(Progress)) context.Context {
	return context.WithValue(ctx, listenerKey{}, &listener{report: report})
}

// Report passes p to the listener in ctx, if there is one. It is for authors
// of miners, who may call it from several goroutines, but not after Mine has
// returned.
func Report(ctx context.Context, p Progress) {
	l, ok := ctx.Value(listenerKey{}).(*listener)
	if !ok || l.report == nil {
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.report(p)
}
