package spellings_test

import (
	"math/rand/v2"
	"strconv"
	"testing"

	"example.com/rolemine/load/internal/spellings"
)

func TestAgreesWithAMap(t *testing.T) {
	rng, m, want := rand.New(rand.NewPCG(1, 2)), spellings.New(), map[string]int32{}
	for i := range int32(5000) {
		text := strconv.Itoa(rng.IntN(3000))
		m.Prefetch([]string{text})
		got, found := m.Get(text)
		if id, seen := want[text]; found != seen || got != id {
			t.Fatalf("%q is %d, %v; want %d, %v", text, got, found, id, seen)
		}
		if !found {
			m.Put(text, i)
			want[text] = i
		}
	}
}
