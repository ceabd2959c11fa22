package ddm

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/reduced"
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

	matrix  *reduced.Matrix
	blocks  *blocks
	scorer  scorer
	links   [][]float64 // technical role → business role → the probability that the one inherits the other
	place   []int32     // business role → its place in names, or -1
	names   []string
	readers sync.Pool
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
		model := &Model{matrix: merged, blocks: b, scorer: b.scorer(), links: b.links(ctx), place: place}
		model.ExtraRate, model.MissingRate = b.noise()
		model.Noise = model.ExtraRate + model.MissingRate
		if model.Config, err = draft.Config(ctx, merged, td, roles); err != nil {
			return nil, err
		}
		if model.names, err = draft.Names(ctx, merged, td, roles); err != nil {
			return nil, err
		}
		model.Suspects = belief.Suspects[Suspect](ctx, merged, model.Config.Exceptions,
			func() belief.Judge { return model.reader().confidence })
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
			ones := b.ones[k][l]
			links[l][k] = mathext.RegIncBeta(float64(b.cells(k, l)-ones)+b.gamma, float64(ones)+b.gamma, 0.5)
		}
	})
	return links
}

// Confidence returns the probability that the user's true role gives them the
// permission, whether or not they hold it. It allows for doubt about which
// business role the user has and about what each inherits. Both names must be in
// the fitted matrix. Calls about one user are quickest in succession.
func (m *Model) Confidence(user, permission string) (float64, error) {
	if m.matrix == nil {
		return 0, errors.New("ddm: the Model does not come from Fit")
	}
	row, column, err := belief.Cell(m.matrix, user, permission)
	if err != nil {
		return 0, fmt.Errorf("ddm: %w", err)
	}
	r := m.reader()
	defer m.readers.Put(r)
	return r.confidence(row, column), nil
}

// LikelyRoles returns the business roles that a new user with these permissions
// probably has, the most probable first and none under one percent. A user has
// one at most, so what the probabilities lack of 1 is that of having none.
// Permissions that are not in the fitted matrix say nothing about its roles, and
// are ignored.
func (m *Model) LikelyRoles(permissions ...string) []Membership {
	if len(m.names) == 0 {
		return nil
	}
	b := m.blocks
	var profile []share
	columns, held := belief.Holdings(m.matrix, permissions)
	for i, column := range columns {
		profile = append(profile, share{b.columns.of[column], int32(held[i])})
	}
	scores, probabilities := make([]float64, len(b.ones)), make([]float64, len(m.names))
	m.scorer.probabilities(scores, profile)
	for k, place := range m.place {
		if place >= 0 {
			probabilities[place] += scores[k]
		}
	}
	return belief.Memberships[Membership](m.names, probabilities)
}

// A reader answers questions in one goroutine, and remembers the last row.
type reader struct {
	model   *Model
	row     int32     // -1 for none
	likely  []float64 // business role → its probability for the row
	profile []share
	tally   []int32
}

func (m *Model) reader() *reader {
	if r, ok := m.readers.Get().(*reader); ok {
		return r
	}
	return &reader{model: m, row: -1, likely: make([]float64, len(m.blocks.ones)), tally: make([]int32, len(m.links))}
}

func (r *reader) confidence(row, column int32) float64 {
	b := r.model.blocks
	if row != r.row {
		r.row, r.profile = row, b.columns.profile(r.profile[:0], b.part.Rows[row], b.part.Widths, r.tally)
		r.model.scorer.probabilities(r.likely, r.profile)
	}
	return min(floats.Dot(r.likely, r.model.links[b.columns.of[column]]), 1)
}
