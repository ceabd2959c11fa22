package fca_test

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/fca"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// runningExample is Figure 1(b) of the paper.
func runningExample() *matrix.UPA {
	var b matrix.Builder
	for u, own := range []string{
		"P2 P5", "P2 P5", "P1 P2 P5", "P1 P3 P4", "P1 P3 P4 P6 P9",
		"P1 P3 P4 P6 P9", "P3 P6 P9", "P3 P6 P7 P8 P9", "P3 P6 P7 P8", "P3 P6 P7 P8",
	} {
		b.Add(fmt.Sprint("U", u), strings.Fields("P0 P10 P11 "+own)...)
	}
	return b.Build()
}

// coinFlips returns a random matrix of up to size × size, with some rows repeated.
func coinFlips(seed uint64, size int) *matrix.UPA {
	random := rand.New(rand.NewPCG(seed, 0))
	var b matrix.Builder
	permissions, density := 2+random.IntN(size-1), 0.3+0.5*random.Float64()
	for u := range 2 + random.IntN(size-1) {
		var held []string
		for p := range permissions {
			if random.Float64() < density {
				held = append(held, fmt.Sprint("p", p))
			}
		}
		for twin := range 1 + random.IntN(2)*random.IntN(5) {
			b.Add(fmt.Sprint("u", u, "-", twin), held...)
		}
	}
	return b.Build()
}

// allButOne has 2ⁿ concepts: each user lacks a permission of their own.
func allButOne(n int) *matrix.UPA {
	var b matrix.Builder
	for u := range n {
		for p := range n {
			if u != p {
				b.Add(fmt.Sprint("u", u), fmt.Sprint("p", p))
			}
		}
	}
	return b.Build()
}

// rowMasks returns each user's permissions as bits.
func rowMasks(upa *matrix.UPA) []uint {
	rows := make([]uint, len(upa.Users()))
	for u := range rows {
		for p := range upa.Row(u) {
			rows[u] |= 1 << p
		}
	}
	return rows
}

// intentMasks returns the intersections of all non-empty sets of rows.
func intentMasks(upa *matrix.UPA) []uint {
	var intents []uint
	for _, row := range rowMasks(upa) {
		for _, intent := range slices.Clone(intents) {
			intents = append(intents, intent&row)
		}
		intents = slices.Compact(slices.Sorted(slices.Values(append(intents, row))))
	}
	return intents
}

func TestLatticeMatchesTheDefinitions(t *testing.T) {
	for seed := range uint64(200) {
		upa := coinFlips(seed, 7)
		l, err := fca.NewLattice(t.Context(), upa)
		if err != nil {
			t.Fatal(err)
		}
		want := map[uint]bool{1<<len(upa.Permissions()) - 1: true}
		for _, intent := range intentMasks(upa) {
			want[intent] = true
		}
		intents := make([]uint, l.Len())
		for i := range intents {
			for _, p := range l.Concept(i).Permissions {
				intents[i] |= 1 << slices.Index(upa.Permissions(), p)
			}
		}
		if diff := cmp.Diff(slices.Sorted(maps.Keys(want)), slices.Sorted(slices.Values(intents))); diff != "" {
			t.Fatalf("seed %d: intents (-want +got):\n%s", seed, diff)
		}
		for i := range intents {
			if diff := cmp.Diff(conceptByDefinition(upa, intents, i), l.Concept(i)); diff != "" {
				t.Fatalf("seed %d: concept %d (-want +got):\n%s", seed, i, diff)
			}
		}
		config, err := l.Reduced(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		if err := config.Verify(upa); err != nil || len(config.Roles) != l.Len() || len(config.Exceptions) > 0 {
			t.Fatalf("seed %d: reduced form %+v: %v", seed, config, err)
		}
	}
}

func conceptByDefinition(upa *matrix.UPA, intents []uint, number int) (c fca.Concept) {
	below := func(a, b uint) bool { return a != b && a&b == a }
	adjacent := func(a, b uint) bool {
		return below(a, b) && !slices.ContainsFunc(intents, func(x uint) bool { return below(a, x) && below(x, b) })
	}
	intent, inherited := intents[number], uint(0)
	for i, other := range intents {
		if adjacent(other, intent) {
			c.Juniors, inherited = append(c.Juniors, i), inherited|other
		}
		if adjacent(intent, other) {
			c.Seniors = append(c.Seniors, i)
		}
	}
	for u, row := range rowMasks(upa) {
		if row&intent == intent {
			c.Users = append(c.Users, upa.Users()[u])
		}
		if row == intent {
			c.OwnUsers = append(c.OwnUsers, upa.Users()[u])
		}
	}
	for p, name := range upa.Permissions() {
		if intent>>p&1 != 0 {
			c.Permissions = append(c.Permissions, name)
		}
		if (intent&^inherited)>>p&1 != 0 {
			c.OwnPermissions = append(c.OwnPermissions, name)
		}
	}
	return c
}

func TestConceptCounts(t *testing.T) {
	for name, want := range map[string]int{
		"hc": 31, "domino": 73, "emea": 780, "fire1": 317, "fire2": 22, "apj": 798,
		"americas_small": 2764, "americas_large": 36991, "customer": 47848,
	} {
		t.Run(name, func(t *testing.T) {
			if want > 10_000 {
				dataset.Slow(t)
			}
			l, err := fca.NewLattice(t.Context(), dataset.Grants(t, name))
			if err != nil {
				t.Fatal(err)
			}
			if l.Len() != want {
				t.Errorf("%d concepts, want %d", l.Len(), want)
			}
		})
	}
}

func TestLatticeEdgeCases(t *testing.T) {
	if _, err := fca.NewLattice(t.Context(), nil); err == nil {
		t.Error("a nil UPA gave no error")
	}
	l, err := fca.NewLattice(t.Context(), &matrix.UPA{})
	if err != nil || l.Len() != 1 {
		t.Fatalf("an empty UPA gave %v, %v; want one concept", l, err)
	}
	for _, number := range []int{-1, 0, 1} {
		if diff := cmp.Diff(fca.Concept{}, l.Concept(number)); diff != "" {
			t.Errorf("concept %d:\n%s", number, diff)
		}
	}
	if config, err := new(fca.Lattice).Reduced(t.Context()); err != nil || len(config.Roles) > 0 {
		t.Errorf("the zero Lattice gave %v, %v", config, err)
	}
}

func TestExponentialLatticeIsRefused(t *testing.T) {
	upa := allButOne(40)
	_, latticeErr := fca.NewLattice(t.Context(), upa)
	_, hierarchicalErr := fca.Hierarchical{}.Mine(t.Context(), upa, nil)
	_, optimalErr := fca.Optimal{}.Mine(t.Context(), allButOne(8), nil)
	for _, err := range []error{latticeErr, hierarchicalErr, optimalErr} {
		if !errors.Is(err, miner.ErrTooLarge) || !strings.Contains(err.Error(), "use fca.Miner") {
			t.Errorf("got %v, want ErrTooLarge and the miner to use", err)
		}
	}
}
