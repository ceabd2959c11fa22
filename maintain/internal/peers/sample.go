package peers

import "math"

// These bound the work for one user to about a millisecond.
const (
	mostSampled  = 128 // people in a group, which tells a rate to within 0.05
	leastSampled = 8

	// So many grants are read for all the groups by attribute together, and as many for those
	// by access, unless that leaves a group fewer than leastSampled people.
	mostCells = 80_000

	// To find a person who has two values, at most this many are tried who have the rarer one.
	probesPerPerson = 16
)

// A counter tallies what a sample of one group holds.
type counter struct {
	*Index
	user    int32   // who is left out
	counted []int32 // the permissions with a tally
	tallies []tally // by permission
	sample  []int32 // scratch
}

type tally struct {
	holders         int32
	walk, freshWalk float32
}

// sampleSize returns how many people to read in each of so many groups.
func (x *Index) sampleSize(groups int) int {
	return min(mostSampled, max(leastSampled, int(mostCells/x.MeanRow())/max(1, groups)))
}

// spread returns the k-th of n places that are spread evenly over a list.
func spread(k, n, length int) int { return k * length / n }

func (c *counter) isOther(u int32) bool { return u != c.user && c.IsPeer(u) }

// draw fills the sample with up to n of a group.
func (c *counter) draw(g Group, n int) {
	c.sample = c.sample[:0]
	if len(g.Conditions) < 2 {
		c.sample = thin(c.sample, c.Members(g), n, c.isOther)
		return
	}
	rarer, other := g.Conditions[0], g.Conditions[1]
	if len(c.directory.Meeting[other]) < len(c.directory.Meeting[rarer]) {
		rarer, other = other, rarer
	}
	meetsBoth := func(u int32) bool { return c.directory.Meets(u, other) }
	c.sample = thin(c.sample, c.directory.Meeting[rarer], probesPerPerson*n, meetsBoth)
	c.sample = thin(c.sample[:0], c.sample, n, c.isOther)
}

// thin appends those that fit, of up to n users who are spread evenly. dst may be users[:0].
func thin(dst, users []int32, n int, fits func(int32) bool) []int32 {
	n = min(n, len(users))
	for k := range n {
		if u := users[spread(k, n, len(users))]; fits(u) {
			dst = append(dst, u)
		}
	}
	return dst
}

// count tallies what up to n of a group hold, and returns how many they are.
func (c *counter) count(g Group, n int) (people float64) {
	for _, p := range c.counted {
		c.tallies[p] = tally{}
	}
	c.counted = c.counted[:0]
	c.draw(g, n)
	for _, peer := range c.sample {
		c.add(peer, 1, 1)
	}
	return float64(len(c.sample))
}

// countFormer adds to the walk those who once held a permission, sampled as thinly as its
// holders were. It returns how many holders they count for.
func (c *counter) countFormer(permission int32, n int) (people float64) {
	if c.past == nil {
		return 0
	}
	former := c.past.holders[permission]
	standsFor := max(1, float64(len(c.Holders[permission]))/float64(n)) // each sampled holder
	n = min(n, len(former), int(math.Ceil(float64(len(former))/standsFor)))
	for k := range n {
		if trace := former[spread(k, n, len(former))]; c.isOther(trace.Item) {
			weight := float64(trace.Weight) * float64(len(former)) / float64(n) / standsFor
			c.add(trace.Item, 0, float32(weight))
			people += weight
		}
	}
	return people
}

// add tallies one peer, as so many holders and with a weight in the walk.
func (c *counter) add(peer, holders int32, weight float32) {
	row := c.Rows[peer]
	weight *= c.shares[peer]
	for _, p := range row {
		t := c.tallyOf(p)
		t.holders += holders
		t.walk += weight
	}
	if c.past == nil {
		return
	}
	for i, freshness := range c.past.Freshness[peer] {
		c.tallies[row[i]].freshWalk += weight * freshness
	}
	for _, trace := range c.past.Former[peer] {
		c.tallyOf(trace.Item).walk += weight * trace.Weight
	}
}

// tallyOf is for a caller who then adds to the walk.
func (c *counter) tallyOf(p int32) *tally {
	t := &c.tallies[p]
	if t.walk == 0 {
		c.counted = append(c.counted, p)
	}
	return t
}
