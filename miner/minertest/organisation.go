package minertest

import (
	"math"
	"math/rand/v2"

	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// The attributes that decide access in a Company, in the order of their names.
const (
	department = iota
	project
	site
	title
	deciding // their number
)

type attribute struct {
	name   string
	values []string
}

// A trait is one value of a deciding attribute.
type trait struct{ attribute, value int }

var anyone = trait{attribute: -1}

// A selector is a rule of up to two traits, padded with anyone.
type selector [2]trait

// A person lists their traits: the department first.
type person []trait

// An organisation is the attributes and the rules of a Company.
type organisation struct {
	attributes [deciding]attribute
	selectors  []selector // by role
	roleOf     map[selector]int32
}

// newOrganisation sizes the attributes so that about half of the pairs of a
// department with a site or title are needed to make up the number of roles.
func newOrganisation(roles int, random *rand.Rand) *organisation {
	o := &organisation{roleOf: map[selector]int32{}, selectors: []selector{{anyone, anyone}}}
	root := math.Sqrt(float64(roles))
	kinds := [deciding]struct {
		name   string
		values float64
	}{
		department: {"department", root},
		project:    {"project", float64(roles) / 5},
		site:       {"site", 0.4 * root},
		title:      {"title", 0.7 * root},
	}
	for a, kind := range kinds {
		o.attributes[a] = attribute{kind.name, numbered(kind.name[:1], max(2, int(math.Round(kind.values))))}
		for v := range o.attributes[a].values {
			o.selectors = append(o.selectors, selector{{a, v}, anyone})
		}
	}
	var pairs []selector
	for d := range o.attributes[department].values {
		for _, a := range []int{site, title} {
			for v := range o.attributes[a].values {
				pairs = append(pairs, selector{{department, d}, {a, v}})
			}
		}
	}
	random.Shuffle(len(pairs), func(i, j int) { pairs[i], pairs[j] = pairs[j], pairs[i] })
	o.selectors = append(o.selectors, pairs...)[:roles]
	for r, s := range o.selectors {
		o.roleOf[s] = int32(r)
	}
	return o
}

// dealPermissions deals permissions to the roles, so that the average user gets about
// the given number.
func (o *organisation) dealPermissions(grantsPerUser float64, permissions *deck, random *rand.Rand) [][]int32 {
	expected := 0.0
	for _, s := range o.selectors {
		expected += s.relativeSize() * o.share(s)
	}
	carried := make([][]int32, len(o.selectors))
	for r, s := range o.selectors {
		const least, spread = 0.6, 0.8 // a role's size varies by 40% either way
		size := s.relativeSize() * grantsPerUser / expected * (least + spread*random.Float64())
		for range max(2, int(math.Round(size))) {
			carried[r] = append(carried[r], permissions.deal(random))
		}
		carried[r] = sets.Of(carried[r])
	}
	return carried
}

// relativeSize makes a department explain the most, and a project the next most.
func (s selector) relativeSize() float64 {
	switch s[0].attribute {
	case department:
		return 7
	case project:
		return 5
	}
	return 2.5
}

// share returns the expected fraction of users whom s selects.
func (o *organisation) share(s selector) float64 {
	share := 1.0
	for _, t := range s {
		if t != anyone {
			share /= float64(len(o.attributes[t.attribute].values))
		}
	}
	return share
}

func (o *organisation) rule(role int) *miner.Rule {
	var rule miner.Rule
	for _, t := range o.selectors[role] {
		if t != anyone {
			a := o.attributes[t.attribute]
			rule.All = append(rule.All, miner.Condition{Attribute: a.name, Value: a.values[t.value]})
		}
	}
	return &rule
}

// drawPerson draws a person, who has one project on average.
func (o *organisation) drawPerson(random *rand.Rand) person {
	draw := func(a int) trait { return trait{a, random.IntN(len(o.attributes[a].values))} }
	p := person{draw(department), draw(site), draw(title)}
	for range random.IntN(3) {
		if t := draw(project); t != p[len(p)-1] {
			p = append(p, t)
		}
	}
	return p
}

// rolesOf appends the roles whose rules select p.
func (o *organisation) rolesOf(roles []int32, p person) []int32 {
	roles = append(roles, o.roleOf[selector{anyone, anyone}])
	for _, t := range p {
		for _, s := range []selector{{t, anyone}, {p[0], t}} {
			if r, ok := o.roleOf[s]; ok {
				roles = append(roles, r)
			}
		}
	}
	return roles
}

// describe returns the attributes of p, with a random value of each irrelevant one.
func (o *organisation) describe(p person, irrelevant []attribute, random *rand.Rand) map[string][]string {
	described := make(map[string][]string, deciding+len(irrelevant))
	for _, t := range p {
		a := o.attributes[t.attribute]
		described[a.name] = append(described[a.name], a.values[t.value])
	}
	for _, a := range irrelevant {
		described[a.name] = []string{a.values[random.IntN(len(a.values))]}
	}
	return described
}

// irrelevantAttributes returns n attributes of 2 to 256 values.
func irrelevantAttributes(n int) []attribute {
	attributes := make([]attribute, n)
	for i, name := range numbered("extra", n) {
		attributes[i] = attribute{name, numbered("v", 2<<(i%8))}
	}
	return attributes
}
