package directory

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// A Grouping puts together the subjects that have the same values of one
// attribute. A combination of several values is a group of its own.
type Grouping struct {
	Of      []int32   // subject → its group, or -1 if it has no value
	Members [][]int32 // group → its subjects
}

// Group groups the subjects by an attribute of x. Its only error is the context's.
func (x *Index) Group(ctx context.Context, a Attribute) (*Grouping, error) {
	g := &Grouping{Of: make([]int32, len(x.Met))}
	var combinations sets.Index
	stop := poll.New(ctx)
	for s, met := range x.Met {
		if stop.Stop(hashSteps + len(met)) {
			return nil, ctx.Err()
		}
		from, _ := slices.BinarySearch(met, a.From)
		to, _ := slices.BinarySearch(met, a.To)
		if from == to {
			g.Of[s] = -1
			continue
		}
		group, isNew := combinations.Adopt(met[from:to])
		if isNew {
			g.Members = append(g.Members, nil)
		}
		g.Of[s] = group
		g.Members[group] = append(g.Members[group], int32(s))
	}
	return g, nil
}

// GroupUsers groups the named users by the named attribute. If none of them
// has it, the error is an ErrNeedsTopDown that lists the attributes they have.
func GroupUsers(
	ctx context.Context, attributes matrix.Attributes, users []string, attribute string,
) (*Grouping, error) {
	x, err := New(ctx, attributes, users)
	if err != nil {
		return nil, err
	}
	var others []string
	for _, a := range x.Attributes {
		if a.Name == attribute {
			return x.Group(ctx, a)
		}
		others = append(others, a.Name)
	}
	if len(others) > 0 {
		return nil, fmt.Errorf("%w: no user has the attribute %q; their attributes are %q",
			miner.ErrNeedsTopDown, attribute, others)
	}
	if err := Require("UserAttributes", attributes, users); err != nil {
		return nil, fmt.Errorf("no user has the attribute %q: %w", attribute, err)
	}
	return &Grouping{}, nil
}

// Entropy returns the entropy, in bits, of a subject's label given its group.
// Subjects in no group do not count.
func (g *Grouping) Entropy(label func(subject int32) int32) float64 {
	bits, subjects := 0.0, 0
	counts := map[int32]float64{}
	for _, members := range g.Members {
		clear(counts)
		for _, s := range members {
			counts[label(s)]++
		}
		for _, n := range slices.Sorted(maps.Values(counts)) {
			bits += n * math.Log2(float64(len(members))/n)
		}
		subjects += len(members)
	}
	return bits / float64(max(1, subjects))
}
