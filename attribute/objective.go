package attribute

import (
	"math"

	"example.com/rolemine/internal/problem/cost"
)

// A tally counts what a configuration, or one role of it, is charged for.
type tally struct {
	roles, permissions, inheritances, conditions, exceptions int

	membership float64 // Σ √(|members|·|users of their least upper bound|) over ordinary roles
	changes    int     // elements that differ from the current roles
	violations int     // breaches of the limits, which no price makes up for
}

// plus returns t + sign·other.
func (t tally) plus(sign int, other tally) tally {
	return tally{
		roles:        t.roles + sign*other.roles,
		permissions:  t.permissions + sign*other.permissions,
		inheritances: t.inheritances + sign*other.inheritances,
		conditions:   t.conditions + sign*other.conditions,
		exceptions:   t.exceptions + sign*other.exceptions,
		membership:   t.membership + float64(sign)*other.membership,
		changes:      t.changes + sign*other.changes,
		violations:   t.violations + sign*other.violations,
	}
}

// prices are finite and positive, unlike the weights that they stand for, and
// the dearest one that is allowed is 1. Only change may be zero.
type prices struct {
	cost.Weights
	change float64
}

const (
	negligible = 1e-7  // the price of a free element, so that none is needless
	forbidding = 1e9   // the price of a forbidden one
	rounding   = 1e-12 // a saving that is none
)

func newPrices(w cost.Weights, change float64) prices {
	p := prices{Weights: w}
	all := []*float64{&p.Role, &p.User, &p.Permission, &p.Hierarchy, &p.Direct, &p.Condition}
	unit := 0.0
	for _, price := range all {
		if !math.IsInf(*price, 1) {
			unit = max(unit, *price)
		}
	}
	if unit == 0 {
		unit = 1
	}
	for _, price := range all {
		*price = min(max(*price/unit, negligible), forbidding)
	}
	// A role wins a tie with direct grants, since it has a meaning.
	p.Direct += negligible / 100
	p.change = min(change/unit, forbidding/1e4)
	return p
}

// of prices a tally, or the difference of two.
func (p *prices) of(t tally) float64 {
	const drift = 1e-6 // of a running sum of square roots
	if math.Abs(t.membership) < drift {
		t.membership = 0
	}
	return p.Role*float64(t.roles) + p.Permission*float64(t.permissions) +
		p.Hierarchy*float64(t.inheritances) + p.Condition*float64(t.conditions) +
		p.Direct*float64(t.exceptions) + p.User*t.membership + p.change*float64(t.changes)
}

// better reports whether a is cheaper than b and breaks no more limits.
func (p *prices) better(a, b tally) bool {
	return a.violations <= b.violations && p.of(a.plus(-1, b)) < -rounding
}
