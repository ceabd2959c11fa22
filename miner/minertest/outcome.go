package minertest

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"

	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// errPanic marks the outcome of a call that panicked.
var errPanic = errors.New("panic")

// An outcome is what one call of Mine did.
type outcome struct {
	config *miner.Config
	err    error
	after  input // as the miner left it
}

func mine(ctx context.Context, m miner.Miner, in input) (o outcome) {
	o.after = in
	defer func() {
		if r := recover(); r != nil {
			o.err = fmt.Errorf("%w: %v\n%s", errPanic, r, debug.Stack())
		}
	}()
	o.config, o.err = m.Mine(ctx, in.upa, in.td)
	return o
}

// judge returns nil if o is an exact Config for in, or a fair refusal.
func (s *suite) judge(in input, o outcome) error {
	var err error
	switch {
	case o.err != nil && o.config != nil:
		err = fmt.Errorf("a Config came with the error %w", o.err)
	case o.err == nil:
		err = s.verify(in, o.config)
	case errors.Is(o.err, miner.ErrNeedsTopDown) && (!in.complete || s.hasFields):
	case errors.Is(o.err, miner.ErrTooLarge) && !in.trivial:
	case errors.Is(o.err, miner.ErrInfeasible) && s.hasFields:
	default:
		err = o.err
	}
	if err != nil {
		return fmt.Errorf("on %s: %w", in.name, err)
	}
	return nil
}

func (s *suite) verify(in input, c *miner.Config) error {
	if err := c.Verify(in.upa); err != nil {
		return err
	}
	denies := slices.ContainsFunc(c.Roles, func(r miner.Role) bool { return len(r.Denied) > 0 }) ||
		slices.ContainsFunc(c.Exceptions, func(e miner.Exception) bool { return e.Deny })
	if denies && s.noDenials {
		return errors.New("the Config has Denied or Deny")
	}
	// A rule has to be exact over the users of the matrix, and only over them.
	directory := matrix.Attributes{}
	for _, user := range in.upa.Users() {
		directory[user] = nil
		if in.td != nil {
			directory[user] = in.td.UserAttributes[user]
		}
	}
	return c.VerifyRules(directory)
}
