// Package logistic fits a logistic regression by Newton's method.
//
// The weights are drawn toward given ones, and not toward zero. With few cases the model
// is then the one that the caller expects, and with many it is the one that the cases show.
package logistic

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/rolemine/internal/search/poll"
)

// A Model has one weight for each feature. For an intercept, give every case a feature of 1.
type Model []float64

// LogOdds returns the log odds of a case.
func (m Model) LogOdds(features []float64) float64 { return floats.Dot(m, features) }

// Probability is the inverse of [Logit].
func Probability(logOdds float64) float64 { return 1 / (1 + math.Exp(-logOdds)) }

// Logit returns the log odds of a probability.
func Logit(p float64) float64 { return math.Log(p / (1 - p)) }

// A Case is one observation.
type Case struct {
	Features []float64
	Outcome  bool
	Weight   float64 // how many cases it stands for
}

const (
	mostSteps   = 25
	mostHalving = 20   // of one step
	tolerance   = 1e-4 // the relative fall of the loss at which to stop
)

// Fit minimises the log loss of the cases plus strength/2 times the squared distance from
// the prior. strength must be positive. If stop says so, Fit returns the best model so far.
func Fit(cases []Case, prior Model, strength float64, stop *poll.Poll) Model {
	p := problem{cases, prior, strength, stop}
	model := slices.Clone(prior)
	loss := p.loss(model)
	for range mostSteps {
		step := p.newtonStep(model)
		if step == nil {
			break
		}
		next := make(Model, len(model))
		nextLoss := loss
		for i := 0; i < mostHalving && nextLoss >= loss && !stop.Stop(1); i++ {
			floats.SubTo(next, model, step)
			nextLoss = p.loss(next)
			floats.Scale(0.5, step)
		}
		if nextLoss >= loss {
			break
		}
		model = next
		if loss-nextLoss < tolerance*loss {
			break
		}
		loss = nextLoss
	}
	return model
}

type problem struct {
	cases    []Case
	prior    Model
	strength float64
	stop     *poll.Poll
}

// loss is infinite once the poll has stopped.
func (p problem) loss(m Model) float64 {
	distance := floats.Distance(m, p.prior, 2)
	loss := p.strength / 2 * distance * distance
	for _, c := range p.cases {
		if p.stop.Stop(len(m)) {
			return math.Inf(1)
		}
		against := m.LogOdds(c.Features)
		if c.Outcome {
			against = -against
		}
		loss += c.Weight * (max(against, 0) + math.Log1p(math.Exp(-math.Abs(against))))
	}
	return loss
}

// newtonStep returns the inverse Hessian times the gradient, or nil.
func (p problem) newtonStep(m Model) []float64 {
	n := len(m)
	gradient := make([]float64, n)
	hessian := make([]float64, n*n) // its upper triangle
	for i := range n {
		gradient[i] = p.strength * (m[i] - p.prior[i])
		hessian[i*n+i] = p.strength
	}
	for _, c := range p.cases {
		if p.stop.Stop(n * n) {
			return nil
		}
		chance := Probability(m.LogOdds(c.Features))
		residual := chance
		if c.Outcome {
			residual--
		}
		curvature := c.Weight * chance * (1 - chance)
		for i, x := range c.Features {
			gradient[i] += c.Weight * residual * x
			rest := c.Features[i:]
			row := hessian[i*n+i:][:len(rest)]
			scale := curvature * x
			for j, y := range rest {
				row[j] += scale * y
			}
		}
	}
	var (
		factors mat.Cholesky
		step    mat.VecDense
	)
	if !factors.Factorize(mat.NewSymDense(n, hessian)) ||
		factors.SolveVecTo(&step, mat.NewVecDense(n, gradient)) != nil {
		return nil
	}
	return step.RawVector().Data
}
