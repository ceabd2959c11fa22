package ermp

import (
	"cmp"
	"math"
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/flat"
	"example.com/rolemine/internal/reduced"
	"example.com/rolemine/internal/search"
)

// maxLines is the most rows and columns together that a step accepts. It keeps
// a bit for each role and line.
const maxLines = 16_000

// At an effort of 1 a step gets this much work, and each line this many nodes
// beyond those of one descent.
const (
	stepsPerStep = 2e8
	nodesPerLine = 2000
)

// A step solves one of the paper's integer programs: it keeps one factor of the
// decomposition, and finds the best other one.
//
// Once it is decided which roles stay, the lines are independent, and dropping
// a role makes no line cheaper. So the step branches on the roles to drop, and
// lets the lines that used one choose again.
type step struct {
	*chooser
	lines       [][]int32
	lineWeights []int
	prices      []int // role → the cost of having it
	maxRoles    int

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

// assignRows returns the best assignments to the columns of the roles, and
// whether they are proven so: ERMP, Edge ERMP or Minnoise ERMP. The roles must
// be exact, and for Errors the more promising ones should come first.
func assignRows(run *search.Run, m *reduced.Matrix, roles []draft.Role, goal flat.Goal) (solution, bool) {
	var options []option // to take role r is 2r, and to be denied it 2r+1
	none, prices := newVector(len(m.Columns), nil), make([]int, len(roles))
	start := make([][]int32, len(m.Rows))
	for r, role := range roles {
		columns := newVector(len(m.Columns), role.Columns)
		options = append(options, option{int32(r), columns, none}, option{int32(r), none, columns})
		prices[r] = rolePrice(goal.Objective, m.Width(role.Columns))
		for sign, rows := range [][]int32{role.Rows, role.Denied} {
			for _, row := range rows {
				start[row] = append(start[row], int32(2*r+sign))
			}
		}
	}
	s := newStep(goal, m, options, prices)
	s.solve(run, start)
	found, errors := make([]draft.Role, len(roles)), 0
	for row, choice := range s.cheapest {
		for _, o := range choice.options {
			role := &found[o/2]
			if role.Columns = roles[o/2].Columns; o%2 == 0 {
				role.Rows = append(role.Rows, int32(row))
			} else if role.Denied = append(role.Denied, int32(row)); slices.Contains(choice.options, o-1) {
				role.Rows = slices.DeleteFunc(role.Rows, func(member int32) bool { return member == int32(row) })
			}
		}
	}
	if goal.Objective == flat.Errors {
		errors = s.least
	}
	return newSolution(m, inUse(found), errors), !s.cutShort
}

// assignColumns returns the best columns for the members of exact roles, and
// whether they are proven so. For Roles, that is Reverse ERMP.
func assignColumns(run *search.Run, m *reduced.Matrix, roles []draft.Role, objective flat.Objective) (solution, bool) {
	options, prices := make([]option, len(roles)), make([]int, len(roles))
	start := make([][]int32, len(m.Columns))
	for r, role := range roles {
		options[r] = option{int32(r), newVector(len(m.Rows), role.Rows), newVector(len(m.Rows), role.Denied)}
		prices[r] = rolePrice(objective, m.Height(role.Rows)+m.Height(role.Denied))
		for _, c := range role.Columns {
			start[c] = append(start[c], int32(r))
		}
	}
	s := newStep(flat.Goal{Objective: objective}, m.Transposed(), options, prices)
	s.solve(run, start)
	found := make([]draft.Role, len(roles))
	for c, choice := range s.cheapest {
		for _, r := range choice.options {
			found[r] = draft.Role{Columns: append(found[r].Columns, int32(c)), Rows: roles[r].Rows, Denied: roles[r].Denied}
		}
	}
	return newSolution(m, inUse(found), 0), !s.cutShort
}

// rolePrice returns the cost of a role with so many edges in the fixed factor.
func rolePrice(objective flat.Objective, edges int) int {
	return [...]int{flat.Roles: 1, flat.Edges: edges, flat.Errors: 0}[objective]
}

// newStep returns a step whose lines are the rows of m.
func newStep(goal flat.Goal, m *reduced.Matrix, options []option, prices []int) *step {
	s := &step{
		chooser: newChooser(goal.Objective, options, sizes(m.Permissions)),
		lines:   m.Rows, lineWeights: sizes(m.Users), prices: prices, maxRoles: len(prices),
		dropped: make([]bool, len(prices)), kept: len(prices), choices: make([]choice, len(m.Rows)), least: math.MaxInt,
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
func (s *step) solve(run *search.Run, start [][]int32) {
	s.budget, s.nodes = run.Budget(float64(run.Steps(stepsPerStep))), len(s.options)+run.Steps(nodesPerLine)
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
}

func (s *step) chooseAll(start [][]int32) {
	s.lineCost = 0
	for line, cells := range s.lines {
		s.choices[line] = s.choose(cells, start[line], s.dropped)
		s.lineCost += s.lineWeights[line] * s.choices[line].cost
	}
}

func (s *step) record() {
	s.cheapest, s.least = slices.Clone(s.choices), s.lineCost+s.roleCost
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
	if s.lineCost >= s.least {
		return
	}
	trials, savings := s.try(candidates)
	rest := make([]int32, len(trials))
	for i, t := range trials {
		rest[i] = t.role
	}
	for i, t := range trials {
		if s.kept-len(trials[i:]) > s.maxRoles {
			return
		}
		if t.lineCost+s.roleCost-savings < s.least && !s.spent() {
			mark := len(s.journal)
			if s.drop(t.role) {
				s.visit(rest[i+1:])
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
			trials, savings = append(trials, trial{role, s.lineCost}), savings+s.prices[role]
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
	s.dropped[role], s.kept, s.roleCost = true, s.kept-1, s.roleCost-s.prices[role]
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
	s.dropped[role], s.kept, s.roleCost = false, s.kept+1, s.roleCost+s.prices[role]
}

func (s *step) set(line int, chosen choice) {
	s.lineCost += s.lineWeights[line] * (chosen.cost - s.choices[line].cost)
	s.choices[line] = chosen
}
