package implied

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
)

func TestACycleIsShown(t *testing.T) {
	for want, implies := range map[string]matrix.Implications{
		`"a" → "a"`:             {"a": {"a"}},
		`"b" → "d" → "e" → "b"`: {"a": {"b"}, "b": {"c", "d"}, "d": {"c", "e"}, "e": {"b"}},
	} {
		if _, err := New(t.Context(), implies); fmt.Sprint(err) != "TopDown.Implies has a cycle: "+want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestNoImplications(t *testing.T) {
	o, err := New(t.Context(), matrix.Implications{"a": nil})
	names := []string{"a", "b"}
	if o != nil || err != nil || !slices.Equal(o.Strongest(names), names) || !slices.Equal(o.Closure(names), names) {
		t.Errorf("got %v and %v", o, err)
	}
}

func TestAgainstRecursion(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	names := []string{"a", "b", "c", "d", "e", "f", "g", "h"}
	some := func() []string {
		return slices.DeleteFunc(slices.Clone(names), func(string) bool { return rng.IntN(3) == 0 })
	}
	for range 300 {
		rank := rng.Perm(len(names))
		implies := matrix.Implications{}
		for range 1 + rng.IntN(10) {
			i := 1 + rng.IntN(len(names)-1)
			implies[names[rank[i]]] = append(implies[names[rank[i]]], names[rank[rng.IntN(i)]])
		}
		var leadsTo func(a, b string) bool
		leadsTo = func(a, b string) bool {
			return slices.ContainsFunc(implies[a], func(next string) bool { return next == b || leadsTo(next, b) })
		}
		given := some()
		var weaker, strongest, closure []string
		for _, name := range names {
			isWeaker := slices.ContainsFunc(given, func(g string) bool { return leadsTo(g, name) })
			if isWeaker {
				weaker = append(weaker, name)
			} else if slices.Contains(given, name) {
				strongest = append(strongest, name)
			}
			if isWeaker || slices.Contains(given, name) {
				closure = append(closure, name)
			}
		}
		o, err := New(t.Context(), implies)
		if err != nil {
			t.Fatal(err)
		}
		if !slices.Equal(o.Weaker(given...), weaker) || !slices.Equal(o.Strongest(given), strongest) ||
			!slices.Equal(o.Closure(given), closure) {
			t.Fatalf("%v under %v: got %v, %v and %v", given, implies, o.Weaker(given...), o.Strongest(given), o.Closure(given))
		}
		held := slices.Compact(slices.Sorted(slices.Values(append(some(), given...))))
		numbered, _ := sets.Number(held, given)
		want, _ := sets.Number(held, weaker)
		if got := o.On(held).Walker().Weaker(nil, numbered...); !slices.Equal(got, want) {
			t.Fatalf("%v under %v, among %v: got %v, want %v", given, implies, held, got, want)
		}
	}
}
