package attribute

import (
	"context"
	"slices"

	"example.com/rolemine/internal/problem/directory"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/matrix"
)

// people indexes users by attribute value, and knows which of those values a
// new rule may use.
type people struct {
	*directory.Index
	usable    []bool    // by condition
	usableMet [][]int32 // user → the usable conditions that they meet
}

func newPeople(ctx context.Context, attributes matrix.Attributes, names []string) (*people, error) {
	index, err := directory.New(ctx, attributes, names)
	if err != nil {
		return nil, err
	}
	p := &people{Index: index, usable: make([]bool, len(index.Conditions)), usableMet: slices.Clone(index.Met)}
	for _, a := range index.Attributes {
		identifier := index.IsIdentifier(a)
		for c := a.From; c < a.To; c++ {
			// What everybody meets adds nothing to a rule.
			n := len(index.Meeting[c])
			p.usable[c] = n < len(names) && (n > 1 || !identifier)
		}
	}
	unusable := func(c int32) bool { return !p.usable[c] }
	stop := poll.New(ctx)
	for u, met := range p.usableMet {
		if stop.Stop(len(met)) {
			return nil, ctx.Err()
		}
		if slices.ContainsFunc(met, unusable) {
			p.usableMet[u] = slices.DeleteFunc(slices.Clone(met), unusable)
		}
	}
	return p, nil
}

// general reports whether a rule selects enough users for its length. With more
// conditions than members, it would be a list of names in disguise.
func general(conditions, members int) bool { return members >= max(conditions, 1) }

// A splitter sorts a group of users by the conditions that they meet.
type splitter struct {
	met        [][]int32 // user → the conditions to consider
	meeting    [][]int32 // condition → the users of the group who meet it
	conditions []int32   // those that somebody meets
}

func (p *people) splitter() *splitter {
	return &splitter{met: p.usableMet, meeting: make([][]int32, len(p.Conditions))}
}

// split considers the conditions from the given one on, and leaves them in ascending
// order. It returns the steps that it took.
func (s *splitter) split(users []int32, from int32) (steps int) {
	steps = s.splitUnordered(users, from)
	slices.Sort(s.conditions)
	return steps
}

func (s *splitter) splitUnordered(users []int32, from int32) (steps int) {
	for _, c := range s.conditions {
		s.meeting[c] = s.meeting[c][:0]
	}
	s.conditions = s.conditions[:0]
	for _, u := range users {
		met := s.met[u]
		for i := len(met) - 1; i >= 0 && met[i] >= from; i-- {
			c := met[i]
			if len(s.meeting[c]) == 0 {
				s.conditions = append(s.conditions, c)
			}
			s.meeting[c] = append(s.meeting[c], u)
		}
		steps += 1 + len(met)
	}
	return steps
}
