package draft

import (
	"cmp"
	"slices"
	"strings"

	"example.com/rolemine/miner"
)

// RuleCheck returns a function that reports whether a name may go with a rule, as
// [Config] decides it. It may not if it spells another rule, as "everyone" does, unless
// the current roles pair the two. The function serves one goroutine. td may be nil.
func RuleCheck(td *miner.TopDown) func(name string, rule *miner.Rule) bool {
	c := &ruleNames{td: cmp.Or(td, &miner.TopDown{}), current: map[string]*miner.Rule{}}
	for _, role := range cmp.Or(c.td.Current, &miner.Config{}).Roles {
		if role.Rule != nil {
			c.current[role.Name] = role.Rule
		}
	}
	return c.fits
}

type ruleNames struct {
	td         *miner.TopDown
	current    map[string]*miner.Rule // by the name of its role
	attributes map[string]bool        // those that a user or a current rule has; filled in on first use
}

func (c *ruleNames) fits(name string, rule *miner.Rule) bool {
	return rule == nil || slices.Equal(terms(c.current[name]), terms(rule)) || !c.contradicts(name, rule)
}

// contradicts reports whether a name reads as a rule, but not as the given one.
func (c *ruleNames) contradicts(name string, rule *miner.Rule) bool {
	own := canonical(rule).String()
	if name == own || withoutNumber(name) == own || isNamedFor(name, rule) {
		return false
	}
	if was := c.current[name]; isNamedFor(name, &miner.Rule{}) || was != nil && isNamedFor(name, was) {
		return true
	}
	name = withoutNumber(name)
	spelled := strings.Split(name, " & ")
	for _, term := range spelled {
		attribute, _, isCondition := strings.Cut(term, "=")
		if !isCondition || !c.isAttribute(attribute) {
			return false
		}
	}
	slices.Sort(spelled)
	return !slices.Equal(spelled, terms(rule))
}

// isNamedFor reports whether a name is the made-up one of a rule, or a longer form of it.
func isNamedFor(name string, rule *miner.Rule) bool {
	name = strings.ToLower(withoutNumber(name))
	worded := strings.ToLower(RuleName(rule))
	return name == worded || strings.HasPrefix(name, worded+": ")
}

// terms returns the conditions of a rule as they read in a name, sorted.
func terms(rule *miner.Rule) []string {
	return slices.Compact(slices.Sorted(strings.SplitSeq(rule.String(), " & ")))
}

// isAttribute tells "site=Oslo" from a name such as "CN=Admins".
func (c *ruleNames) isAttribute(name string) bool {
	if c.attributes != nil {
		return c.attributes[name]
	}
	c.attributes = map[string]bool{}
	for _, described := range c.td.UserAttributes {
		for attribute := range described {
			c.attributes[attribute] = true
		}
	}
	for _, rule := range c.current {
		for _, condition := range rule.All {
			c.attributes[condition.Attribute] = true
		}
	}
	return c.attributes[name]
}
