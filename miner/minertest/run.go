package minertest

import (
	"context"
	"errors"
	"fmt"
	"testing"
	"time"

	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// Run checks that m keeps the six promises of package miner, and reports each
// one that it breaks, with the input that shows it.
//
// It mines empty, tiny, full, oddly named, noisy and very sparse matrices, with
// and without attributes (among them "department"), logs and current roles.
// Among them, small and large, are four shapes that make careless code slow: a user
// who holds everything, a role that inherits thousands, a long chain of roles, and
// grants with a heavy tail.
// These refusals are accepted: ErrNeedsTopDown where something is really
// missing, ErrTooLarge except on the tiniest inputs, and ErrInfeasible from a
// miner with a field set. A miner that refuses everything of interest fails.
//
// If m is a struct or points to one, Run also tries copies of it: the zero
// value, each exported number negative or NaN, and the fields Seed, Effort and
// TimeLimit, if it has them. To be quick, most checks run at a tenth of the
// default Effort unless m sets one.
//
// So that a busy machine cannot fail a good miner, "promptly" means within
// twenty seconds here; measure the real delay in a benchmark. Run changes
// GOMAXPROCS for a moment and watches the heap, so do not run it in parallel
// with tests that hold hundreds of megabytes.
func Run(t testing.TB, m miner.Miner, options ...Option) {
	t.Helper()
	s, err := newSuite(m, options)
	if err != nil {
		t.Errorf("minertest: %v", err)
		return
	}
	for i, promise := range []struct {
		name  string
		check func() error
	}{
		{"exact", s.exact},
		{"the zero value works", s.zeroValueWorks},
		{"repeatable", s.repeatable},
		{"stoppable", s.stoppable},
		{"no panic and no change to its input", s.harmless},
		{"bounded", s.bounded},
	} {
		if err := promise.check(); err != nil {
			t.Errorf("%T breaks promise %d (%s): %v", m, i+1, promise.name, err)
		}
	}
	if !s.noWidening {
		return
	}
	if err := s.neverWidens(); err != nil {
		t.Errorf("%T lets a role carry more under its current name: %v", m, err)
	}
}

// An Option adjusts what [Run] checks.
type Option func(*suite)

// NoDenials makes Run reject Denied and Deny, which it otherwise allows. Use it
// for every miner whose documentation does not say that it denies.
func NoDenials() Option { return func(s *suite) { s.noDenials = true } }

// WithInput adds an input of your own, for a miner that needs something which
// the built-in ones lack, such as a certain attribute. Keep it small, since it
// is mined several times. td may be nil.
func WithInput(upa *matrix.UPA, td *miner.TopDown) Option {
	return func(s *suite) {
		s.inputs = append(s.inputs, input{name: "the input given to WithInput", upa: upa, td: td})
	}
}

// A suite is one call of Run.
type suite struct {
	miner      miner.Miner // at low effort, and with no time limit
	hasFields  bool        // the caller set some, so there may be no solution
	noDenials  bool
	noWidening bool
	patience   time.Duration // what counts as promptly
	inputs     []input       // the more interesting ones last
	outcomes   []outcome     // of mining a copy of each input
}

func newSuite(m miner.Miner, options []Option) (*suite, error) {
	if isNil(m) {
		return nil, errors.New("the Miner is nil")
	}
	inputs, err := builtInInputs()
	if err != nil {
		return nil, err
	}
	s := &suite{miner: m, hasFields: !isZero(m), patience: 20 * time.Second, inputs: inputs}
	for _, option := range options {
		option(s)
	}
	s.miner, _ = with(s.miner, "TimeLimit", time.Duration(0))
	if effort, ok := field[float64](m, "Effort"); ok && effort == 0 {
		s.miner, _ = with(s.miner, "Effort", 0.1)
	}
	for _, in := range s.inputs {
		if in.upa == nil {
			return nil, fmt.Errorf("%s has a nil UPA", in.name)
		}
		s.outcomes = append(s.outcomes, mine(context.Background(), s.miner, in.clone()))
	}
	return s, nil
}

// richest returns the most interesting input that the miner accepts, and its
// Config. If there is none, the check for exactness has said so.
func (s *suite) richest() (input, *miner.Config, bool) {
	for i := len(s.inputs) - 1; i >= 0; i-- {
		if o := s.outcomes[i]; o.err == nil && o.config != nil && !s.inputs[i].trivial {
			return s.inputs[i], o.config, true
		}
	}
	return input{}, nil, false
}
