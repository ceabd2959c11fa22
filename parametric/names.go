package parametric

import (
	"slices"
	"strings"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/miner"
	"example.com/rolemine/parametric/internal/pattern"
	"example.com/rolemine/parametric/internal/relate"
)

// labelIn returns the word that stands before a parameter in the names of all patterns, as
// "course" does in "course/{0}", or "".
func labelIn(patterns []Pattern, parameter string) string {
	label := ""
	for _, p := range patterns {
		before, _, hasValue := strings.Cut(p.Name, "{"+parameter)
		before = strings.TrimRightFunc(before, pattern.EndsField)
		words := pattern.Words(before[strings.LastIndexFunc(before, pattern.EndsField)+1:])
		switch {
		case !hasValue:
		case len(words) != 1 || label != "" && label != words[0]:
			return ""
		default:
			label = words[0]
		}
	}
	return strings.ToLower(label)
}

// madeUpName says who may do what, as in "Nurses, ward {ward}: write record".
func (t Template) madeUpName() string {
	var who []string
	if len(t.Who) > 0 {
		who = append(who, pattern.Literal(draft.RuleName(&miner.Rule{All: t.Who})))
	}
	for _, p := range t.Parameters {
		label := p.Attribute
		if label == "" {
			label = p.Name
		}
		// A code is put after its attribute, which is worded as in the name of any rule.
		const code = "0"
		words := pattern.Literal(strings.TrimSuffix(worded(label, code), code))
		switch {
		case label == unnamed:
			words = ""
		case len(who) > 0 && !strings.HasSuffix(words, "="):
			words = strings.ToLower(words)
		}
		who = append(who, words+pattern.Placeholder(p.Name))
	}
	name := strings.Join(who, ", ")
	if what := t.summary(); what != "" {
		name += ": " + pattern.Literal(what)
	}
	return name
}

// summary names the things that the patterns are about, as in "grade/read gradebook".
func (t Template) summary() string {
	var (
		places []string // attributes, and the two parts of a name
		texts  = map[string][]string{}
		isTold = map[string]bool{}
	)
	add := func(place, text string) {
		isLabel := slices.ContainsFunc(t.Parameters, func(p Parameter) bool { return strings.EqualFold(p.Name, text) })
		if isLabel || text == "" || isTold[text] {
			return
		}
		isTold[text] = true
		if texts[place] == nil {
			places = append(places, place)
		}
		texts[place] = append(texts[place], text)
	}
	const mostPatterns = 50 // a name has room for far fewer
	for _, p := range t.Permissions[:min(len(t.Permissions), mostPatterns)] {
		action, thing := actionAndThing(p.Name)
		add("\x00action", action)
		add("\x00thing", thing)
		for _, c := range p.Attributes {
			if value, isText := pattern.Fill(c.Value, nil); isText {
				add(c.Attribute, wordValue(c.Attribute, value))
			}
		}
	}
	const mostPlaces, mostTexts = 3, 3 // more would not fit on a line
	var parts []string
	for _, place := range places[:min(len(places), mostPlaces)] {
		part := strings.Join(texts[place][:min(len(texts[place]), mostTexts)], "/")
		if len(texts[place]) > mostTexts {
			part += "/…"
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, " ")
}

// actionAndThing returns the words of the last field of a name pattern, and of the last
// before it that has any: "read" and "roster" for "course/{course}/roster:read".
func actionAndThing(name string) (action, thing string) {
	literal := func(text string) string { return text }
	fields := strings.FieldsFunc(pattern.Replace(name, literal, func(string) string { return " " }), pattern.EndsField)
	for i, field := range fields {
		switch words := strings.Join(strings.FieldsFunc(field, pattern.EndsWord), " "); {
		case i > 0 && i == len(fields)-1:
			action = words
		case words != "":
			thing = words
		}
	}
	return action, thing
}

// wordValue returns the value, or for one that means nothing alone "not secret" or "level 3".
func wordValue(attribute, value string) string {
	isNumber := strings.Trim(value, "0123456789") == ""
	if isNumber || relate.IsFlag(value) {
		return strings.ToLower(worded(attribute, value))
	}
	return value
}

// worded returns a condition as the name of a role has it.
func worded(attribute, value string) string {
	return draft.RuleName(&miner.Rule{All: []miner.Condition{{Attribute: attribute, Value: value}}})
}
