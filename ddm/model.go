package ddm

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/stats/belief"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// A Model is what [Miner.Fit] has learnt about a matrix. Its methods are safe
// for concurrent use, and do not depend on its fields.
type Model struct {
	Config *miner.Config // as Mine returns it

	// Noise is the fraction of cells that chance decided in place of the roles.
	// It is the sum of ExtraRate and MissingRate.
	Noise       float64
	ExtraRate   float64 // the probability of holding a permission that one's role does not give
	MissingRate float64 // the probability of lacking a permission that it gives

	// Suspects lists the exceptions of Config, the most suspect first. Among
	// equals, the rarer deviation comes first.
	Suspects []Suspect

	answers *belief.Answers
}

// A Suspect is an exception with the probability that it is noise: that a direct
// grant is not in the user's true role, or that a denied permission is.
type Suspect struct {
	miner.Exception
	Suspicion float64
}

// A Membership is the probability that a user has a business role of the Config.
type Membership struct {
	Role        string
	Probability float64
}

// Fit is like Mine, but returns the whole model.
func (m Miner) Fit(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (*Model, error) {
	return search.Do(ctx, "ddm.Miner", upa, m.options(), func(run *search.Run) (*Model, error) {
		merged, b, err := m.solve(run, upa)
		if err != nil {
			return nil, err
		}
		roles, place := b.draft()
		config, names, err := draft.Named(ctx, merged, td, roles)
		if err != nil {
			return nil, err
		}
		model := &Model{Config: config}
		model.ExtraRate, model.MissingRate = b.noise()
		model.Noise = model.ExtraRate + model.MissingRate
		model.answers = belief.New(merged, names, b.posteriors(ctx, place))
		model.Suspects = belief.Suspects[Suspect](ctx, model.answers, config.Exceptions)
		return model, nil
	})
}

// links returns the posterior probability, by equation (58), that the density of
// each block is over a half.
func (b *blocks) links(ctx context.Context) [][]float64 {
	links := make([][]float64, len(b.columns.sizes))
	search.Each(len(links), func(l int) {
		links[l] = make([]float64, len(b.ones))
		for k := 0; k < len(b.ones) && ctx.Err() == nil; k++ {
			ones := float64(b.ones[k][l])
			zeros := float64(b.cells(k, l)) - ones
			links[l][k] = mathext.RegIncBeta(zeros+b.density.zeros, ones+b.density.ones, 0.5)
		}
	})
	return links
}

// Confidence returns the probability that the user's true role gives them the
// permission, whether or not they hold it. It allows for doubt about which
// business role the user has and about what each inherits. Both names must be in
// the fitted matrix. Calls about one user are quickest in succession.
func (m *Model) Confidence(user, permission string) (float64, error) {
	confidence, err := m.answers.Confidence(user, permission)
	if err != nil {
		return 0, fmt.Errorf("ddm: %w", err)
	}
	return confidence, nil
}

// LikelyRoles returns the business roles that a new user with these permissions
// probably has, the most probable first and none under one percent. A user has
// one at most, so what the probabilities lack of 1 is that of having none.
// Permissions that are not in the fitted matrix say nothing about its roles, and
// are ignored.
func (m *Model) LikelyRoles(permissions ...string) []Membership {
	return belief.LikelyRoles[Membership](m.answers, permissions)
}

// A posterior implements [belief.Posterior], and remembers the last row.
type posterior struct {
	*blocks
	scorer scorer
	links  [][]float64 // technical role → business role → the probability of an inheritance
	place  []int32     // business role → its place among the drafted roles, or -1

	row     int32     // -1 for none
	likely  []float64 // business role → its probability for row
	profile []overlap // scratch
	tally   []int32   // scratch
}

// posteriors returns a source of posteriors for the blocks of the whole matrix.
func (b *blocks) posteriors(ctx context.Context, place []int32) func() belief.Posterior {
	scorer := b.scorer()
	links := b.links(ctx)
	return func() belief.Posterior {
		return &posterior{
			blocks: b, scorer: scorer, links: links, place: place,
			row: -1, likely: make([]float64, len(b.ones)), tally: make([]int32, len(links)),
		}
	}
}

func (p *posterior) Confidence(row, column int32) float64 {
	if row != p.row {
		p.profile = p.columns.profile(p.profile[:0], p.part.Rows[row], p.part.Widths, p.tally)
		p.scorer.probabilities(p.likely, p.profile)
		p.row = row
	}
	return min(floats.Dot(p.likely, p.links[p.columns.of[column]]), 1)
}

func (p *posterior) Memberships(probabilities []float64, columns []int32, held []float64) {
	p.profile = p.profile[:0]
	for i, column := range columns {
		p.profile = append(p.profile, overlap{p.columns.of[column], int32(held[i])})
	}
	p.scorer.probabilities(p.likely, p.profile)
	p.row = -1
	for k, place := range p.place {
		if place >= 0 {
			probabilities[place] += p.likely[k]
		}
	}
}
