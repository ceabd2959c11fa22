package wsc

import (
	"math"
	"math/bits"
	"math/rand/v2"

	"example.com/rolemine/internal/search/poll"
)

// A part is a role in a cover under construction.
type part struct {
	role  int32
	price float64
	mask  mask
}

// A coverer works out a new cover for one node without changing the node.
//
// Its greedy choice is no lazy one: a node has few options, and their prices and the
// private role make a gain rise as well as fall.
type coverer struct {
	rates
	extra []int32 // column → its permissions, less one
	rng   *rand.Rand
	steps int
	watch *poll.Poll // one cover of a very wide node can take long

	n           *node
	merged, own mask // headers of n
	parts       []part

	uncovered mask    // the needed columns that no part covers
	once      mask    // those that just one part covers
	load      float64 // the weight of uncovered

	options []part // that fill may add
	reach   mask   // the columns of the options
}

// open starts from the node's parts, without one role.
func (c *coverer) open(n *node, without int32) {
	c.n = n
	c.merged = n.header(mergedColumns)
	c.own = n.header(currentOwn)
	c.parts = c.parts[:0]
	for i, e := range n.inside[:n.parts] {
		if e.role != without {
			c.parts = append(c.parts, c.partAt(i))
		}
	}
	c.steps += 40
}

// partAt returns the node's entry at a place as a part.
func (c *coverer) partAt(place int) part {
	e := c.n.inside[place]
	return part{e.role, c.ofPart(e), c.n.mask(place)}
}

// tally brings uncovered, once and load up to date with the parts.
func (c *coverer) tally() {
	c.uncovered = c.uncovered[:0]
	c.once = c.once[:0]
	for w, needed := range c.n.header(neededColumns) {
		var some, several uint64
		for i := range c.parts {
			word := c.parts[i].mask[w]
			several |= some & word
			some |= word
		}
		c.uncovered = append(c.uncovered, needed&^some)
		c.once = append(c.once, needed&some&^several)
	}
	c.load = c.weight(c.uncovered, c.uncovered)
	c.steps += 10 + 2*len(c.uncovered)*len(c.parts)
}

// weight counts the permissions that are in both masks, less the rebate.
func (c *coverer) weight(a, b mask) float64 {
	all, rebated := 0, 0
	for w, word := range a {
		word &= b[w]
		if word == 0 {
			continue
		}
		all += c.width(w, word)
		if own := word & c.own[w]; own != 0 {
			rebated += c.width(w, own)
		}
	}
	return float64(all) - c.rebate*float64(rebated)
}

// weightOfWord is the weight of word w of a mask.
func (c *coverer) weightOfWord(w int, word uint64) float64 {
	weight := float64(c.width(w, word))
	if own := word & c.own[w]; own != 0 {
		weight -= c.rebate * float64(c.width(w, own))
	}
	return weight
}

// width counts the permissions in word w of a mask.
func (c *coverer) width(w int, word uint64) int {
	n := bits.OnesCount64(word)
	for word &= c.merged[w]; word != 0; word &= word - 1 {
		n += int(c.extra[c.n.set[w<<6+bits.TrailingZeros64(word)]])
	}
	return n
}

func (c *coverer) cost() float64 {
	sum := c.base + c.ofUncovered(c.load)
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

// appendRoles appends the roles of the parts to dst.
func (c *coverer) appendRoles(dst []int32) []int32 {
	for i := range c.parts {
		dst = append(dst, c.parts[i].role)
	}
	return dst
}

// fill adds parts greedily while that pays. It chooses among the roles inside
// the node but one. It needs a tally, and leaves one.
func (c *coverer) fill(without int32) {
	if c.load == 0 && c.currentPart >= 0 {
		return
	}
	c.listOptions(without)
	// Covering everything saves the private role, which may be worth a few picks
	// that do not pay by themselves.
	mayFinish := !math.IsInf(c.privateRole, 1) && c.uncovered.Within(c.reach)
	var (
		before    = len(c.parts)
		bestParts = len(c.parts)
		bestCost  = c.ofUncovered(c.load)
		spent     float64
	)
	for len(c.options) > 0 && len(c.parts) < c.maxParts && !c.watch.Stop(len(c.options)*len(c.uncovered)) {
		p, load := c.takeBestOption()
		if p.mask == nil && p.price >= 0 {
			break
		}
		spent += p.price
		if total := spent + c.ofUncovered(load); total < bestCost-tiny {
			bestCost = total
			bestParts = len(c.parts) + 1
		} else if !mayFinish || spent >= bestCost {
			break
		}
		c.parts = append(c.parts, p)
		c.load = load
		c.uncovered.Subtract(p.mask)
	}
	if len(c.parts) > before {
		c.parts = c.parts[:bestParts]
		c.tally()
	}
}

// listOptions gathers the roles that cover more, or that cost less to have than not.
func (c *coverer) listOptions(without int32) {
	words := len(c.uncovered)
	c.options = c.options[:0]
	c.reach = c.reach.Blank(words)
	masks := c.n.masks[headers*words:]
	for i, e := range c.n.inside {
		m := masks[i*words : (i+1)*words]
		if e.role != without && (m.Meets(c.uncovered) || e.isCurrent && c.currentPart < 0 && !c.has(e.role)) {
			c.options = append(c.options, part{e.role, c.ofPart(e), m})
			c.reach.Unite(m)
		}
	}
	c.steps += 20 + (3+words)*len(c.n.inside)
}

// takeBestOption takes the option that saves most, and returns it with the load that
// it leaves. It returns the zero part if none is of use.
func (c *coverer) takeBestOption() (chosen part, load float64) {
	c.steps += (12 + 2*len(c.uncovered)) * len(c.options)
	useful := c.options[:0]
	at := none
	least := minimum{value: math.Inf(1)}
	for _, p := range c.options {
		covered := c.weight(p.mask, c.uncovered)
		if covered <= 0 && p.price >= 0 {
			continue
		}
		left := c.load - covered
		if left < tiny {
			left = 0
		}
		if total := p.price + c.ofUncovered(left); least.admits(total) && least.prefers(total, c.rng) {
			at = len(useful)
			load = left
		}
		useful = append(useful, p)
	}
	c.options = useful
	if at == none {
		return part{}, c.load
	}
	chosen = useful[at]
	useful[at] = useful[len(useful)-1]
	c.options = useful[:len(useful)-1]
	return chosen, load
}

// prune removes the parts that do not pay, and the least useful ones while
// there are too many, but spares one role. It needs a tally, and leaves one.
func (c *coverer) prune(spare int32) {
	for len(c.parts) > 0 {
		if c.watch.Stop(len(c.parts) * len(c.uncovered)) {
			c.parts = c.parts[:min(len(c.parts), c.maxParts)]
			c.tally()
			return
		}
		before := c.ofUncovered(c.load)
		at := none
		least := minimum{value: tiny}
		if len(c.parts) > c.maxParts {
			least.value = math.Inf(1)
		}
		for i := range c.parts {
			p := &c.parts[i]
			if p.role == spare {
				continue
			}
			loss := c.ofUncovered(c.load+c.weight(p.mask, c.once)) - before - p.price
			if least.admits(loss) && least.prefers(loss, c.rng) {
				at = i
			}
		}
		c.steps += (12 + 2*len(c.uncovered)) * len(c.parts)
		if at == none {
			return
		}
		c.remove(at)
		c.tally()
	}
}

// manyParts is the number of parts from which the time of prune, which is their square,
// outweighs its better choice.
const manyParts = 128

// pruneInOnePass removes each part that does not pay when its turn comes. It needs a
// tally, and leaves one.
func (c *coverer) pruneInOnePass() {
	counts := make([]int32, len(c.n.set)) // column → the parts that cover it
	var columns []int32
	for _, p := range c.parts {
		columns = p.mask.Members(columns[:0])
		for _, i := range columns {
			counts[i]++
		}
	}
	needed := c.n.header(neededColumns)
	kept := c.parts[:0]
	for _, p := range c.parts {
		columns = p.mask.Members(columns[:0])
		c.once = c.once.Blank(len(needed))
		for _, i := range columns {
			if counts[i] == 1 {
				c.once.Add(int(i))
			}
		}
		load := c.load + c.weight(c.once, needed)
		if c.ofUncovered(load)-c.ofUncovered(c.load) > p.price+tiny {
			kept = append(kept, p)
			continue
		}
		c.load = load
		for _, i := range columns {
			counts[i]--
		}
	}
	c.steps += 4 * len(c.parts) * len(needed)
	c.parts = kept
	c.tally()
}

// A minimum picks the least of some costs, and a random one among equals.
type minimum struct {
	value float64
	ties  int
}

// admits reports whether a cost is as low as any so far.
func (m *minimum) admits(cost float64) bool { return cost <= m.value+tiny }

// prefers records a cost that it admits, and reports whether that is the pick so far.
func (m *minimum) prefers(cost float64, rng *rand.Rand) bool {
	if cost < m.value-tiny {
		*m = minimum{value: cost}
	}
	m.ties++
	return m.ties == 1 || rng.IntN(m.ties) == 0
}
