package limited

import (
	"cmp"
	"slices"

	"example.com/rolemine/internal/sets"
)

const (
	// A greedy pick counts a permission by which a role must be extended as at least
	// minExtensionValue of one that it grants already, and raises each gain by a share of
	// up to maxNoise. Both are drawn anew each time, so that a row tries many plans.
	minExtensionValue = 0.5
	maxNoise          = 1

	// The exhaustive search visits maxNodes nodes, and is for rows of fewer than maxNodes
	// roles. More would cost more moves than they save, since each row has many turns.
	maxNodes = 30
)

// pickFormer starts the picks with those of some roles that still suit the row.
func (p *planner) pickFormer(roles []int32) {
	p.row.addTo(p.uncovered)
	p.picks = p.picks[:0]
	for _, r := range roles {
		if role := &p.roles[r]; len(role.members) > 0 && role.needed.within(p.uncovered) {
			p.picks = append(p.picks, r)
		}
	}
}

// pickGreedily adds to the picks the candidates that give most, and considers the
// result. A role counts as extended only within the given set.
func (p *planner) pickGreedily(extensible sets.Bits) {
	p.row.addTo(p.uncovered)
	left := p.row.count()
	for _, r := range p.picks {
		left -= p.take(p.roles[r].needed)
	}
	for _, r := range p.picks {
		left -= p.take(p.extension(r, extensible))
	}
	extensionValue := 1 - (1-minExtensionValue)*p.random.Float64()
	gain := func(i int32) float64 {
		granted, more := p.offer(p.candidates[i], extensible)
		return p.noise[i] * (float64(granted) + extensionValue*float64(more))
	}
	wanted := func() bool { return left > 0 && len(p.picks) < p.maxRoles }
	if wanted() {
		p.enqueue(gain)
	}
	for wanted() {
		i, ok := p.queue.Best(gain)
		if !ok {
			break
		}
		p.queue.Drop()
		r := p.candidates[i]
		p.picks = append(p.picks, r)
		left -= p.take(p.roles[r].needed)
		left -= p.take(p.extension(r, extensible))
	}
	// The last picks make way for new roles: one at a time at first, and then faster.
	for all := len(p.picks); !p.consider(p.picks); {
		dropped := all - len(p.picks)
		p.picks = p.picks[:max(0, len(p.picks)-1-dropped/4)]
	}
}

// enqueue draws the noise of the candidates, and queues those that are not picked.
func (p *planner) enqueue(gain func(i int32) float64) {
	for _, r := range p.picks {
		p.roles[r].picked = true
	}
	p.queue.Reset()
	p.noise = p.noise[:0]
	amplitude := maxNoise * p.random.Float64()
	for i, r := range p.candidates {
		p.noise = append(p.noise, 1+amplitude*p.random.Float64())
		if g := gain(int32(i)); g > 0 && !p.roles[r].picked {
			p.queue.Offer(int32(i), g)
		}
	}
	for _, r := range p.picks {
		p.roles[r].picked = false
	}
}

// offer counts the uncovered permissions that a role grants, and those of the given set
// by which it could be extended. Once the budget is spent no role offers any.
func (p *planner) offer(r int32, extensible sets.Bits) (granted, more int) {
	role := &p.roles[r]
	p.budget.Spend(15 + len(role.needed) + 2*len(p.reach(r)))
	if p.budget.Spent() {
		return 0, 0
	}
	if room := p.maxSize - role.size; room > 0 {
		more = min(room, role.allowed.commonTo(p.uncovered, extensible)-role.needed.commonTo(p.uncovered, extensible))
	}
	return role.needed.common(p.uncovered), more
}

// take marks a set as covered, and returns how much of it was not.
func (p *planner) take(s set) int {
	n := s.common(p.uncovered)
	s.removeFrom(p.uncovered)
	return n
}

// pickExhaustively looks for candidates that reach all that is uncovered, by trying
// each that reaches its rarest permission. It reports whether the search is over.
func (p *planner) pickExhaustively() bool {
	left := p.row.in(nil, p.uncovered)
	p.nodes--
	if len(left) == 0 {
		p.consider(p.picks)
		return p.best.newRoles == 0
	}
	slots := p.maxRoles - len(p.picks)
	size := left.count()
	if p.nodes < 0 {
		return true
	}
	if p.rolesFor(size) > slots {
		return false
	}
	type option struct {
		role int32
		gain int
	}
	var options []option
	rarest := left.last()
	most := 0
	for _, r := range p.candidates {
		gain := p.reach(r).common(p.uncovered)
		p.budget.Spend(5 + len(p.reach(r)))
		most = max(most, gain)
		if gain > 0 && p.reach(r).has(rarest) {
			options = append(options, option{r, gain})
		}
	}
	slices.SortFunc(options, func(a, b option) int { return cmp.Or(b.gain-a.gain, int(a.role-b.role)) })
	for _, o := range options {
		if o.gain+(slots-1)*most < size {
			break
		}
		p.reach(o.role).removeFrom(p.uncovered)
		p.picks = append(p.picks, o.role)
		if p.pickExhaustively() {
			return true
		}
		p.picks = p.picks[:len(p.picks)-1]
		p.row.removeFrom(p.uncovered)
		left.addTo(p.uncovered)
	}
	return false
}
