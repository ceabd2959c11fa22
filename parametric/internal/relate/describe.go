package relate

import (
	"context"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
	"example.com/rolemine/parametric/internal/pattern"
)

// A Template is the rules that have the same users' side. Its patterns call the
// parameters "0" and "1".
type Template struct {
	Parameters []Parameter
	Who        []miner.Condition
	Patterns   []Pattern
	Instances  []Instance
}

// A Parameter is the users' side of a match.
type Parameter struct {
	Attribute string
	Self, Set bool
	Label     string // an attribute of permissions that it matches, if there is one
}

// A Pattern is the permissions' side of a rule.
type Pattern struct {
	Name       string
	Attributes []miner.Condition
}

// An Instance is what a template selects for some values, whether or not it is held.
type Instance struct {
	Values             []string
	Users, Permissions []int32 // by their numbers in the matrix
}

func (f *finder) templates(ctx context.Context) []Template {
	watch := poll.New(ctx)
	var templates []Template
	for _, h := range f.heads {
		var (
			t    Template
			keys sets.Index
		)
		for _, r := range f.rules {
			if who, _ := splitTerms(r.terms); f.headOf(r.join, who) != h {
				continue
			}
			t.Parameters = f.parameters(r.join, t.Parameters)
			t.Patterns = append(t.Patterns, f.patterns(watch, r)...)
			for _, b := range r.blocks {
				if watch.Stop(lookUpSteps + len(b.subjects[permissions])) {
					return nil
				}
				k, isNew := keys.Add(b.key)
				if isNew {
					t.Instances = append(t.Instances, Instance{Values: f.valuesOf(b.key), Users: b.subjects[users]})
				}
				held, _ := slices.BinarySearch(b.subjects[permissions], int32(len(f.firstCell)))
				t.Instances[k].Permissions = sets.Union(nil, t.Instances[k].Permissions, b.subjects[permissions][:held])
			}
		}
		for _, term := range h.terms {
			t.Who = append(t.Who, f.sides[users].spell(term.condition))
		}
		if len(t.Patterns) > 0 {
			templates = append(templates, t)
		}
	}
	return templates
}

func (s *side) spell(c int32) miner.Condition {
	return miner.Condition{Attribute: s.attributes[s.conditions[c].attribute].name, Value: s.conditions[c].text}
}

func (w *World) valuesOf(key []int32) []string {
	values := make([]string, len(key))
	for i, c := range key {
		values[i] = w.sides[users].conditions[c].text
	}
	return values
}

// parameters returns those of a join, with the labels of earlier rules where they have one.
func (w *World) parameters(j *join, earlier []Parameter) []Parameter {
	var parameters []Parameter
	for i, number := range j.matches {
		m := w.matches[number]
		p := Parameter{Attribute: w.sides[users].attributes[m.attribute].name, Self: m.attribute == w.self, Set: m.all}
		if at := w.sources[m.source].place; at.layout == given {
			p.Label = w.sides[permissions].attributes[at.attribute].name
		}
		switch {
		case earlier == nil:
		case p.Self && p.Label != earlier[i].Label:
			p.Label = "" // an owner who is also a recipient is just the user
		case earlier[i].Label != "":
			p.Label = earlier[i].Label
		}
		parameters = append(parameters, p)
	}
	return parameters
}

// patterns describes the permissions of a rule. It adds the conditions that all of them
// meet, so that a new instance carries no new kind of thing.
func (f *finder) patterns(watch *poll.Poll, r *rule) []Pattern {
	s := &f.sides[permissions]
	var attributes []miner.Condition
	layout := int32(given)
	for i, m := range r.join.matches {
		at := f.sources[f.matches[m].source].place
		layout = max(layout, at.layout)
		if at.layout == given {
			value := pattern.Placeholder(strconv.Itoa(i))
			attributes = append(attributes, miner.Condition{Attribute: s.attributes[at.attribute].name, Value: value})
		}
	}
	for _, t := range r.terms {
		layout = max(layout, f.layoutOf(t))
	}
	isByName := len(attributes) == 0
	fields := map[int32]string{}
	for _, c := range f.shared(r) {
		t := term{permissions, c}
		switch at := s.attributes[s.conditions[c].attribute]; {
		case !f.mayTest(r.join, r.terms, t):
		case at.layout != given && at.layout == layout:
			fields[at.field] = s.conditions[c].text
		case at.layout == given && len(s.meeting[c]) < len(s.names) && (slices.Contains(r.terms, t) || !isByName):
			value := pattern.Literal(s.conditions[c].text)
			attributes = append(attributes, miner.Condition{Attribute: at.name, Value: value})
		}
	}
	if layout == given {
		return []Pattern{{Attributes: attributes}}
	}
	var patterns []Pattern
	for _, name := range f.spelledOut(watch, r, layout, fields) {
		patterns = append(patterns, Pattern{name, slices.Clone(attributes)})
	}
	return patterns
}

// mostSpelled is the number of patterns that may stand in for one with wildcards. More
// would be harder to read than the wildcards.
const mostSpelled = 12

// spelledOut returns the name patterns of a rule, given the fields that its permissions
// share. A field of a few words that each serve most values, as actions do, is spelled out:
// a wildcard would give new actions too, and cannot name a permission that is yet to be.
func (f *finder) spelledOut(watch *poll.Poll, r *rule, layout int32, fields map[int32]string) []string {
	s := &f.sides[permissions]
	blocks := map[int32]int{} // condition on a field → the blocks that have it
	last := map[int32]int32{}
	for _, b := range r.blocks {
		for _, p := range b.subjects[permissions] {
			for _, c := range s.met[p] {
				if f.layoutOf(term{permissions, c}) == layout && (blocks[c] == 0 || last[c] != b.number) {
					blocks[c]++
					last[c] = b.number
				}
			}
			if watch.Stop(lookUpSteps * len(s.met[p])) {
				return nil
			}
		}
	}
	isWild := map[int32]bool{} // by attribute
	for c, n := range blocks {
		if 2*n <= len(r.blocks) || strings.ContainsFunc(s.conditions[c].text, unicode.IsDigit) {
			isWild[s.conditions[c].attribute] = true
		}
	}
	names := map[string]bool{}
	spelled := maps.Clone(fields)
	for _, b := range r.blocks {
		for _, p := range b.subjects[permissions] {
			for _, c := range s.met[p] {
				if a := s.conditions[c].attribute; s.attributes[a].layout == layout && !isWild[a] {
					spelled[s.attributes[a].field] = s.conditions[c].text
				}
			}
			names[f.namePattern(r.join, layout, spelled)] = true
			if len(names) > mostSpelled || watch.Stop(lookUpSteps*len(s.met[p])) {
				return []string{f.namePattern(r.join, layout, fields)}
			}
		}
	}
	return slices.Sorted(maps.Keys(names))
}

// namePattern writes a layout with the parameters of a join, the given fields, and
// wildcards for the others.
func (w *World) namePattern(j *join, layout int32, fields map[int32]string) string {
	separators := append(strings.Split(w.layouts[layout].separators, ""), "")
	var name strings.Builder
	for field := int32(0); int(field) < len(separators); field++ {
		i := slices.IndexFunc(j.matches, func(m int32) bool {
			at := w.sources[w.matches[m].source].place
			return at.layout != given && at.first == field
		})
		text, isFixed := fields[field]
		switch {
		case i >= 0:
			at := w.sources[w.matches[j.matches[i]].source].place
			value := pattern.Placeholder(strconv.Itoa(i) + string(at.casing))
			name.WriteString(pattern.Literal(at.prefix) + value + pattern.Literal(at.suffix))
			field = at.last
		case isFixed:
			name.WriteString(pattern.Literal(text))
		case w.layouts[layout].byWords:
			name.WriteString(pattern.AnyWord)
		default:
			name.WriteString(pattern.AnyField)
		}
		name.WriteString(pattern.Literal(separators[field]))
	}
	return name.String()
}
