package ddm

import "math"

// A logGamma is log Γ(n + offset) for whole n, from a table where n is small.
type logGamma struct {
	offset float64
	small  []float64
}

// largestTabled keeps a table at 2 MB. Few blocks have more cells.
const largestTabled = 1 << 18

func newLogGamma(offset float64, largest int) logGamma {
	g := logGamma{offset, make([]float64, min(largest, largestTabled)+1)}
	for n := range g.small {
		g.small[n], _ = math.Lgamma(float64(n) + offset)
	}
	return g
}

func (g *logGamma) at(n int) float64 {
	if n < len(g.small) {
		return g.small[n]
	}
	return g.beyond(n)
}

// beyond is Stirling's series, which is exact to rounding for so large an n.
func (g *logGamma) beyond(n int) float64 {
	x := float64(n) + g.offset
	return (x-0.5)*math.Log(x) - x + math.Log(2*math.Pi)/2 + 1/(12*x)
}

// A beta is a Beta distribution over the density of a block, as the ones and zeros
// that it adds to those counted. The paper's has γ for both.
type beta struct{ ones, zeros float64 }

// A prior holds α and the Beta distribution, with what follows from them. It is read-only.
type prior struct {
	alpha   float64
	density beta
	learns  bool // the density is only a start, and each chain fits its own

	one, zero, both logGamma // offset by the density's ones, its zeros and their sum
	plain           logGamma // offset by 1, which makes it log n!
}

// newPrior returns the paper's prior for a matrix of so many cells.
func newPrior(alpha, gamma float64, cells int) *prior {
	p := prior{alpha: alpha, plain: newLogGamma(1, cells)}
	return p.with(beta{gamma, gamma})
}

// with returns the same prior with another density.
func (p prior) with(density beta) *prior {
	cells := len(p.plain.small) - 1
	p.density = density
	p.one = newLogGamma(density.ones, cells)
	p.zero = newLogGamma(density.zeros, cells)
	p.both = newLogGamma(density.ones+density.zeros, cells)
	return &p
}

// block returns the log of a block's factor in the evidence, equation (59).
func (p *prior) block(ones, cells int) float64 {
	normalizer := p.one.small[0] + p.zero.small[0] - p.both.small[0]
	return p.one.at(ones) + p.zero.at(cells-ones) - p.both.at(cells) - normalizer
}

// cluster returns the log of a cluster's factor in the Dirichlet process: αΓ(size).
func (p *prior) cluster(size int) float64 {
	if size == 0 {
		return 0
	}
	return math.Log(p.alpha) + p.plain.at(size-1)
}

// join returns by how much cluster grows with weight more members.
func (p *prior) join(size, weight int) float64 {
	if size == 0 {
		return p.cluster(weight)
	}
	return p.plain.at(size+weight-1) - p.plain.at(size-1)
}
