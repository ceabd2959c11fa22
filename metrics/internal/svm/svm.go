// Package svm is a one-class support vector machine with an RBF kernel
// (Schölkopf et al., Estimating the Support of a High-Dimensional Distribution,
// 2001). It learns the region in which typical points lie.
//
// It solves the dual problem in the scale that libsvm uses,
//
//	minimise ½·aᵀKa  where  0 ≤ aᵢ ≤ 1,  Σaᵢ = ν·n,  Kᵢⱼ = exp(−γ·|xᵢ−xⱼ|²)
//
// by sequential minimal optimisation. The whole kernel is kept in memory, so it
// is for hundreds of training points, not for thousands.
package svm

import "math"

// tolerance is how far from optimal a solution may be, and so how far outside
// the boundary a point may lie and still count as on it.
const tolerance = 1e-7

// A Model is a trained machine.
type Model struct {
	gamma, rho float64
	support    [][]float64
	weights    []float64
}

// Train fits at least one point. nu, above 0 and at most 1, bounds the share of
// them that is left outside, and a larger gamma draws a tighter boundary.
func Train(points [][]float64, nu, gamma float64) *Model {
	return fit(points, kernel(points, gamma), nu, gamma)
}

// Decision is positive inside the learned region and negative outside.
func (m *Model) Decision(x []float64) float64 {
	sum := -m.rho
	for i, s := range m.support {
		sum += m.weights[i] * rbf(s, x, m.gamma)
	}
	return sum
}

// Rejects reports whether x lies outside. A point on the boundary does not.
func (m *Model) Rejects(x []float64) bool { return m.Decision(x) < -tolerance }

func rbf(a, b []float64, gamma float64) float64 {
	var square float64
	for i, x := range a {
		square += (x - b[i]) * (x - b[i])
	}
	return math.Exp(-gamma * square)
}

func kernel(points [][]float64, gamma float64) [][]float64 {
	k := make([][]float64, len(points))
	for i, x := range points {
		k[i] = make([]float64, len(points))
		for j := range i + 1 {
			k[i][j] = rbf(x, points[j], gamma)
			k[j][i] = k[i][j]
		}
	}
	return k
}

func fit(points, k [][]float64, nu, gamma float64) *Model {
	n := len(points)
	d := dual{k: k, a: make([]float64, n), gradient: make([]float64, n)}
	left := nu * float64(n)
	for i := 0; i < n && left > 0; i++ {
		d.add(i, min(left, 1))
		left--
	}
	const maxStepsPerPoint = 1000 // far more than it takes, unless rounding makes it cycle
	for range maxStepsPerPoint * n {
		if !d.step() {
			break
		}
	}
	m := &Model{gamma: gamma, rho: d.offset()}
	for i, a := range d.a {
		if a > 0 {
			m.support = append(m.support, points[i])
			m.weights = append(m.weights, a)
		}
	}
	return m
}

// A dual is a feasible solution a, with the gradient Ka.
type dual struct {
	k           [][]float64
	a, gradient []float64
}

func (d *dual) add(i int, amount float64) {
	d.a[i] += amount
	for j, k := range d.k[i] {
		d.gradient[j] += amount * k
	}
}

// step moves weight to the point that wants it most, from the point for which
// that gains most. It reports false at the optimum.
func (d *dual) step() bool {
	to := -1
	for i, a := range d.a {
		if a < 1 && (to < 0 || d.gradient[i] < d.gradient[to]) {
			to = i
		}
	}
	if to < 0 {
		return false
	}
	const leastCurvature = 1e-12 // for equal points, between which there is none
	from := -1
	var amount, best float64
	for j, a := range d.a {
		if slope := d.gradient[j] - d.gradient[to]; a > 0 && slope > tolerance {
			move := slope / max(2-2*d.k[to][j], leastCurvature)
			if gain := slope * move; gain > best {
				from = j
				amount = move
				best = gain
			}
		}
	}
	if from < 0 {
		return false
	}
	amount = min(amount, d.a[from], 1-d.a[to])
	d.add(to, amount)
	d.add(from, -amount)
	return true
}

// offset returns ρ: the gradient at the points on the boundary, or halfway
// between the inside and the outside if there are none.
func (d *dual) offset() float64 {
	const slack = 1e-12 // the rounding error of a weight at one of its bounds
	var sum, free float64
	outside, inside := math.Inf(-1), math.Inf(1)
	for i, a := range d.a {
		switch g := d.gradient[i]; {
		case a >= 1-slack:
			outside = max(outside, g)
		case a <= slack:
			inside = min(inside, g)
		default:
			sum += g
			free++
		}
	}
	switch {
	case free > 0:
		return sum / free
	case math.IsInf(inside, 1):
		return outside
	}
	return (outside + inside) / 2
}
