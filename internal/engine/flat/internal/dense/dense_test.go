package dense

import (
	"math/rand/v2"
	"testing"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/testkit/flattest"
)

// recount returns the grants that roles miss, and those that they give wrongly.
func recount(p Problem, roles []draft.Role) (missed, wrong int) {
	m := p.Matrix
	for row, held := range m.Rows {
		var given []int32
		for _, r := range roles {
			if sets.Has(r.Rows, int32(row)) {
				given = sets.Union(nil, given, r.Columns)
			}
		}
		missed += m.RowWeight(int32(row)) * m.Width(sets.Minus(nil, held, given))
		wrong += m.RowWeight(int32(row)) * m.Width(sets.Minus(nil, given, held))
	}
	return missed, wrong
}

func TestMovesKeepTheInvariants(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	run := search.New(t.Context(), 0, 1)
	for i := range 64 {
		m := flattest.Random(random, 5+random.IntN(150), 4+random.IntN(8), 0.2+0.6*random.Float64()).Reduced(t)
		p := Problem{Matrix: m, Roles: 1 + random.IntN(6), Inside: i&1 == 0}
		c := newChain(newModel(p, i&2 == 0), p.Roles, random)
		c.start(run, startKind(i/4)%startKinds, nil, 0)
		for range 50 {
			before := c.errors()
			limit := before + random.IntN(5)
			accepted := c.move(limit)
			c.conclude(accepted)
			if c.errors() > limit || !accepted && c.errors() != before {
				t.Fatalf("%+v: from %d errors to %d under a limit of %d", p, before, c.errors(), limit)
			}
			c.best = append(c.best[:0], c.roles...)
			if missed, wrong := recount(p, c.result()); missed != c.missed || wrong != c.wrong || p.Inside && wrong > 0 {
				t.Fatalf("%+v: %d missed and %d wrong, want %d and %d", p, c.missed, c.wrong, missed, wrong)
			}
		}
	}
}

func TestCountersCompareAsNumbersDo(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	var sliced [2]counters
	var plain [2][64]uint
	for i := range 200 {
		which := random.Uint64()
		amount := random.UintN(1 + uint(i))
		sliced[i%2].add(which, amount)
		var want uint64
		for bit := range 64 {
			plain[i%2][bit] += uint(which>>bit&1) * amount
			if plain[0][bit] > plain[1][bit] {
				want |= 1 << bit
			}
		}
		if got := sliced[0].exceed(&sliced[1]); got != want {
			t.Fatalf("after %d additions: got %b, want %b", i, got, want)
		}
	}
}

func TestExampleOfTheDoc(t *testing.T) {
	p := Problem{Matrix: flattest.Tiny{0b101, 0b110, 0b111}.Reduced(t), Roles: 2, Share: 1}
	roles, better := Improve(search.New(t.Context(), 0, 1), p)
	if missed, wrong := recount(p, roles); !better || missed+wrong > 0 {
		t.Errorf("%v leave %d errors", roles, missed+wrong)
	}
}
