package mac

import (
	"maps"
	"slices"
)

// A pull is the business cost to the users who share a value s of the
// attribute. Equation (24) sums to
//
//	Σ over s and k of (N_s·N_sk − 2·N_sk²) / N
//
// so a further member of role k adds (N_s − 4·N_sk) / N to it. The pull is that
// times λD, since costs here are those of equation (23) times D.
type pull struct {
	price      float64 // of every role
	favourites []favourite
}

// A favourite is a role that some of the group have.
type favourite struct {
	role  int32
	bonus float64 // comes off its price
}

// fitPulls sets the business cost from the expected members of each role, as in equation (28).
func (f *fit) fitPulls() {
	rowsOf := make([][]int, slices.Max(f.groups)+1)
	for row := range f.options {
		if group := f.group(row); group >= 0 && len(f.part.Rows[row]) > 0 {
			rowsOf[group] = append(rowsOf[group], row)
		}
	}
	// At the cap the grants have long ceased to matter, and sums are still exact enough.
	scale := min(f.lambda*f.part.Permissions, 1e6) / f.part.Users
	f.pulls = make([]pull, len(rowsOf))
	members := map[int32]float64{}
	for group, rows := range rowsOf {
		clear(members)
		p := &f.pulls[group]
		for _, row := range rows {
			p.price += scale * f.part.Weights[row]
			for _, o := range f.options[row] {
				for _, role := range o.roles {
					members[role] += o.share * f.part.Weights[row]
				}
			}
		}
		for _, role := range slices.Sorted(maps.Keys(members)) {
			p.favourites = append(p.favourites, favourite{role, 4 * scale * members[role]})
		}
	}
}

// blended returns the fit that EM reaches from f with the business cost added.
// The prior stays that of f, or it would amplify the pull.
func (f *fit) blended(lambda float64) *fit {
	hybrid := *f
	hybrid.lambda = lambda
	for round := 0; lambda > 0 && len(f.roles) > 0 && round < 5 && !f.run.Over(); round++ {
		if round > 0 {
			hybrid.maximize()
		}
		hybrid.fitPulls()
		hybrid.expect()
	}
	return &hybrid
}
