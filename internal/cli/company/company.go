// Package company makes the built-in input of the command: a fictional maker of
// bicycles with a few hundred staff, the same on every call.
package company

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// A company is the built-in input under construction.
type company struct {
	random *rand.Rand
	names  []string // not yet given to anyone
	grants matrix.Builder
	td     miner.TopDown
	erred  map[int]bool // the mistakes that have been made
}

// AsFound returns the company before anyone mined it. Its current roles are of
// the usual kind: one for each position, each repeating what the others have, and
// direct grants for all the rest.
func AsFound() (*matrix.UPA, *miner.TopDown) {
	c := company{random: rand.New(rand.NewPCG(1, 2)), erred: map[int]bool{}, td: miner.TopDown{
		UserAttributes: matrix.Attributes{}, Usage: matrix.Usage{}, Current: &miner.Config{},
	}}
	for given := range strings.FieldsSeq(givenNames) {
		for family := range strings.FieldsSeq(familyNames) {
			c.names = append(c.names, given+"."+family)
		}
	}
	c.random.Shuffle(len(c.names), func(i, j int) { c.names[i], c.names[j] = c.names[j], c.names[i] })

	for _, department := range departments {
		for _, p := range department.positions {
			role := miner.Role{
				Name:        strings.ToUpper(strings.ReplaceAll(department.name+" "+p.title, " ", "_")),
				Permissions: words(everyoneHolds, department.holds, p.holds),
			}
			for range p.headcount {
				c.hire(department.name, p.title, &role)
			}
			slices.Sort(role.Users)
			c.td.Current.Roles = append(c.td.Current.Roles, role)
		}
	}
	return c.grants.Build(), &c.td
}

// hire adds one person, with their attributes, access and usage.
func (c *company) hire(department, title string, role *miner.Role) {
	user := c.names[0]
	c.names = c.names[1:]
	attributes, besides := c.place(title)
	attributes["department"], attributes["title"] = []string{department}, []string{title}
	c.td.UserAttributes[user] = attributes

	held := words(append(besides, role.Permissions...)...)
	extra, lacks := c.mistake(title)
	held = slices.DeleteFunc(held, func(permission string) bool { return permission == lacks })
	c.td.Usage[user] = c.use(held)
	held = append(held, strings.Fields(extra)...)
	c.grants.Add(user, held...)

	// Whoever lacks a part of their position's role was never put in it.
	if lacks == "" {
		role.Users = append(role.Users, user)
	}
	for _, permission := range held {
		if lacks != "" || !slices.Contains(role.Permissions, permission) {
			direct := miner.Exception{User: user, Permission: permission}
			c.td.Current.Exceptions = append(c.td.Current.Exceptions, direct)
		}
	}
}

// place draws a person's site, employment and projects, and returns the access
// that comes with them.
func (c *company) place(title string) (attributes map[string][]string, holds []string) {
	attributes = map[string][]string{"employment": {"Employee"}}
	switch {
	case title == "Manager":
		holds = append(holds, employeesHold, managersHold)
	case c.random.Float64() < 0.1:
		attributes["employment"] = []string{"Contractor"}
	default:
		holds = append(holds, employeesHold)
	}
	site := 0
	for draw := c.random.Float64(); site < len(sites)-1 && draw > sites[site].share; site++ {
		draw -= sites[site].share
	}
	attributes["site"], holds = []string{sites[site].name}, append(holds, sites[site].holds)
	for _, project := range projects {
		if c.random.Float64() < project.share {
			holds = append(holds, project.holds)
		}
	}
	return attributes, holds
}

// mistake returns the next one that is still to befall someone with the title.
func (c *company) mistake(title string) (extra, lacks string) {
	for i, m := range Mistakes {
		if m.Title == title && !c.erred[i] {
			c.erred[i] = true
			return m.Extra, m.Lacks
		}
	}
	return "", ""
}

// use draws a quarter's log. Each person works with each application as much as
// they like, but within it everyone uses the permissions in the same proportions.
func (c *company) use(held []string) map[string]float64 {
	counts, volumes := map[string]float64{}, map[string]float64{}
	for _, permission := range held {
		application, entitlement, _ := strings.Cut(permission, ":")
		if volumes[application] == 0 {
			volumes[application] = 5 + 40*c.random.Float64()
		}
		mean := volumes[application] * float64(1+len(entitlement)%4)
		counts[permission] = max(1, math.Round(mean+math.Sqrt(mean)*c.random.NormFloat64()))
		if slices.Contains(strings.Fields(neverUsed), permission) {
			counts[permission] = 0
		}
	}
	return counts
}

// words returns the distinct words of the lists, sorted.
func words(lists ...string) []string {
	all := strings.Fields(strings.Join(lists, " "))
	slices.Sort(all)
	return slices.Compact(all)
}
