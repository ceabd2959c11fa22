// Package outlier ranks grants that look wrong or missing, with reasons.
package outlier

import (
	"cmp"
	"context"
	"math"
	"slices"

	"example.com/rolemine/internal/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// A Finding is a grant that looks wrong, or one that looks missing.
type Finding struct {
	User, Permission string
	Missing          bool    // false: held but unexpected; true: expected but not held
	Score            float64 // 0 to 1
	Reason           string  // one sentence for an access reviewer
}

// Find returns the grants that look wrong or missing, worst first. It leaves
// out scores under 0.5.
func Find(ctx context.Context, upa *matrix.UPA, _ *miner.TopDown) ([]Finding, error) {
	return search.Do(ctx, "outlier", upa, search.Options{}, func(*search.Run) ([]Finding, error) {
		m, err := reduced.New(ctx, upa)
		if err != nil {
			return nil, err
		}
		a := newAccess(ctx, m)
		j := a.newJudge()
		var findings []Finding
		for r := range m.Rows {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			for _, v := range j.row(int32(r)) {
				if v.doubt() < 0 {
					continue
				}
				reason := a.reason(int32(r), v)
				for _, u := range m.Users[r] {
					for _, p := range m.Permissions[v.column] {
						findings = append(findings, Finding{m.UserNames[u], m.PermissionNames[p], !v.held, 1 / (1 + math.Exp(-v.doubt())), reason})
					}
				}
			}
		}
		slices.SortStableFunc(findings, func(a, b Finding) int { return cmp.Compare(b.Score, a.Score) })
		return findings, nil
	})
}
