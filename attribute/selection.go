package attribute

import (
	"cmp"
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/cost"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// A selection is the state of the paper's greedy procedure.
type selection struct {
	*company
	prices cost.Weights
	family *sets.Subsets // the candidate sets

	roles     []draft.Role
	uncovered [][]int32   // user → permissions
	wanted    []int       // permission → users of the rule in hand who lack it; otherwise 0
	carriable *sets.Marks // scratch: what the rule in hand may carry
	within    []int32     // scratch: the sets inside that
}

// A choice is a rule, or else a set as an ordinary role.
type choice struct {
	rule  *candidate
	set   int32   // for a rule, the best when it was last weighed
	users []int32 // for a set, its holders who might gain by it; nil until weighed
	role  int     // its place among the roles, or -1
	score float64 // the ratio of benefit to cost when it was last weighed
}

// selectGreedily weighs a choice again only when it comes to the top of the
// queue, since covering grants can only lower its ratio.
func selectGreedily(run *search.Run, c *company, prices cost.Weights, family [][]int32) *selection {
	permissions := len(c.matrix.Columns)
	s := &selection{
		company:   c,
		prices:    prices,
		family:    sets.NewSubsets(family, c.matrix.Columns),
		uncovered: slices.Clone(c.held),
		wanted:    make([]int, permissions),
		carriable: sets.NewMarks(permissions),
	}
	choices := s.choices(run)
	queue := sets.Greedy{Before: cmp.Less[int32]}
	for i := range choices {
		queue.Offer(int32(i), choices[i].score)
	}
	run.Report("choosing roles", 0, 0)
	var members []int32 // of the choice that was weighed last
	weigh := func(i int32) float64 {
		if run.Over() {
			return 0
		}
		members = s.weigh(&choices[i])
		if !s.beatsDirect(&choices[i]) {
			return 0
		}
		return choices[i].score
	}
	for i, ok := queue.Best(weigh); ok; i, ok = queue.Best(weigh) {
		s.take(&choices[i], members)
	}
	return s
}

// choices returns every choice, with a ratio that it cannot exceed. Their order
// settles ties: shorter rules first, and ordinary roles last.
func (s *selection) choices(run *search.Run) []choice {
	var all []choice
	for length := range s.longest(1) + 1 {
		rules := s.candidates(run, length, 0, func(conditions int, users, common, _ []int32) float64 {
			bound := ratio(len(users)*len(common), s.rulePrice(conditions, len(common)))
			if bound < 1/s.prices.Direct {
				return 0
			}
			return bound
		})
		for i := range rules {
			all = append(all, choice{rule: &rules[i], role: -1, score: rules[i].merit})
		}
	}
	for i, set := range s.family.Sets {
		n := len(s.matrix.Columns[sets.Rarest(set, s.matrix.Columns)])
		bound := ratio(n*len(set), s.rulePrice(0, len(set))+cost.Of(s.prices.User, n))
		all = append(all, choice{set: int32(i), role: -1, score: bound})
	}
	return all
}

func (s *selection) rulePrice(conditions, permissions int) float64 {
	return s.prices.Role + cost.Of(s.prices.Condition, conditions) + cost.Of(s.prices.Permission, permissions)
}

func ratio(benefit int, price float64) float64 {
	if benefit == 0 {
		return 0
	}
	return float64(benefit) / price
}

// beatsDirect lets a rule win a tie with direct grants, since it has a meaning.
func (s *selection) beatsDirect(c *choice) bool {
	return c.score > 1/s.prices.Direct || c.rule != nil && c.score > 0 && c.score == 1/s.prices.Direct
}

// weigh brings the ratio of c up to date, and returns the members that give it.
func (s *selection) weigh(c *choice) []int32 {
	if c.rule != nil {
		return s.weighRule(c)
	}
	return s.weighSet(c)
}

func (s *selection) weighRule(c *choice) []int32 {
	users := s.Select(c.rule.conditions)
	s.carriable.Clear()
	s.carriable.AddAll(c.rule.common)
	total := 0
	for _, u := range users {
		for _, permission := range s.uncovered[u] {
			if s.carriable.Has(permission) {
				s.wanted[permission]++
				total++
			}
		}
	}
	c.score = 0
	if total == 0 {
		return nil
	}
	s.within = s.family.Within(s.within[:0], c.rule.common, s.carriable)
	for _, i := range s.within {
		set := s.family.Sets[i]
		benefit := 0
		for _, permission := range set {
			benefit += s.wanted[permission]
		}
		if r := ratio(benefit, s.rulePrice(len(c.rule.conditions), len(set))); r > c.score {
			c.score, c.set = r, i
		}
	}
	for _, permission := range c.rule.common {
		s.wanted[permission] = 0
	}
	return users
}

func (s *selection) weighSet(c *choice) []int32 {
	set := s.family.Sets[c.set]
	if c.users == nil {
		c.users = s.matrix.Holders(set)
	}
	type gain struct{ user, grants int32 }
	var gains []gain
	c.users = slices.DeleteFunc(c.users, func(u int32) bool {
		n := sets.Common(s.uncovered[u], set)
		if n > 0 {
			gains = append(gains, gain{u, int32(n)})
		}
		return n == 0
	})
	slices.SortFunc(gains, func(a, b gain) int { return cmp.Or(int(b.grants-a.grants), int(a.user-b.user)) })
	fixedCost := 0.0
	if c.role < 0 {
		fixedCost = s.rulePrice(0, len(set))
	}
	var members []int32
	benefit := 0
	c.score = 0
	for i, g := range gains {
		benefit += int(g.grants)
		r := ratio(benefit, fixedCost+cost.Of(s.prices.User, i+1))
		if r < c.score {
			break
		}
		c.score = r
		members = append(members, g.user)
	}
	return sets.Of(members)
}

// take makes a choice. It stays at the top of the queue, since an ordinary role
// may have a better ratio once it is paid for.
func (s *selection) take(c *choice, members []int32) {
	if c.role < 0 {
		c.role = len(s.roles)
		s.roles = append(s.roles, draft.Role{})
		if c.rule != nil {
			s.roles[c.role].Rule = s.Rule(c.rule.conditions)
		}
	}
	role := &s.roles[c.role]
	set := s.family.Sets[c.set]
	role.Columns = sets.Union(nil, role.Columns, set)
	role.Rows = sets.Union(nil, role.Rows, members)
	for _, u := range members {
		left := s.uncovered[u][:0]
		if len(s.uncovered[u]) == len(s.held[u]) {
			left = nil // it is still the row of the matrix
		}
		s.uncovered[u] = sets.Minus(left, s.uncovered[u], set)
	}
}
