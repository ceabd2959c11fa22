package mac

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// A businessCost is what each role adds to equation (24) for one of the users who
// share a value s of the attribute. That equation sums to
//
//	Σ over s and k of (N_s·N_sk − 2·N_sk²) / N
//
// so a further member of role k adds (N_s − 4·N_sk) / N to it. Here that is
// multiplied by λD, since costs are those of equation (23) times D.
type businessCost struct {
	users     float64 // N_s
	price     float64 // of every role: the term in N_s
	discounts []discount
}

// maxBusinessWeight bounds λD. There the grants have long ceased to matter,
// and sums are still exact enough.
const maxBusinessWeight = 1e6

// A discount is the term in N_sk, for a role that some of the group have.
type discount struct {
	role  int32
	bonus float64 // comes off its price
}

// rowsByGroup lists the rows of each group. Users who hold nothing are in none.
func (f *fit) rowsByGroup() [][]int32 {
	var rowsOf [][]int32
	for row, columns := range f.part.Rows {
		if group := int(f.group(row)); group >= 0 && len(columns) > 0 {
			rowsOf = append(rowsOf, make([][]int32, max(0, group+1-len(rowsOf)))...)
			rowsOf[group] = append(rowsOf[group], int32(row))
		}
	}
	return rowsOf
}

// fitBusinessCosts sets the business cost from the expected members of each role, as in equation (28).
func (f *fit) fitBusinessCosts() {
	scale := min(f.lambda*f.part.Permissions, maxBusinessWeight) / f.part.Users
	f.businessCosts = make([]businessCost, len(f.groupRows))
	members := make([]float64, len(f.roles))
	var held []int32
	for group, rows := range f.groupRows {
		cost := &f.businessCosts[group]
		held = held[:0]
		for _, row := range rows {
			cost.users += f.part.Weights[row]
			for _, o := range f.roleSets[row] {
				held = append(held, o.roles...)
				for _, role := range o.roles {
					members[role] += o.share * f.part.Weights[row]
				}
			}
		}
		cost.price = scale * cost.users
		for _, role := range sets.Of(held) {
			cost.discounts = append(cost.discounts, discount{role, 4 * scale * members[role]})
			members[role] = 0
		}
	}
}

// groupPrices returns, for each role, what it costs to name the groups that it is drawn
// to. Without that, a group of one would get any role for nothing. A weak pull says
// little, so no group pays more than the pull on its users.
func (f *fit) groupPrices() []float64 {
	prices := make([]float64, len(f.roles))
	for _, cost := range f.businessCosts {
		for _, d := range cost.discounts {
			if pull := d.bonus - cost.price; pull > 0 {
				prices[d.role] += min(math.Log(f.part.Users/cost.users), pull*cost.users)
			}
		}
	}
	return prices
}

// normalization returns what the energy needs beside the rows' costs for fits to be
// compared. Equation (24) pays for every role that a whole group has, even a copy or
// an empty one. So the business cost is read as a change to each group's prior over
// role sets, which must still sum to 1. The most that agreement can then earn is that
// the members of a role cost nothing.
func (f *fit) normalization() float64 {
	const stepsPerTerm = 20 // an exponential and a logarithm
	sum := 0.0
	prices := make([]float64, len(f.roles))
	poll := f.run.Poll()
	for _, cost := range f.businessCosts {
		if cost.users == 0 {
			continue
		}
		for role, price := range f.prices {
			prices[role] = price + cost.price
		}
		for _, d := range cost.discounts {
			prices[d.role] -= d.bonus
		}
		sum += cost.users * f.logPriorSum(prices)
		steps := stepsPerTerm * len(prices) * len(f.sizePrices)
		f.steps.Add(int64(steps))
		if poll.Stop(steps) {
			break
		}
	}
	return sum
}

// lossInGroup returns what a role of the set at hand is worth to a row whose group is
// drawn to it: what it explains, less a price that the pull takes toward 0 but not below.
func (a *assigner) lossInGroup(role int32) float64 {
	explained := a.change(role) + a.price(role) + a.sizePrice(len(a.set)) - a.sizePrice(len(a.set)-1)
	return explained - logAdd(0, a.price(role))
}

// joint returns a copy of a fit that EM has taken on under the joint objective, with the
// roles that the groups call for.
func (f *fit) joint(lambda float64, g goal, random *rand.Rand) *fit {
	hybrid := *f
	hybrid.lambda = lambda
	hybrid.expect()
	hybrid.converge(roundsAfterGrowth)
	hybrid.repair(g, random)
	return &hybrid
}

// bestJointFit anneals the joint objective from a fit to the grants alone, and also
// from no roles, since under heavy noise that fit can be a bad start.
func bestJointFit(run *search.Run, plain *fit, lambda float64, g goal) *fit {
	var fits [2]*fit
	search.Each(len(fits), func(i int) {
		run.Report("fitting roles to the attribute", 0, 0)
		random := run.Rand(search.Named("mac joint starts").Task(i))
		from := newFit(run, plain.part, plain.groups)
		if i == 0 {
			from.params = plain.params
			from.roleSets = plain.roleSets
			from.growing = false
			fits[i] = improve(from.joint(lambda, g, random), g, random)
		} else {
			from.lambda = lambda
			fits[i] = start(from, g, random)
		}
	})
	return leastEnergy(run, fits[:])
}

// leastEnergy returns the best of some fits. Once the run is over, energies may be out of
// date, and it returns the first, which has had the most time.
func leastEnergy(run *search.Run, fits []*fit) *fit {
	best := slices.MinFunc(fits, func(a, b *fit) int { return cmp.Compare(a.energy(), b.energy()) })
	if run.Over() {
		return fits[0]
	}
	return best
}
