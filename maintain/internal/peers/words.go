package peers

import (
	"context"
	"math"
	"strings"
	"unicode"

	"example.com/rolemine/internal/problem/directory"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
)

// Words describes each permission by the words of its name and the values of its attributes,
// so that crm:write is seen to be like crm:read before anyone holds both. It is read-only.
type Words struct {
	of      [][]int32 // permission → words
	in      [][]int32 // word → permissions
	weights []float64 // word → the square of its inverse document frequency
	totals  []float64 // permission → the weights of its words
}

// NewWords describes the named permissions. The only error is the context's.
func NewWords(ctx context.Context, permissions []string, attributes matrix.Attributes) (*Words, error) {
	described, err := directory.New(ctx, attributes, permissions)
	if err != nil {
		return nil, err
	}
	w := &Words{of: described.Met, totals: make([]float64, len(permissions))}
	numbers := map[string]int32{}
	isSeparator := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }
	stop := poll.New(ctx)
	for p, name := range permissions {
		if stop.Stop(len(name)) {
			return nil, ctx.Err()
		}
		for word := range strings.FieldsFuncSeq(strings.ToLower(name), isSeparator) {
			if _, known := numbers[word]; !known {
				numbers[word] = int32(len(described.Conditions) + len(numbers))
			}
			w.of[p] = append(w.of[p], numbers[word])
		}
		w.of[p] = sets.Of(w.of[p])
	}
	w.in = sets.Invert(w.of, len(described.Conditions)+len(numbers))
	for _, having := range w.in {
		rarity := math.Log(float64(len(permissions)) / float64(len(having)))
		w.weights = append(w.weights, rarity*rarity)
		for _, p := range having {
			w.totals[p] += rarity * rarity
		}
	}
	return w, nil
}

// A word makes candidates of the permissions that have it, if they are at most this many.
const mostNamesakes = 16

// askByWords counts the words of the user's permissions.
func (s *Survey) askByWords() {
	for _, word := range s.spoken {
		s.wordCounts[word] = 0
	}
	s.spoken = s.spoken[:0]
	for _, p := range s.Rows[s.user] {
		for _, word := range s.words.of[p] {
			s.wordCounts[word]++
			if s.wordCounts[word] == 1 {
				s.spoken = append(s.spoken, word)
			}
		}
	}
	for _, word := range s.spoken {
		if len(s.words.in[word]) <= mostNamesakes {
			for _, p := range s.words.in[word] {
				if len(s.Holders[p]) > 0 && s.likeness(p) > 0 {
					s.signsOf(p)
				}
			}
		}
	}
}

// likeness returns the share of a permission's words, by weight, that the user's other
// permissions have.
func (s *Survey) likeness(p int32) float64 {
	var own int32
	if sets.Has(s.Rows[s.user], p) {
		own = 1
	}
	shared := 0.0
	for _, word := range s.words.of[p] {
		if s.wordCounts[word] > own {
			shared += s.words.weights[word]
		}
	}
	if shared == 0 {
		return 0
	}
	return math.Sqrt(shared / s.words.totals[p])
}
