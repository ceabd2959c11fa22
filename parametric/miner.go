package parametric

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"example.com/rolemine/business"
	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/current"
	"example.com/rolemine/internal/problem/directory"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/parametric/internal/relate"
)

// Miner finds templates such as "who teaches {course} may grade {course}". Its Config has
// an ordinary role for each value in use, so every metric and exporter works on it. The
// role has a Rule, unless a parameter is the user's own name.
//
// A template matches one or two of the user's attributes, or their name, with a value in
// the permission's attributes or name, and may have conditions on both sides. It holds for
// at least four in five of its pairs, and for two values or more. Whoever holds half of an
// instance or less is in the Except of its rule.
//
// Where Inner is nil or a [business.Miner], the instances follow its NoDeny, Ignore and
// Reject, and so by default a member who lacks a little has a Deny for each gap. With any
// other Inner, someone with a gap is left out, and only Inner can deny. Inner's limits hold
// for its own roles, and not for the instances.
//
// What TopDown.Current gives is left to Inner, and so is each instance that it mostly
// gives already. So the current roles are approved if they are for Inner, and a template
// lists those of them that are its instances. No instance takes a current role's name.
//
// Time and memory grow with the grants and attribute values, beside what Inner takes.
type Miner struct {
	// Inner mines what is left, with the same TopDown. Nil means business.Miner.
	Inner miner.Miner

	Seed   uint64  // for a nil Inner; the search for templates draws nothing
	Effort float64 // a multiple of the default work, and of a nil Inner's; 0 means 1

	// TimeLimit holds for the whole call, and 0 means none. The templates get up to half of
	// it, and none if there would be no time to use them. An Inner that is no business.Miner
	// is cancelled when it runs out, and what is left then stays as direct grants.
	TimeLimit time.Duration
}

// A Model is a Config with the templates that its roles come from, the largest first.
type Model struct {
	Config    *miner.Config
	Templates []Template
}

// Mine implements [miner.Miner]. It returns the Config of [Miner.Fit].
func (m Miner) Mine(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (*miner.Config, error) {
	model, err := m.Fit(ctx, upa, td)
	if err != nil {
		return nil, err
	}
	return model.Config, nil
}

// Fit mines the templates and the other roles. A parameter needs something to be bound to:
// td.UserAttributes for some user of upa, or users' names in the permissions' names or
// attributes. With neither, the error is [miner.ErrNeedsTopDown].
func (m Miner) Fit(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (*Model, error) {
	j := &job{Miner: m, upa: upa, td: cmp.Or(td, &miner.TopDown{})}
	options := search.Options{Seed: m.Seed, Effort: m.Effort, TimeLimit: m.TimeLimit}
	// The run knows only its own time limit, and not that of Inner.
	relay := miner.WithProgress(ctx, func(p miner.Progress) {
		p.TimedOut = p.TimedOut || p.Stage == "done" && j.innerTimedOut.Load()
		miner.Report(ctx, p)
	})
	return search.Do(relay, "parametric.Miner", upa, options, j.fit)
}

// A job is one call of Fit.
type job struct {
	Miner
	upa                *matrix.UPA
	td                 *miner.TopDown
	users, permissions []string
	business           *business.Miner // Inner, if it is one
	innerTimedOut      atomic.Bool
}

func (j *job) fit(run *search.Run) (*Model, error) {
	ctx := run.Context()
	j.users, j.permissions = j.upa.Users(), j.upa.Permissions()
	j.chooseInner(run)
	approved, err := current.ResolveAmong(ctx, j.td.Current, j.users)
	if err != nil {
		return nil, err
	}
	// Templates are of no use without the time to take their grants out of the matrix, to
	// let Inner read the rest, and to join the roles.
	const templatesShare, dividingPerGrant = 0.5, 100 * time.Nanosecond
	writing := draft.ExceptionTime(j.upa.Len())
	using := time.Duration(j.upa.Len())*dividingPerGrant + 2*writing
	var found []relate.Template
	if run.Affords(using) {
		found, err = j.relate(run.Reserve(using).Share(templatesShare))
	}
	if err != nil {
		return nil, err
	}
	if len(found) > 0 && !run.Affords(using) {
		found = nil
	}
	d, err := j.divide(ctx, found, approved)
	if err != nil {
		return nil, err
	}
	if j.business == nil || len(d.instances) > 0 { // otherwise Inner's result is the whole
		run = run.Reserve(writing)
	}
	rest, err := j.mineRest(run, d.rest)
	if err != nil {
		return nil, err
	}
	return j.join(ctx, d, rest)
}

func (j *job) chooseInner(run *search.Run) {
	switch inner := j.Inner.(type) {
	case nil:
		j.business = &business.Miner{Seed: j.Seed, Effort: run.Effort()}
	case business.Miner:
		j.business = &inner
	case *business.Miner:
		j.business = cmp.Or(inner, &business.Miner{})
	}
}

// relate returns the templates that can be found in the time.
func (j *job) relate(run *search.Run) ([]relate.Template, error) {
	var ignored []string
	if j.business != nil {
		ignored = j.business.Ignore
	}
	ctx, cancel := run.Bounded()
	defer cancel()
	world, err := relate.NewWorld(ctx, j.upa, j.td, ignored)
	if err != nil {
		run.Over() // records that the time ran out
		return nil, run.Err()
	}
	if world.CanBind() {
		return world.Find(run), run.Err()
	}
	if err := directory.Require("UserAttributes", j.td.UserAttributes, j.users); err != nil {
		return nil, fmt.Errorf("nothing to bind a parameter to, since no permission has a user's name, and %w", err)
	}
	return nil, nil
}

// mineRest returns what Inner makes of the rest, or no roles if the time runs out first.
func (j *job) mineRest(run *search.Run, rest *matrix.UPA) (*miner.Config, error) {
	ctx, inner := run.Context(), j.Inner
	if j.business != nil {
		timed := *j.business
		if left := run.Options().TimeLimit; left > 0 && (timed.TimeLimit == 0 || left < timed.TimeLimit) {
			timed.TimeLimit = left
		}
		inner = timed
	} else {
		var cancel context.CancelFunc
		ctx, cancel = run.Bounded()
		defer cancel()
	}
	ctx = miner.WithProgress(ctx, func(p miner.Progress) {
		if p.TimedOut {
			j.innerTimedOut.Store(true)
		}
		if p.Stage != "done" {
			run.Report(p.Stage, p.Done, p.Total)
		}
	})
	c, err := inner.Mine(ctx, rest, j.td)
	switch {
	case errors.Is(err, context.DeadlineExceeded) && run.Over():
		return &miner.Config{}, run.Err()
	case err != nil:
		return nil, err
	case c == nil:
		return nil, fmt.Errorf("Inner, a %T, returned neither a Config nor an error", inner)
	}
	return c, nil
}
