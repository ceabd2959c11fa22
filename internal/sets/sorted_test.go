package sets

import (
	"math/rand/v2"
	"slices"
	"testing"
)

const universe = 400

// randomSet has sizes far apart, since the operations change method with their ratio.
func randomSet(random *rand.Rand) (s []int32) {
	for range random.IntN(1 << random.IntN(11)) {
		s = append(s, random.Int32N(universe))
	}
	return Of(s)
}

func where(holds func(int32) bool) (s []int32) {
	for x := range int32(universe) {
		if holds(x) {
			s = append(s, x)
		}
	}
	return s
}

func TestOperationsFollowTheirDefinitions(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 1000 {
		a, b := randomSet(random), randomSet(random)
		both := where(func(x int32) bool { return slices.Contains(a, x) && slices.Contains(b, x) })
		either := where(func(x int32) bool { return Has(a, x) || Has(b, x) })
		onlyA := where(func(x int32) bool { return Has(a, x) && !Has(b, x) })
		first, second := slices.Clone(a), slices.Clone(a)
		if !slices.Equal(Intersect(first[:0], first, b), both) || !slices.Equal(Minus(second[:0], second, b), onlyA) ||
			!slices.Equal(Union(nil, a, b), either) || Common(a, b) != len(both) || Subset(a, b) != (len(onlyA) == 0) {
			t.Fatalf("wrong on %v and %v", a, b)
		}
		twice := Invert(Invert([][]int32{a, b}, universe), 2)
		if !slices.Equal(twice[0], a) || !slices.Equal(twice[1], b) {
			t.Fatalf("inverting %v and %v twice gives %v", a, b, twice)
		}
	}
}

func TestIndexNumbersDistinctSets(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	var (
		index Index
		seen  [][]int32
	)
	for range 2000 {
		s := Of([]int32{random.Int32N(12), random.Int32N(12), random.Int32N(12)})
		want := slices.IndexFunc(seen, func(old []int32) bool { return slices.Equal(old, s) })
		found := index.Find(s)
		id, isNew := index.Add(s)
		if want < 0 {
			seen = append(seen, s)
		}
		if int(found) != want || isNew != (want < 0) || !slices.Equal(seen[id], s) {
			t.Fatalf("%v: found at %d and added as %d, but it was at %d", s, found, id, want)
		}
	}
}

func TestOfSortsLongLists(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, span := range [][2]int32{{0, 1}, {0, 64}, {0, 100_000}, {-5, 100_000}, {0, 1 << 30}} {
		s := make([]int32, 50_000)
		for i := range s {
			s[i] = span[0] + random.Int32N(span[1]-span[0])
		}
		if want := slices.Compact(slices.Sorted(slices.Values(s))); !slices.Equal(Of(s), want) {
			t.Errorf("wrong for members from %d to %d", span[0], span[1])
		}
	}
}
