package parametric_test

import (
	"fmt"
	"testing"

	"example.com/rolemine/internal/bench/measure"
	"example.com/rolemine/internal/testkit/policies"
	"example.com/rolemine/internal/testkit/shapes"
	"example.com/rolemine/parametric"
)

// BenchmarkFit mines generated policies of 100,000 users or a few more, with 2% of noise.
// The university has 10,000 courses, the hospital 10,000 teams and the firm 10,000
// projects. The budget for each is 30 s.
func BenchmarkFit(b *testing.B) {
	for _, c := range []struct {
		name   string
		policy func() *policies.Policy
		form   policies.Form
	}{
		{"university", func() *policies.Policy { return policies.University(1, 2500, 9) }, policies.Described},
		{"university-named", func() *policies.Policy { return policies.University(1, 2500, 9) }, policies.Named},
		{"hospital", func() *policies.Policy { return policies.Hospital(1, 5000, 2) }, policies.Described},
		{"firm", func() *policies.Policy { return policies.ProjectFirm(1, 3334, 3) }, policies.Described},
	} {
		b.Run(c.name, func(b *testing.B) {
			policy := c.policy()
			upa, td := policy.Data(c.form, 0.02)
			var model *parametric.Model
			measure.Loop(b, func() {
				var err error
				if model, err = (parametric.Miner{}).Fit(b.Context(), upa, td); err != nil {
					b.Fatal(err)
				}
			})
			share, _ := explained(model, upa, 2*policy.Rules())
			b.ReportMetric(float64(len(upa.Users())), "users")
			b.ReportMetric(float64(upa.Len()), "grants")
			b.ReportMetric(float64(len(model.Templates)), "templates")
			b.ReportMetric(100*share, "%-explained")
		})
	}
}

// BenchmarkFind sees the templates among the Kubernetes teams, and in the shapes that make
// careless code slow. Ten times the size may take fifteen times as long.
func BenchmarkFind(b *testing.B) {
	b.Run("kubernetes-teams", func(b *testing.B) {
		c := teams(b)
		measure.Loop(b, func() { find(b, c, nil) })
	})
	for _, size := range []int{2000, 20_000} {
		for _, shape := range shapes.All(size) {
			b.Run(fmt.Sprint(shape.Name, "/", size), func(b *testing.B) {
				measure.Loop(b, func() { find(b, shape.TopDown.Current, shape.TopDown) })
			})
		}
	}
}
