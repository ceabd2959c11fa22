package review

import (
	"strings"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/miner"
)

func list(names []string) string { return phrase.Names(names, ", ") }

// enumerate joins the first few of a total, as in "a, b and 3 other roles".
func enumerate(first []string, total int, other string) string {
	if total > len(first) {
		return strings.Join(first, ", ") + " and " + phrase.Count(total-len(first), other)
	}
	last := len(first) - 1
	if last == 0 {
		return first[0]
	}
	return strings.Join(first[:last], ", ") + " and " + first[last]
}

// ruleText is Rule.String with awkward names quoted.
func ruleText(rule *miner.Rule) string {
	if rule == nil {
		return "none"
	}
	if len(rule.All) == 0 {
		return rule.String()
	}
	terms := make([]string, len(rule.All))
	for i, c := range rule.All {
		terms[i] = phrase.Name(c.Attribute) + "=" + phrase.Name(c.Value)
	}
	return strings.Join(terms, " & ")
}

func labelText(key, value string) string { return phrase.Name(key) + "=" + phrase.Name(value) }
