// Package policies generates organisations whose access follows relational rules, such as
// "a nurse writes in the records of their own ward". They are in the style of the case
// studies of Xu and Stoller (Mining Attribute-Based Access Control Policies, 2015), with
// rules and data of their own. The rules are evaluated directly, by none of the code that
// is tested on them.
package policies

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"

	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// A Policy is users and resources with their attributes, and rules over them.
type Policy struct {
	users, resources matrix.Attributes
	rules            []rule
	rng              *rand.Rand
}

// A rule gives the actions to each user on each resource, if both meet their conditions
// and all relations hold.
type rule struct {
	who, what *miner.Rule
	actions   []string
	relations []relation
}

// A relation holds if the user has one of the resource's values, or all of them. The
// user's attribute "self" is their name.
type relation struct {
	user, resource string
	all            bool
}

// New returns an empty Policy.
func New(seed uint64) *Policy {
	return &Policy{users: matrix.Attributes{}, resources: matrix.Attributes{}, rng: rand.New(rand.NewPCG(seed, 1))}
}

// User adds a user with attributes such as "title=nurse skill=a skill=b".
func (p *Policy) User(name string, attributes ...string) { p.users[name] = parse(attributes) }

// Resource adds a resource likewise.
func (p *Policy) Resource(name string, attributes ...string) { p.resources[name] = parse(attributes) }

// Rule adds a rule. Each argument is a list of words. A relation is "ward=ward", or
// "skills>needs" for all values, with the user's attribute first.
func (p *Policy) Rule(who, what, actions, relations string) {
	r := rule{who: conditions(who), what: conditions(what), actions: strings.Fields(actions)}
	for word := range strings.FieldsSeq(relations) {
		at := strings.IndexAny(word, "=>")
		r.relations = append(r.relations, relation{word[:at], word[at+1:], word[at] == '>'})
	}
	p.rules = append(p.rules, r)
}

// Rules returns the number of rules.
func (p *Policy) Rules() int { return len(p.rules) }

func conditions(words string) *miner.Rule {
	r := &miner.Rule{}
	for word := range strings.FieldsSeq(words) {
		attribute, value, _ := strings.Cut(word, "=")
		r.All = append(r.All, miner.Condition{Attribute: attribute, Value: value})
	}
	return r
}

func parse(lists []string) map[string][]string {
	described := map[string][]string{}
	for _, c := range conditions(strings.Join(lists, " ")).All {
		if !slices.Contains(described[c.Attribute], c.Value) {
			described[c.Attribute] = append(described[c.Attribute], c.Value)
		}
	}
	return described
}

// A Form says what is known of the permissions.
type Form int

// A permission is named "resource:action", but in the form Opaque.
const (
	Described Form = iota // it has the attributes of its resource, and "action"
	Named                 // it has no attributes
	Opaque                // it has the attributes, and a number for a name
)

func (f Form) String() string { return [...]string{"described", "named", "opaque"}[f] }

// Data returns the access that the rules give. A share noise of the grants is missing, and
// as many are added at random.
func (p *Policy) Data(form Form, noise float64) (*matrix.UPA, *miner.TopDown) {
	td := &miner.TopDown{UserAttributes: p.users, PermissionAttributes: matrix.Attributes{}}
	names := map[string]string{}
	var clean matrix.Builder
	p.evaluate(func(user, resource, action string) {
		key := resource + ":" + action
		if names[key] == "" {
			names[key] = key
			if form == Opaque {
				names[key] = fmt.Sprintf("P%X", p.rng.Uint64()>>16)
			}
			if form != Named {
				td.PermissionAttributes[names[key]] = maps.Clone(p.resources[resource])
				td.PermissionAttributes[names[key]]["action"] = []string{action}
			}
		}
		clean.Add(user, names[key])
	})
	upa := clean.Build().WithUsers(slices.Collect(maps.Keys(p.users))...)
	if noise == 0 {
		return upa, td
	}
	users, permissions := upa.Users(), upa.Permissions()
	var noisy matrix.Builder
	for g := range upa.All() {
		if p.rng.Float64() < noise {
			g = matrix.Grant{User: users[p.rng.IntN(len(users))], Permission: permissions[p.rng.IntN(len(permissions))]}
		}
		noisy.Add(g.User, g.Permission)
	}
	return noisy.Build().WithUsers(users...), td
}

func (p *Policy) evaluate(grant func(user, resource, action string)) {
	users, resources := slices.Sorted(maps.Keys(p.users)), slices.Sorted(maps.Keys(p.resources))
	for _, r := range p.rules {
		byValue := map[string][]string{} // of the first relation, or "" with none
		for _, user := range users {
			switch {
			case !r.who.Selects(p.users[user]):
			case len(r.relations) == 0:
				byValue[""] = append(byValue[""], user)
			default:
				for _, value := range p.values(user, r.relations[0].user) {
					byValue[value] = append(byValue[value], user)
				}
			}
		}
		for _, resource := range resources {
			if !r.what.Selects(p.resources[resource]) {
				continue
			}
			candidates := slices.Clone(byValue[""])
			for _, first := range r.relations[:min(1, len(r.relations))] {
				for _, value := range p.resources[resource][first.resource] {
					candidates = append(candidates, byValue[value]...)
				}
			}
			for _, user := range candidates {
				if !slices.ContainsFunc(r.relations, func(rel relation) bool { return !p.holds(rel, user, resource) }) {
					for _, action := range r.actions {
						grant(user, resource, action)
					}
				}
			}
		}
	}
}

func (p *Policy) values(user, attribute string) []string {
	if attribute == "self" {
		return []string{user}
	}
	return p.users[user][attribute]
}

func (p *Policy) holds(r relation, user, resource string) bool {
	met, wanted := 0, p.resources[resource][r.resource]
	for _, value := range wanted {
		if slices.Contains(p.values(user, r.user), value) {
			met++
		}
	}
	return met > 0 && (!r.all || met == len(wanted))
}

// pick returns "attribute=value" for n draws from the values.
func (p *Policy) pick(attribute string, n int, values []string) string {
	words := make([]string, n)
	for i := range words {
		words[i] = attribute + "=" + values[p.rng.IntN(len(values))]
	}
	return strings.Join(words, " ")
}

// one returns one of the words.
func (p *Policy) one(words string) string {
	values := strings.Fields(words)
	return values[p.rng.IntN(len(values))]
}

func numbered(prefix string, n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = fmt.Sprint(prefix, i+1)
	}
	return names
}
