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

	absent     int // members who are not in the matrix
	emptyRules int // roles of the rule that selects everyone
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
		absent:       t.absent + sign*other.absent,
		emptyRules:   t.emptyRules + sign*other.emptyRules,
	}
}

// prices are what the search charges for a tally.
type prices struct{ cost.Prices }

const (
	// directSurcharge lets a role win a tie with direct grants, since it has a meaning.
	// It is far below the price of a free element.
	directSurcharge = 1e-8

	// rounding is a saving that is none. It is below the surcharge, and above the error
	// of a sum of ordinary prices.
	rounding = 1e-10
)

func (p *instance) newPrices() prices {
	scaled := cost.Scale(p.weights, p.change, p.grants)
	scaled.Direct += directSurcharge
	return prices{scaled}
}

// of prices a tally, or the difference of two.
func (p *prices) of(t tally) float64 {
	const drift = 1e-6 // of a running sum of square roots
	if math.Abs(t.membership) < drift {
		t.membership = 0
	}
	return p.Role*float64(t.roles) + p.Permission*float64(t.permissions) +
		p.Hierarchy*float64(t.inheritances) + p.Condition*float64(t.conditions) +
		p.Direct*float64(t.exceptions) + p.User*t.membership + p.Change*float64(t.changes)
}

// better reports whether a is cheaper than b and breaks no more limits.
func (p *prices) better(a, b tally) bool {
	return a.violations <= b.violations && p.of(a.plus(-1, b)) < -rounding
}
