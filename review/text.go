package review

import (
	"strings"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/miner"
)

func list(names []string) string { return phrase.Names(names, ", ") }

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
