package miner_test

import (
	"sync"
	"testing"

	"example.com/rolemine/miner"
)

// The race detector sees it if two calls overlap.
func TestReportsComeOneAtATime(t *testing.T) {
	calls := 0
	ctx := miner.WithProgress(t.Context(), func(p miner.Progress) { calls += p.Done })
	var group sync.WaitGroup
	for range 50 {
		group.Go(func() { miner.Report(ctx, miner.Progress{Done: 1}) })
	}
	group.Wait()
	miner.Report(t.Context(), miner.Progress{Done: 1})
	miner.Report(miner.WithProgress(ctx, nil), miner.Progress{Done: 1})
	if calls != 50 {
		t.Errorf("the listener heard %d reports, want 50", calls)
	}
}
