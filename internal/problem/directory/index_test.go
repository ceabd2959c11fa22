package directory_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.com/rolemine/internal/problem/directory"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

func TestSelectAgreesWithRule(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	attributes := matrix.Attributes{"outsider": {"a2": {"unseen"}}}
	const users = 2500 // more than one goroutine reads them
	var names []string
	for u := range users {
		name := fmt.Sprintf("u%04d", u)
		names, attributes[name] = append(names, name), map[string][]string{}
		for _, values := range []int{2, 5, 150} { // common and rare conditions
			attribute := fmt.Sprint("a", values)
			for range random.IntN(3) {
				attributes[name][attribute] = append(attributes[name][attribute], fmt.Sprint(random.IntN(values)))
			}
		}
	}
	x, err := directory.New(t.Context(), attributes, names)
	if err != nil {
		t.Fatal(err)
	}
	if _, ok := x.Number(&miner.Rule{All: []miner.Condition{{Attribute: "a2", Value: "unseen"}}}); ok {
		t.Error("a value of someone who was not named is indexed")
	}
	for range 100 {
		conditions := x.Shared([]int32{random.Int32N(users), random.Int32N(users)}[:1+random.IntN(2)])
		rule := x.Rule(conditions)
		var want []int32
		for u, name := range names {
			if rule.Selects(attributes[name]) {
				want = append(want, int32(u))
			}
		}
		if got := x.Select(conditions); !slices.Equal(got, want) || x.Count(conditions) != len(want) {
			t.Fatalf("%v selects %v and counts %d, want %v", rule, got, x.Count(conditions), want)
		}
		if back, _ := x.Number(rule); !slices.Equal(back, conditions) {
			t.Fatalf("Number(%v) = %v, want %v", rule, back, conditions)
		}
	}
}

func TestRequire(t *testing.T) {
	for want, attributes := range map[string]matrix.Attributes{
		"is empty":              nil,
		`"ANN", and the matrix`: {"BOB": {"site": {"Oslo"}}, "ANN": {"site": {"Oslo"}}},
		`no value for any name`: {"bob": {"site": nil}},
	} {
		err := directory.Require("UserAttributes", attributes, []string{"ann", "bob"})
		if !errors.Is(err, miner.ErrNeedsTopDown) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want ErrNeedsTopDown with %q", err, want)
		}
	}
	if err := directory.Require("UserAttributes", matrix.Attributes{"bob": {"site": {"Oslo"}}}, []string{"ann", "bob"}); err != nil {
		t.Error(err)
	}
}
