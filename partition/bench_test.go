package partition_test

import (
	"fmt"
	"testing"

	"example.com/rolemine/internal/bench/measure"
	"example.com/rolemine/miner/minertest"
	"example.com/rolemine/partition"
)

// BenchmarkRank ranks the attributes of generated companies with stray grants for a
// fifth of the users: 3,000 users with 4 attributes, and 100,000 with 20, for which
// the budget is 2 minutes and 2 GB. It checks that the department comes first.
func BenchmarkRank(b *testing.B) {
	for _, c := range []minertest.Company{{Users: 3000, Strays: 0.2}, {Users: 100_000, Strays: 0.2, ExtraAttributes: 16}} {
		b.Run(fmt.Sprint("users=", c.Users), func(b *testing.B) {
			data := generate(b, c)
			measure.Loop(b, func() {
				scores, err := partition.Rank(b.Context(), data.UPA, data.TopDown)
				if err != nil || scores[0].Attribute != "department" {
					b.Fatal(scores, err)
				}
			})
		})
	}
}
