package matrix_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/rolemine/matrix"
)

func TestFromIndicesAgreesWithBuilder(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	users, permissions := []string{"d", "a", "c", "b"}, []string{"z", "x", "w", "y", "v"}
	for size := range 40 {
		var b matrix.Builder
		grants := make([][2]int32, size)
		for i := range grants {
			grants[i] = [2]int32{rng.Int32N(4), rng.Int32N(5)}
			b.Add(users[grants[i][0]], permissions[grants[i][1]])
		}
		want := b.Build().WithUsers(users...)
		got, err := matrix.FromIndices(users, permissions, grants[:size/2], grants[size/2:])
		if err != nil || !got.Equal(want) || !slices.Equal(got.Users(), want.Users()) || !slices.Equal(got.Permissions(), want.Permissions()) {
			t.Fatalf("%v gives another matrix; error: %v", grants, err)
		}
	}
}

func TestFromIndicesRefusals(t *testing.T) {
	if _, err := matrix.FromIndices([]string{"a", "a"}, nil); err == nil {
		t.Error("a repeated name was accepted")
	}
	for _, grant := range [][2]int32{{1, 0}, {0, -1}} {
		if _, err := matrix.FromIndices([]string{"a"}, []string{"p"}, [][2]int32{grant}); err == nil {
			t.Errorf("%v was accepted", grant)
		}
	}
}
