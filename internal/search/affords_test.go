package search_test

import (
	"testing"
	"time"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

func TestAStageThatIsNotAffordedCountsAsATimeOut(t *testing.T) {
	for limit, want := range map[time.Duration]bool{0: true, time.Hour: false, 3 * time.Hour: true} {
		var last miner.Progress
		ctx := miner.WithProgress(t.Context(), func(p miner.Progress) { last = p })
		options := search.Options{TimeLimit: limit}
		got, err := search.Do(ctx, "test", matrix.FromMap(nil), options, func(run *search.Run) (bool, error) {
			return run.Affords(2 * time.Hour), nil
		})
		if err != nil || got != want || last.TimedOut == want {
			t.Errorf("a limit of %v: got %v, %v and %+v, want %v", limit, got, err, last, want)
		}
	}
}
