package ddre

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

const (
	// poolSteps is the work of all rounds at an Effort of 1: a second or two.
	poolSteps = 6e8

	// unionsPerRound keeps one round from using up the work. Beyond it, a part meets
	// only some of the others, but no fewer than leastPartners.
	unionsPerRound = 40_000
	leastPartners  = 8

	// oversampling is how many times its quota of partners a part draws before it
	// chooses, so that they come from several roles.
	oversampling = 4

	// unionsPerBatch are scored between two updates of the winners. More keep the
	// cores busier, but fewer of them are ruled out by a recent winner.
	unionsPerBatch = 512

	// tieBreak makes the nearer of two equally homogeneous roles win at Alpha 1.
	tieBreak = 1e-9
)

// The cost of the pool's work, in steps of about one memory access.
const (
	stepsPerGrant            = 20 // in each round
	stepsPerUnion            = 50
	stepsPerUnitedPermission = 4
	stepsPerCandidate        = 100

	stepsPerReport = 1e6 // the unit of progress
)

// A pool generates candidates: the paper's Algorithm 1. Going through a sorted
// pool and taking each role that covers something new selects just the roles
// that are the best for some grant. So the pool keeps only each grant's winner,
// and scores no set of permissions twice.
//
// Say that a role carries a, b, c and d, and that its members use a with b and c
// with d, each in a fixed ratio, but differ in how much they do of the two tasks.
// The first round unites single permissions into the six pairs, of which {a, b} and
// {c, d} are homogeneous and win all the grants at Alpha 1. The second unites those
// into {a, b, c, d}, which wins none, and so ends the search. The current role is
// beaten on every grant, and gives way to the two pairs.
//
// Throughout, a grant's winner has its permission and its group, the score of a
// grant only falls, and worst is no lower than any score of its permission once a
// round has begun.
type pool struct {
	*sample
	alpha float64
	seen  sets.Index
	best  [][]leader // by group, in the order of its permissions
	worst []float64  // permission → the highest score among its grants' winners
}

// A leader is the best candidate so far for one grant.
type leader struct {
	winner *candidate
	score  float64 // infinite without a winner; negative for a direct grant, which needs none
}

func newPool(s *sample, alpha float64) *pool {
	p := &pool{
		sample: s,
		alpha:  alpha,
		best:   make([][]leader, len(s.groups)),
		worst:  make([]float64, len(s.holders)),
	}
	scorer := s.scorer()
	for i, g := range s.groups {
		p.best[i] = slices.Repeat([]leader{{score: -1}}, len(g.held))
		for _, r := range g.roles {
			for _, at := range scorer.positions(s.roles[r].Carried, int32(i)) {
				p.best[i][at].score = math.Inf(1)
			}
		}
	}
	return p
}

// grow unites winners until no union wins a grant, or the work is used up.
func (p *pool) grow(run *search.Run) {
	budget := run.Budget(float64(run.Steps(poolSteps)))
	random := run.Rand(search.DDREPool)
	total := int(budget.Left() / stepsPerReport)
	scorers := p.scorers()
	united := map[*candidate]bool{}
	singles := make([]*candidate, len(p.holders))
	for !exhausted(run, budget) {
		budget.Spend(p.updateWorst())
		unions := p.unions(budget, run.Steps(unionsPerRound), p.parts(singles), united, random)
		if len(unions) == 0 {
			return
		}
		for unions := range slices.Chunk(unions, unionsPerBatch) {
			if exhausted(run, budget) {
				return
			}
			run.Report("uniting roles", max(0, total-int(budget.Left()/stepsPerReport)), total)
			scored := make([]*candidate, len(unions))
			scorers.each(budget, len(unions), func(s *scorer, i int) {
				if !run.Over() {
					scored[i] = p.score(s, unions[i])
				}
			})
			for _, c := range scored {
				if c != nil {
					p.enter(scorers[0], c)
				}
			}
		}
	}
}

// exhausted is like budget.Spent, but looks at the clock each time.
func exhausted(run *search.Run, budget *search.Budget) bool { return budget.Left() <= 0 || run.Over() }

// winners returns the candidates that are the best for some grant, best first.
func (p *pool) winners() []*candidate {
	var winners []*candidate
	listed := map[*candidate]bool{nil: true}
	for _, leaders := range p.best {
		for _, c := range leaders {
			if !listed[c.winner] {
				listed[c.winner] = true
				winners = append(winners, c.winner)
			}
		}
	}
	slices.SortStableFunc(winners, func(a, b *candidate) int { return cmp.Compare(a.score, b.score) })
	return winners
}

// updateWorst brings worst up to date, and returns the steps that it took.
func (p *pool) updateWorst() (steps int) {
	clear(p.worst)
	for i, g := range p.groups {
		for at, permission := range g.held {
			p.worst[permission] = max(p.worst[permission], p.best[i][at].score)
		}
		steps += stepsPerGrant * len(g.held)
	}
	return steps
}

// parts returns what the next round unites: the winners, and each permission
// alone while one of its grants has none. It keeps those in singles.
func (p *pool) parts(singles []*candidate) []*candidate {
	parts := p.winners()
	for permission, holders := range p.holders {
		if len(p.heldBy[permission]) == 0 {
			continue
		}
		if singles[permission] == nil {
			singles[permission] = &candidate{
				permissions: []int32{int32(permission)},
				groups:      holders,
				heldBy:      p.heldBy[permission],
			}
		}
		if math.IsInf(p.worst[permission], 1) {
			parts = append(parts, singles[permission])
		}
	}
	return parts
}

// A union is the permissions of two parts, not yet scored.
type union struct {
	permissions []int32
	a, b        *candidate
}

// unions pairs each part that is not yet united with those that all members of one
// current role hold as well, and returns the sets that are new: about most of them.
func (p *pool) unions(
	budget *search.Budget, most int, parts []*candidate, united map[*candidate]bool, random *rand.Rand,
) []union {
	var fresh []*candidate
	heldBy := make([][]int32, len(parts))
	for i, part := range parts {
		heldBy[i] = part.heldBy
		if !united[part] {
			united[part] = true
			fresh = append(fresh, part)
		}
	}
	var (
		unions        []union
		partners, set []int32
	)
	partsOf := sets.Invert(heldBy, len(p.roles))
	met := sets.NewMarks(len(parts))
	quota := max(leastPartners, most/max(len(fresh), 1))
	for _, a := range fresh {
		if budget.Spent() {
			return nil
		}
		partners = choosePartners(partners[:0], a.heldBy, partsOf, quota, met, random)
		for _, b := range partners {
			set = sets.Union(set[:0], a.permissions, parts[b].permissions)
			budget.Spend(stepsPerUnion + stepsPerUnitedPermission*len(set))
			if len(set) == 1 {
				continue
			}
			id, isNew := p.seen.Add(set)
			if isNew {
				unions = append(unions, union{p.seen.Sets[id], a, parts[b]})
			}
		}
	}
	return unions
}

// choosePartners appends up to quota different parts of the roles: all if they are
// so few, and otherwise some at random.
func choosePartners(chosen, roles []int32, partsOf [][]int32, quota int, met *sets.Marks, random *rand.Rand) []int32 {
	met.Clear()
	draws := oversampling * quota
	start := random.IntN(len(roles))
	for i := 0; i < len(roles) && len(chosen) < draws; i++ {
		parts := partsOf[roles[(start+i)%len(roles)]]
		for k := range min(len(parts), draws) {
			part := parts[k]
			if len(parts) > draws {
				part = parts[random.IntN(len(parts))]
			}
			if met.Add(part) {
				chosen = append(chosen, part)
			}
		}
	}
	if len(chosen) <= quota {
		return chosen
	}
	for i := range quota {
		j := i + random.IntN(len(chosen)-i)
		chosen[i], chosen[j] = chosen[j], chosen[i]
	}
	return chosen[:quota]
}

// score returns the union as a candidate, or nil if it can win no grant.
func (p *pool) score(s *scorer, u union) *candidate {
	c := &candidate{permissions: u.permissions, groups: sets.Intersect(nil, u.a.groups, u.b.groups)}
	s.steps += stepsPerCandidate + len(u.a.groups) + len(u.b.groups)
	s.findNearest(c)
	c.score = (1 - p.alpha + tieBreak) * c.distance
	if !p.wins(s, c) {
		return nil
	}
	homogeneity, evident := s.homogeneity(c.permissions, c.groups)
	c.score += p.alpha * homogeneity
	if !evident || !p.wins(s, c) {
		return nil
	}
	c.heldBy = sets.Intersect(nil, u.a.heldBy, u.b.heldBy)
	return c
}

// wins reports whether c has a lower score than the winner of one of its grants.
func (p *pool) wins(s *scorer, c *candidate) bool {
	if !slices.ContainsFunc(c.permissions, func(permission int32) bool { return c.score < p.worst[permission] }) {
		return false
	}
	return slices.ContainsFunc(c.groups, func(g int32) bool {
		beats := func(at int) bool { return c.score < p.best[g][at].score }
		return slices.ContainsFunc(s.positions(c.permissions, g), beats)
	})
}

// enter gives c the grants that it wins.
func (p *pool) enter(s *scorer, c *candidate) {
	for _, g := range c.groups {
		for _, at := range s.positions(c.permissions, g) {
			if c.score < p.best[g][at].score {
				p.best[g][at] = leader{c, c.score}
			}
		}
	}
}

// change sets the winners against the current roles, whose distance is 0.
func (p *pool) change() change {
	c := change{added: p.winners(), beaten: make([]bool, len(p.roles))}
	s := p.scorer()
	for r, members := range p.members {
		carried := p.roles[r].Carried
		if len(members) == 0 || len(carried) == 0 {
			continue
		}
		homogeneity, _ := s.homogeneity(carried, members)
		c.beaten[r] = !slices.ContainsFunc(members, func(g int32) bool {
			holdsOut := func(at int) bool { return p.alpha*homogeneity <= p.best[g][at].score }
			return slices.ContainsFunc(s.positions(carried, g), holdsOut)
		})
	}
	return c
}
