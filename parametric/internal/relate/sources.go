package relate

import (
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/parametric/internal/pattern"
)

// A layout is the separators of a name, read either by fields or by words. "ward/w3:read"
// has the layout "/:", and three fields.
type layout struct {
	separators string
	byWords    bool
}

// split appends the fields of a name to dst, and returns its layout.
func split(dst []pattern.Span, name string, byWords bool) ([]pattern.Span, layout) {
	var separators strings.Builder
	from := 0
	for at := 0; at < len(name); {
		r, size := utf8.DecodeRuneInString(name[at:])
		if pattern.EndsField(r) || byWords && pattern.EndsWord(r) {
			dst = append(dst, pattern.Span{From: from, To: at})
			separators.WriteString(name[at : at+size])
			from = at + size
		}
		at += size
	}
	return append(dst, pattern.Span{From: from, To: len(name)}), layout{separators.String(), byWords}
}

// mostFields bounds the conditions of one name. One with more is no structured name.
const mostFields = 16

// A place is where permissions have a value: in an attribute, or in their name, between
// a prefix in one field and a suffix in the same or a later one.
type place struct {
	attribute      int32 // if layout is given
	layout         int32
	first, last    int32
	prefix, suffix string
	casing         pattern.Casing
}

// A source is a place with the permissions that have a value there.
type source struct {
	place
	entries []entry // by permission
	isNew   bool    // some value in a name is in no attribute of its permission
}

type entry struct{ permission, value int32 }

// An offer is an entry as its permission sees it.
type offer struct{ source, value int32 }

// noValue stands for a value of a permission that no user has.
const noValue = -1

// A reader fills in the sources, and the conditions on the fields of names.
type reader struct {
	*World
	sourceOf      map[place]int32
	layoutOf      map[layout]int32
	firstField    []int32 // layout → the attribute of its first field
	conditionOf   map[condition]int32
	recased       map[string]recased // the users' values in another case
	lengths       map[int]bool       // of the users' values
	fields, spans []pattern.Span
}

type recased struct {
	value  int32
	casing pattern.Casing
}

func (w *World) readPermissions(watch *poll.Poll) {
	r := reader{
		World: w, sourceOf: map[place]int32{}, layoutOf: map[layout]int32{},
		conditionOf: map[condition]int32{}, lengths: map[int]bool{}, recased: map[string]recased{},
	}
	for value, text := range w.texts {
		r.lengths[len(text)] = true
		for _, casing := range []pattern.Casing{pattern.Lower, pattern.Upper} {
			if other := casing.Of(text); other != text {
				r.recased[other] = recased{int32(value), casing}
				r.lengths[len(other)] = true
			}
		}
		if watch.Stop(3 * lookUpSteps) {
			return
		}
	}
	s := &w.sides[permissions]
	valueOf := make([]int32, len(s.conditions))
	for c, condition := range s.conditions {
		value, isKnown := w.values[condition.text]
		if !isKnown {
			value = noValue
		}
		valueOf[c] = value
		if watch.Stop(lookUpSteps) {
			return
		}
	}
	for a := range s.attributes {
		w.sources = append(w.sources, source{place: place{attribute: int32(a), layout: given}, isNew: true})
	}
	var stated []int32
	for p, name := range s.names {
		stated = stated[:0]
		for _, c := range s.met[p] {
			from := &w.sources[s.conditions[c].attribute]
			from.entries = append(from.entries, entry{int32(p), valueOf[c]})
			stated = append(stated, valueOf[c])
		}
		r.spans = pattern.Spans(r.spans[:0], name)
		r.read(int32(p), false, stated)
		// Where there are attributes, they say what the words of the name would.
		if len(stated) == 0 && strings.ContainsFunc(name, endsOnlyWord) {
			r.read(int32(p), true, nil)
		}
		slices.Sort(s.met[p])
		if watch.Stop(lookUpSteps*(len(r.spans)+len(s.met[p])) + len(name)) {
			return
		}
	}
}

func endsOnlyWord(r rune) bool { return pattern.EndsWord(r) && !pattern.EndsField(r) }

// read reads one name in one way.
func (r *reader) read(p int32, byWords bool, stated []int32) {
	s := &r.sides[permissions]
	name := s.names[p]
	var l layout
	r.fields, l = split(r.fields[:0], name, byWords)
	if len(r.fields) > mostFields {
		return
	}
	number := r.numberLayout(l, len(r.fields))
	for i, field := range r.fields {
		wanted := condition{r.firstField[number] + int32(i), name[field.From:field.To]}
		c, isKnown := r.conditionOf[wanted]
		if !isKnown {
			c = int32(len(s.conditions))
			r.conditionOf[wanted] = c
			s.conditions = append(s.conditions, wanted)
		}
		s.met[p] = append(s.met[p], c)
	}
	for _, span := range r.spans {
		if !r.lengths[span.To-span.From] {
			continue
		}
		text := name[span.From:span.To]
		if value, isKnown := r.values[text]; isKnown {
			r.enter(entry{p, value}, r.placeOf(name, span, number, pattern.AsIs), stated)
		}
		if other, isKnown := r.recased[text]; isKnown {
			r.enter(entry{p, other.value}, r.placeOf(name, span, number, other.casing), stated)
		}
	}
}

// placeOf returns the place of a span among r.fields.
func (r *reader) placeOf(name string, span pattern.Span, layout int32, casing pattern.Casing) place {
	first := slices.IndexFunc(r.fields, func(field pattern.Span) bool { return span.From < field.To })
	last := slices.IndexFunc(r.fields, func(field pattern.Span) bool { return span.To <= field.To })
	return place{
		layout: layout, first: int32(first), last: int32(last), casing: casing,
		prefix: name[r.fields[first].From:span.From], suffix: name[span.To:r.fields[last].To],
	}
}

func (r *reader) numberLayout(l layout, fields int) int32 {
	number, isKnown := r.layoutOf[l]
	if isKnown {
		return number
	}
	s := &r.sides[permissions]
	number = int32(len(r.layouts))
	r.layoutOf[l] = number
	r.layouts = append(r.layouts, l)
	r.firstField = append(r.firstField, int32(len(s.attributes)))
	for field := range fields {
		s.attributes = append(s.attributes, attribute{layout: number, field: int32(field)})
	}
	return number
}

func (r *reader) enter(e entry, at place, stated []int32) {
	number, isKnown := r.sourceOf[at]
	if !isKnown {
		number = int32(len(r.sources))
		r.sourceOf[at] = number
		r.sources = append(r.sources, source{place: at})
	}
	from := &r.sources[number]
	from.entries = append(from.entries, e)
	from.isNew = from.isNew || !slices.Contains(stated, e.value)
}

// A match holds for a user and a permission if the user's attribute has one of the values
// that the permission has in a source, or all of them.
type match struct {
	attribute, source int32
	all               bool
	cost              float64 // nats to state it
}

// listMatches pairs each source with the users' attributes that share two values with it.
func (w *World) listMatches(watch *poll.Poll) {
	w.offers = make([][]offer, len(w.sides[permissions].names))
	w.byPair = map[[2]int32][]int32{}
	inNames := map[int32]int{} // user's attribute → its matches in names
	choices := 0               // all matches of an attribute in names count as one
	for number, from := range w.sources {
		if watch.Stop(lookUpSteps * len(from.entries)) {
			return
		}
		attributes, hasSets := w.sharingValues(from)
		for _, a := range attributes {
			w.addMatch(match{attribute: a, source: int32(number)})
			if hasSets && a != w.self {
				w.addMatch(match{attribute: a, source: int32(number), all: true})
			}
			if from.layout != given {
				inNames[a]++
			}
			if from.layout == given || inNames[a] == 1 {
				choices++
			}
		}
		if len(attributes) > 0 {
			for _, e := range from.entries {
				w.offers[e.permission] = append(w.offers[e.permission], offer{int32(number), e.value})
			}
		}
	}
	for i, m := range w.matches {
		cost := math.Log(float64(choices))
		if w.sources[m.source].layout != given {
			cost += math.Log(float64(inNames[m.attribute])) + nameSurcharge
		}
		if m.all {
			const setSurcharge = 0.3 // of two matches that do the same, the plainer wins
			cost += setSurcharge
		}
		w.matches[i].cost = cost
	}
}

func (w *World) addMatch(m match) {
	pair := [2]int32{m.attribute, m.source}
	w.byPair[pair] = append(w.byPair[pair], int32(len(w.matches)))
	w.matches = append(w.matches, m)
}

// sharingValues returns the users' attributes that have two values of a source, and
// whether a permission has several values there. Yes and no do not count: any two flags
// have them in common.
func (w *World) sharingValues(from source) (attributes []int32, hasSets bool) {
	if !from.isNew || len(from.entries) < 2 {
		return nil, false
	}
	s := &w.sides[users]
	firstValue := map[int32]int32{}
	for i, e := range from.entries {
		hasSets = hasSets || i > 0 && from.entries[i-1].permission == e.permission
		if e.value == noValue || IsFlag(w.texts[e.value]) {
			continue
		}
		for _, c := range w.withText[e.value] {
			a := s.conditions[c].attribute
			first, isMet := firstValue[a]
			switch {
			case len(s.meeting[c]) == 0:
			case !isMet:
				firstValue[a] = e.value
			case first != e.value && first != noValue:
				attributes = append(attributes, a)
				firstValue[a] = noValue
			}
		}
	}
	slices.Sort(attributes)
	return attributes, hasSets
}

// IsFlag reports whether a value is a yes or a no.
func IsFlag(value string) bool {
	return slices.ContainsFunc([]string{"yes", "no", "true", "false"}, func(flag string) bool {
		return len(flag) == len(value) && strings.EqualFold(flag, value)
	})
}
