package main

import (
	"context"
	"fmt"

	"example.com/rolemine/metrics"
)

// generalization returns the part that repeats Table 1 of Frank, Buhmann and Basin on some
// sets. Every method gets the same splits, whose number is odd.
func generalization(name string, splits int, sets ...string) func(context.Context, page) error {
	return func(ctx context.Context, p page) error {
		t := table{{"Method"}}
		for _, m := range inferenceMethods {
			t = append(t, []string{m.name})
		}
		for _, set := range sets {
			upa, err := hpSet(set)
			if err != nil {
				return err
			}
			t[0] = append(t[0], set+", error %", "roles")
			for i, m := range inferenceMethods {
				r := &recorder{Miner: m}
				q, err := metrics.RepeatedGeneralizationError(ctx, r, upa, nil, 0, splits)
				if err != nil {
					return fmt.Errorf("%s on %s: %w", m.name, set, err)
				}
				var roles []float64
				for _, c := range r.configs {
					roles = append(roles, float64(len(c.Roles)))
				}
				cell := percent(q.Median, 2)
				if splits > 1 {
					cell += " ± " + percent((q.Upper-q.Lower)/2, 2)
				}
				t[1+i] = append(t[1+i], cell, fmt.Sprint(median(roles)))
			}
		}
		return p.put(name, t)
	}
}
