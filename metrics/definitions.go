package metrics

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/bits-and-blooms/bitset"

	"example.com/rolemine/internal/problem/directory"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// Members says who counts as a member of a role.
type Members int

const (
	// DirectMembers are a role's Users: those whom its Rule would have to
	// select, and whom [WSCA] prices.
	DirectMembers Members = iota

	// AllMembers include the members of its senior roles. In a mined hierarchy
	// these tell more about what a junior role means.
	AllMembers
)

// A Definition tells how attributes describe the members of one role.
type Definition struct {
	Role    string
	Members int

	// Bound is the least upper bound: the rule made of all the attribute values
	// that the members share. It is nil for a role with no member.
	Bound *miner.Rule

	// Selected counts the users whom Bound selects. The role has a membership
	// definition exactly if they are its members alone, and Bound is then the
	// longest one.
	Selected int

	// General lists the most general definitions, shortest first: the rules
	// that select exactly the members, and would not without any one of their
	// conditions. Every rule between one of them and Bound is a membership
	// definition too, and no other is.
	General []*miner.Rule

	// Truncated reports that General may be incomplete. A role can have
	// exponentially many such rules, so the search stops at 100 of them, or
	// after a fixed amount of work. It always finds one if there is one.
	Truncated bool
}

// Definitions describes each role of c, in order, by the attributes of its
// members (Molloy et al., Mining Roles with Semantic Meanings, SACMAT 2008,
// Definitions 6 to 9). It ignores the Rules that the roles have. Rules select
// among the users of upa and any others whom c names.
func Definitions(
	ctx context.Context, c *miner.Config, upa *matrix.UPA, users matrix.Attributes, who Members,
) ([]Definition, error) {
	if upa == nil {
		return nil, errors.New("metrics: the UPA is nil")
	}
	g, members, err := membersOf(ctx, c, who)
	if err != nil {
		return nil, err
	}
	people, err := newPopulation(ctx, g, upa.Users(), users)
	if err != nil {
		return nil, err
	}
	definitions := make([]Definition, len(g.Roles))
	for r, role := range g.Roles {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		d := &definitions[r]
		d.Role = role.Name
		group := members(int32(r))
		d.Members = len(group)
		if d.Members == 0 {
			continue
		}
		bound := people.Shared(people.places(group))
		d.Bound = people.Rule(bound)
		d.Selected = people.count(bound)
		if d.Selected > d.Members {
			continue
		}
		general, complete := people.mostGeneral(bound, d.Members)
		for _, conditions := range general {
			d.General = append(d.General, people.Rule(conditions))
		}
		d.Truncated = !complete
	}
	return definitions, nil
}

// UpperBound returns the least common upper bound of the named roles of c: the
// rule made of all the attribute values that their members share (Molloy et
// al., Definition 10). For one role that is its least upper bound. The rule is
// nil if the roles have no member.
func UpperBound(c *miner.Config, users matrix.Attributes, who Members, roles ...string) (*miner.Rule, error) {
	g, members, err := membersOf(context.Background(), c, who)
	if err != nil {
		return nil, err
	}
	var all []int32
	places := g.RolePlaces()
	for _, name := range roles {
		r, exists := places[name]
		if !exists {
			return nil, fmt.Errorf("metrics: the Config has no role %q", name)
		}
		all = append(all, members(r)...)
	}
	if len(all) == 0 {
		return nil, nil
	}
	people, err := newPopulation(context.Background(), g, nil, users)
	if err != nil {
		return nil, err
	}
	return people.Rule(people.Shared(people.places(sets.Of(all)))), nil
}

// membersOf returns the graph of c, and a function that gives the members of a role.
func membersOf(ctx context.Context, c *miner.Config, who Members) (*rolegraph.Graph, func(int32) []int32, error) {
	g, err := resolved(ctx, c, "malformed Config")
	if err != nil {
		return nil, nil, err
	}
	switch who {
	case DirectMembers:
		return g, func(r int32) []int32 { return g.Roles[r].Members }, nil
	case AllMembers:
		members, err := g.Membership(ctx)
		return g, members.Set, err
	}
	return nil, nil, fmt.Errorf("metrics: Members is %d: it must be DirectMembers or AllMembers", who)
}

const (
	// maxDefinitions is more rules than anyone reads for one role.
	maxDefinitions = 100

	// maxDefinitionWork counts conditions tested against a kind of outsider. It keeps
	// one role to some milliseconds, however many attributes its members share.
	maxDefinitionWork = 4 << 20
)

// mostGeneral returns the minimal subsets of bound that select the same users
// as it does, shortest first, and whether those are all.
//
// Such a subset has, for each outsider, a condition that the outsider fails,
// so the task is to list minimal hitting sets.
func (p *population) mostGeneral(bound []int32, selected int) (general [][]int32, complete bool) {
	// Where only conditions that do alone, such as an identifier, keep out everyone else,
	// they are the answer. That spares a pass over all people for each personal role.
	rest := slices.DeleteFunc(slices.Clone(bound), func(c int32) bool { return len(p.Meeting[c]) == selected })
	if alone := sets.Minus(nil, bound, rest); p.count(rest) > selected && len(alone) < maxDefinitions {
		return slices.Collect(slices.Chunk(alone, 1)), true
	}
	h := hittingSets{bound: bound, outsiders: outsiders(p.Index, bound), barred: make([]bool, len(bound))}
	for size := 0; size <= len(bound) && !h.spent(); size++ {
		h.longer = false
		h.extend(nil, h.outsiders, size)
		if !h.longer {
			break
		}
	}
	if len(h.found) == 0 {
		h.keep(h.pruned())
	}
	slices.SortFunc(h.found, func(a, b []int32) int {
		if len(a) != len(b) {
			return len(a) - len(b)
		}
		return slices.Compare(a, b)
	})
	return h.found, !h.spent()
}

// outsiders returns, for each kind of user whom bound does not select, the
// places in bound of the conditions that they meet. Those who meet most are first.
func outsiders(people *directory.Index, bound []int32) []*bitset.BitSet {
	var (
		kinds sets.Index
		met   []int32
	)
	for _, all := range people.Met {
		met = sets.Intersect(met[:0], bound, all)
		if len(met) < len(bound) {
			kinds.Add(met)
		}
	}
	slices.SortStableFunc(kinds.Sets, func(a, b []int32) int { return len(b) - len(a) })
	family := make([]*bitset.BitSet, len(kinds.Sets))
	for k, kind := range kinds.Sets {
		family[k] = bitset.New(uint(len(bound)))
		for _, c := range kind {
			i, _ := slices.BinarySearch(bound, c)
			family[k].Set(uint(i))
		}
	}
	return family
}

// hittingSets is a search for the minimal sets of conditions that keep out every
// outsider. It tries one size after another, and branches on the conditions that
// the first outsider left fails.
type hittingSets struct {
	bound     []int32
	outsiders []*bitset.BitSet
	barred    []bool // places whose sets an earlier branch has listed
	found     [][]int32
	longer    bool // a branch ended only because of its size
	work      int
}

func (h *hittingSets) spent() bool {
	return len(h.found) >= maxDefinitions || h.work > maxDefinitionWork
}

// extend lists the minimal sets of the given size that contain chosen, which
// still lets in the outsiders that are left.
func (h *hittingSets) extend(chosen []uint, left []*bitset.BitSet, size int) {
	if len(left) == 0 {
		if len(chosen) == size && h.needless(chosen) < 0 {
			h.keep(chosen)
		}
		return
	}
	if len(chosen) == size {
		h.longer = true
		return
	}
	var tried []uint
	for i := range uint(len(h.bound)) {
		if h.barred[i] || left[0].Test(i) || h.spent() {
			continue
		}
		h.work += len(left) + len(h.bound)
		still := slices.DeleteFunc(slices.Clone(left), func(met *bitset.BitSet) bool { return !met.Test(i) })
		h.extend(append(chosen, i), still, size)
		h.barred[i] = true
		tried = append(tried, i)
	}
	for _, i := range tried {
		h.barred[i] = false
	}
}

// needless returns the place in chosen of a condition that is not alone in
// keeping out any outsider, or -1.
func (h *hittingSets) needless(chosen []uint) int {
	h.work += len(chosen) * len(h.outsiders)
	needed := make([]bool, len(chosen))
	for _, met := range h.outsiders {
		failed, last := 0, 0
		for k, i := range chosen {
			if !met.Test(i) {
				failed++
				last = k
			}
		}
		needed[last] = needed[last] || failed == 1
	}
	return slices.Index(needed, false)
}

// pruned returns one minimal set, in polynomial time.
func (h *hittingSets) pruned() []uint {
	var chosen []uint
	for _, met := range h.outsiders {
		if !slices.ContainsFunc(chosen, func(i uint) bool { return !met.Test(i) }) {
			i, _ := met.NextClear(0)
			chosen = append(chosen, i)
		}
	}
	for k := h.needless(chosen); k >= 0; k = h.needless(chosen) {
		chosen = slices.Delete(chosen, k, k+1)
	}
	return chosen
}

func (h *hittingSets) keep(chosen []uint) {
	conditions := make([]int32, len(chosen))
	for k, i := range chosen {
		conditions[k] = h.bound[i]
	}
	h.found = append(h.found, sets.Of(conditions))
}
