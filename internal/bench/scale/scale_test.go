package scale

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/fca"
	"example.com/rolemine/internal/bench/measure"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
)

func company(users int) minertest.Company {
	return minertest.Company{Users: users, Roles: 400, Permissions: 5000, Strays: 0.2}
}

// An input holds what the last job needed and no more, so that the peak memory is
// the job's own.
type input struct {
	company minertest.Company
	has     need
	upa     *matrix.UPA
	td      *miner.TopDown
	planted float64 // WSC
}

func (in *input) provide(b *testing.B, n need) {
	b.Helper()
	if in.upa != nil && in.has == n {
		return
	}
	c := in.company
	*in = input{company: c, has: n}
	c.WithAttributes, c.WithUsage = n == attributes, n == usageAndRoles
	data, err := c.Generate()
	if err != nil {
		b.Fatal(err)
	}
	if n == usageAndRoles {
		data.TopDown.Current = data.Truth
	}
	in.upa, in.td, in.planted = data.UPA, data.TopDown, metrics.WSC(data.Truth, metrics.Weights{})
}

func (j job) measure(b *testing.B, in *input) {
	var (
		value  float64
		config *miner.Config
		err    error
	)
	measure.Loop(b, func() {
		if j.miner != nil {
			config, err = j.miner.Mine(b.Context(), in.upa, in.td)
		} else {
			value, err = j.analysis(b.Context(), in.upa)
		}
	})
	switch {
	case errors.Is(err, miner.ErrTooLarge):
		b.ReportMetric(1, "refused")
	case err != nil:
		b.Fatal(err)
	case config == nil:
		b.ReportMetric(value, "result")
	default:
		if err := config.Verify(in.upa); err != nil {
			b.Fatal(err)
		}
		b.ReportMetric(metrics.WSC(config, metrics.Weights{}), "WSC")
		b.ReportMetric(float64(len(config.Roles)), "roles")
		b.ReportMetric(float64(len(config.Exceptions)), "exceptions")
		if in.planted > 0 {
			b.ReportMetric(in.planted, "planted-WSC")
		}
	}
}

func benchmarkCompany(b *testing.B, c minertest.Company) {
	in := input{company: c}
	for _, j := range everyJob() {
		b.Run(j.name, func(b *testing.B) {
			in.provide(b, j.needs)
			j.measure(b, &in)
		})
	}
}

// BenchmarkTenThousand runs everything at its defaults on a generated company of
// 10,000 users, with about 30 grants each, 5,000 permissions, 400 roles and stray
// grants for a fifth of the users. FewestErrors has a budget of 400 roles, and
// ddre an Alpha of 0.5 and the planted roles as the current ones. WSC has all
// weights 1; only fca.Miner and partition.Miner aim at it. The result of
// outlier.Find is its number of findings, and "refused" stands for ErrTooLarge.
func BenchmarkTenThousand(b *testing.B) { benchmarkCompany(b, company(10_000)) }

// BenchmarkHundredThousand does the same with 100,000 users. The budget is 30 s and
// 1 GB for fca.Miner, and 5 minutes and 4 GB for the other miners.
func BenchmarkHundredThousand(b *testing.B) { benchmarkCompany(b, company(100_000)) }

// BenchmarkMillion does the same with 1,000,000 users. The budget for fca.Miner is
// 6 minutes and 8 GB.
func BenchmarkMillion(b *testing.B) { benchmarkCompany(b, company(1_000_000)) }

// BenchmarkWide does the same with 80,000 users and 200,000 permissions, most of
// which are stray grants. The budget for fca.Miner is 4 GB.
func BenchmarkWide(b *testing.B) {
	benchmarkCompany(b, minertest.Company{Users: 80_000, Roles: 2000, GrantsPerUser: 150, Permissions: 200_000, Strays: 1})
}

// BenchmarkRealWorld runs all that needs only a matrix on RW_01, the real export in
// RMPlib.
func BenchmarkRealWorld(b *testing.B) {
	in := input{upa: dataset.Grants(b, "RW_01")}
	for _, j := range everyJob() {
		if j.needs == nothing {
			b.Run(j.name, func(b *testing.B) { j.measure(b, &in) })
		}
	}
}

// BenchmarkCores runs fca.Miner on the company of 100,000 users with one core and
// with two, three times each, and checks that the results are equal. Two should be
// at least 1.6 times as fast.
func BenchmarkCores(b *testing.B) {
	in := input{company: company(100_000)}
	var first *miner.Config
	for run := range 6 {
		cores := 1 + run%2
		b.Run(fmt.Sprintf("round=%d/cores=%d", 1+run/2, cores), func(b *testing.B) {
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
			in.provide(b, nothing)
			if config := measure.Mine(b, fca.Miner{}, in.upa, nil); first == nil {
				first = config
			} else if !cmp.Equal(first, config) {
				b.Fatal("the results differ")
			}
		})
	}
}

// BenchmarkStopping shows how late each miner returns on the companies of 100,000
// and 1,000,000 users: the worst delay after a context that ends 0.1, 1 or 3 s into
// the call, which should be under half a second, and the delay after a TimeLimit of
// 5 s, which should be under one if the input has been read by then.
func BenchmarkStopping(b *testing.B) {
	const limit = 5 * time.Second
	for _, users := range []int{100_000, 1_000_000} {
		in := input{company: company(users)}
		for i, j := range searching(0) {
			b.Run(fmt.Sprintf("users=%d/%s", users, j.name), func(b *testing.B) {
				in.provide(b, j.needs)
				mine := func(ctx context.Context) error { return errorOf(j.miner.Mine(ctx, in.upa, in.td)) }
				timed := searching(limit)[i].miner
				mineInTime := func() error { return errorOf(timed.Mine(b.Context(), in.upa, in.td)) }
				var cancelled, limited time.Duration
				for b.Loop() {
					for _, after := range []time.Duration{100 * time.Millisecond, time.Second, 3 * time.Second} {
						cancelled = max(cancelled, cancelAfter(b, after, mine))
					}
					limited = lateness(b, limit, func() {}, mineInTime)
				}
				b.ReportMetric(float64(limited.Milliseconds()), "ms-after-TimeLimit")
				b.ReportMetric(float64(cancelled.Milliseconds()), "ms-after-cancel")
			})
		}
	}
}
