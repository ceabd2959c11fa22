package wsc

import "math/bits"

// Nineteen added roles in twenty are refused, and most containers of the others have no
// use for them. One pass over a container's parts shows that, at a fraction of the cost
// of covering it anew.

// estimateGains fills in w.gains for the containers of the added role, and returns about
// the most that they can save together, with the roles that they may leave unused.
func (w *worker) estimateGains() (total float64) {
	t := &w.trial
	w.gains = w.gains[:0]
	w.usage.open(w.state, t)
	masks := t.masks
	for _, id := range t.containers {
		words := w.nodes[id].words()
		gain, freed := w.estimateGain(id, masks[:words])
		masks = masks[words:]
		w.gains = append(w.gains, gain)
		total += max(0, gain) + freed
	}
	return total
}

// estimateGain returns what a node saves if it takes the added role, and gives up each
// part that would not pay beside it. That overrates it where parts overlap. It also
// returns the cost of the roles that lose their last use in this way.
func (w *worker) estimateGain(id int32, offered mask) (gain, freed float64) {
	c, n := &w.coverer, &w.nodes[id]
	w.setRates(id)
	c.n = n
	words, parts := len(offered), int(n.parts)
	c.merged = n.masks[mergedColumns*words:][:words]
	c.own = n.masks[currentOwn*words:][:words]
	masks := n.masks[headers*words:][:parts*words]
	c.once = c.once[:0]
	var load, left float64
	for i, word := range offered {
		var some, several uint64
		for at := i; at < len(masks); at += words {
			several |= some & masks[at]
			some |= masks[at]
		}
		needed := n.masks[i]
		if uncovered := needed &^ some; uncovered != 0 {
			load += c.weightOfWord(i, uncovered)
			left += c.weightOfWord(i, uncovered&^word)
		}
		c.once = append(c.once, needed&^several&^word)
	}
	after := c.ofUncovered(left)
	gain = c.ofUncovered(load) - after - c.ofPart(w.entryFor(id, pending, w.trial.who.origin))
	w.list = w.list[:0]
	for p, e := range n.inside[:parts] {
		var meets uint64
		alone := 0
		for i, word := range masks[p*words:][:words] {
			meets |= word & offered[i]
			alone += bits.OnesCount64(word & c.once[i])
		}
		if meets == 0 {
			continue
		}
		if saved := c.ofPart(e) - (c.ofUncovered(left+float64(alone)*(1-c.rebate)) - after); saved > -tiny {
			gain += saved
			w.list = append(w.list, e.role)
		}
	}
	w.spend(25 + 3*words*(1+parts))
	if gain < -tiny {
		return gain, 0
	}
	for _, role := range w.list {
		w.usage.count(id, role, -1)
		if of := w.usage.of(role); of.members == 0 && of.inheritors == 0 {
			freed += max(0, w.nodes[role].cost)
		}
	}
	w.spend(8 * len(w.list))
	return gain, freed
}
