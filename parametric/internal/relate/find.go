package relate

import (
	"math"
	"slices"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// A finder is one search.
type finder struct {
	*World
	budget   *search.Budget
	surprise float64 // the nats of a grant that nothing explains

	joins        []*join
	room         int  // for the areas that joins keep, in grants
	isExactOnly  bool // no rule may have a gap
	isRelational bool // some match is meant, beyond doubt

	rules      []*rule
	heads      []*head
	explaining []int32 // grant → the rules that give it

	// Scratch memory. The tallies are zero between uses.
	seen      *sets.Marks    // grants
	marks     [2]*sets.Marks // subjects
	bySubject [2][]count
	counts    [2][]count // by condition
	gathered  []grant    // of the area that is being laid out
}

// A rule is a candidate that passed the tests.
type rule struct {
	join *join
	candidate
	area
	saving float64
}

// A head is the users' side of a template.
type head struct {
	terms []term
	joins []*join // of its rules, which match the same attributes of users
}

const (
	// The default work: ten times what generated policies take. It is about a second, and
	// a further five seconds for each million grants.
	baseSteps, stepsPerGrant = 5e8, 2500

	keptPerGrant = 12 // 240 bytes; a dozen joins that each cover the matrix then need laying out only once

	// A join's best few rules are put to the tests. If all fail, the grants of the best are
	// dismissed and the join is searched again, so many times at most.
	finalists, mostAttempts = 4, 12

	// Each rule makes others cheaper to state and easier to see, so the joins are gone
	// through again. The third round seldom adds one.
	mostRounds = 4
)

// Find returns the templates. If the run ends first, they are those found so far.
func (w *World) Find(run *search.Run) []Template {
	if !w.CanBind() {
		return nil
	}
	f := &finder{
		World:      w,
		budget:     run.Budget(run.Effort() * (baseSteps + stepsPerGrant*float64(w.grants))),
		room:       keptPerGrant*w.grants + largeArea,
		explaining: make([]int32, w.grants),
		seen:       sets.NewMarks(w.grants),
	}
	for s, side := range w.sides {
		f.marks[s] = sets.NewMarks(len(side.names))
		f.bySubject[s] = make([]count, len(side.names))
		f.counts[s] = make([]count, len(side.conditions))
	}
	f.surprise = math.Log(float64(len(w.sides[users].names)) * float64(len(w.holders)) / float64(max(1, w.grants)))
	f.listJoins()
	for range mostRounds {
		before := len(f.rules)
		if f.cover(run); len(f.rules) == before {
			break
		}
	}
	f.replaceLoose(run)
	f.dropNeedless()
	f.trim()
	return f.templates(run.Context())
}

// spend records work, and reports whether the search must stop.
func (f *finder) spend(steps int) bool {
	f.budget.Spend(steps)
	return f.budget.Spent()
}

func (f *finder) isOver() bool { return f.budget.Spent() }

// listJoins fills in the joins. It leaves half of the work for the search.
func (f *finder) listJoins() {
	order := make([]int32, len(f.matches))
	for m := range order {
		order[m] = int32(m)
	}
	slices.SortStableFunc(order, func(a, b int32) int {
		return len(f.sources[f.matches[b].source].entries) - len(f.sources[f.matches[a].source].entries)
	})
	reserve := f.budget.Left() / 2
	single := map[int32]*join{}
	var pairs [][2]int32
	isListed := map[[2]int32]bool{}
	for _, m := range order {
		if f.isOver() || f.budget.Left() < reserve {
			break
		}
		j := &join{matches: []int32{m}, cost: f.matches[m].cost}
		whole := f.open(j)
		t := whole.tally()
		if t.fresh < 2 {
			continue
		}
		j.cells = t.cells
		f.assess(j, whole)
		single[m] = j
		f.joins = append(f.joins, j)
		j.bound = t.fresh * f.surprise
		for _, partner := range f.partners(m, whole) {
			if pair := f.paired(m, partner); !isListed[pair] {
				isListed[pair] = true
				pairs = append(pairs, pair)
			}
		}
	}
	for _, pair := range pairs {
		a, b := single[pair[0]], single[pair[1]]
		if a == nil || b == nil {
			continue
		}
		j := &join{matches: pair[:], singles: []*join{a, b}, cost: a.cost + b.cost + pairSurcharge}
		for s := range f.sides {
			j.isProven[s] = a.isProven[s] || b.isProven[s]
			j.isPure[s] = a.isPure[s] || b.isPure[s]
		}
		j.bound = min(a.bound, b.bound) - j.cost
		j.cells = min(a.cells, b.cells)
		f.joins = append(f.joins, j)
	}
}

// pairSurcharge is the nats to say that there is a second match: few rules have one.
const pairSurcharge = 1

// cover takes the best rule of any join, until none is left.
func (f *finder) cover(run *search.Run) {
	queue := sets.Greedy{Before: func(a, b int32) bool { return a < b }}
	for i, j := range f.joins {
		j.bound += float64(len(j.dismissed)) * f.surprise
		j.dismissed = nil
		if j.bound > 0 {
			queue.Offer(int32(i), j.bound)
		}
	}
	known := map[int32]*rule{} // join → its best rule, if no rule was taken since
	weigh := func(i int32) float64 {
		if known[i] == nil {
			known[i] = f.bestRule(f.joins[i])
		}
		return known[i].saving
	}
	for i, ok := queue.Best(weigh); ok; i, ok = queue.Best(weigh) {
		// The rules of one template often save the same, one for each action. They are taken
		// in a row, without asking every other join again.
		const alike = 0.9
		for r := known[i]; r.saving >= alike*known[i].saving; r = f.bestRule(f.joins[i]) {
			f.take(f.simplest(r))
		}
		clear(known)
		run.Report("finding templates", len(f.rules), 0)
	}
}

// bestRule returns the best rule of a join that passes the tests, or one without gain.
func (f *finder) bestRule(j *join) *rule {
	best := &rule{}
	if f.isOver() {
		return best
	}
	whole := f.open(j)
	t := whole.tally()
	if j.bound = t.fresh * f.surprise; len(j.matches) > 1 && t.cells == j.cells {
		j.bound = 0 // one match implies the other
	}
	const retrying = 0.05 // of the work that is left; other joins must get their turn
	reserve := (1 - retrying) * f.budget.Left()
	for range mostAttempts {
		if j.bound <= 0 || best.saving > 0 || f.budget.Left() < reserve {
			break
		}
		part, stride := sample(whole)
		candidates := f.refine(j, part)
		if len(candidates) == 0 {
			break
		}
		var failed []grant
		for i, c := range candidates[:min(len(candidates), finalists)] {
			if f.gain(c, f.surprise) <= best.saving || stride > 1 && best.saving > 0 {
				break
			}
			own := whole
			for _, t := range c.terms {
				own = f.narrow(own, t)
			}
			c.tally = own.tally()
			c.parent = nil
			if gain := f.verify(j, c, whole, own); gain > best.saving {
				best = &rule{j, c, own, gain}
			}
			if i == 0 {
				failed = own.grants
			}
		}
		if f.isOver() {
			return &rule{}
		}
		if best.saving <= 0 {
			j.dismiss(failed, whole)
		}
	}
	return best
}

// sample returns one in so many blocks of a large area. They show which conditions matter
// as well as all would, and the tests are made on the whole.
func sample(whole area) (part area, stride uint64) {
	const enoughBlocks, enoughFresh = 200, 2500 // the smallest rule then has five grants
	stride = uint64(min(len(whole.blocks)/enoughBlocks, int(whole.tally().fresh)/enoughFresh))
	if stride <= 1 {
		return whole, 1
	}
	isTaken := func(block int32) bool { return sets.Mix(uint64(block))%stride == 0 }
	for _, b := range whole.blocks {
		if isTaken(b.number) {
			part.blocks = append(part.blocks, b)
		}
	}
	for _, g := range whole.grants {
		if isTaken(g.block) {
			part.grants = append(part.grants, g)
		}
	}
	return part, stride
}

func (j *join) dismiss(grants []grant, whole area) {
	if j.dismissed == nil {
		j.dismissed = map[int32]bool{}
	}
	for _, g := range grants {
		j.dismissed[g.number] = true
	}
	for i, g := range whole.grants {
		whole.grants[i].isFresh = g.isFresh && !j.dismissed[g.number]
	}
}

func (f *finder) take(r *rule) {
	f.rules = append(f.rules, r)
	f.isRelational = true
	f.explain(r, 1)
	who, _ := splitTerms(r.terms)
	h := f.headOf(r.join, who)
	if h == nil {
		h = &head{terms: who}
		f.heads = append(f.heads, h)
	}
	if !slices.Contains(h.joins, r.join) {
		h.joins = append(h.joins, r.join)
	}
}

// explain adds a rule to those that give its grants, or takes it away.
func (f *finder) explain(r *rule, change int32) {
	f.seen.Clear()
	for _, g := range r.grants {
		if f.seen.Add(g.number) {
			f.explaining[g.number] += change
		}
	}
}

// headOf returns the template that a rule of the join with these terms belongs to, or nil.
func (f *finder) headOf(j *join, who []term) *head {
	for _, h := range f.heads {
		if slices.Equal(h.terms, who) && f.suits(h, j) {
			return h
		}
	}
	return nil
}

// suits reports whether a join has the parameters of a template.
func (f *finder) suits(h *head, j *join) bool {
	return slices.EqualFunc(h.joins[0].matches, j.matches, func(a, b int32) bool {
		return f.matches[a].attribute == f.matches[b].attribute && f.matches[a].all == f.matches[b].all
	})
}
