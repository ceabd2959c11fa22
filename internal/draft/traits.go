package draft

import (
	"cmp"
	"math"
	"slices"

	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// Names are taken from samples, so that naming costs little at any size.
const (
	sampleSize     = 48
	populationSize = 4096
)

// traits finds the attribute values that mark out a group of users or permissions.
type traits struct {
	attributes matrix.Attributes
	names      []string
	share      map[miner.Condition]float64 // in the whole population
}

// newTraits returns nil if there are no attributes.
func newTraits(attributes matrix.Attributes, names []string) *traits {
	if len(attributes) == 0 || len(names) == 0 {
		return nil
	}
	var sample []int32
	for i := 0; i < len(names); i += 1 + len(names)/populationSize {
		sample = append(sample, int32(i))
	}
	t := &traits{attributes: attributes, names: names}
	t.share = t.shares(sample)
	return t
}

func (t *traits) shares(sample []int32) map[miner.Condition]float64 {
	shares := map[miner.Condition]float64{}
	for _, i := range sample {
		for attribute, values := range t.attributes[t.names[i]] {
			for _, value := range values {
				shares[miner.Condition{Attribute: attribute, Value: value}]++
			}
		}
	}
	for trait := range shares {
		shares[trait] /= float64(len(sample))
	}
	return shares
}

// shared returns up to limit values that nearly all of a group have and most of
// the population has not, unless chance explains that.
// sample is drawn from the group, which has the given size.
func (t *traits) shared(sample []int32, size, limit int) []miner.Condition {
	const (
		nearlyAll = 0.8  // lower, and a name would be untrue of many members
		most      = 0.6  // higher, and it would be true of most others too
		slack     = 1.5  // a value that so many times the group have all but defines it
		chance    = 0.02 // higher, and four people are named for what half the firm is
	)
	if size < 2 {
		return nil
	}
	var found []miner.Condition
	for trait, share := range t.shares(sample) {
		if share >= nearlyAll && t.share[trait] <= most && trait.Value != "" {
			found = append(found, trait)
		}
	}
	slices.SortFunc(found, func(a, b miner.Condition) int {
		return cmp.Or(cmp.Compare(t.share[a], t.share[b]), compareConditions(a, b))
	})
	found = found[:min(limit, len(found))]
	group := float64(size) / float64(len(t.names))
	if len(found) > 1 && t.share[found[0]] <= slack*group {
		found = found[:1]
	}
	share := 1.0 // of the population with all the values, were they independent
	for _, trait := range found {
		share *= t.share[trait]
	}
	if share > slack*group && math.Pow(share, float64(size)) > chance {
		return nil
	}
	return found
}

// word is the value, with its attribute where it would mean nothing alone.
func word(trait miner.Condition) string {
	if !isWord(trait.Value) {
		return spell(trait)
	}
	return label(trait.Value)
}

// evenly returns at most about n evenly spaced members of s.
func evenly(s []int32, n int) []int32 {
	var sample []int32
	for i := 0; i < len(s); i += 1 + len(s)/n {
		sample = append(sample, s[i])
	}
	return sample
}
