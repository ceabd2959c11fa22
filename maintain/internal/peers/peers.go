// Package peers gathers what the people who are like a user hold.
//
// A user belongs to groups: one for each of their attribute values, for some pairs of those,
// and for each permission that they hold. Say that ann is in Sales and holds crm:read. If 9 of
// the 10 others in Sales hold quotes, and 12 of the 40 others who hold crm:read do, these two
// rates are the [Signs] for ann and quotes. The package does not weigh them.
//
//   - A cell is never evidence for itself: the user is left out of each group, and the holders
//     of a permission say nothing about that permission. So the signs of what a user holds can
//     be used to learn the weights.
//   - People who hold nothing are in no group, since they have left or have yet to start.
//   - Groups are sampled evenly, so the work for one user does not grow with the organisation.
package peers

import (
	"cmp"
	"context"
	"math"
	"slices"

	"example.com/rolemine/internal/problem/directory"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
)

// An Index is who holds what at one time. It is read-only.
type Index struct {
	Rows    [][]int32 // user → permissions
	Holders [][]int32 // permission → users
	People  int       // who hold anything

	past       *Past     // nil without a history
	shares     []float32 // user → one over the root of their grants, former ones included; 0 for no peer
	words      *Words
	directory  *directory.Index
	telling    []float64     // condition → how much its attribute tells of access
	rank       []int         // condition → the place of its attribute by that
	joint      pairing       // by rank, the greater first
	companions [][]companion // by permission
	commonest  []int32       // permissions
	grants     int
	longRow    int
	active     sets.Bits           // the users who hold anything
	bits       map[int32]sets.Bits // permission → Holders again, where bits take less room
}

// Past is what led up to the rows. What someone held until lately still says whom they are like.
type Past struct {
	Freshness [][]float32 // for each entry of the rows, from 0 to 1: how recent that grant is
	Former    [][]Trace   // user → the permissions that they no longer hold, in order

	holders [][]Trace // permission → the users who no longer hold it
}

// A Trace is a former grant, as seen from its user or from its permission.
type Trace struct {
	Item   int32
	Weight float32 // above 0, and the nearer to 1 the later the grant ended
}

const (
	// This many of the commonest permissions are candidates for everyone, even with no other sign.
	commonCandidates = 128

	// Whoever holds this many times the mean, and more than leastLongRow, is an administrator.
	// They are like nobody, and their row would take all the time.
	longRowFactor = 16
	leastLongRow  = 256

	commonShare = 32 // a set of more than one user in this many is smaller as bits
)

// New indexes rows over the permissions that words describes. past may be nil. The only
// error is the context's.
func New(ctx context.Context, rows [][]int32, past *Past, words *Words, attributes *directory.Index) (*Index, error) {
	x := &Index{Rows: rows, Holders: sets.Invert(rows, len(words.of)), words: words, directory: attributes}
	x.bits = map[int32]sets.Bits{}
	x.active = sets.NewBits(len(rows), nil)

	for u, row := range rows {
		x.grants += len(row)
		if len(row) > 0 {
			x.People++
			x.active.Add(u)
		}
	}
	x.longRow = max(leastLongRow, longRowFactor*x.grants/max(1, x.People))
	for p, users := range x.Holders {
		if len(users) > 0 {
			x.commonest = append(x.commonest, int32(p))
		}
		if len(users) > len(rows)/commonShare {
			x.bits[int32(p)] = sets.NewBits(len(rows), users)
		}
	}
	slices.SortFunc(x.commonest, func(a, b int32) int { return cmp.Or(len(x.Holders[b])-len(x.Holders[a]), int(a-b)) })
	x.readPast(past)
	stop := poll.New(ctx)
	x.findCompanions(x.commonest, stop)
	x.commonest = x.commonest[:min(len(x.commonest), commonCandidates)]
	x.rateAttributes(stop)
	return x, ctx.Err()
}

func (x *Index) readPast(past *Past) {
	x.past = past
	if past != nil {
		past.holders = make([][]Trace, len(x.Holders))
	}
	x.shares = make([]float32, len(x.Rows))
	for u, row := range x.Rows {
		grants := float64(len(row))
		if past != nil {
			for _, trace := range past.Former[u] {
				past.holders[trace.Item] = append(past.holders[trace.Item], Trace{int32(u), trace.Weight})
				grants += float64(trace.Weight)
			}
			x.grants += len(past.Former[u])
		}
		if len(row) > 0 && len(row) <= x.longRow && (past == nil || len(past.Former[u]) <= x.longRow) {
			x.shares[u] = float32(1 / math.Sqrt(grants))
		}
	}
}

// MeanRow returns the mean number of a person's grants, former ones included. It is at least 1.
func (x *Index) MeanRow() float64 { return max(1, float64(x.grants)/float64(max(1, x.People))) }

// IsPeer reports whether a user is evidence for others: they hold something, and are no administrator.
func (x *Index) IsPeer(u int32) bool { return x.shares[u] > 0 }

// Others returns how many people but the user hold a permission, and how many hold anything.
func (x *Index) Others(user, permission int32) (holders, people int) {
	holders = len(x.Holders[permission])
	people = x.People
	if len(x.Rows[user]) > 0 {
		people--
	}
	if sets.Has(x.Rows[user], permission) {
		holders--
	}
	return holders, people
}

// A Group is those who meet all of some conditions or, if there are none, hold a permission.
type Group struct {
	Conditions []int32
	Permission int32
}

// Members returns the users in a group.
func (x *Index) Members(g Group) []int32 {
	switch len(g.Conditions) {
	case 0:
		return x.Holders[g.Permission]
	case 1:
		return x.directory.Meeting[g.Conditions[0]]
	}
	return x.directory.Select(g.Conditions)
}

// A Census counts, exactly, who holds what among some people other than one user.
type Census struct {
	People int // who hold anything

	index *Index
	bits  sets.Bits
}

// Census returns the Census of the members without the user.
func (x *Index) Census(members []int32, user int32) *Census {
	c := &Census{index: x, bits: sets.NewBits(len(x.Rows), members)}
	c.bits.Intersect(x.active)
	c.bits.Remove(int(user))
	c.People = c.bits.Count()
	return c
}

// Holding returns how many of the people hold a permission.
func (c *Census) Holding(permission int32) int {
	if holders := c.index.bits[permission]; holders != nil {
		return c.bits.Common(holders)
	}
	n := 0
	for _, u := range c.index.Holders[permission] {
		if c.bits.Has(int(u)) {
			n++
		}
	}
	return n
}
