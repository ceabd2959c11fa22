package parametric

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/parametric/internal/pattern"
)

// A Template is a family of roles that differ only in the value of a parameter, or of
// two. It is plain data, and can be stored with encoding/json or written by hand.
//
// In its Name and its patterns, "{course}" stands for the value of the parameter of that
// name, and "{{" for a brace.
type Template struct {
	Name   string     `json:"name"`             // such as "{repo}-admins"
	Roles  []string   `json:"roles,omitempty"`  // its instances in the Config, sorted
	Values [][]string `json:"values,omitempty"` // for each of Roles, as Instantiate takes them

	Parameters  []Parameter       `json:"parameters"`
	Who         []miner.Condition `json:"who,omitempty"` // what members must meet beside the parameters
	Permissions []Pattern         `json:"permissions"`   // an instance carries all that match one of them

	Near []NearFit `json:"near,omitempty"` // by role; only Find lists them
}

// A Parameter is what varies between the instances of a template. Attribute and Self bind
// it to the members. With neither, members are assigned by hand.
type Parameter struct {
	Name      string `json:"name"`
	Attribute string `json:"attribute,omitempty"` // members have the value among those of this attribute
	Self      bool   `json:"self,omitempty"`      // the value is the name of the only member

	// Set makes the value a set, such as the skills that a task needs. A permission has
	// just these values, and a member has at least these. Only the last parameter can be one.
	Set bool `json:"set,omitempty"`
}

// A Pattern describes permissions by their name, their attributes or both.
type Pattern struct {
	// Name is such as "ward/{ward}/record/{*}:write". The wildcard "{*}" stands for text
	// without any of : / | \ , ; and "{?}" for letters and digits. With Attributes, an
	// empty Name is any name. "{ward:lower}" and "{ward:upper}" are the value in that case.
	Name string `json:"name,omitempty"`

	// Attributes must all hold. A Value is text, or a parameter such as "{ward}".
	Attributes []miner.Condition `json:"attributes,omitempty"`
}

// A NearFit is a role that would be an instance of a template, but for a few permissions.
type NearFit struct {
	Role    string   `json:"role"`
	Value   string   `json:"value"`
	Missing []string `json:"missing,omitempty"` // what the instance would carry, and the role does not
	Extra   []string `json:"extra,omitempty"`   // the reverse
}

// String gives the pattern for people to read, as in "course={course} & type=gradebook".
func (p Pattern) String() string {
	if len(p.Attributes) == 0 {
		return p.Name
	}
	conditions := (&miner.Rule{All: p.Attributes}).String()
	if p.Name == "" {
		return conditions
	}
	return p.Name + " with " + conditions
}

// Members says who is in an instance, for people to read, as in "position=nurse &
// ward={ward}" or "the user {owner}". It is "" if members are assigned by hand.
func (t Template) Members() string {
	if !t.isBound() {
		return ""
	}
	var terms []string
	for _, c := range t.Who {
		terms = append(terms, c.Attribute+"="+c.Value)
	}
	for _, p := range t.Parameters {
		value := pattern.Placeholder(p.Name)
		switch {
		case p.Self:
			terms = slices.Insert(terms, 0, "the user "+value)
		case p.Set:
			terms = append(terms, p.Attribute+" has all of "+value)
		default:
			terms = append(terms, p.Attribute+"="+value)
		}
	}
	return strings.Join(terms, " & ")
}

func (t Template) isBound() bool {
	isFree := func(p Parameter) bool { return !p.Self && p.Attribute == "" }
	return len(t.Parameters) > 0 && !slices.ContainsFunc(t.Parameters, isFree)
}

// Instantiate returns the role for one value of each parameter, such as a course that is
// new this term. A last parameter that is a Set takes all the remaining values.
//
// A pattern that spells a whole name gives that permission, even if nobody holds it yet.
// Any other selects among the permissions of upa and td.PermissionAttributes, and it is
// an error if the role would carry nothing. The members are those of td.UserAttributes
// whom the binding selects, and the role has a Rule if it is bound to attributes alone.
// upa and td may be nil.
//
// The role is a proposal: to put it in a Config gives its members access.
func (t Template) Instantiate(
	ctx context.Context, upa *matrix.UPA, td *miner.TopDown, values ...string,
) (miner.Role, error) {
	if td == nil {
		td = &miner.TopDown{}
	}
	role, err := t.instantiate(poll.New(ctx), upa, td, values)
	switch {
	case ctx.Err() != nil:
		return miner.Role{}, ctx.Err()
	case err != nil:
		return miner.Role{}, fmt.Errorf("parametric: template %q: %w", t.Name, err)
	}
	return role, nil
}

func (t Template) instantiate(
	watch *poll.Poll, upa *matrix.UPA, td *miner.TopDown, values []string,
) (miner.Role, error) {
	if err := t.check(values); err != nil {
		return miner.Role{}, err
	}
	a := t.assign(values)
	role := miner.Role{Name: a.fill(t.Name), Rule: t.rule(a)}
	known := slices.Collect(maps.Keys(td.PermissionAttributes))
	if upa != nil {
		known = append(known, upa.Permissions()...)
	}
	for _, p := range t.Permissions {
		selected, err := a.selectPermissions(watch, p, known, td.PermissionAttributes)
		if err != nil {
			return role, err
		}
		role.Permissions = append(role.Permissions, selected...)
	}
	if len(role.Permissions) == 0 {
		return role, fmt.Errorf("no known permission matches it for %q: describe the new ones in "+
			"TopDown.PermissionAttributes", values)
	}
	role.Permissions = slices.Compact(slices.Sorted(slices.Values(role.Permissions)))
	role.Users = t.members(watch, a, td.UserAttributes)
	return role, nil
}

// check returns nil if the template is well formed and the values suit it.
func (t Template) check(values []string) error {
	var names []string
	for i, p := range t.Parameters {
		if p.Set && (p.Self || i < len(t.Parameters)-1) {
			return fmt.Errorf("parameter %q is a Set, and so must be the last and not Self", p.Name)
		}
		names = append(names, p.Name)
	}
	switch n := len(names); {
	case n == 0:
		return errors.New("it has no parameter")
	case len(values) < n || len(values) > n && !t.Parameters[n-1].Set:
		return fmt.Errorf("it needs a value for each of %q, and got %q", names, values)
	case slices.Contains(values, ""):
		return errors.New("a value is empty")
	}
	return nil
}

// An assignment gives each parameter its value.
type assignment struct {
	text   map[string]string   // as it stands in a name
	values map[string][]string // sorted; several only for a Set
	set    string              // the placeholder of the Set, if there is one
}

func (t Template) assign(values []string) assignment {
	a := assignment{text: map[string]string{}, values: map[string][]string{}}
	for i, p := range t.Parameters {
		own := values[i : i+1]
		if p.Set {
			own = slices.Compact(slices.Sorted(slices.Values(values[i:])))
			a.set = pattern.Placeholder(p.Name)
		}
		a.text[p.Name] = strings.Join(own, "+")
		a.values[p.Name] = own
	}
	return a
}

func (a assignment) fill(p string) string {
	name, _ := pattern.Fill(p, a.text)
	return name
}

// conditions returns what the members of an instance must meet, but for their name.
func (t Template) conditions(a assignment) *miner.Rule {
	rule := &miner.Rule{All: slices.Clone(t.Who)}
	for _, p := range t.Parameters {
		if p.Self {
			continue
		}
		for _, value := range a.values[p.Name] {
			rule.All = append(rule.All, miner.Condition{Attribute: p.Attribute, Value: value})
		}
	}
	slices.SortFunc(rule.All, compareConditions)
	rule.All = slices.Compact(rule.All)
	return rule
}

// rule returns the rule of an instance, or nil if no rule can describe its members.
func (t Template) rule(a assignment) *miner.Rule {
	if !t.isBound() || slices.ContainsFunc(t.Parameters, func(p Parameter) bool { return p.Self }) {
		return nil
	}
	return t.conditions(a)
}

func (t Template) members(watch *poll.Poll, a assignment, users matrix.Attributes) []string {
	if !t.isBound() {
		return nil
	}
	candidates := slices.Collect(maps.Keys(users))
	if i := slices.IndexFunc(t.Parameters, func(p Parameter) bool { return p.Self }); i >= 0 {
		candidates = a.values[t.Parameters[i].Name]
	}
	rule := t.conditions(a)
	var members []string
	for _, user := range candidates {
		if !watch.Stop(lookUpSteps) && rule.Selects(users[user]) {
			members = append(members, user)
		}
	}
	slices.Sort(members)
	return members
}

// lookUpSteps is the work of matching one name or its attributes, for a poll.
const lookUpSteps = 50

func (a assignment) selectPermissions(
	watch *poll.Poll, p Pattern, known []string, attributes matrix.Attributes,
) ([]string, error) {
	if name, isWhole := pattern.Fill(p.Name, a.text); isWhole && len(p.Attributes) == 0 {
		return []string{name}, nil
	}
	matcher, err := pattern.Matcher(p.Name, a.text)
	if err != nil {
		return nil, fmt.Errorf("pattern %q: %w", p.Name, err)
	}
	if matcher.NumSubexp() > 0 {
		return nil, fmt.Errorf("pattern %q has a parameter that the template lacks", p.Name)
	}
	var selected []string
	for _, name := range known {
		if !watch.Stop(lookUpSteps) && a.meets(attributes[name], p.Attributes) &&
			(p.Name == "" || matcher.MatchString(name)) {
			selected = append(selected, name)
		}
	}
	return selected, nil
}

func (a assignment) meets(described map[string][]string, conditions []miner.Condition) bool {
	return !slices.ContainsFunc(conditions, func(c miner.Condition) bool {
		has := described[c.Attribute]
		if a.set != "" && c.Value == a.set {
			return !slices.Equal(slices.Compact(slices.Sorted(slices.Values(has))), a.values[a.set[1:len(a.set)-1]])
		}
		return !slices.Contains(has, a.fill(c.Value))
	})
}

func compareConditions(a, b miner.Condition) int {
	if a.Attribute != b.Attribute {
		return strings.Compare(a.Attribute, b.Attribute)
	}
	return strings.Compare(a.Value, b.Value)
}

// parameterName returns a name that can stand between braces.
func parameterName(text string) string {
	name := strings.Join(strings.FieldsFunc(text, pattern.EndsWord), "_")
	if name == "" {
		return unnamed
	}
	return name
}

// unnamed is the parameter of which nothing tells what it is.
const unnamed = "name"

// finish sorts the instances of each template, and the templates by their number, and
// gives a number to each that has the name of an earlier one.
func finish(templates []Template) {
	for i, t := range templates {
		valuesOf := make(map[string][]string, len(t.Roles))
		for r, role := range t.Roles {
			valuesOf[role] = t.Values[r]
		}
		slices.Sort(t.Roles)
		for r, role := range t.Roles {
			templates[i].Values[r] = valuesOf[role]
		}
	}
	slices.SortStableFunc(templates, func(a, b Template) int {
		if len(a.Roles) != len(b.Roles) {
			return len(b.Roles) - len(a.Roles)
		}
		return strings.Compare(a.Name, b.Name)
	})
	taken := freeNames{}
	for i, t := range templates {
		templates[i].Name = taken.claim(t.Name)
	}
}

// freeNames hands out unique names. It maps each that is taken to the last number tried
// after it.
type freeNames map[string]int

func (f freeNames) claim(wanted string) string {
	name := wanted
	for f[name] > 0 {
		f[wanted]++
		name = fmt.Sprintf("%s (%d)", wanted, f[wanted])
	}
	f[name] = 1
	return name
}
