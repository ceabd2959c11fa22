package outlier

import (
	"cmp"
	"context"
	"slices"

	"example.com/rolemine/internal/problem/directory"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/stats/history"
	"example.com/rolemine/matrix"
)

// jobs knows what the holders of each permission are like. A trait is a permission or an
// attribute value, and the values are numbered after the permissions. A trait goes with a
// permission if three fifths of its holders have it, beyond chance, and most users do not.
//
// The bar is low because the movers are among the holders, and in a small team they may be
// a third. It is above half, so that of two jobs that share a permission one at most counts.
type jobs struct {
	log         *history.Log
	logRevokes  bool // it is more than the dates of what is held
	people      *directory.Index
	permissions int32     // in the matrix
	traits      [][]int32 // user → their traits
	holders     [][]int32 // trait → its users
	goesWith    [][]int32 // permission → the traits that go with it, the rarest first
}

const (
	// maxSample is the number of a permission's holders who are looked at. A share is then
	// within about 0.1.
	maxSample = 100

	// maxTraits is the most that a user may have and still tell what goes with what. Those
	// with more are administrators, and would cost the square of their traits.
	maxTraits = 2000

	// maxCompanions is the number of traits that are kept for a permission. It holds a few
	// large roles, and each of a user's grants costs as much.
	maxCompanions = 128
)

func newJobs(
	ctx context.Context, log *history.Log, users []string, permissions int, attributes matrix.Attributes,
) (*jobs, error) {
	people, err := directory.New(ctx, attributes, users)
	if err != nil {
		return nil, err
	}
	j := &jobs{log: log, people: people, permissions: int32(permissions), traits: make([][]int32, len(users))}
	watch := poll.New(ctx)
	for u := range users {
		if watch.Stop(len(log.Periods[u]) + len(people.Met[u])) {
			return nil, ctx.Err()
		}
		traits := make([]int32, 0, len(log.Periods[u])+len(people.Met[u]))
		for _, p := range log.Periods[u] {
			j.logRevokes = j.logRevokes || p.IsRevoked()
			if p.IsHeld() {
				traits = append(traits, p.Permission)
			}
		}
		for _, condition := range people.Met[u] {
			traits = append(traits, j.permissions+condition)
		}
		j.traits[u] = traits
	}
	j.holders = sets.Invert(j.traits, permissions+len(people.Conditions))
	j.goesWith = make([][]int32, permissions)
	const span = 64 // permissions to a task
	search.Spans(permissions, span, func() func(from, to int) {
		counts := make([]int32, len(j.holders))
		return func(from, to int) {
			for p := from; p < to && ctx.Err() == nil; p++ {
				j.goesWith[p] = j.companions(int32(p), counts)
			}
		}
	})
	return j, ctx.Err()
}

// companions returns the traits that go with a permission. counts is zero before and after.
func (j *jobs) companions(permission int32, counts []int32) []int32 {
	var (
		met     []int32
		sampled int32
	)
	holders := j.holders[permission]
	if len(holders) < minGroup {
		return nil
	}
	size := min(len(holders), maxSample)
	for i := range size {
		traits := j.traits[holders[i*len(holders)/size]]
		if len(traits) > maxTraits {
			continue
		}
		sampled++
		for _, t := range traits {
			if counts[t] == 0 {
				met = append(met, t)
			}
			counts[t]++
		}
	}
	var companions []int32
	for _, t := range met {
		chance := float64(len(j.holders[t])) / float64(len(j.traits))
		isShared := sampled >= minGroup && 5*counts[t] >= 3*sampled
		if t != permission && isShared && !j.isCommon(t) && beyondChance(counts[t], sampled, chance) {
			companions = append(companions, t)
		}
		counts[t] = 0
	}
	slices.SortFunc(companions, func(a, b int32) int {
		return cmp.Or(cmp.Compare(len(j.holders[a]), len(j.holders[b])), cmp.Compare(a, b))
	})
	return slices.Clone(companions[:min(len(companions), maxCompanions)])
}

// isCommon reports whether so many have a trait that it marks no job. The bar is above
// half so that it passes both of two departments, with their movers.
func (j *jobs) isCommon(trait int32) bool { return 5*len(j.holders[trait]) > 3*len(j.traits) }

// hasAttributeOf reports whether a user has any value of the attribute of a trait.
func (j *jobs) hasAttributeOf(user, trait int32) bool {
	attributes := j.people.Attributes
	a, _ := slices.BinarySearchFunc(attributes, trait-j.permissions, func(a directory.Attribute, condition int32) int {
		return cmp.Compare(a.To-1, condition)
	})
	return firstValue(j.people.Met[user], attributes[a]) >= 0
}
