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
	poolSteps      = 6e8    // the work of all rounds, at an Effort of 1
	unionsPerRound = 40_000 // beyond these, a candidate meets only some of the others
	batch          = 512    // unions that are scored between two updates of the winners

	// tieBreak makes the nearer of two equally homogeneous roles win at Alpha 1.
	tieBreak = 1e-9
)

// A pool generates candidates: the paper's Algorithm 1. Going through a sorted
// pool and taking each role that covers something new selects just the roles
// that are the best for some grant. So the pool keeps only each grant's winner,
// and scores no set of permissions twice.
type pool struct {
	*sample
	alpha float64
	seen  sets.Index
	best  [][]claim // by group, in the order of its permissions
	worst []float64 // permission → the highest score among its grants' winners
}

// A claim is the best candidate so far for one grant.
type claim struct {
	winner *candidate
	score  float64 // infinite without a winner; negative for a direct grant, which needs none
}

func newPool(s *sample, alpha float64) *pool {
	p := &pool{sample: s, alpha: alpha, best: make([][]claim, len(s.groups)), worst: make([]float64, len(s.holders))}
	scorer := s.scorer()
	for i, g := range s.groups {
		p.best[i] = slices.Repeat([]claim{{score: -1}}, len(g.held))
		for _, r := range g.roles {
			for _, at := range scorer.places(s.roles[r].carried, int32(i)) {
				p.best[i][at].score = math.Inf(1)
			}
		}
	}
	return p
}

// grow unites winners until no union wins a grant, or the work is used up.
func (p *pool) grow(run *search.Run) {
	budget, random := run.Budget(float64(run.Steps(poolSteps))), run.Rand(search.DDREPool)
	total := int(budget.Left() / 1e6)
	crew := p.crew()
	united := map[*candidate]bool{}
	units := make([]*candidate, len(p.holders))
	for !over(run, budget) {
		budget.Spend(p.review())
		unions := p.unions(budget, run.Steps(unionsPerRound), p.parts(units), united, random)
		if len(unions) == 0 {
			return
		}
		for unions := range slices.Chunk(unions, batch) {
			if over(run, budget) {
				return
			}
			run.Report("uniting roles", max(0, total-int(budget.Left()/1e6)), total)
			scored := make([]*candidate, len(unions))
			crew.each(budget, len(unions), func(s *scorer, i int) { scored[i] = p.score(s, unions[i]) })
			for _, c := range scored {
				if c != nil {
					p.enter(crew[0], c)
				}
			}
		}
	}
}

func over(run *search.Run, budget *search.Budget) bool { return budget.Left() <= 0 || run.Over() }

// winners returns the candidates that are the best for some grant, best first.
func (p *pool) winners() []*candidate {
	var winners []*candidate
	listed := map[*candidate]bool{nil: true}
	for _, claims := range p.best {
		for _, c := range claims {
			if !listed[c.winner] {
				listed[c.winner], winners = true, append(winners, c.winner)
			}
		}
	}
	slices.SortStableFunc(winners, func(a, b *candidate) int { return cmp.Compare(a.score, b.score) })
	return winners
}

// review brings worst up to date, and returns the steps that it took.
func (p *pool) review() (steps int) {
	clear(p.worst)
	for i, g := range p.groups {
		for at, permission := range g.held {
			p.worst[permission] = max(p.worst[permission], p.best[i][at].score)
		}
		steps += 20 * len(g.held)
	}
	return steps
}

// parts returns what the next round unites: the winners, and each permission
// alone while one of its grants has none. It keeps those in units.
func (p *pool) parts(units []*candidate) []*candidate {
	parts := p.winners()
	for permission, holders := range p.holders {
		if len(p.homes[permission]) == 0 {
			continue
		}
		if units[permission] == nil {
			units[permission] = &candidate{permissions: []int32{int32(permission)}, groups: holders, homes: p.homes[permission]}
		}
		if math.IsInf(p.worst[permission], 1) {
			parts = append(parts, units[permission])
		}
	}
	return parts
}

type union struct {
	permissions []int32
	a, b        *candidate
}

// unions pairs each part that is not yet united with the parts that share a
// home with it, and returns the sets that are new.
func (p *pool) unions(budget *search.Budget, most int, parts []*candidate, united map[*candidate]bool, random *rand.Rand) []union {
	var fresh []*candidate
	homes := make([][]int32, len(parts))
	for i, part := range parts {
		if homes[i] = part.homes; !united[part] {
			united[part], fresh = true, append(fresh, part)
		}
	}
	var (
		unions        []union
		partners, set []int32
	)
	residents, met := sets.Invert(homes, len(p.roles)), sets.NewMarks(len(parts))
	quota := max(8, most/max(len(fresh), 1))
	for _, a := range fresh {
		if budget.Spent() {
			return nil
		}
		partners = choose(partners[:0], a.homes, residents, quota, met, random)
		for _, b := range partners {
			set = sets.Union(set[:0], a.permissions, parts[b].permissions)
			if budget.Spend(50 + 4*len(set)); len(set) > 1 {
				if id, isNew := p.seen.Add(set); isNew {
					unions = append(unions, union{p.seen.Sets[id], a, parts[b]})
				}
			}
		}
	}
	return unions
}

// choose appends up to quota different residents of the homes: all if they are
// so few, and otherwise some at random.
func choose(chosen, homes []int32, residents [][]int32, quota int, met *sets.Marks, random *rand.Rand) []int32 {
	met.Clear()
	for i, start := 0, random.IntN(len(homes)); i < len(homes) && len(chosen) < 4*quota; i++ {
		home := residents[homes[(start+i)%len(homes)]]
		for k := range min(len(home), 4*quota) {
			part := home[k]
			if len(home) > 4*quota {
				part = home[random.IntN(len(home))]
			}
			if met.Add(part) {
				chosen = append(chosen, part)
			}
		}
	}
	for i := 0; i < quota && len(chosen) > quota; i++ {
		j := i + random.IntN(len(chosen)-i)
		chosen[i], chosen[j] = chosen[j], chosen[i]
	}
	return chosen[:min(len(chosen), quota)]
}

// score returns the union as a candidate, or nil if it can win no grant.
func (p *pool) score(s *scorer, u union) *candidate {
	c := &candidate{permissions: u.permissions, groups: sets.Intersect(nil, u.a.groups, u.b.groups)}
	s.steps += 100 + len(u.a.groups) + len(u.b.groups)
	s.locate(c)
	c.score = (1 - p.alpha + tieBreak) * c.distance
	if !p.wins(s, c) {
		return nil
	}
	homogeneity, evident := s.homogeneity(c.permissions, c.groups)
	if c.score += p.alpha * homogeneity; !evident || !p.wins(s, c) {
		return nil
	}
	c.homes = sets.Intersect(nil, u.a.homes, u.b.homes)
	return c
}

func (p *pool) wins(s *scorer, c *candidate) bool {
	if !slices.ContainsFunc(c.permissions, func(permission int32) bool { return c.score < p.worst[permission] }) {
		return false
	}
	return slices.ContainsFunc(c.groups, func(g int32) bool {
		return slices.ContainsFunc(s.places(c.permissions, g), func(at int) bool { return c.score < p.best[g][at].score })
	})
}

// enter gives c the grants that it wins.
func (p *pool) enter(s *scorer, c *candidate) {
	for _, g := range c.groups {
		for _, at := range s.places(c.permissions, g) {
			if c.score < p.best[g][at].score {
				p.best[g][at] = claim{c, c.score}
			}
		}
	}
}

// change sets the winners against the current roles, whose distance is 0.
func (p *pool) change() change {
	c, s := change{added: p.winners(), beaten: make([]bool, len(p.roles))}, p.scorer()
	for r, members := range p.members {
		carried := p.roles[r].carried
		if len(members) == 0 || len(carried) == 0 {
			continue
		}
		homogeneity, _ := s.homogeneity(carried, members)
		c.beaten[r] = !slices.ContainsFunc(members, func(g int32) bool {
			return slices.ContainsFunc(s.places(carried, g), func(at int) bool { return p.alpha*homogeneity <= p.best[g][at].score })
		})
	}
	return c
}
