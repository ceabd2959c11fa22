package mac

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/stats/belief"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// A Model is what [Miner.Fit] has learnt about a matrix. Its methods are safe
// for concurrent use, and do not depend on its fields.
type Model struct {
	Config *miner.Config // as Mine returns it

	// Noise is the paper's ε: the fraction of cells that chance decided in place
	// of the roles. It is the sum of ExtraRate and MissingRate.
	Noise       float64
	ExtraRate   float64 // the probability of holding a permission that one's roles do not give
	MissingRate float64 // the probability of lacking a permission that they give

	// Suspects lists the exceptions of Config, the most suspect first. Among
	// equals, the rarer deviation comes first.
	Suspects []Suspect

	Lambda float64 // the one that was given or chosen

	matrix  *reduced.Matrix
	whole   *fit
	doubts  [][]link // column → the roles that may carry it, with the probability that they do not
	names   []string // role → its name in Config
	readers sync.Pool
}

// A Suspect is an exception with the probability that it is noise: that a direct
// grant is none of the user's true roles, or that a denied permission is in one.
type Suspect struct {
	miner.Exception
	Suspicion float64
}

// A Membership is the probability that a user has a role of the Config.
type Membership struct {
	Role        string
	Probability float64
}

// Fit is like Mine, but returns the whole model.
func (m Miner) Fit(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (*Model, error) {
	return search.Do(ctx, "mac.Miner", upa, m.options(), func(run *search.Run) (*Model, error) {
		j, err := m.newJob(run, upa, td)
		if err != nil {
			return nil, err
		}
		learnt, whole := j.solve(run)
		model := &Model{
			Lambda: j.lambda, matrix: j.matrix, doubts: learnt.doubts(),
			whole: &fit{params: whole.params, part: whole.part, groups: whole.groups, options: whole.options},
		}
		roles := whole.draft()
		if model.Config, err = draft.Config(ctx, j.matrix, td, roles); err != nil {
			return nil, err
		}
		if model.names, err = draft.Names(ctx, j.matrix, td, roles); err != nil {
			return nil, err
		}
		if len(model.Config.Exceptions) > 0 {
			model.ExtraRate, model.MissingRate = learnt.rates()
			model.Noise = model.ExtraRate + model.MissingRate
		}
		model.Suspects = belief.Suspects[Suspect](ctx, j.matrix, model.Config.Exceptions,
			func() belief.Judge { return model.reader().confidence })
		return model, nil
	})
}

// rates returns the noise without the bounds that the search puts on it, if there is time to count.
func (f *fit) rates() (extra, missing float64) {
	if counts := f.confusion(); !f.run.Over() {
		return counts.rates()
	}
	return f.extra, f.missing
}

// doubts is the tuner's doubt for every column.
func (f *fit) doubts() [][]link {
	doubts := slices.Clone(f.carriers)
	f.eachColumn(func(column int, t *tuner) { doubts[column] = t.doubt(column) })
	return doubts
}

// Confidence returns the probability that the user's true roles give them the
// permission, whether or not they hold it. It allows for doubt about which roles
// the user has and about what each role carries. Both names must be in the
// fitted matrix. Calls about one user are quickest in succession.
func (m *Model) Confidence(user, permission string) (float64, error) {
	if m.matrix == nil {
		return 0, errors.New("mac: the Model does not come from Fit")
	}
	row, column, err := belief.Cell(m.matrix, user, permission)
	if err != nil {
		return 0, fmt.Errorf("mac: %w", err)
	}
	r := m.reader()
	defer m.readers.Put(r)
	return r.confidence(row, column), nil
}

// LikelyRoles returns the roles that a new user with these permissions probably
// has, the most probable first and none under one percent. A user may have
// several roles, so the probabilities need not sum to 1. Permissions that are
// not in the fitted matrix say nothing about its roles, and are ignored.
func (m *Model) LikelyRoles(permissions ...string) []Membership {
	if m.matrix == nil {
		return nil
	}
	r := m.reader()
	defer m.readers.Put(r)
	columns, held := belief.Holdings(m.matrix, permissions)
	r.load(columns, held, -1)
	r.row = -1
	probabilities := make([]float64, len(m.names))
	for _, o := range r.explore(nil) {
		for _, role := range o.roles {
			probabilities[role] += o.share
		}
	}
	return belief.Memberships[Membership](m.names, probabilities)
}

// A reader answers questions in one goroutine, and remembers the last row.
type reader struct {
	*chooser
	model  *Model
	row    int32 // -1 for none
	likely []option
}

// fullBreadth is the number of role sets that an answer takes into account.
const fullBreadth = 32

func (m *Model) reader() *reader {
	if r, ok := m.readers.Get().(*reader); ok {
		return r
	}
	return &reader{chooser: newChooser(&m.whole.params, 1, fullBreadth), model: m, row: -1}
}

// explore is choose with a look around the runners-up as well.
func (c *chooser) explore(former []option) []option {
	options := c.choose(former)
	for _, o := range options[1:min(len(options), 4)] {
		c.lookAround(o.roles)
	}
	return c.weighed()
}

func (r *reader) confidence(row, column int32) float64 {
	if whole := r.model.whole; row != r.row {
		r.load(whole.part.Rows[row], nil, whole.group(int(row)))
		r.row, r.likely = row, r.explore(whole.options[row])
	}
	confidence := 0.0
	for _, o := range r.likely {
		absent := 1.0
		for _, l := range r.model.doubts[column] {
			if sets.Has(o.roles, l.to) {
				absent *= l.absent
			}
		}
		confidence += o.share * (1 - absent)
	}
	return min(confidence, 1)
}
