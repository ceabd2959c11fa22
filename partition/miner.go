package partition

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"
	"time"

	"example.com/rolemine/fca"
	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/engine/wsc"
	"example.com/rolemine/internal/problem/current"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/rolegraph/resolve"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// Miner splits a matrix by the attribute that [Rank] puts first, mines the parts
// in parallel, and joins the roles of different parts that carry the same
// permissions. This is the divide and conquer of Colantonio, Di Pietro, Ocello
// and Verde, who leave the mining and the joining open. Where no attribute is
// clearly better than a random split, it mines the whole. With Criteria, it
// mines the parts of a drill-down instead.
//
// A rule gains the conditions that define its part, unless every part has the
// same rule for the same permissions. Where no conjunction selects just the
// role's members, as in the part of those who have no value, the role becomes an
// ordinary one. Role names are made unique, and no role carries more under its
// current name, whatever Inner does. It denies only if Inner does.
//
// The time is that of Rank or the drill-down, and of Inner on each part.
type Miner struct {
	// Inner mines each part, with the TopDown of the whole and the part's share
	// of the current roles. Its limits and time limit hold for each part, not for
	// the whole. If it answers ErrNeedsTopDown for some parts only, their access
	// stays as direct grants.
	//
	// Nil means fca.Miner, with about the work in all that it would spend on the
	// whole matrix.
	Inner miner.Miner

	Seed   uint64  // for the ranking, and for a nil Inner
	Effort float64 // a multiple of the default work of a nil Inner; 0 means 1

	// TimeLimit holds for the whole call, and 0 means none. A nil Inner gets a
	// share of it for each part, or mines the whole if there is no time to split. Any
	// other is cancelled when it runs out, and the parts that it has not finished stay
	// as direct grants.
	TimeLimit time.Duration

	// Criteria, if not nil, make the parts those at the ends of [Criteria.DrillDown],
	// under their own Seed. Without a Threshold or a MaxDepth, the paper's measures
	// go on to many small parts, and so to many roles. A drill-down that takes over
	// three tenths of TimeLimit stops where it is.
	Criteria *Criteria
}

// Mine implements [miner.Miner]. It needs the attributes that [Rank] does.
func (m Miner) Mine(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (*miner.Config, error) {
	j := &job{Miner: m, upa: upa, td: cmp.Or(td, new(miner.TopDown))}
	options := search.Options{Seed: m.Seed, Effort: m.Effort, TimeLimit: m.TimeLimit}
	// The run knows only its own time limit, and not that of Inner.
	relay := miner.WithProgress(ctx, func(p miner.Progress) {
		p.TimedOut = p.TimedOut || p.Stage == "done" && j.timedOut.Load()
		miner.Report(ctx, p)
	})
	return search.Do(relay, "partition.Miner", upa, options, j.mine)
}

// A job is one call of Mine.
type job struct {
	Miner
	*organisation
	upa      *matrix.UPA
	td       *miner.TopDown
	current  *current.Config // nil without td.Current
	timedOut atomic.Bool     // Inner did, on some part
}

func (j *job) mine(run *search.Run) (*miner.Config, error) {
	if j.Criteria != nil {
		if err := j.Criteria.check(); err != nil {
			return nil, fmt.Errorf("Criteria.%w", err)
		}
	}
	// With less than twice the time that the whole needs, none is left to rank and join.
	if j.Inner == nil && !run.Affords(2*wsc.LeastTime(j.upa.Len())) {
		j.organisation = &organisation{users: j.upa.Users(), permissions: j.upa.Permissions()}
		if err := j.require(j.td); err != nil {
			return nil, err
		}
		return j.mineWhole(run)
	}
	var err error
	j.current, err = current.ResolveContext(run.Context(), j.td.Current)
	if err != nil {
		return nil, err
	}
	j.organisation, err = newOrganisation(run.Context(), j.upa, j.td)
	if err != nil {
		return nil, err
	}
	const rankingShare = 0.3 // of a time limit; a split is of no use without time to mine its parts
	parts, err := j.divide(run.Share(rankingShare))
	if err != nil {
		return nil, err
	}
	if j.Inner != nil || len(parts) > 1 {
		run = run.Reserve(draft.ExceptionTime(j.upa.Len())) // for the join
	}
	if len(parts) == 1 {
		return j.mineWhole(run)
	}
	if err := j.mineAll(run, parts); err != nil {
		return nil, err
	}
	return j.join(run.Context(), parts)
}

// mineWhole returns what Inner makes of the whole matrix.
func (j *job) mineWhole(run *search.Run) (*miner.Config, error) {
	whole := &part{scope: j.all, grants: j.upa.Len()}
	listen := func(p miner.Progress) { run.Report(p.Stage, p.Done, p.Total) }
	if err := j.minePart(run, whole, j.upa, j.td, listen); err != nil {
		return nil, err
	}
	if whole.config == nil || j.widens(whole) {
		return j.join(run.Context(), []*part{whole})
	}
	return whole.config, nil
}

// widens reports whether Inner let a role carry more under its current name, other
// than by its Limits.Keep.
func (j *job) widens(p *part) bool {
	if p.graph == nil {
		return false
	}
	for r, gained := range rolegraph.Widened(j.current.Graph, p.graph) {
		if len(gained) > 0 && p.origins.Of(p.graph.Roles[r].Name) != draft.Kept {
			return true
		}
	}
	return false
}

// divide returns the parts to mine. Once the time has run out, it divides no further.
func (j *job) divide(run *search.Run) ([]*part, error) {
	ctx, cancel := run.Bounded()
	defer cancel()
	r := ranker{Criteria: *cmp.Or(j.Criteria, &Criteria{Seed: j.Seed}), organisation: j.organisation}
	r.run = search.New(ctx, r.Seed, 1)
	meter := r.newMeter()
	return j.parts(run.Context(), func(s scope) (split *division, err error) {
		switch {
		case run.Over():
		case j.Criteria != nil:
			_, split, err = r.examine(meter, s)
		case len(s.path) == 0:
			split, err = r.bestThatHelps(s)
		}
		if run.Over() {
			return nil, run.Err()
		}
		return split, err
	})
}

func (r *ranker) bestThatHelps(s scope) (*division, error) {
	candidates, err := r.rank(s, true)
	best := slices.IndexFunc(candidates, candidate.helps)
	if err != nil || best < 0 {
		return nil, err
	}
	return &candidates[best].division, nil
}

// mineAll fills in the roles of the parts. It takes the largest first, to keep
// the cores busy, and its error is that of the first part in this order.
func (j *job) mineAll(run *search.Run, parts []*part) error {
	order := slices.SortedStableFunc(slices.Values(parts), func(a, b *part) int { return b.grants - a.grants })
	var (
		errs    = make([]error, len(parts))
		done    atomic.Int64
		failed  atomic.Int64 // the place of a part that failed; no later one need begin
		waiting atomic.Int64 // grants in the parts not yet begun
	)
	failed.Store(int64(len(order)))
	waiting.Store(int64(j.upa.Len()))
	run.Report("mining parts", 0, len(parts))
	search.Each(len(order), func(i int) {
		p := order[i]
		left := waiting.Add(-int64(p.grants)) + int64(p.grants)
		if run.Over() || int64(i) > failed.Load() {
			return
		}
		share := run
		if j.Inner == nil {
			share = run.Share(min(1, float64(search.Workers())*float64(p.grants)/float64(left)))
		}
		errs[i] = j.minePart(share, p, j.matrixOf(run.Context(), p), j.topDownOf(p), nil)
		if errs[i] != nil {
			errs[i] = fmt.Errorf("in the part %s: %w", describe(p.path), errs[i])
			if !errors.Is(errs[i], miner.ErrNeedsTopDown) {
				failed.Store(int64(i))
			}
		}
		run.Report("mining parts", int(done.Add(1)), len(parts))
	})
	for _, err := range errs {
		if err != nil && !errors.Is(err, miner.ErrNeedsTopDown) {
			return err
		}
	}
	if !slices.Contains(errs, nil) {
		return errs[0]
	}
	return run.Err()
}

// minePart fills in the roles of a part, unless the time runs out before Inner has
// any. listen may be nil.
func (j *job) minePart(
	run *search.Run, p *part, upa *matrix.UPA, td *miner.TopDown, listen func(miner.Progress),
) error {
	ctx := run.Context()
	inner := j.Inner
	if inner == nil {
		share := float64(max(1, p.grants)) / float64(max(1, j.upa.Len()))
		// The default work of fca.Miner grows about as the root of the grants.
		inner = fca.Miner{Seed: j.Seed, Effort: run.Effort() * math.Sqrt(share), TimeLimit: run.Options().TimeLimit}
	} else {
		var cancel context.CancelFunc
		ctx, cancel = run.Bounded()
		defer cancel()
	}
	ctx, p.origins = draft.WithOrigins(ctx)
	ctx = miner.WithProgress(ctx, func(progress miner.Progress) {
		if progress.TimedOut {
			j.timedOut.Store(true)
		}
		if listen != nil && progress.Stage != "done" {
			listen(progress)
		}
	})
	c, err := inner.Mine(ctx, upa, td)
	switch {
	case errors.Is(err, context.DeadlineExceeded) && run.Over():
		return run.Err()
	case err != nil:
		return err
	case c == nil:
		return fmt.Errorf("Inner, a %T, returned neither a Config nor an error", inner)
	}
	p.config = c
	if len(p.path) > 0 || j.current != nil && j.Inner != nil { // for the join, or to see if Inner widens
		p.graph, err = resolve.ConfigContext(run.Context(), c)
	}
	return err
}
