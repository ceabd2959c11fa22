package mac

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/stats/holdout"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/miner/minertest"
)

// softFit returns a fit after an E-step, with random β, on a matrix that has
// equal users and equal permissions.
func softFit(t *testing.T, seed uint64, roles int, temperature float64) *fit {
	d := dataset.Generate(t, minertest.Planted{Seed: seed, Users: 60, Permissions: 9, Roles: 3, Noise: 0.15})
	m, err := reduced.New(t.Context(), d.UPA)
	if err != nil {
		t.Fatal(err)
	}
	part, random := holdout.Whole(m), rand.New(rand.NewPCG(seed, 1))
	part.Widths[0], part.Permissions = part.Widths[0]+2, part.Permissions+2
	for _, row := range part.Columns[0] {
		part.Grants += 2 * part.Weights[row]
	}
	f := newFit(search.New(t.Context(), seed, 1), part, nil)
	links := make([][]link, roles)
	for role := range links {
		for column := range m.Columns {
			if random.IntN(3) > 0 {
				links[role] = append(links[role], link{int32(column), 0.1 + 0.8*random.Float64()})
			}
		}
	}
	f.setRoles(links)
	f.noise, f.soft, f.growing, f.temperature = newNoise(0.07, 0.12), true, false, temperature
	f.fitPrior()
	f.expect()
	return f
}

// costByDefinition follows equations (19) and (22), and adds the prior.
func costByDefinition(f *fit, row int, set []int32, epsilon, r float64) float64 {
	cost := f.sizePrice(len(set))
	for _, role := range set {
		cost += f.prices[role]
	}
	for column, width := range f.widths {
		beta := 1.0
		for _, role := range set {
			for _, l := range f.roles[role] {
				if int(l.to) == column {
					beta *= l.absent
				}
			}
		}
		p := epsilon*(1-r) + (1-epsilon)*beta
		if slices.Contains(f.part.Rows[row], int32(column)) {
			p = epsilon*r + (1-epsilon)*(1-beta)
		}
		cost -= width * math.Log(p)
	}
	return cost
}

// energyByDefinition follows equation (67) over the role sets of f.
func energyByDefinition(f *fit, epsilon, r float64) float64 {
	energy := 0.0
	for row, roleSets := range f.roleSets {
		var exponents []float64
		for _, o := range roleSets {
			exponents = append(exponents, -costByDefinition(f, row, o.roles, epsilon, r)/f.temperature)
		}
		energy -= f.part.Weights[row] * f.temperature * floats.LogSumExp(exponents)
	}
	return energy
}

func (n *noise) mixture() (epsilon, r float64) {
	return n.extra + n.missing, n.extra / (n.extra + n.missing)
}

func TestGradientsAgreeWithFiniteDifferences(t *testing.T) {
	central := &fd.Settings{Formula: fd.Central}
	for seed, temperature := range []float64{1, 2.5} {
		f := softFit(t, uint64(seed), 4, temperature)
		epsilon, r := f.mixture()
		check := func(what string, got, want float64) {
			if !scalar.EqualWithinAbsOrRel(got, want, 1e-4, 1e-4) {
				t.Errorf("temperature %v, %s: got %v, want %v", temperature, what, got, want)
			}
		}
		check("the free energy", f.dataEnergy(), energyByDefinition(f, epsilon, r))

		fitter := newColumnFitter(&f.params, f.expectation())
		for role, links := range f.roles {
			for i, l := range links {
				fitter.load(int(l.to), f.part.Columns[l.to])
				fitter.toggle(link{int32(role), l.absent}, -1)
				curve := fitter.curve(int32(role))
				first, second := curve.slope(l.absent)
				check("∂F/∂β", f.widths[l.to]*first, fd.Derivative(func(beta float64) float64 {
					links[i].absent = beta
					return energyByDefinition(f, epsilon, r)
				}, l.absent, central))
				links[i] = l
				curvature := fd.Derivative(curve.at, l.absent, &fd.Settings{Formula: fd.Central2nd})
				check("the curvature in β", second, curvature)
				for least, beta := curve.at(curve.minimum()), 0.02; beta < 1; beta += 0.02 {
					if curve.at(beta) < least-1e-3 {
						t.Errorf("β = %v is better than the %v that Newton's method finds", beta, curve.minimum())
					}
				}
			}
		}

		// The update of each rate is the root of one of these.
		n := f.confusion()
		byExtra, byMissing := n.withheld/(1-f.extra)-n.extra/f.extra, n.given/(1-f.missing)-n.missing/f.missing
		check("∂F/∂ε", r*byExtra+(1-r)*byMissing,
			fd.Derivative(func(x float64) float64 { return energyByDefinition(f, x, r) }, epsilon, central))
		check("∂F/∂r", epsilon*(byExtra-byMissing),
			fd.Derivative(func(x float64) float64 { return energyByDefinition(f, epsilon, x) }, r, central))
	}
}

func TestFreeEnergyNeverRises(t *testing.T) {
	for seed := range uint64(24) {
		f := softFit(t, seed, 2+int(seed%5), []float64{0.5, 1, 2, 6}[seed%4])
		first := f.energy()
		for round, before := 0, first; round < 16; round++ {
			f.maximize()
			f.expect()
			if after := f.energy(); !(after <= before+1e-6) {
				t.Fatalf("seed %d, round %d: it rises from %v to %v", seed, round, before, after)
			}
			before = f.energy()
		}
		if f.energy() > first-10 {
			t.Errorf("seed %d: it falls only from %v to %v", seed, first, f.energy())
		}
	}
}

func subsets(roles int) [][]int32 {
	sets := [][]int32{nil}
	for role := range int32(roles) {
		for _, set := range sets {
			sets = append(sets, append(slices.Clip(set), role))
		}
	}
	return sets
}

func TestLocalMovesFindTheBestSet(t *testing.T) {
	rows, missed := 0, 0
	for seed := range uint64(8) {
		f := softFit(t, seed, 6, 1)
		f.linkPrice = 0.5
		f.converge(3)
		epsilon, r := f.mixture()
		for row, roleSets := range f.roleSets {
			found := costByDefinition(f, row, roleSets[0].roles, epsilon, r)
			if rows++; slices.ContainsFunc(subsets(6), func(set []int32) bool {
				return costByDefinition(f, row, set, epsilon, r) < found-1e-6
			}) {
				missed++
			}
		}
	}
	if 50*missed > rows {
		t.Errorf("enumeration finds a better set for %d of %d rows", missed, rows)
	}
}

func TestPriorSumsToOne(t *testing.T) {
	var p params
	p.setPrior([]float64{90, 40, 3, 0, 17}, []float64{5, 50, 0, 45})
	total := 0.0
	for _, set := range subsets(5) {
		cost := p.sizePrice(len(set))
		for _, role := range set {
			cost += p.prices[role]
		}
		total += math.Exp(-cost)
	}
	if math.Abs(total-1) > 1e-9 {
		t.Errorf("it sums to %v", total)
	}
}

func TestBusinessCostIsTheSlopeOfTheEquation(t *testing.T) {
	f := softFit(t, 1, 3, 1)
	f.groups, f.lambda = make([]int32, int(f.part.Users)), 0.3
	for user := range f.groups {
		f.groups[user] = int32(user%3 - 1)
	}
	f.groupRows = f.rowsByGroup()
	f.fitBusinessCosts()
	// Equation (24) for one role, over all pairs of users, with z the chance of having it.
	z := make([]float64, len(f.roleSets))
	business := func() float64 {
		sum := 0.0
		for a := range z {
			for b := range z {
				if f.group(a) >= 0 && f.group(a) == f.group(b) && len(f.part.Rows[a]) > 0 && len(f.part.Rows[b]) > 0 {
					sum += f.part.Weights[a] * f.part.Weights[b] * z[b] * (1 - 2*z[a])
				}
			}
		}
		return sum / f.part.Users
	}
	c := newAssigner(&f.params, 1, 1)
	for role := range int32(3) {
		for row, roleSets := range f.roleSets {
			z[row] = 0
			for _, o := range roleSets {
				if slices.Contains(o.roles, role) {
					z[row] += o.share
				}
			}
		}
		for row, former := range slices.Clone(z) {
			slope := fd.Derivative(func(x float64) float64 {
				z[row] = x
				return business()
			}, former, &fd.Settings{Formula: fd.Central})
			z[row] = former
			c.load(f.part.Rows[row], nil, f.group(row))
			got, want := c.price(role)-f.prices[role], f.lambda*f.part.Permissions*slope/f.part.Weights[row]
			if math.Abs(got-want) > 1e-5 {
				t.Fatalf("role %d adds %v for row %d, want %v", role, got, row, want)
			}
		}
	}
}

func TestPriorSumAgainstAllSets(t *testing.T) {
	var p params
	p.setPrior([]float64{30, 5, 60, 12, 1}, []float64{4, 80, 0, 16})
	if got := p.logPriorSum(p.prices); math.Abs(got) > 1e-9 {
		t.Errorf("the prior sums to exp(%v)", got)
	}
	prices, sum := []float64{-3, 2, 0.5, -8, 7}, 0.0
	for set := range 1 << len(prices) {
		cost, size := 0.0, 0
		for role, price := range prices {
			if set>>role&1 == 1 {
				cost += price
				size++
			}
		}
		sum += math.Exp(-cost - p.sizePrice(size))
	}
	if got := p.logPriorSum(prices); math.Abs(got-math.Log(sum)) > 1e-9 {
		t.Errorf("got %v, want %v", got, math.Log(sum))
	}
}
