package baseline

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// INO is the infinite noisy-OR model (Wood, Griffiths and Ghahramani, A non-parametric
// Bayesian method for inferring hidden causes, UAI 2006), which Frank, Buhmann and Basin
// use as a role miner. It produces Deny.
//
// Users choose roles by an Indian buffet process, and a role carries each permission
// with probability p. A user lacks a permission that n of their roles carry with
// probability (1 − ε)(1 − λ)ⁿ. A Gibbs sampler draws the memberships, new roles and the
// roles' permissions in turn.
//
// Chosen here: the process has a concentration of 1; ε, λ and p are estimated again after
// each sweep; the chain starts from the permissions of 50 random users as roles, since
// from none it takes hours; a user founds one role at most in a sweep; and after 40
// sweeps, five more take the likelier side of each draw, to leave one state.
type INO struct{}

const (
	inoStartRoles   = 50
	inoSweeps       = 40
	inoGreedySweeps = 5

	// maxINOCells bounds the users times the permissions, since the sampler merges neither.
	maxINOCells = 1 << 23
)

// Mine implements [miner.Miner].
func (INO) Mine(ctx context.Context, upa *matrix.UPA, _ *miner.TopDown) (*miner.Config, error) {
	return mineGrouped(ctx, "baseline.INO", upa, reduced.Apart,
		func(run *search.Run, m *reduced.Matrix) ([]draft.Role, error) {
			if int64(len(m.Rows))*int64(len(m.Columns)) > maxINOCells {
				return nil, errTooLarge
			}
			s := newNoisyOr(run, m)
			for sweep := 0; sweep < inoSweeps+inoGreedySweeps && len(m.Rows) > 0 && run.Err() == nil; sweep++ {
				s.greedy = sweep >= inoSweeps
				s.sweep()
			}
			return s.draft(), run.Err()
		})
}

// A cause is a role of the sampler.
type cause struct {
	columns []int32
	has     []bool // row → it is a member
	members int
}

// A cell is one user's one permission.
type cell struct {
	held   bool
	givers uint8 // the user's roles that carry it
}

// maxGivers keeps a count within its byte. A cell that has so many takes no more.
const maxGivers = math.MaxUint8

// A noisyOr is the state of the sampler.
type noisyOr struct {
	run    *search.Run
	random *rand.Rand
	greedy bool
	cells  [][]cell // row → column
	causes []*cause

	leak, strength, density float64 // ε, λ and p

	// The log of the factor on a cell's probability if it gets one more giver.
	heldGain   [maxGivers + 1]float64 // by the givers that it has
	lackedGain float64
}

func newNoisyOr(run *search.Run, m *reduced.Matrix) *noisyOr {
	s := &noisyOr{run: run, random: run.Rand(search.Named("baseline noisy-or")), cells: make([][]cell, len(m.Rows))}
	for row, columns := range m.Rows {
		s.cells[row] = make([]cell, len(m.Columns))
		for _, column := range columns {
			s.cells[row][column].held = true
		}
	}
	for _, row := range s.random.Perm(len(m.Rows))[:min(inoStartRoles, len(m.Rows))] {
		s.found(row, slices.Clone(m.Rows[row]))
	}
	const startLeak, startStrength, startDensity = 0.01, 0.9, 0.1 // for the first sweep only
	s.setRates(startLeak, startStrength, startDensity)
	return s
}

// found adds a role with one member.
func (s *noisyOr) found(row int, columns []int32) {
	c := &cause{columns: columns, has: make([]bool, len(s.cells))}
	s.causes = append(s.causes, c)
	s.flip(c, row)
}

// flip makes a row join a role, or leave it.
func (s *noisyOr) flip(c *cause, row int) {
	c.has[row] = !c.has[row]
	by := 1
	if !c.has[row] {
		by = -1
	}
	c.members += by
	for _, column := range c.columns {
		s.cells[row][column].givers += uint8(by)
	}
}

func (s *noisyOr) setRates(leak, strength, density float64) {
	s.leak, s.strength, s.density = leak, strength, density
	s.lackedGain = math.Log1p(-strength)
	for givers := range maxGivers {
		s.heldGain[givers] = math.Log((1 - s.lacking(givers+1)) / (1 - s.lacking(givers)))
	}
	s.heldGain[maxGivers] = math.Inf(-1)
}

// lacking returns the probability of lacking a permission with so many givers.
func (s *noisyOr) lacking(givers int) float64 {
	return (1 - s.leak) * math.Pow(1-s.strength, float64(givers))
}

// gain returns the log of the factor that one giver has in a cell's probability. counted
// says whether it is among the cell's givers already.
func (s *noisyOr) gain(c cell, counted bool) float64 {
	if counted {
		c.givers--
	}
	if c.held || c.givers == maxGivers {
		return s.heldGain[c.givers]
	}
	return s.lackedGain
}

// decide draws true with the given log odds.
func (s *noisyOr) decide(logOdds float64) bool {
	const certain = 20 // the other side has a chance of 2e-9
	if s.greedy || math.Abs(logOdds) > certain {
		return logOdds > 0
	}
	return s.random.Float64()*(1+math.Exp(-logOdds)) < 1
}

func (s *noisyOr) sweep() {
	for row := 0; row < len(s.cells) && s.run.Err() == nil; row++ {
		s.drawMemberships(row)
		s.drawNewRole(row)
	}
	s.causes = slices.DeleteFunc(s.causes, func(c *cause) bool { return c.members == 0 })
	for i := 0; i < len(s.causes) && s.run.Err() == nil; i++ {
		s.drawColumns(s.causes[i])
	}
	s.estimateRates()
}

// drawMemberships takes a role with the prior probability of its other members ÷ users.
// A role with no other member has that of a new one, 1 ÷ users.
func (s *noisyOr) drawMemberships(row int) {
	users := float64(len(s.cells))
	for _, c := range s.causes {
		if c.members == 0 {
			continue
		}
		others := float64(c.members)
		if c.has[row] {
			others--
		}
		logOdds := math.Log(max(others, 1) / (users - others))
		for _, column := range c.columns {
			logOdds += s.gain(s.cells[row][column], c.has[row])
		}
		if s.decide(logOdds) != c.has[row] {
			s.flip(c, row)
		}
	}
}

// drawNewRole decides with the role's permissions summed out, and then draws them.
func (s *noisyOr) drawNewRole(row int) {
	logOdds := -math.Log(float64(len(s.cells)))
	perLacked := math.Log1p(-s.density * s.strength)
	for _, c := range s.cells[row] {
		if c.held {
			logOdds += math.Log1p(s.density * math.Expm1(s.heldGain[c.givers]))
		} else {
			logOdds += perLacked
		}
	}
	if !s.decide(logOdds) {
		return
	}
	var columns []int32
	for column, c := range s.cells[row] {
		if s.decide(math.Log(s.density/(1-s.density)) + s.gain(c, false)) {
			columns = append(columns, int32(column))
		}
	}
	s.found(row, columns)
}

func (s *noisyOr) drawColumns(c *cause) {
	rows := c.rows()
	logOdds := slices.Repeat([]float64{math.Log(s.density / (1 - s.density))}, len(s.cells[0]))
	for _, row := range rows {
		s.flip(c, int(row))
		for column, cell := range s.cells[row] {
			logOdds[column] += s.gain(cell, false)
		}
	}
	c.columns = c.columns[:0]
	for column, x := range logOdds {
		if s.decide(x) {
			c.columns = append(c.columns, int32(column))
		}
	}
	for _, row := range rows {
		s.flip(c, int(row))
	}
}

// estimateRates reads ε from the cells with no giver, λ from those with one, and p from
// the roles. Each count starts at 1, which keeps the rates off 0 and 1.
func (s *noisyOr) estimateRates() {
	held, all := [2]float64{1, 1}, [2]float64{2, 2}
	for _, row := range s.cells {
		for _, c := range row {
			if int(c.givers) < len(all) {
				all[c.givers]++
				if c.held {
					held[c.givers]++
				}
			}
		}
	}
	links := 1.0
	for _, c := range s.causes {
		links += float64(len(c.columns))
	}
	const leastStrength = 0.5 // below it a role would not give its permissions
	leak := held[0] / all[0]
	strength := max(1-(1-held[1]/all[1])/(1-leak), leastStrength)
	s.setRates(leak, strength, links/float64(2+len(s.causes)*len(s.cells[0])))
}

func (c *cause) rows() (rows []int32) {
	for row, has := range c.has {
		if has {
			rows = append(rows, int32(row))
		}
	}
	return rows
}

// draft unites the roles that have the same permissions.
func (s *noisyOr) draft() (roles []draft.Role) {
	var distinct sets.Index
	for _, c := range s.causes {
		if c.members == 0 || len(c.columns) == 0 {
			continue
		}
		id, isNew := distinct.Adopt(c.columns)
		if isNew {
			roles = append(roles, draft.Role{Columns: c.columns})
		}
		roles[id].Rows = sets.Union(nil, roles[id].Rows, c.rows())
	}
	return roles
}
