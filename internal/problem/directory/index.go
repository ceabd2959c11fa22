// Package directory indexes users, or permissions, by attribute value, so that
// a rule's selection and a group's common values are quick to find.
package directory

import (
	"cmp"
	"context"
	"math/bits"
	"slices"
	"strings"

	"github.com/bits-and-blooms/bitset"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// An Index numbers the conditions that at least one subject meets. A subject
// is a user or a permission, by its place in the names given to New.
//
// Its lists ascend and have no repeats. It is read-only.
type Index struct {
	Conditions []miner.Condition // by attribute, then by value
	Attributes []Attribute       // by name

	Meeting [][]int32 // condition → the subjects that meet it
	Met     [][]int32 // subject → the conditions that it meets

	common []*bitset.BitSet // condition → Meeting again, where bits take less room
}

// An Attribute owns the conditions From to To-1, one for each of its values.
type Attribute struct {
	Name     string
	From, To int32
}

// New indexes the attributes of the named subjects and ignores all others. Its
// only error is the context's.
func New(ctx context.Context, attributes matrix.Attributes, names []string) (*Index, error) {
	x := &Index{Met: make([][]int32, len(names))}
	numbered := make([]*numbering, (len(names)+span-1)/span) // by span
	search.Spans(len(names), span, func() func(from, to int) {
		n := &numbering{numbers: map[string]map[string]int32{}}
		stop := poll.New(ctx)
		return func(from, to int) {
			numbered[from/span] = n
			for s := from; s < to && !stop.Stop(hashSteps*(1+len(n.met))); s++ {
				x.Met[s] = n.read(attributes[names[s]])
			}
		}
	})
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	x.sortConditions(numbered)
	search.Spans(len(names), span, func() func(from, to int) {
		stop := poll.New(ctx)
		return func(from, to int) {
			place := numbered[from/span].place
			for s := from; s < to && !stop.Stop(len(x.Met[s])); s++ {
				for i, c := range x.Met[s] {
					x.Met[s][i] = place[c]
				}
				x.Met[s] = sets.Of(x.Met[s])
			}
		}
	})
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	x.Meeting = sets.Invert(x.Met, len(x.Conditions))
	x.common = make([]*bitset.BitSet, len(x.Conditions))
	for c, subjects := range x.Meeting {
		if len(subjects) > len(names)/commonShare {
			x.common[c] = bitset.New(uint(len(names)))
			for _, s := range subjects {
				x.common[c].Set(uint(s))
			}
		}
	}
	return x, ctx.Err()
}

const (
	span = 1024 // subjects in one parallel task: enough to outweigh the handing out

	hashSteps = 20 // the work of one look-up in a map, for the poll

	// A condition is common if more than one subject in this many meets it. Its bit
	// set then has no more words than its list has members.
	commonShare = 64
)

// A numbering numbers the conditions that one goroutine meets, in order of arrival.
type numbering struct {
	numbers map[string]map[string]int32 // by attribute and value
	seen    []miner.Condition
	place   []int32 // number → place in Index.Conditions
	met     []int32 // by the last subject
}

// read returns the numbers of the conditions that one subject meets.
func (n *numbering) read(described map[string][]string) []int32 {
	n.met = n.met[:0]
	for attribute, values := range described {
		numberOf := n.numbers[attribute]
		if numberOf == nil {
			numberOf = map[string]int32{}
			n.numbers[attribute] = numberOf
		}
		for _, value := range values {
			c, known := numberOf[value]
			if !known {
				c = int32(len(n.seen))
				numberOf[value] = c
				n.seen = append(n.seen, miner.Condition{Attribute: attribute, Value: value})
			}
			n.met = append(n.met, c)
		}
	}
	return slices.Clone(n.met)
}

// sortConditions fills in Conditions and Attributes, and the places of each numbering.
// The list may have repeats.
func (x *Index) sortConditions(numberings []*numbering) {
	type arrival struct {
		condition *miner.Condition
		place     *int32
	}
	var arrivals []arrival
	for _, n := range numberings {
		if n.place != nil {
			continue
		}
		n.place = make([]int32, len(n.seen))
		for i := range n.seen {
			arrivals = append(arrivals, arrival{&n.seen[i], &n.place[i]})
		}
	}
	slices.SortFunc(arrivals, func(a, b arrival) int { return compare(*a.condition, *b.condition) })
	x.Conditions = make([]miner.Condition, 0, len(arrivals))
	for _, a := range arrivals {
		next := int32(len(x.Conditions))
		if next == 0 || x.Conditions[next-1].Attribute != a.condition.Attribute {
			x.Attributes = append(x.Attributes, Attribute{Name: a.condition.Attribute, From: next})
		}
		if next == 0 || x.Conditions[next-1] != *a.condition {
			x.Conditions = append(x.Conditions, *a.condition)
			x.Attributes[len(x.Attributes)-1].To = next + 1
		}
		*a.place = int32(len(x.Conditions) - 1)
	}
}

func compare(a, b miner.Condition) int {
	return cmp.Or(strings.Compare(a.Attribute, b.Attribute), strings.Compare(a.Value, b.Value))
}

// Number returns the conditions of a rule by index. It reports false if no
// subject meets one of them.
func (x *Index) Number(rule *miner.Rule) (conditions []int32, ok bool) {
	conditions = make([]int32, len(rule.All))
	for i, condition := range rule.All {
		c, found := slices.BinarySearchFunc(x.Conditions, condition, compare)
		if !found {
			return nil, false
		}
		conditions[i] = int32(c)
	}
	return sets.Of(conditions), true
}

// Rule is the reverse of Number.
func (x *Index) Rule(conditions []int32) *miner.Rule {
	var rule miner.Rule
	for _, c := range conditions {
		rule.All = append(rule.All, x.Conditions[c])
	}
	return &rule
}

// Meets reports whether a subject meets a condition.
func (x *Index) Meets(subject, condition int32) bool {
	if set := x.common[condition]; set != nil {
		return set.Test(uint(subject))
	}
	return sets.Has(x.Met[subject], condition)
}

// Shared returns the conditions that all the subjects meet: their least upper
// bound. For no subjects it returns none.
func (x *Index) Shared(subjects []int32) []int32 {
	if len(subjects) == 0 {
		return nil
	}
	shared := slices.Clone(x.Met[subjects[0]])
	for _, s := range subjects[1:] {
		shared = sets.Intersect(shared[:0], shared, x.Met[s])
		if len(shared) == 0 {
			break
		}
	}
	return shared
}

// Select returns the subjects that meet all the conditions.
func (x *Index) Select(conditions []int32) []int32 {
	var selected []int32
	x.Visit(conditions, func(s int32) bool {
		selected = append(selected, s)
		return true
	})
	return selected
}

// Count returns the number of subjects that meet all the conditions.
func (x *Index) Count(conditions []int32) int {
	switch len(conditions) {
	case 0:
		return len(x.Met)
	case 1:
		return len(x.Meeting[conditions[0]])
	}
	n := 0
	if first := x.common[sets.Rarest(conditions, x.Meeting)]; first != nil {
		for i := range first.Words() {
			n += bits.OnesCount64(x.word(conditions, i))
		}
		return n
	}
	x.Visit(conditions, func(int32) bool {
		n++
		return true
	})
	return n
}

// CountSteps returns about how many steps Count takes for the conditions.
func (x *Index) CountSteps(conditions []int32) int {
	if len(conditions) < 2 {
		return 1
	}
	return len(conditions) * min(len(x.Meeting[sets.Rarest(conditions, x.Meeting)]), 1+len(x.Met)/commonShare)
}

// word returns one word of the intersection of the conditions' bit sets.
func (x *Index) word(conditions []int32, i int) uint64 {
	word := ^uint64(0)
	for _, c := range conditions {
		word &= x.common[c].Words()[i]
	}
	return word
}

// Visit calls visit, in order, for each subject that meets all the conditions,
// until it returns false.
func (x *Index) Visit(conditions []int32, visit func(subject int32) bool) {
	if len(conditions) == 0 {
		for s := 0; s < len(x.Met) && visit(int32(s)); {
			s++
		}
		return
	}
	rarest := sets.Rarest(conditions, x.Meeting)
	if x.common[rarest] != nil {
		x.visitCommon(conditions, visit)
		return
	}
subjects:
	for _, s := range x.Meeting[rarest] {
		for _, c := range conditions {
			if c != rarest && !x.Meets(s, c) {
				continue subjects
			}
		}
		if !visit(s) {
			return
		}
	}
}

// visitCommon is Visit where every condition has a bit set.
func (x *Index) visitCommon(conditions []int32, visit func(subject int32) bool) {
	for i := range x.common[conditions[0]].Words() {
		for word := x.word(conditions, i); word != 0; word &= word - 1 {
			if !visit(int32(i*64 + bits.TrailingZeros64(word))) {
				return
			}
		}
	}
}

// IsIdentifier reports whether most subjects are alone with their value of an attribute,
// as with an employee number or a mail address.
func (x *Index) IsIdentifier(a Attribute) bool {
	alone, all := 0, 0
	for _, subjects := range x.Meeting[a.From:a.To] {
		all += len(subjects)
		if len(subjects) == 1 {
			alone++
		}
	}
	return 2*alone > all
}
