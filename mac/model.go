package mac

import (
	"context"
	"fmt"
	"slices"

	"example.com/rolemine/internal/draft"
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

	answers *belief.Answers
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
		run = draft.BeforeExceptions(run, upa.Len())
		j, err := m.newJob(run, upa, td)
		if err != nil {
			return nil, err
		}
		learnt, whole := j.solve(run)
		links := learnt.linkPosteriors()
		config, names, err := draft.Named(ctx, j.matrix, td, whole.draft())
		if err != nil {
			return nil, err
		}
		model := &Model{Config: config, Lambda: j.lambda}
		if len(config.Exceptions) > 0 {
			model.ExtraRate, model.MissingRate = learnt.rates()
			model.Noise = model.ExtraRate + model.MissingRate
		}
		model.answers = belief.New(j.matrix, names, whole.posteriors(links))
		model.Suspects = belief.Suspects[Suspect](ctx, model.answers, config.Exceptions)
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

// linkPosteriors returns, for each column, the roles that may carry it, with the
// probability that they do not.
func (f *fit) linkPosteriors() [][]link {
	links := slices.Clone(f.carriers)
	f.eachColumn(func(column int, t *columnFitter) { links[column] = t.linkPosteriors(column) })
	return links
}

// Confidence returns the probability that the user's true roles give them the
// permission, whether or not they hold it. It allows for doubt about which roles
// the user has and about what each role carries. Both names must be in the
// fitted matrix. Calls about one user are quickest in succession.
func (m *Model) Confidence(user, permission string) (float64, error) {
	confidence, err := m.answers.Confidence(user, permission)
	if err != nil {
		return 0, fmt.Errorf("mac: %w", err)
	}
	return confidence, nil
}

// LikelyRoles returns the roles that a new user with these permissions probably
// has, the most probable first and none under one percent. A user may have
// several roles, so the probabilities need not sum to 1. Permissions that are
// not in the fitted matrix say nothing about its roles, and are ignored.
func (m *Model) LikelyRoles(permissions ...string) []Membership {
	return belief.LikelyRoles[Membership](m.answers, permissions)
}

const (
	// answerBreadth is the number of role sets that an answer takes into account.
	// It is more than the search keeps, since the unlikely sets are its doubt.
	answerBreadth = 32

	// answerCentres is the number of best sets whose neighbours an answer tries.
	// Each costs about as much as the row's E-step.
	answerCentres = 4
)

// A posterior implements [belief.Posterior], and remembers the last row.
type posterior struct {
	*assigner
	whole  *fit
	links  [][]link  // as linkPosteriors returns them
	row    int32     // -1 for none
	likely []roleSet // of row
}

// posteriors returns a source of posteriors for a fit to the whole matrix. They
// do not keep its run, and so the caller's context, alive.
func (f *fit) posteriors(links [][]link) func() belief.Posterior {
	whole := &fit{params: f.params, part: f.part, groups: f.groups, roleSets: f.roleSets}
	return func() belief.Posterior {
		return &posterior{assigner: newAssigner(&whole.params, 1, answerBreadth), whole: whole, links: links, row: -1}
	}
}

// likelySets is like assign, but searches around the runners-up as well.
func (p *posterior) likelySets(former []roleSet) []roleSet {
	roleSets := p.assign(former)
	for _, o := range roleSets[1:min(len(roleSets), answerCentres)] {
		p.searchNeighbours(o.roles)
	}
	return p.withShares()
}

func (p *posterior) Confidence(row, column int32) float64 {
	if row != p.row {
		p.load(p.whole.part.Rows[row], nil, p.whole.group(int(row)))
		p.likely = p.likelySets(p.whole.roleSets[row])
		p.row = row
	}
	confidence := 0.0
	for _, o := range p.likely {
		absent := 1.0
		for _, l := range p.links[column] {
			if sets.Has(o.roles, l.to) {
				absent *= l.absent
			}
		}
		confidence += o.share * (1 - absent)
	}
	return min(confidence, 1)
}

func (p *posterior) Memberships(probabilities []float64, columns []int32, held []float64) {
	p.load(columns, held, -1)
	for _, o := range p.likelySets(nil) {
		for _, role := range o.roles {
			probabilities[role] += o.share
		}
	}
}
