package mac

import (
	"maps"
	"slices"
)

// A businessCost is what each role adds to equation (24) for one of the users who
// share a value s of the attribute. That equation sums to
//
//	Σ over s and k of (N_s·N_sk − 2·N_sk²) / N
//
// so a further member of role k adds (N_s − 4·N_sk) / N to it. Here that is
// multiplied by λD, since costs are those of equation (23) times D.
type businessCost struct {
	price     float64 // of every role: the term in N_s
	discounts []discount
}

const (
	// maxBusinessWeight bounds λD. There the grants have long ceased to matter,
	// and sums are still exact enough.
	maxBusinessWeight = 1e6

	// hybridRounds is the rounds of EM with the business cost, which every point
	// of a sweep repeats. They start from fitted roles, so few are needed.
	hybridRounds = 5
)

// A discount is the term in N_sk, for a role that some of the group have.
type discount struct {
	role  int32
	bonus float64 // comes off its price
}

// fitBusinessCosts sets the business cost from the expected members of each role, as in equation (28).
func (f *fit) fitBusinessCosts() {
	rowsOf := make([][]int, slices.Max(f.groups)+1)
	for row := range f.roleSets {
		if group := f.group(row); group >= 0 && len(f.part.Rows[row]) > 0 {
			rowsOf[group] = append(rowsOf[group], row)
		}
	}
	scale := min(f.lambda*f.part.Permissions, maxBusinessWeight) / f.part.Users
	f.businessCosts = make([]businessCost, len(rowsOf))
	members := map[int32]float64{}
	for group, rows := range rowsOf {
		clear(members)
		p := &f.businessCosts[group]
		for _, row := range rows {
			p.price += scale * f.part.Weights[row]
			for _, o := range f.roleSets[row] {
				for _, role := range o.roles {
					members[role] += o.share * f.part.Weights[row]
				}
			}
		}
		for _, role := range slices.Sorted(maps.Keys(members)) {
			p.discounts = append(p.discounts, discount{role, 4 * scale * members[role]})
		}
	}
}

// withBusinessCost returns the fit that EM reaches from f with the business cost
// added. The prior stays that of f, or it would amplify that cost.
func (f *fit) withBusinessCost(lambda float64) *fit {
	hybrid := *f
	hybrid.lambda = lambda
	if lambda == 0 || len(f.roles) == 0 {
		return &hybrid
	}
	for round := 0; round < hybridRounds && !f.run.Over(); round++ {
		if round > 0 {
			hybrid.maximize()
		}
		hybrid.fitBusinessCosts()
		hybrid.expect()
	}
	return &hybrid
}
