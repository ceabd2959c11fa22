package cli

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"example.com/rolemine/ddm"
	"example.com/rolemine/ddre"
	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/mac"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/parametric"
	"example.com/rolemine/review"
	"example.com/rolemine/rmp"
)

// A result is a verified Config, with sentences on what else the miner learnt.
type result struct {
	*miner.Config
	mined      *matrix.UPA // the input, with everyone whom a rule must not select
	templates  []parametric.Template
	remarks    []string
	conflicted []review.HeldConflict
	plan       *review.Plan // from the current roles, if a flag asks for it
}

func (r *result) remark(format string, args ...any) {
	r.remarks = append(r.remarks, fmt.Sprintf(format, args...))
}

func (j *job) mine(ctx context.Context) (*result, error) {
	r := &result{mined: j.upa}
	described := func(user string) bool { return len(j.td.UserAttributes[user]) > 0 }
	if users := j.upa.Users(); j.uses("attribute", "greedy") && slices.ContainsFunc(users, described) {
		r.mined = j.upa.WithUsers(slices.Collect(maps.Keys(j.td.UserAttributes))...)
		if others := len(r.mined.Users()) - len(users); others > 0 {
			r.remark("No rule selects the %s with attributes but no grant here.", phrase.Count(others, "user"))
		}
	}
	err := j.search(ctx, r)
	if err == nil && j.noDeny {
		r.Config, err = r.WithoutDenials()
	}
	if err != nil {
		return nil, j.advise(err)
	}
	if j.timedOut {
		j.warn("the time limit ran out, so these are the best roles found until then")
	}
	if err := r.Verify(j.upa); err != nil {
		return nil, fmt.Errorf("the mined roles would change access: %w", err)
	}
	if j.compare || j.plan {
		if r.plan, err = review.Compare(j.td.Current, r.Config); err != nil {
			return nil, err
		}
	}
	return r, j.checkLimits(ctx, r)
}

// known returns what the miner is told.
func (j *job) known() *miner.TopDown {
	td := *j.td
	if j.afresh || j.accepted != nil {
		td.Current = j.accepted
	}
	return &td
}

// search asks for the richer result where a miner has one.
func (j *job) search(ctx context.Context, r *result) (err error) {
	const noise = "Noise: %.2g%% of what roles give is missing, and %.2g%% of the rest is held."
	switch m := j.newMiner().(type) {
	case mac.Miner:
		model, err := m.Fit(ctx, r.mined, j.known())
		if err != nil {
			return err
		}
		r.Config = model.Config
		r.remark(noise, 100*model.MissingRate, 100*model.ExtraRate)
	case ddm.Miner:
		model, err := m.Fit(ctx, r.mined, j.known())
		if err != nil {
			return err
		}
		r.Config = model.Config
		r.remark(noise, 100*model.MissingRate, 100*model.ExtraRate)
	case ddre.Miner:
		if r.Config, err = m.Mine(ctx, r.mined, j.known()); err == nil {
			r.remark("At -alpha %v, homogeneity goes from %.3f to %.3f (0 is best); see -sweep.", m.Alpha,
				metrics.Homogeneity(j.td.Current, j.td.Usage), metrics.Homogeneity(r.Config, j.td.Usage))
		}
	case parametric.Miner:
		model, err := m.Fit(ctx, r.mined, j.known())
		if err != nil {
			return err
		}
		r.Config, r.templates = model.Config, model.Templates
		j.model = model
	case rmp.Miner:
		err = j.prove(ctx, m, r)
	default:
		r.Config, err = m.Mine(ctx, r.mined, j.known())
	}
	return err
}

// prove adds the least number of roles that could do.
func (j *job) prove(ctx context.Context, m rmp.Miner, r *result) error {
	solution, err := m.Fit(ctx, r.mined, j.known())
	if err != nil {
		return err
	}
	r.Config = solution.Config
	within := ""
	if j.firstLimit() != "" {
		within = " within these limits"
	}
	switch least := solution.LowerBound; {
	case m.Objective != rmp.FewestRoles:
	case least == len(r.Roles):
		r.remark("Proven: %s, and none can do with fewer%s.", phrase.Count(least, "role"), within)
	default:
		r.remark("Proven: it takes at least %s%s.", phrase.Count(least, "role"), within)
	}
	return nil
}
