package similarity

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/rolemine/internal/sets"
)

func exact(m *Meter, ix Index, part Part) float64 {
	return m.Exact(ix, Split{Parts: []Part{part}}).Index
}

func near(a, b float64) bool { return math.Abs(a-b) < 1e-9 }

func TestTheExampleOfTheDoc(t *testing.T) {
	part := Part{{0, 1}, {0, 1}, {0, 2}}
	m := NewMeter(t.Context(), 3)
	if got := exact(m, Similarity, part); !near(got, 5.0/9) {
		t.Errorf("the similarity is %v, want 5/9", got)
	}
	if got := m.Local(part)[0]; !near(got, 4.0/6) {
		t.Errorf("the local minability is %v, want 4/6", got)
	}
}

// randomPart has repeated rows, and one user who holds everything.
func randomPart(rng *rand.Rand, users, permissions int) Part {
	part := Part{series(permissions)}
	for len(part) < users {
		var row []int32
		for range 1 + rng.IntN(6) {
			row = append(row, rng.Int32N(1+rng.Int32N(int32(permissions))))
		}
		part = append(part, slices.Repeat(Part{sets.Of(row)}, 1+rng.IntN(2))...)
	}
	return part
}

func meanJaccard(part Part) float64 {
	var sum float64
	for u, a := range part {
		for _, b := range part[:u] {
			common := sets.Common(a, b)
			sum += float64(common) / float64(len(a)+len(b)-common)
		}
	}
	return sum / pairs(len(part))
}

func TestInvariants(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 40 {
		permissions := 2 + rng.IntN(150)
		part := randomPart(rng, 2+rng.IntN(600), permissions)
		m := NewMeter(t.Context(), max(permissions, len(part)))
		if got, want := exact(m, Similarity, part), meanJaccard(part); !near(got, want) {
			t.Errorf("trial %d: the similarity is %v, and %v pair by pair", trial, got, want)
		}
		minability := exact(m, Minability, part)
		if transposed := exact(m, Minability, sets.Invert(part, permissions)); !near(minability, transposed) {
			t.Errorf("trial %d: the minability is %v, and %v when transposed", trial, minability, transposed)
		}
		const maxError = 0.05
		sampled := m.Sample(Minability, Split{Parts: []Part{part}}, int(Samples(maxError, 0.9999)), rng).Index
		if math.Abs(sampled-minability) > maxError {
			t.Errorf("trial %d: the minability is %v, and %v by sampling", trial, minability, sampled)
		}
		if slices.Max(m.byPermission) != 0 {
			t.Fatalf("trial %d: the scratch memory is not zero", trial)
		}
	}
}

// TestSimilarityOfNoisyRoles has roles that share permissions, with strays and gaps, so that
// columns have one root or several.
func TestSimilarityOfNoisyRoles(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	const permissions = 60
	mostUsed := 0
	for trial := range 8 {
		roles := make([][]int32, 4+trial)
		for r := range roles {
			for range 3 + rng.IntN(6) {
				roles[r] = append(roles[r], rng.Int32N(permissions))
			}
		}
		part := Part{series(permissions)}
		for range 1200 {
			row := slices.Concat(roles[rng.IntN(len(roles))], roles[rng.IntN(len(roles))])
			row = append(row, rng.Int32N(permissions))
			part = append(part, sets.Of(slices.DeleteFunc(row, func(int32) bool { return rng.IntN(50) == 0 })))
		}
		m := NewMeter(t.Context(), permissions)
		if got, want := exact(m, Similarity, part), meanJaccard(part); !near(got, want) {
			t.Errorf("trial %d: the similarity is %v, and %v pair by pair", trial, got, want)
		}
		matrix, _ := m.reduce(part)
		for _, sum := range newBundles(t.Context(), weigh(matrix)).sums {
			mostUsed = max(mostUsed, len(sum.roots))
		}
	}
	if mostUsed < 2 {
		t.Error("no column had several roots")
	}
}

func TestSimilarityWithMoreBinsThan16BitsNumber(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	const permissions = 600
	var part Part
	for size := 1; size <= 400; size++ {
		row := series(permissions)
		rng.Shuffle(len(row), func(i, j int) { row[i], row[j] = row[j], row[i] })
		part = append(part, slices.Repeat(Part{sets.Of(row[:size])}, 1+rng.IntN(2))...)
	}
	m := NewMeter(t.Context(), permissions)
	if bins := newOverlaps(t.Context(), weigh(m.Reduced(part))).bins; bins <= math.MaxUint16 {
		t.Fatalf("there are only %d bins", bins)
	}
	if got, want := exact(m, Similarity, part), meanJaccard(part); !near(got, want) {
		t.Errorf("the similarity is %v, and %v pair by pair", got, want)
	}
}
