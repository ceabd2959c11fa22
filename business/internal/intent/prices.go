package intent

import "math"

// prices are the lengths of the parts of a description, in nats.
type prices struct {
	users, permissions int
	meanRow            float64 // of the permissions that a user holds
	logFactorial       []float64

	gapRate   float64
	gap, held float64 // of a cell that a role covers

	// activity is, by user, how much less each of their strays surprises. Without it
	// an administrator who holds everything would share a role with every other user.
	activity []float32

	structure float64 // the weight of all that describes roles; under 1 only on tiny inputs
}

const (
	// firstGapRate serves until there are roles to estimate it from.
	firstGapRate = 0.02

	// highestGapRate bounds the estimate. Cheap gaps let roles take in people who do
	// not belong, whose gaps make gaps cheaper still.
	highestGapRate = 0.15

	// rolePrice is the doubt that there is one more role. At 0, chance pairs of users
	// start to get roles on sparse data.
	rolePrice = 3

	// fewUsers is the size under which no evidence could outweigh the price of a role.
	// Prices shrink there, so that two people who hold the same two permissions get one.
	// If the roles then fit only chance, the search starts again at full prices.
	fewUsers = 30
)

func newPrices(rows [][]int32, permissions int) *prices {
	p := &prices{
		users:        len(rows),
		permissions:  permissions,
		logFactorial: make([]float64, max(len(rows), permissions)+2),
		activity:     make([]float32, len(rows)),
		structure:    min(1, float64(len(rows))/fewUsers),
	}
	for i := 2; i < len(p.logFactorial); i++ {
		p.logFactorial[i] = p.logFactorial[i-1] + math.Log(float64(i))
	}
	grants := 0
	for _, row := range rows {
		grants += len(row)
	}
	p.meanRow = float64(grants) / float64(len(rows))
	usual := 2 * p.meanRow // up to twice the mean is ordinary
	for u, row := range rows {
		// The discount sets in gradually, and is whole from four times the mean.
		excess := math.Log(max(1, float64(len(row))/usual))
		p.activity[u] = float32(excess + min(excess, math.Ln2))
	}
	p.setGapRate(firstGapRate)
	return p
}

func (p *prices) setGapRate(rate float64) {
	p.gapRate = rate
	p.gap = -math.Log(rate)
	p.held = -math.Log1p(-rate)
}

// estimateGapRate takes the rate from the roles, as if one more gap had been seen.
func (s *state) estimateGapRate() {
	s.setGapRate(min(highestGapRate, float64(s.gapCells+1)/(float64(s.gapCells+s.heldCells)+1/firstGapRate)))
}

// choice is log C(n, k).
func (p *prices) choice(n, k int) float64 {
	return p.logFactorial[n] - p.logFactorial[k] - p.logFactorial[n-k]
}

// subset is the price of k out of n, with k itself under a prior that falls as its square.
func (p *prices) subset(n, k int) float64 {
	return p.choice(n, k) + 2*(p.logFactorial[k+1]-p.logFactorial[k])
}

// definition is the price of a role's k permissions.
func (p *prices) definition(k int) float64 { return p.structure * p.choice(p.permissions, k) }

// membership is the price of a role's members, of whom a rule selects some among its
// selected. An ordinary role has none selected.
func (p *prices) membership(members, selected, selectedMembers int) float64 {
	return p.subset(selected, selected-selectedMembers) + p.subset(p.users-selected, members-selectedMembers)
}

// oneMore is the price of a further member, where k of n are.
func oneMore(n, k int) float64 { return math.Log(float64(n-k+1) / float64(k+1)) }

// mostByChance is three standard deviations above an expected count.
func mostByChance(expected float64) float64 { return expected + 3*math.Sqrt(expected) }

// Surprise returns how unlikely a count is, in nats, under a Poisson law of the expected
// one. It is 0 for a count that is no higher.
func Surprise(count, expected float64) float64 {
	if count <= expected {
		return 0
	}
	return count*math.Log(count/expected) - count + expected
}
