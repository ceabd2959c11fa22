package outlier

import (
	"context"
	"fmt"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/stats/usage"
	"example.com/rolemine/matrix"
)

// How far the log moves the suspicion of a grant. Many needed grants go unused for a
// while, so that only doubles the odds; a use without a grant is far rarer.
const (
	unusedShift = 0.7 // held and never used; as much goes if it was used
	usedShift   = 1.5 // used and not held
)

// usageLog judges cells by usage.
type usageLog struct {
	m       *reduced.Matrix
	usage   matrix.Usage
	covered []bool  // by permission
	use     []count // permission → who used it, of the holders whom the log covers
}

func newUsageLog(ctx context.Context, m *reduced.Matrix, used matrix.Usage) (*usageLog, error) {
	if len(used) == 0 {
		return nil, nil
	}
	if err := usage.Check(ctx, used); err != nil {
		return nil, err
	}
	logged, err := usage.Logged(ctx, used)
	if err != nil {
		return nil, err
	}
	l := &usageLog{
		m:       m,
		usage:   used,
		covered: make([]bool, len(m.PermissionNames)),
		use:     make([]count, len(m.PermissionNames)),
	}
	for p, name := range m.PermissionNames {
		l.covered[p] = logged[name]
	}
	for user, row := range m.RowOf {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if counts, ok := used[m.UserNames[user]]; ok && row >= 0 {
			for _, c := range m.Rows[row] {
				for _, p := range m.Permissions[c] {
					l.use[p] = count{l.use[p].some + bit(counts[m.PermissionNames[p]] > 0), l.use[p].all + 1}
				}
			}
		}
	}
	return l, nil
}

// A record is one user's part of the log. The zero value adjusts nothing.
type record struct {
	log    *usageLog
	counts map[string]float64
	active bool // the user did anything at all
}

func (l *usageLog) of(user int32) record {
	if l == nil {
		return record{}
	}
	counts, ok := l.usage[l.m.UserNames[user]]
	if !ok {
		return record{}
	}
	for _, n := range counts {
		if n > 0 {
			return record{l, counts, true}
		}
	}
	return record{l, counts, false}
}

func (r record) times(permission int32) (n float64, known bool) {
	if r.log == nil || !r.log.covered[permission] {
		return 0, false
	}
	return r.counts[r.log.m.PermissionNames[permission]], true
}

// adjustment leaves out the reason, which few cells need.
func (r record) adjustment(permission int32, held bool) adjustment {
	switch n, known := r.times(permission); {
	case !known, !held && n == 0:
		return adjustment{}
	case !held:
		return adjustment{shift: usedShift}
	case n > 0:
		return adjustment{shift: -unusedShift}
	case !r.active: // someone on leave uses nothing
		return adjustment{shift: unusedShift}
	}
	use := r.log.use[permission]
	const damping = 4 // not using what others use is weak evidence beside holding what they lack
	return adjustment{shift: unusedShift, suspicion: rarity(use.all-use.some, use.some) / damping}
}

func (r record) reason(permission int32, held bool) string {
	switch n, known := r.times(permission); {
	case known && held && n == 0:
		return fmt.Sprintf("the usage log shows that this user never used it, while %v holders did",
			r.log.use[permission])
	case known && !held && n > 0:
		return "the usage log shows that this user has used it"
	}
	return ""
}
