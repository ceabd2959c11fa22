package peers

import "math"

// These bound the work for one user to a millisecond or two.
const (
	mostSampled  = 128 // people in a group, which tells a rate to within 0.05
	leastSampled = 8

	// So many grants are read for all the groups by attribute together, and as many for those
	// by access, unless that leaves a group fewer than leastSampled people.
	mostCells = 64_000

	// To find a person who has two values, at most this many are tried who have the rarer one.
	probesPerPerson = 16
)

// A counter tallies what a sample of one group holds.
type counter struct {
	*Index
	user    int32   // who is left out
	counted []int32 // the permissions with a tally
	tallies []tally // by permission
	sample  []int32
	rows    [][]int32 // of the sample
}

func (x *Index) newCounter() counter {
	permissions := len(x.Holders)
	return counter{Index: x, user: -1, counted: make([]int32, 0, permissions+1), tallies: make([]tally, permissions)}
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
	c.draw(g, n)
	// The rows lie far apart in memory. Fetched in a loop of their own, they are waited for together.
	c.rows = c.rows[:0]
	for _, peer := range c.sample {
		c.rows = append(c.rows, c.Rows[peer])
	}
	counted := c.counted[:cap(c.counted)]
	tallies := c.tallies
	end := 0
	for i, row := range c.rows {
		share := c.shares[c.sample[i]]
		for _, p := range row {
			t := &tallies[p]
			// This compiles to no branch, which would be guessed wrong too often.
			counted[end] = p
			if t.holders == 0 {
				end++
			}
			t.holders++
			t.walk += share
		}
	}
	c.counted = counted[:end]
	return float64(len(c.sample))
}

// countPast adds the past to the walk, after a count of up to n holders of a permission: that of
// those holders, and those who once held it, sampled as thinly. It returns how many holders the
// latter count for.
func (c *counter) countPast(permission int32, n int) (people float64) {
	if c.past == nil {
		return 0
	}
	for _, peer := range c.sample {
		c.addPast(peer, c.shares[peer])
	}
	former := c.past.holders[permission]
	standsFor := max(1, float64(len(c.Holders[permission]))/float64(n)) // each sampled holder
	n = min(n, len(former), int(math.Ceil(float64(len(former))/standsFor)))
	for k := range n {
		if trace := former[spread(k, n, len(former))]; c.isOther(trace.Item) {
			weight := float64(trace.Weight) * float64(len(former)) / float64(n) / standsFor
			share := float32(weight) * c.shares[trace.Item]
			for _, p := range c.Rows[trace.Item] {
				c.walkTo(p, share)
			}
			c.addPast(trace.Item, share)
			people += weight
		}
	}
	return people
}

func (c *counter) addPast(peer int32, share float32) {
	row := c.Rows[peer]
	for i, freshness := range c.past.Freshness[peer] {
		c.tallies[row[i]].freshWalk += share * freshness
	}
	for _, trace := range c.past.Former[peer] {
		c.walkTo(trace.Item, share*trace.Weight)
	}
}

// walkTo takes a weight above 0.
func (c *counter) walkTo(p int32, weight float32) {
	if c.tallies[p].walk == 0 {
		c.counted = append(c.counted, p)
	}
	c.tallies[p].walk += weight
}
