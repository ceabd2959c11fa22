package minertest

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"sync"

	"example.com/rolemine/miner"
)

// exact checks the first promise. A panic is left to the fifth.
func (s *suite) exact() error {
	for i, o := range s.outcomes {
		if err := s.judge(s.inputs[i], o); err != nil && !errors.Is(err, errPanic) {
			return err
		}
	}
	in, _, ok := s.richest()
	if !ok {
		return fmt.Errorf("it mines nothing of interest (WithInput adds an input that suits it); "+
			"the last error was: %w", s.outcomes[len(s.outcomes)-1].err)
	}
	seed, _ := field[uint64](s.miner, "Seed")
	if reseeded, ok := with(s.miner, "Seed", seed+1); ok {
		in.name += " with another Seed"
		return s.judge(in, mine(context.Background(), reseeded, in.clone()))
	}
	return nil
}

// zeroValueWorks checks the second promise.
func (s *suite) zeroValueWorks() error {
	zero, ok := edited(s.miner, func(fields reflect.Value) bool {
		fields.SetZero()
		return true
	})
	if !ok {
		return nil
	}
	in := input{
		name:     "a small matrix",
		upa:      smallMatrix(),
		td:       topDownFor(smallMatrix()),
		complete: true,
		trivial:  true,
	}
	return new(suite).judge(in, mine(context.Background(), zero, in.clone()))
}

// repeatable checks the third promise.
func (s *suite) repeatable() error {
	for i, o := range s.outcomes {
		if o.config == nil {
			continue
		}
		if err := canonical(o.config); err != nil {
			return fmt.Errorf("on %s: %w", s.inputs[i].name, err)
		}
	}
	in, want, ok := s.richest()
	if !ok {
		return nil
	}
	if err := s.ownsItsMemory(in, want); err != nil {
		return err
	}
	if err := same(want, mine(context.Background(), s.miner, in.reversed())); err != nil {
		return fmt.Errorf("on %s with the lists of its TopDown reversed: %w", in.name, err)
	}
	for _, cores := range []int{1, 5} {
		if err := same(want, s.mineOn(cores, in.clone())); err != nil {
			return fmt.Errorf("on %s with GOMAXPROCS=%d: %w", in.name, cores, err)
		}
	}
	return s.keepsTimeLimit(in)
}

// coresInUse keeps parallel tests from restoring each other's GOMAXPROCS.
var coresInUse sync.Mutex

func (s *suite) mineOn(cores int, in input) outcome {
	coresInUse.Lock()
	defer coresInUse.Unlock()
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
	return mine(context.Background(), s.miner, in)
}

// canonical returns nil if the lists of c are sorted, and nil when empty.
func canonical(c *miner.Config) error {
	if c.Roles != nil && len(c.Roles) == 0 || c.Exceptions != nil && len(c.Exceptions) == 0 {
		return errors.New("Roles or Exceptions is empty but not nil")
	}
	for _, role := range c.Roles {
		for _, list := range nameLists(role) {
			switch {
			case list.names != nil && len(list.names) == 0:
				return fmt.Errorf("%s of role %q is empty but not nil", list.field, role.Name)
			case !slices.IsSorted(list.names):
				return fmt.Errorf("%s of role %q is not sorted: %q", list.field, role.Name, list.names)
			}
		}
	}
	return nil
}

// same returns nil if a further run gave the wanted Config.
func same(want *miner.Config, o outcome) error {
	switch {
	case o.err != nil:
		return fmt.Errorf("a further run fails: %w", o.err)
	case reflect.DeepEqual(want, o.config):
		return nil
	case o.config != nil:
		for r := range min(len(want.Roles), len(o.config.Roles)) {
			if !reflect.DeepEqual(want.Roles[r], o.config.Roles[r]) {
				return fmt.Errorf("role %d was %+v, and in a further run %+v", r, want.Roles[r], o.config.Roles[r])
			}
		}
	}
	return errors.New("a further run gives another Config")
}

// ownsItsMemory mines again, overwrites the result, and sees whether that
// changes the input.
func (s *suite) ownsItsMemory(in input, want *miner.Config) error {
	o := mine(context.Background(), s.miner, in.clone())
	if err := same(want, o); err != nil {
		return fmt.Errorf("on %s: %w", in.name, err)
	}
	before := o.after.clone()
	for _, role := range o.config.Roles {
		for _, list := range nameLists(role) {
			clear(list.names)
		}
		if role.Rule != nil {
			clear(role.Rule.All)
		}
		clear(role.Labels)
	}
	clear(o.config.Roles)
	clear(o.config.Exceptions)
	if !reflect.DeepEqual(before.td, o.after.td) {
		return fmt.Errorf("on %s: the Config shares memory with the TopDown", in.name)
	}
	return nil
}

// harmless checks the fifth promise.
func (s *suite) harmless() error {
	for i, o := range s.outcomes {
		switch in := s.inputs[i]; {
		case errors.Is(o.err, errPanic):
			return fmt.Errorf("on %s: %w", in.name, o.err)
		case !reflect.DeepEqual(in.td, o.after.td):
			return fmt.Errorf("on %s: it changes the TopDown", in.name)
		}
	}
	in, want, ok := s.richest()
	if !ok {
		return nil
	}
	if err := blames(mine(context.Background(), s.miner, input{td: in.clone().td}), "nil"); err != nil {
		return fmt.Errorf("on a nil UPA: %w", err)
	}
	for _, bad := range spoil(s.miner) {
		if err := blames(mine(context.Background(), bad.miner, in.clone()), bad.field); err != nil {
			return fmt.Errorf("with %s set to %v: %w", bad.field, bad.value, err)
		}
	}
	return s.sharable(in.clone(), want)
}

// blames returns nil if o is an error that names the cause.
func blames(o outcome, cause string) error {
	switch {
	case o.err == nil:
		return errors.New("there is no error")
	case errors.Is(o.err, errPanic):
		return o.err
	case !strings.Contains(strings.ToLower(o.err.Error()), strings.ToLower(cause)):
		return fmt.Errorf("the error does not mention %q: %w", cause, o.err)
	}
	return nil
}

// sharable gives one miner value and one input to several goroutines.
func (s *suite) sharable(in input, want *miner.Config) error {
	var (
		group    sync.WaitGroup
		outcomes [2]outcome
	)
	for i := range outcomes {
		group.Go(func() { outcomes[i] = mine(context.Background(), s.miner, in) })
	}
	group.Wait()
	for _, o := range outcomes {
		if err := same(want, o); err != nil {
			return fmt.Errorf("on %s from several goroutines: %w", in.name, err)
		}
	}
	return nil
}
