package wsc

import (
	"math"
	"math/bits"
	"math/rand/v2"
)

// A tariff is what one node pays for its cover.
type tariff struct {
	base            float64 // for being there
	edge, edgeToday float64 // for a part
	column          float64 // for a permission that it holds by itself
	rebate          float64 // the share of that which it saves if it does so today

	// A row may put its rest in a role of its own, which the search leaves
	// implicit. Adding or dropping one role then never has to wait for such
	// roles to be reshaped. ownRole is +Inf where that is not allowed.
	ownRole, ownColumn float64

	most int // parts
}

// rest returns the price of a load of permissions that no part covers.
func (t *tariff) rest(load float64) float64 {
	direct := t.column * load
	if own := t.ownRole + t.ownColumn*load; own < direct {
		return own
	}
	return direct
}

func (t *tariff) price(e entry) float64 {
	if e.today {
		return t.edgeToday
	}
	return t.edge
}

// A part is a role in a cover under construction.
type part struct {
	role  int32
	price float64
	mask  mask
}

// A coverer works out a new cover for one node without changing the node.
type coverer struct {
	tariff
	extra []int32 // column → its permissions, less one
	rng   *rand.Rand
	steps int

	n           *node
	heavy, held mask
	parts       []part
	rest, once  mask    // the needed columns that no part, or just one, covers
	load        float64 // of rest
	options     []part
	reach       mask
}

// open starts from the node's parts but one.
func (c *coverer) open(n *node, without int32) {
	c.n, c.heavy, c.held, c.parts = n, n.header(heavy), n.header(held), c.parts[:0]
	for i, e := range n.inside[:n.parts] {
		if e.role != without {
			c.parts = append(c.parts, c.part(i))
		}
	}
	c.steps += 40
}

func (c *coverer) part(place int) part {
	e := c.n.inside[place]
	return part{e.role, c.price(e), c.n.mask(place)}
}

// tally brings rest, once and load up to date with the parts.
func (c *coverer) tally() {
	c.rest, c.once = c.rest[:0], c.once[:0]
	for w, need := range c.n.header(needed) {
		var some, several uint64
		for i := range c.parts {
			word := c.parts[i].mask[w]
			some, several = some|word, several|some&word
		}
		c.rest, c.once = append(c.rest, need&^some), append(c.once, need&some&^several)
	}
	c.load = c.weigh(c.rest, c.rest)
	c.steps += 10 + 2*len(c.rest)*len(c.parts)
}

// weigh counts the permissions that are in both masks, less the rebate.
func (c *coverer) weigh(a, b mask) float64 {
	all, today := 0, 0
	for w, word := range a {
		if word &= b[w]; word != 0 {
			all += c.width(w, word)
			if word &= c.held[w]; word != 0 {
				today += c.width(w, word)
			}
		}
	}
	return float64(all) - c.rebate*float64(today)
}

func (c *coverer) width(w int, word uint64) int {
	n := bits.OnesCount64(word)
	for word &= c.heavy[w]; word != 0; word &= word - 1 {
		n += int(c.extra[c.n.set[w<<6+bits.TrailingZeros64(word)]])
	}
	return n
}

func (c *coverer) cost() float64 {
	sum := c.base + c.tariff.rest(c.load)
	for i := range c.parts {
		sum += c.parts[i].price
	}
	return sum
}

func (c *coverer) has(role int32) bool {
	for i := range c.parts {
		if c.parts[i].role == role {
			return true
		}
	}
	return false
}

func (c *coverer) remove(i int) {
	last := len(c.parts) - 1
	c.parts[i] = c.parts[last]
	c.parts = c.parts[:last]
}

// fill adds parts greedily while that pays. It chooses among the roles inside
// the node but one. It needs a tally, and leaves one.
func (c *coverer) fill(without int32) {
	if c.load == 0 && c.edgeToday >= 0 {
		return
	}
	c.list(without)
	// Covering all of the rest saves a role, which may be worth a few picks
	// that do not pay by themselves.
	persist := !math.IsInf(c.ownRole, 1) && c.rest.within(c.reach)
	first, keep, spent := len(c.parts), len(c.parts), 0.0
	least := c.tariff.rest(c.load)
	for len(c.options) > 0 && len(c.parts) < c.most {
		p, load := c.best()
		if p.mask == nil && p.price >= 0 {
			break
		}
		spent += p.price
		if total := spent + c.tariff.rest(load); total < least-tiny {
			least, keep = total, len(c.parts)+1
		} else if !persist || spent >= least {
			break
		}
		c.parts, c.load = append(c.parts, p), load
		c.rest.subtract(p.mask)
	}
	if len(c.parts) > first {
		c.parts = c.parts[:keep]
		c.tally()
	}
}

// list gathers the options of fill, and the columns that they reach.
func (c *coverer) list(without int32) {
	c.options, c.reach = c.options[:0], c.reach.blank(len(c.rest))
	words := len(c.rest)
	masks := c.n.masks[headers*words:]
	for i, e := range c.n.inside {
		m := mask(masks[i*words : (i+1)*words])
		if e.role != without && (m.meets(c.rest) || e.today && c.edgeToday < 0 && !c.has(e.role)) {
			c.options = append(c.options, part{e.role, c.price(e), m})
			c.reach.unite(m)
		}
	}
	c.steps += 20 + (3+words)*len(c.n.inside)
}

// best takes the option that saves most, a random one among equals, and returns
// it with the load that it leaves. It returns the zero part if none is of use.
func (c *coverer) best() (chosen part, load float64) {
	c.steps += (12 + 2*len(c.rest)) * len(c.options)
	useful, at, ties, least := c.options[:0], -1, 0, math.Inf(1)
	for _, p := range c.options {
		covered := c.weigh(p.mask, c.rest)
		if covered <= 0 && p.price >= 0 {
			continue
		}
		left := c.load - covered
		if left < tiny {
			left = 0
		}
		total := p.price + c.tariff.rest(left)
		if total < least-tiny {
			least, ties = total, 0
		}
		if total <= least+tiny {
			if ties++; ties == 1 || c.rng.IntN(ties) == 0 {
				at, load = len(useful), left
			}
		}
		useful = append(useful, p)
	}
	if c.options = useful; at < 0 {
		return part{}, c.load
	}
	chosen, useful[at] = useful[at], useful[len(useful)-1]
	c.options = useful[:len(useful)-1]
	return chosen, load
}

// prune removes the parts that do not pay, and the least useful ones while
// there are too many, but spares one role. It needs a tally, and leaves one.
func (c *coverer) prune(spare int32) {
	for len(c.parts) > 0 {
		now := c.tariff.rest(c.load)
		at, ties, least := -1, 0, tiny
		if len(c.parts) > c.most {
			least = math.Inf(1)
		}
		for i := range c.parts {
			p := &c.parts[i]
			if p.role == spare {
				continue
			}
			loss := c.tariff.rest(c.load+c.weigh(p.mask, c.once)) - now - p.price
			if loss < least-tiny {
				least, ties = loss, 0
			}
			if loss <= least+tiny {
				if ties++; ties == 1 || c.rng.IntN(ties) == 0 {
					at = i
				}
			}
		}
		c.steps += (12 + 2*len(c.rest)) * len(c.parts)
		if at < 0 {
			return
		}
		c.remove(at)
		c.tally()
	}
}
