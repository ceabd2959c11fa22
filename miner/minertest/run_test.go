package minertest

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// personal keeps every promise: it gives each user a role of their own.
type personal struct {
	Seed      uint64
	Effort    float64
	TimeLimit time.Duration
}

func (m personal) Mine(ctx context.Context, upa *matrix.UPA, _ *miner.TopDown) (*miner.Config, error) {
	return search.Do(ctx, "personal", upa, search.Options(m), func(*search.Run) (*miner.Config, error) {
		var c miner.Config
		permissions := upa.Permissions()
		for u, user := range upa.Users() {
			role := miner.Role{Name: "role of " + user, Users: []string{user}}
			for p := range upa.Row(u) {
				role.Permissions = append(role.Permissions, permissions[p])
			}
			c.Roles = append(c.Roles, role)
		}
		return &c, nil
	})
}

// A job is a call of Mine that personal has answered, and that a flaw may spoil.
type job struct {
	ctx    context.Context
	upa    *matrix.UPA
	td     *miner.TopDown
	config *miner.Config
	err    error
}

type flawed func(*job)

func (flaw flawed) Mine(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (*miner.Config, error) {
	j := job{ctx: ctx, upa: upa, td: td}
	j.config, j.err = personal{}.Mine(ctx, upa, td)
	flaw(&j)
	return j.config, j.err
}

// onSuccess applies a flaw only to results that have roles.
func onSuccess(flaw func(*job)) flawed {
	return func(j *job) {
		if j.err == nil && len(j.config.Roles) > 0 {
			flaw(j)
		}
	}
}

type needsSetting struct{ Ready bool }

func (m needsSetting) Mine(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (*miner.Config, error) {
	if !m.Ready {
		return nil, errors.New("not ready")
	}
	return personal{}.Mine(ctx, upa, td)
}

type ignoresOption struct {
	personal
	Weights struct{ Role float64 }
}

type ignoresTimeLimit struct{ TimeLimit time.Duration }

func (ignoresTimeLimit) Mine(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (*miner.Config, error) {
	return personal{}.Mine(ctx, upa, td)
}

// deaf looks at its context only when it starts, and at high effort runs until released.
type deaf struct {
	Effort  float64
	release <-chan struct{}
}

func (m deaf) Mine(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (*miner.Config, error) {
	c, err := personal{Effort: m.Effort}.Mine(ctx, upa, td)
	if err == nil && m.Effort > 1 {
		<-m.release
	}
	return c, err
}

func TestRunAcceptsGoodMiners(t *testing.T) {
	Run(t, &personal{TimeLimit: time.Nanosecond}, NoDenials())

	badge := topDownFor(smallMatrix())
	badge.UserAttributes["ann"]["badge"] = []string{"gold"}
	Run(t, onSuccess(func(j *job) {
		if j.td == nil || j.td.UserAttributes["ann"]["badge"] == nil {
			j.config, j.err = nil, fmt.Errorf("no badge: %w", miner.ErrNeedsTopDown)
		}
	}), WithInput(smallMatrix(), badge))
}

type recorder struct {
	testing.TB
	failures []string
}

func (r *recorder) Errorf(format string, args ...any) {
	r.failures = append(r.failures, fmt.Sprintf(format, args...))
}

func TestRunNamesTheBrokenPromise(t *testing.T) {
	for want, m := range map[string]miner.Miner{
		"promise 2 (the zero value works)": needsSetting{Ready: true},
		"the Miner is nil":                 (*personal)(nil),
	} {
		r := &recorder{TB: t}
		if Run(r, m); len(r.failures) != 1 || !strings.Contains(r.failures[0], want) {
			t.Errorf("failures are %q, want one with %q", r.failures, want)
		}
	}
}

func TestEachFlawIsCaught(t *testing.T) {
	var calls atomic.Int64
	release := t.Context().Done()
	for _, test := range []struct {
		check func(*suite) error
		want  string
		miner miner.Miner
	}{
		{(*suite).exact, "loses", onSuccess(func(j *job) { j.config.Roles[0].Users = nil })},
		{(*suite).exact, "gains", onSuccess(func(j *job) { j.config.Roles[0].Users = j.upa.Users() })},
		{(*suite).exact, "rules and members differ", onSuccess(func(j *job) { j.config.Roles[0].Rule = &miner.Rule{} })},
		{(*suite).exact, "Denied or Deny", onSuccess(func(j *job) {
			j.config.Exceptions = []miner.Exception{{User: "ann", Permission: "root", Deny: true}}
		})},
		{(*suite).exact, "one cell", onSuccess(func(j *job) {
			if j.upa.Len() > 0 {
				j.config, j.err = nil, miner.ErrTooLarge
			}
		})},
		{(*suite).exact, "nothing of interest", flawed(func(j *job) { j.config, j.err = nil, miner.ErrInfeasible })},
		{(*suite).neverWidens, `role "role of u01" gains`, personal{}},
		{(*suite).neverWidens, `role "docs-readers" gains ["prod:admin"]`, onSuccess(func(j *job) {
			j.config.Roles[0].Name = "docs-readers"
		})},
		{(*suite).zeroValueWorks, "not ready", needsSetting{Ready: true}},
		{(*suite).repeatable, "in a further run", onSuccess(func(j *job) { j.config.Roles[0].Name = fmt.Sprint(calls.Add(1)) })},
		{(*suite).repeatable, "GOMAXPROCS", onSuccess(func(j *job) { j.config.Roles[0].Name = fmt.Sprint(runtime.GOMAXPROCS(0)) })},
		{(*suite).repeatable, "reversed", onSuccess(func(j *job) {
			if j.td != nil && j.td.Current != nil {
				j.config.Roles[0].Name = j.td.Current.Roles[0].Name
			}
		})},
		{(*suite).repeatable, "not sorted", onSuccess(func(j *job) { slices.Reverse(j.config.Roles[0].Permissions) })},
		{(*suite).repeatable, "empty but not nil", onSuccess(func(j *job) { j.config.Roles[0].Denied = []string{} })},
		{(*suite).repeatable, "shares memory", onSuccess(func(j *job) {
			if j.td != nil && j.td.Current != nil {
				j.config.Roles = append(j.config.Roles, miner.Role{Name: "old", Permissions: j.td.Current.Roles[0].Permissions})
			}
		})},
		{(*suite).repeatable, "TimedOut", ignoresTimeLimit{}},
		{(*suite).stoppable, "returns a Config", flawed(func(j *job) { j.config, j.err = personal{}.Mine(context.Background(), j.upa, nil) })},
		{(*suite).stoppable, `not "context canceled"`, flawed(func(j *job) {
			if j.err != nil {
				j.err = errors.New("stopped")
			}
		})},
		{(*suite).stoppable, "still running", deaf{release: release}},
		{(*suite).stoppable, "goroutine behind", flawed(func(*job) { go func() { <-release }() })},
		{(*suite).harmless, "index out of range", flawed(func(j *job) { j.config.Roles[0].Name = "first" })},
		{(*suite).harmless, "changes the TopDown", onSuccess(func(j *job) {
			if j.td != nil {
				delete(j.td.Usage, "ann")
			}
		})},
		{(*suite).harmless, "nil UPA", flawed(func(j *job) { j.err = nil })},
		{(*suite).harmless, "Role set to -2", ignoresOption{}},
		{(*suite).bounded, "users × permissions", flawed(func(j *job) {
			if side := len(j.upa.Users()); side > 1000 {
				table := make([]bool, side*side)
				time.Sleep(time.Second)
				runtime.KeepAlive(table)
			}
		})},
		{(*suite).bounded, "the deep shape", flawed(func(j *job) {
			if j.td != nil && j.td.Current != nil && len(j.td.Current.Roles) >= 10_000 {
				roles := len(j.td.Current.Roles)
				table := make([]int32, roles*roles/2)
				time.Sleep(time.Second)
				runtime.KeepAlive(table)
			}
		})},
		{(*suite).bounded, "the miner to use", flawed(func(j *job) {
			if j.upa.Len() > 1000 {
				j.config, j.err = nil, miner.ErrTooLarge
			}
		})},
	} {
		t.Run(test.want, func(t *testing.T) {
			if test.want == "TimedOut" && runtime.GOOS == "windows" {
				t.Skip("the clock is too coarse")
			}
			s, err := newSuite(test.miner, []Option{NoDenials()})
			if err != nil {
				t.Fatal(err)
			}
			if test.want == "still running" || test.want == "goroutine behind" {
				s.patience = 500 * time.Millisecond
			}
			if err := test.check(s); err == nil || !strings.Contains(err.Error(), test.want) {
				t.Errorf("the check gave %v", err)
			}
		})
	}
}
