package miner

import (
	"slices"
	"strings"
)

// A Rule describes the members of a role by their attributes. It is a
// conjunction, and the empty Rule means every user.
//
// A role's Users alone decides membership. A mined Rule is exact only over the
// users of the mined matrix; [Config.VerifyRules] checks it against others.
type Rule struct {
	All []Condition `json:"all,omitempty"`

	// Except and Also record the people on whom the conditions and the role are
	// known to differ. [Rule.Admits] and [Config.VerifyRules] take both into
	// account, and [Rule.Selects] and [Rule.String] neither.
	Except []string `json:"except,omitempty"` // people whom All selects, but who are not members
	Also   []string `json:"also,omitempty"`   // members whom All does not select
}

// A Condition holds for a user who has Value among their values of Attribute.
type Condition struct {
	Attribute string `json:"attribute"`
	Value     string `json:"value"`
}

// Selects reports whether a user with these attributes meets every condition.
// A nil Rule, that of an ordinary role, selects nobody.
func (r *Rule) Selects(attributes map[string][]string) bool {
	return r != nil && !slices.ContainsFunc(r.All, func(c Condition) bool {
		return !slices.Contains(attributes[c.Attribute], c.Value)
	})
}

// Admits reports whether the rule calls for the user to be a member: they are in
// Also, or it selects them and they are not in Except.
func (r *Rule) Admits(user string, attributes map[string][]string) bool {
	return r != nil && (slices.Contains(r.Also, user) || r.Selects(attributes) && !slices.Contains(r.Except, user))
}

// String gives the rule for people to read, as in "department=Sales & site=Oslo".
// The empty Rule is "everyone", and a nil one is "".
func (r *Rule) String() string {
	if r == nil {
		return ""
	}
	if len(r.All) == 0 {
		return "everyone"
	}
	terms := make([]string, len(r.All))
	for i, c := range r.All {
		terms[i] = c.Attribute + "=" + c.Value
	}
	return strings.Join(terms, " & ")
}
