package intent

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/sets"
)

// A rule is a conjunction of conditions, with the users whom it selects. It is read-only.
type rule struct {
	conditions []int32
	selected   []int32
	price      float64
}

func (r *role) selected() []int32 {
	if r.rule == nil {
		return nil
	}
	return r.rule.selected
}

const (
	// fewestForARule members must meet a rule for it to stand alone. Among thousands of
	// rules, one fits two or three people by chance.
	fewestForARule = 4

	// leastPrecision is the share of a rule's people who must be members. Lower, and
	// the rule would mislead whoever gives the role to a joiner.
	leastPrecision = 0.75

	// mostConditions is as many as a manager still reads at a glance.
	mostConditions = 3

	// conditionPrice is paid for each condition after the first, beside the choice of
	// it. Without it, a rule would gain a condition just to shed one exception.
	conditionPrice = 3

	// obscurityPrice decides between conditions that select the same people, such as a
	// department and its cost centre. It is too low to outweigh one exception.
	obscurityPrice = 0.3

	// beamWidth rules of each length are extended. One suffices for a clean role, and
	// more find the parts of a group that is the union of several jobs.
	beamWidth = 4
)

// A ruleFinder describes groups of users by their attributes.
type ruleFinder struct {
	*state
	everyone    *rule
	priceOf     []float64 // by condition; 0 for one that no rule may test
	attributeOf []int32   // by condition
	met         counter
}

func newRuleFinder(s *state) *ruleFinder {
	f := &ruleFinder{state: s, everyone: &rule{selected: make([]int32, s.users)}}
	for u := range f.everyone.selected {
		f.everyone.selected[u] = int32(u)
	}
	if s.People == nil {
		return f
	}
	f.priceOf = make([]float64, len(s.People.Conditions))
	f.attributeOf = make([]int32, len(s.People.Conditions))
	f.met = newCounter(len(s.People.Conditions))
	for i, a := range s.People.Attributes {
		if slices.Contains(s.Ignored, a.Name) || s.People.IsIdentifier(a) {
			continue
		}
		for c := a.From; c < a.To; c++ {
			f.attributeOf[c] = int32(i)
			// A rule on a blank would give the role to whoever's record is not filled in yet.
			isBlank := strings.TrimSpace(s.People.Conditions[c].Value) == ""
			if n := len(s.People.Meeting[c]); n > 1 && n < s.users && !isBlank {
				f.priceOf[c] = math.Log(float64(1+len(s.People.Attributes))*float64(a.To-a.From)) +
					obscurityPrice*float64(draft.Obscurity(s.People.Conditions[c]))
			}
		}
	}
	return f
}

// A guess is a rule as it stands to one group.
type guess struct {
	conditions []int32
	price      float64 // of the conditions
	inside     []int32 // the members of the group who meet them
	selected   int
	total      float64 // the price, and that of the group given the rule
}

func (g guess) isPrecise() bool { return float64(len(g.inside)) >= leastPrecision*float64(g.selected) }

func (f *ruleFinder) ruleOf(g guess) *rule {
	f.budget.Spend(f.People.CountSteps(g.conditions) + g.selected)
	return &rule{conditions: g.conditions, selected: f.People.Select(g.conditions), price: g.price}
}

// guesses returns the rules that describe a group better than a list of its members
// does, the best first. At least the given number of its members meet each.
func (f *ruleFinder) guesses(group []int32, fewest int) []guess {
	if f.People == nil || len(group) < fewest {
		return nil
	}
	var all []guess
	beam := []guess{{inside: group, selected: f.users}}
	listed := f.membership(len(group), 0, 0)
	toBeat := listed // or the best precise guess
	for range mostConditions {
		var longer []guess
		for _, g := range beam {
			// A further condition can spare the rule its wrong people, but wins back no member.
			atBest := f.structure*g.price + f.choice(f.users-g.selected, len(group)-len(g.inside))
			if len(g.inside) == g.selected || atBest+f.structure*conditionPrice >= toBeat || f.budget.Spent() {
				continue
			}
			for _, extended := range f.extensions(g, len(group), fewest) {
				longer = append(longer, extended)
				if extended.isPrecise() {
					toBeat = min(toBeat, extended.total)
				}
			}
		}
		slices.SortFunc(longer, compareGuesses)
		longer = slices.CompactFunc(longer, func(a, b guess) bool { return slices.Equal(a.conditions, b.conditions) })
		all = append(all, longer...)
		beam = longer[:min(len(longer), beamWidth)]
	}
	all = slices.DeleteFunc(all, func(g guess) bool { return g.total >= listed })
	slices.SortFunc(all, compareGuesses)
	return all
}

func compareGuesses(a, b guess) int {
	return cmp.Or(cmp.Compare(a.total, b.total), slices.Compare(a.conditions, b.conditions))
}

// extensions returns the best few guesses that have one more condition than g.
func (f *ruleFinder) extensions(g guess, size, fewest int) []guess {
	f.met.clear()
	for _, u := range g.inside {
		if f.cancel.Stop(len(f.People.Met[u])) {
			return nil
		}
		f.budget.Spend(stepsPerUser + len(f.People.Met[u]))
		for _, c := range f.People.Met[u] {
			f.met.add(c)
		}
	}
	// To count whom a rule selects is costly, so the conditions are first ranked as if
	// attributes were independent.
	type estimate struct {
		condition int32
		total     float64
	}
	var estimates []estimate
	for _, c := range f.met.touched {
		inside := int(f.met.of[c])
		if inside >= fewest && f.priceOf[c] > 0 && !sets.Has(g.conditions, c) {
			expected := int(float64(g.selected) * float64(len(f.People.Meeting[c])) / float64(f.users))
			selected := min(max(inside, expected), f.users-(size-inside))
			estimates = append(estimates, estimate{c, f.priceOf[c] + f.membership(size, selected, inside)})
		}
	}
	slices.SortFunc(estimates, func(a, b estimate) int {
		return cmp.Or(cmp.Compare(a.total, b.total), cmp.Compare(a.condition, b.condition))
	})
	const hopeless = 5 // nats by which an estimate is worse than no further condition
	var extended []guess
	for _, e := range estimates[:min(len(estimates), beamWidth)] {
		if e.total >= f.membership(size, g.selected, len(g.inside))+hopeless {
			break
		}
		longer := guess{conditions: sets.Union(nil, g.conditions, []int32{e.condition})}
		for _, c := range longer.conditions {
			longer.price += f.priceOf[c]
		}
		longer.price += conditionPrice * float64(len(g.conditions))
		for _, u := range g.inside {
			if f.People.Meets(u, e.condition) {
				longer.inside = append(longer.inside, u)
			}
		}
		f.budget.Spend(len(g.inside) + f.People.CountSteps(longer.conditions))
		longer.selected = f.People.Count(longer.conditions)
		longer.total = f.structure*longer.price + f.membership(size, longer.selected, len(longer.inside))
		if longer.selected < g.selected {
			extended = append(extended, longer)
		}
	}
	return extended
}

// describing returns the rule for a role of the given members, or nil. It returns the
// role's present rule, which may be nil, unless another is better.
func (f *ruleFinder) describing(members []int32, present *rule) *rule {
	fits := func(inside, selected int) bool {
		return inside >= fewestForARule && 2*inside >= len(members) && float64(inside) >= leastPrecision*float64(selected)
	}
	if present != nil && !fits(sets.Common(members, present.selected), len(present.selected)) {
		present = nil
	}
	// Only the best guess will do. If that is "some of Sales", then a precise rule that
	// is dearer fits by chance.
	guesses := f.guesses(members, fewestForARule)
	if len(guesses) == 0 || !fits(len(guesses[0].inside), guesses[0].selected) {
		return present
	}
	if present != nil && slices.Equal(present.conditions, guesses[0].conditions) {
		return present
	}
	best := f.ruleOf(guesses[0])
	if present != nil && f.membersPrice(members, present) <= f.membersPrice(members, best) {
		return present
	}
	return best
}

// within returns the best rule whose people are nearly all in the group, or nil.
func (f *ruleFinder) within(group []int32) *rule {
	guesses := f.guesses(group, fewestForARule)
	if i := slices.IndexFunc(guesses, guess.isPrecise); i >= 0 {
		return f.ruleOf(guesses[i])
	}
	return nil
}
