package ermp

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"example.com/rolemine/internal/engine/flat"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
)

// maxLines is the most rows and columns together that a step accepts. It keeps
// a bit for each role and line.
const maxLines = 16_000

// At an effort of 1 a step gets this much work, and each line this many nodes
// beyond those of one descent. More prove more steps optimal, in as much more time.
const (
	stepsPerStep = 2e8
	nodesPerLine = 2000
)

// An allowance is the work that a step may do.
type allowance struct {
	budget *search.Budget
	nodes  int // for each line, beyond those of one descent
	drops  dropping

	// mostAssignments breaks the ties of the Roles objective toward the most assignments
	// instead of the fewest, which leaves the next step more roles to drop.
	mostAssignments bool

	// random, if it is set, takes some of those assignments away again where they are needless.
	random *rand.Rand
}

// A dropping says which roles a step tries to do without.
type dropping int

const (
	dropAny  dropping = iota
	dropBest          // the most profitable each time, and no other
	dropNone
)

// thorough returns the allowance for a step that is to be proven optimal.
func thorough(run *search.Run) allowance {
	return allowance{budget: run.Budget(float64(run.Steps(stepsPerStep))), nodes: run.Steps(nodesPerLine)}
}

// A step solves one of the paper's integer programs: it keeps one factor of the
// decomposition, and finds the best other one.
//
// Once it is decided which roles stay, the lines are independent, and dropping
// a role makes no line cheaper. So the step branches on the roles to drop, and
// lets the lines that used one choose again.
//
// Say that the rows {a, b, c}, {a, b} and {c} each have a role of their own. Without
// the first role, its row takes the other two. Without the second, its row takes the
// first and is denied the third. Without two of them some row cannot be served, so
// two roles are the optimum.
//
// At each node, the choices use no dropped role and lineCost and roleCost are their
// sums. The journal undoes a drop exactly. cheapest is a whole solution of cost least.
type step struct {
	*chooser
	lines       [][]int32
	lineWeights []int
	prices      []int // role → the cost of having it
	maxRoles    int
	drops       dropping

	dropped            []bool
	kept               int
	choices            []choice
	lineCost, roleCost int
	journal            []revision

	cheapest []choice
	least    int
}

// A revision remembers the former choice of a line.
type revision struct {
	line   int
	former choice
}

// newStep returns a step whose lines are the rows of m.
func newStep(goal flat.Goal, m *reduced.Matrix, options []option, prices []int) *step {
	s := &step{
		chooser:     newChooser(goal.Objective, options, sizes(m.Permissions)),
		lines:       m.Rows,
		lineWeights: sizes(m.Users),
		prices:      prices,
		maxRoles:    len(prices),
		dropped:     make([]bool, len(prices)),
		kept:        len(prices),
		choices:     make([]choice, len(m.Rows)),
		least:       math.MaxInt,
	}
	if goal.Objective == flat.Errors {
		s.maxRoles = min(s.maxRoles, goal.MaxRoles)
	}
	for _, price := range prices {
		s.roleCost += price
	}
	return s
}

// solve searches from exact choices. It has a result however early it ends.
func (s *step) solve(work allowance, start [][]int32) {
	s.budget = work.budget
	s.nodes = len(s.options) + work.nodes
	s.drops = work.drops
	s.cutShort = s.drops != dropAny
	if s.maxRoles < s.kept { // the first roles are a solution to fall back on
		for r := s.maxRoles; r < s.kept; r++ {
			s.dropped[r] = true
		}
		s.chooseAll(start)
		s.record()
		clear(s.dropped)
	}
	s.chooseAll(start)
	roles := make([]int32, s.kept)
	for r := range roles {
		roles[r] = int32(r)
	}
	s.visit(roles)
	if work.mostAssignments && s.objective == flat.Roles {
		s.chooseMost()
		if work.random != nil {
			s.thin(work.random)
		}
	}
}

// A step that breaks ties at random drops a share of the needless assignments from this
// range. With fewer the steps repeat themselves, and with more no role can stand in for another.
const (
	leastThinning = 0.3
	mostThinning  = 0.6
)

// thin takes from each line a random share of the options that it can do without.
func (s *step) thin(random *rand.Rand) {
	share := leastThinning + (mostThinning-leastThinning)*random.Float64()
	for line, cells := range s.lines {
		options := slices.Clone(s.cheapest[line].options)
		random.Shuffle(len(options), func(i, j int) { options[i], options[j] = options[j], options[i] })
		s.setTarget(cells)
		s.reach(options)
		for i := len(options) - 1; i >= 0; i-- {
			if s.budget.Spent() {
				return
			}
			if random.Float64() < share && s.changeWithout(&s.options[options[i]]) == 0 {
				options = slices.Delete(options, i, i+1)
				s.reach(options)
			}
		}
		s.cheapest[line].options = options
	}
}

// chooseMost gives each line all the options that it can have, of the roles in use.
func (s *step) chooseMost() {
	used := make([]bool, len(s.prices))
	for _, chosen := range s.cheapest {
		for _, o := range chosen.options {
			used[s.options[o].role] = true
		}
	}
	for line, cells := range s.lines {
		s.setTarget(cells)
		s.open = s.open[:0]
		for o := range s.options {
			if used[s.options[o].role] {
				s.open = append(s.open, int32(o))
			}
		}
		s.dropUseless()
		if s.budget.Spent() {
			return
		}
		s.cheapest[line].options = slices.Clone(s.open)
	}
}

func (s *step) chooseAll(start [][]int32) {
	s.lineCost = 0
	for line, cells := range s.lines {
		s.choices[line] = s.choose(cells, start[line], s.dropped)
		s.lineCost += s.lineWeights[line] * s.choices[line].cost
	}
}

// record makes the present choices the cheapest.
func (s *step) record() {
	s.cheapest = slices.Clone(s.choices)
	s.least = s.lineCost + s.roleCost
	s.budget.Spend(len(s.choices))
}

// A trial is a role that could be dropped, and what the lines would cost then.
type trial struct {
	role     int32
	lineCost int
}

// visit tries every way to drop some of the candidates as well.
func (s *step) visit(candidates []int32) {
	if s.kept <= s.maxRoles && s.lineCost+s.roleCost < s.least {
		s.record()
	}
	if s.lineCost >= s.least || s.drops == dropNone {
		return
	}
	trials, savings := s.try(candidates)
	droppable := make([]int32, len(trials))
	for i, t := range trials {
		droppable[i] = t.role
	}
	for i, t := range trials {
		if s.kept-len(trials[i:]) > s.maxRoles {
			return
		}
		if s.drops == dropBest && (i > 0 || t.lineCost-s.prices[t.role] > s.lineCost) {
			return
		}
		if t.lineCost+s.roleCost-savings < s.least && !s.spent() {
			mark := len(s.journal)
			if s.drop(t.role) {
				s.visit(droppable[i+1:])
			}
			s.restore(t.role, mark)
		}
		savings -= s.prices[t.role]
	}
}

// try returns the candidates that can be dropped alone, the most profitable
// first, and the sum of their prices.
func (s *step) try(candidates []int32) (trials []trial, savings int) {
	for _, role := range candidates {
		if s.spent() {
			break
		}
		mark := len(s.journal)
		if s.drop(role) && s.lineCost < s.least {
			trials = append(trials, trial{role, s.lineCost})
			savings += s.prices[role]
		}
		s.restore(role, mark)
	}
	slices.SortStableFunc(trials, func(a, b trial) int {
		return cmp.Compare(a.lineCost-s.prices[a.role], b.lineCost-s.prices[b.role])
	})
	return trials, savings
}

func (s *step) spent() bool {
	spent := s.budget.Spent()
	s.cutShort = s.cutShort || spent
	return spent
}

// drop takes a role away, and reports whether all lines can do without it.
func (s *step) drop(role int32) bool {
	s.dropped[role] = true
	s.kept--
	s.roleCost -= s.prices[role]
	for line, former := range s.choices {
		s.budget.Spend(2 + len(former.options))
		if !slices.ContainsFunc(former.options, func(o int32) bool { return s.options[o].role == role }) {
			continue
		}
		chosen := s.choose(s.lines[line], former.options, s.dropped)
		if chosen.cost == impossible || s.spent() {
			return false
		}
		s.journal = append(s.journal, revision{line, former})
		s.set(line, chosen)
	}
	return true
}

// restore takes back a drop, before which the journal had the given length.
func (s *step) restore(role int32, mark int) {
	for _, r := range s.journal[mark:] {
		s.set(r.line, r.former)
	}
	s.journal = s.journal[:mark]
	s.dropped[role] = false
	s.kept++
	s.roleCost += s.prices[role]
}

func (s *step) set(line int, chosen choice) {
	s.lineCost += s.lineWeights[line] * (chosen.cost - s.choices[line].cost)
	s.choices[line] = chosen
}
