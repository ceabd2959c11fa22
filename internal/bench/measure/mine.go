package measure

import (
	"testing"

	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// Mine runs a miner as the body of the benchmark, as [Loop] does, and returns its
// result, which it has verified.
func Mine(b *testing.B, m miner.Miner, upa *matrix.UPA, td *miner.TopDown) (config *miner.Config) {
	b.Helper()
	Loop(b, func() {
		var err error
		if config, err = m.Mine(b.Context(), upa, td); err != nil {
			b.Fatal(err)
		}
	})
	if err := config.Verify(upa); err != nil {
		b.Fatal(err)
	}
	return config
}
