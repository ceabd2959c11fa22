package miner

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"example.com/rolemine/matrix"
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

// VerifyRules returns nil if c is well formed and each rule selects exactly
// the Users of its role. It considers everyone in directory and everyone whom
// c names; a user who is not in directory has no attributes. The error counts
// the people wrongly selected and wrongly missed, and names the first few.
func (c *Config) VerifyRules(directory matrix.Attributes) error {
	g, err := c.graph()
	if err != nil {
		return err
	}
	people := slices.AppendSeq(slices.Clone(g.UserNames), maps.Keys(directory))
	slices.Sort(people)
	people = slices.Compact(people)
	meeting := c.peopleByCondition(people, directory)

	var extra, missed faults
	for r, role := range c.Roles {
		if role.Rule == nil {
			continue
		}
		candidates := people
		for _, condition := range role.Rule.All {
			if len(meeting[condition]) < len(candidates) {
				candidates = meeting[condition]
			}
		}
		members := make(map[string]bool, len(role.Users))
		for _, u := range g.Roles[r].Members {
			user := g.UserNames[u]
			members[user] = true
			if !role.Rule.Selects(directory[user]) {
				missed.add("the rule of role %q does not select its member %q", role.Name, user)
			}
		}
		for _, user := range candidates {
			if !members[user] && role.Rule.Selects(directory[user]) {
				extra.add("the rule of role %q selects %q, who is not a member", role.Name, user)
			}
		}
	}
	if extra.count+missed.count == 0 {
		return nil
	}
	return fmt.Errorf("miner: rules and members differ (%d wrongly selected, %d missed): %s",
		extra.count, missed.count, describe(extra, missed))
}

// peopleByCondition lists who meets each condition that a rule of c uses.
func (c *Config) peopleByCondition(people []string, directory matrix.Attributes) map[Condition][]string {
	meeting := map[Condition][]string{}
	for _, role := range c.Roles {
		if role.Rule != nil {
			for _, condition := range role.Rule.All {
				meeting[condition] = nil
			}
		}
	}
	for _, user := range people {
		for attribute, values := range directory[user] {
			for _, value := range values {
				condition := Condition{attribute, value}
				if list, used := meeting[condition]; used && (len(list) == 0 || list[len(list)-1] != user) {
					meeting[condition] = append(list, user)
				}
			}
		}
	}
	return meeting
}
