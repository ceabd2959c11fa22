package noisetest

import (
	"runtime"
	"testing"

	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
)

// PanicsReachTheCaller mines d again and again with a progress listener that
// panics at its first report, at its second and so on, and checks that the
// caller recovers that value each time. Some of the reports come from workers.
func PanicsReachTheCaller(t *testing.T, m miner.Miner, d *minertest.Data) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4)) // so that there are workers on any machine
	for fatal := 1; ; fatal++ {
		reports := 0
		ctx := miner.WithProgress(t.Context(), func(miner.Progress) {
			reports++
			if reports == fatal {
				panic(fatal)
			}
		})
		var recovered any
		func() {
			defer func() { recovered = recover() }()
			if _, err := m.Mine(ctx, d.UPA, d.TopDown); err != nil {
				t.Fatal(err)
			}
		}()
		if reports < fatal && fatal > 1 {
			return
		}
		if recovered != fatal {
			t.Fatalf("after a panic at report %d the caller recovers %v", fatal, recovered)
		}
	}
}
