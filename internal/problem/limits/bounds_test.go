package limits_test

import (
	"slices"
	"testing"

	"example.com/rolemine/internal/problem/limits"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

func TestBounds(t *testing.T) {
	const a, b, c, d, e = 0, 1, 2, 3, 4
	upa := matrix.FromMap(map[string][]string{"ann": {"a", "b", "c", "d", "e"}})
	m, err := reduced.Grouped(t.Context(), upa, nil, reduced.Apart)
	if err != nil {
		t.Fatal(err)
	}
	bounds := limits.On(m, miner.Limits{
		MaxRoles:  3,
		Exclude:   []string{"a", "unheld"},
		Conflicts: [][]string{{"b", "b"}, {"e", "d", "c"}, {"c", "unheld"}},
	})
	if bounds.MaxRoles != 3 || bounds.MaxDepth != limits.None || bounds.MinUsersPerRole != 0 {
		t.Errorf("got %+v", bounds)
	}
	all := []int32{a, b, c, d, e}
	if got := bounds.Permitted(all); !slices.Equal(got, []int32{c, d, e}) || all[0] != a {
		t.Errorf("of %v a role may carry %v", all, got)
	}
	for _, test := range []struct {
		set    []int32
		column int32
		want   bool
	}{
		{nil, a, true}, {nil, b, true}, {nil, c, false},
		{[]int32{c}, d, false}, {[]int32{c, e}, d, true}, {[]int32{c, d, e}, c, true},
	} {
		if got := bounds.Forbids(test.set, test.column); got != test.want {
			t.Errorf("Forbids(%v, %d) is %v", test.set, test.column, got)
		}
	}
}
