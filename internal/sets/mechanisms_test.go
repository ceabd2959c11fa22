package sets_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/rolemine/internal/sets"
)

const universe = 150 // not a whole number of words

func randomFamily(rng *rand.Rand, n, largest int) [][]int32 {
	family := make([][]int32, n)
	for i := range family {
		for range rng.IntN(largest + 1) {
			family[i] = append(family[i], rng.Int32N(universe))
		}
		family[i] = sets.Of(family[i])
	}
	return family
}

func TestBitsAgreeWithSortedSets(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for i := range 300 {
		pair := randomFamily(rng, 2, i)
		a, b := pair[0], pair[1]
		x, y := sets.NewBits(universe, a), sets.NewBits(universe, b)
		after := func(operation func(sets.Bits, sets.Bits)) []int32 {
			result := slices.Clone(x)
			operation(result, y)
			return result.Members(nil)
		}
		for name, agree := range map[string]bool{
			"Count":     x.Count() == len(a),
			"Common":    x.Common(y) == sets.Common(a, b),
			"Meets":     x.Meets(y) == (sets.Common(a, b) > 0),
			"Within":    x.Within(y) == sets.Subset(a, b),
			"Nth":       x.Nth(len(a)) == -1 && (len(a) == 0 || x.Nth(len(a)/2) == int(a[len(a)/2])),
			"Unite":     slices.Equal(after(sets.Bits.Unite), sets.Union(nil, a, b)),
			"Intersect": slices.Equal(after(sets.Bits.Intersect), sets.Intersect(nil, a, b)),
			"Subtract":  slices.Equal(after(sets.Bits.Subtract), sets.Minus(nil, a, b)),
		} {
			if !agree {
				t.Fatalf("%s differs on %v and %v", name, a, b)
			}
		}
	}
}

func TestSubsetsAgreeWithAScan(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	family, rows := randomFamily(rng, 200, 3), randomFamily(rng, 100, universe)
	index, scratch := sets.NewSubsets(family, sets.Invert(rows, universe)), sets.NewMarks(universe)
	for _, row := range rows {
		var want []int32
		for place, set := range family {
			if len(set) > 0 && sets.Subset(set, row) {
				want = append(want, int32(place))
			}
		}
		got := index.Within(nil, row, scratch)
		slices.Sort(got)
		if !slices.Equal(got, want) {
			t.Fatalf("inside %v: got %v, want %v", row, got, want)
		}
	}
}

func TestLazyGreedyTakesWhatAnEagerOneWould(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for range 50 {
		family := randomFamily(rng, 40, 20)
		var covered []int32
		gain := func(s int32) float64 { return float64(len(family[s]) - sets.Common(family[s], covered)) }
		queue := sets.Greedy{Before: func(a, b int32) bool { return a < b }}
		for s := range family {
			queue.Offer(int32(s), universe)
		}
		for {
			want := int32(0)
			for s := range int32(len(family)) {
				if gain(s) > gain(want) {
					want = s
				}
			}
			got, ok := queue.Best(gain)
			if ok != (gain(want) > 0) || ok && got != want {
				t.Fatalf("got %d, %v; want %d with a gain of %v", got, ok, want, gain(want))
			}
			if !ok {
				break
			}
			covered = sets.Union(nil, covered, family[got])
		}
	}
}

func TestPickerCoversAllWithNothingNeedless(t *testing.T) {
	rng, picker := rand.New(rand.NewPCG(4, 4)), sets.NewPicker(universe)
	for range 50 {
		family := randomFamily(rng, 30, 40)
		union := func(places []int32) (all []int32) {
			for _, s := range places {
				all = sets.Union(nil, all, family[s])
			}
			return all
		}
		candidates := sets.Of([]int32{0, 3, 4, 7, 8, 9, 15, 16, 20, 21, 22, 29, rng.Int32N(30)})
		picked := picker.Pick(family, candidates)
		if !slices.Equal(union(picked), union(candidates)) {
			t.Fatalf("%v do not cover %v", picked, candidates)
		}
		for i := range picked {
			if len(union(slices.Delete(slices.Clone(picked), i, i+1))) == len(union(picked)) {
				t.Fatalf("%d is needless in %v", picked[i], picked)
			}
		}
	}
}

func TestPlacesAgreeWithAScan(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	var all []string
	for i := range universe {
		all = append(all, fmt.Sprintf("%03d", i))
	}
	for i := range 100 {
		pair := randomFamily(rng, 2, 2*i)
		sorted, names := sets.Names(pair[0], all), sets.Names(pair[1], all)
		if i%2 == 0 {
			rng.Shuffle(len(names), func(a, b int) { names[a], names[b] = names[b], names[a] })
		}
		for k, got := range sets.Places(sorted, names) {
			if want := int32(slices.Index(sorted, names[k])); got != want || sets.Place(sorted, names[k]) != want {
				t.Fatalf("%q in %q: got %d, want %d", names[k], sorted, got, want)
			}
		}
	}
}
