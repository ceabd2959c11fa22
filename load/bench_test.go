package load_test

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"math/rand/v2"
	"testing"
	"time"

	"example.com/rolemine/internal/bench/measure"
	"example.com/rolemine/load"
)

// Grants reads 10 million CSV rows of 200,000 users and 20,000 permissions, held
// in memory, with the rows grouped by user or in random order. The times-csv
// figure is its time over that of an encoding/csv pass that reuses its record and
// keeps nothing. The targets are 2.5 and 1 GB.
func BenchmarkGrants(b *testing.B) {
	const rows, users, permissions = 10_000_000, 200_000, 20_000
	for _, order := range []string{"grouped", "shuffled"} {
		b.Run(order, func(b *testing.B) {
			rng := rand.New(rand.NewPCG(1, 2))
			text := append(make([]byte, 0, 28*rows), "user,permission\n"...)
			for row := range rows {
				user, permission := row/(rows/users), rng.IntN(permissions)
				if order == "shuffled" {
					user = rng.IntN(users)
				}
				text = fmt.Appendf(text, "user%06d,app%03d:right%02d\n", user, permission/100, permission%100)
			}
			start := time.Now()
			bare := csv.NewReader(bytes.NewReader(text))
			bare.ReuseRecord = true
			for {
				if _, err := bare.Read(); err == io.EOF {
					break
				} else if err != nil {
					b.Fatal(err)
				}
			}
			pass := time.Since(start)
			measure.Loop(b, func() {
				if upa := must(load.Grants(bytes.NewReader(text), nil)); upa.Len() < rows*99/100 {
					b.Fatalf("read only %d grants", upa.Len())
				}
			})
			b.ReportMetric(b.Elapsed().Seconds()/float64(b.N)/pass.Seconds(), "times-csv")
		})
	}
}
