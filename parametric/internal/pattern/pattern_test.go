package pattern

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestSpansEndAtWordsDigitsAndCapitals(t *testing.T) {
	const name = "cs101/myNotes"
	var got []string
	for _, s := range Spans(nil, name) {
		got = append(got, name[s.From:s.To])
	}
	want := strings.Fields("cs cs101 cs101/my cs101/myNotes 101 101/my 101/myNotes my myNotes Notes")
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAnAbstractedNameIsFilledAndMatchedAgain(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	pieces := []string{"a", "B", "7", "é", "{", "}", "*", "?", ":", "-", "\xff", "\n", "{x}", "."}
	for range 1000 {
		name := ""
		for range 1 + rng.IntN(40) {
			name += pieces[rng.IntN(len(pieces))]
		}
		spans := Spans(nil, name)
		if len(spans) == 0 {
			continue
		}
		s := spans[rng.IntN(len(spans))]
		values := map[string]string{"v": name[s.From:s.To]}
		p, found := Abstract(name, values["v"], "v")
		filled, complete := Fill(p, values)
		matcher, err := Matcher(p, values)
		if !found || !complete || filled != name || err != nil || !matcher.MatchString(name) || matcher.MatchString(name+"z") {
			t.Fatalf("%q with %q gives the pattern %q, the name %q and %v, %v", name, values, p, filled, matcher, err)
		}
	}
}
