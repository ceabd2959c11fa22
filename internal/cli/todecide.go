package cli

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"example.com/rolemine/business"
	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/miner"
)

// correctAttributes ends the title of a decision that wrong attributes may have caused.
const correctAttributes = "or correct the attributes"

// A decision is one kind of thing that a person should look at.
type decision struct {
	count   int
	noun    string // for the count
	meaning string
	title   string
	entries []string
}

// decisionsOf returns the kinds of decision of which there are any, the gravest first.
func decisionsOf(p *page, c *miner.Config, evidence *business.Evidence) []decision {
	all := []decision{
		leftovers(p, evidence), strays(p, evidence), gaps(p, evidence), outsiders(p, c, evidence), leftOut(p, c),
		candidates(evidence),
	}
	all = slices.DeleteFunc(all, func(d decision) bool { return d.count == 0 })
	return append([]decision(nil), all...)
}

// oddities returns the exceptions of one kind, grouped by user and role.
func oddities(evidence *business.Evidence, kind business.Kind) (count int, groups [][]business.Oddity) {
	isOther := func(o business.Oddity) bool { return o.Kind != kind }
	ofKind := slices.DeleteFunc(slices.Clone(evidence.Exceptions), isOther)
	return len(ofKind), groupBy(ofKind, func(o business.Oddity) [2]string { return [2]string{o.User, o.Role} })
}

func permissionsOf(group []business.Oddity) []string {
	return collect(group, func(o business.Oddity) string { return o.Permission })
}

func leftovers(p *page, evidence *business.Evidence) decision {
	d := decision{
		noun: "leftover", meaning: "access that looks kept from another job",
		title: "Leftovers: take them away, " + correctAttributes,
	}
	roles := map[string][]string{}
	for _, s := range evidence.Roles {
		for _, user := range s.Leftovers {
			roles[user] = append(roles[user], s.Role)
		}
	}
	for _, user := range slices.Sorted(maps.Keys(roles)) {
		d.entries = append(d.entries, phrase.Name(user)+" is still in "+p.quoted(roles[user]))
	}
	_, groups := oddities(evidence, business.Leftover)
	for _, group := range groups {
		d.entries = append(d.entries, fmt.Sprintf("%s holds a part of %s: %s",
			phrase.Name(group[0].User), phrase.Name(group[0].Role), p.names(permissionsOf(group))))
	}
	d.count = len(d.entries)
	return d
}

func strays(p *page, evidence *business.Evidence) decision {
	d := decision{
		noun: "stray", meaning: "direct grants that no role explains",
		title: "Strays, the rarest first: keep them as direct grants, or revoke them",
	}
	var groups [][]business.Oddity
	d.count, groups = oddities(evidence, business.Stray)
	// What few hold directly comes first, since it is the likelier mistake.
	holders := map[string]int{}
	for _, o := range slices.Concat(groups...) {
		holders[o.Permission]++
	}
	rarer := func(a, b business.Oddity) int { return cmp.Compare(holders[a.Permission], holders[b.Permission]) }
	for _, group := range groups {
		slices.SortStableFunc(group, rarer)
	}
	slices.SortStableFunc(groups, func(a, b []business.Oddity) int { return rarer(a[0], b[0]) })
	for _, group := range groups {
		d.entries = append(d.entries, phrase.Name(group[0].User)+" holds "+p.names(permissionsOf(group)))
	}
	return d
}

func gaps(p *page, evidence *business.Evidence) decision {
	d := decision{
		noun: "gap", meaning: "permissions of a role that a member lacks",
		title: "Gaps: grant them, or keep them as denials",
	}
	var groups [][]business.Oddity
	d.count, groups = oddities(evidence, business.Gap)
	for _, group := range groups {
		d.entries = append(d.entries, fmt.Sprintf("%s is in %s, and lacks %s",
			phrase.Name(group[0].User), phrase.Name(group[0].Role), p.names(permissionsOf(group))))
	}
	return d
}

// outsiders are the members against a rule who do not seem to have moved.
func outsiders(p *page, c *miner.Config, evidence *business.Evidence) decision {
	d := decision{
		noun: "extra member", meaning: "people in a role whose rule they do not meet",
		title: "Extra members: keep them, take them out, " + correctAttributes,
	}
	roles := map[string][]string{}
	for r, role := range c.Roles {
		if role.Rule == nil {
			continue
		}
		for _, user := range role.Rule.Also {
			if _, moved := slices.BinarySearch(evidence.Roles[r].Leftovers, user); !moved {
				roles[user] = append(roles[user], role.Name)
			}
		}
	}
	for _, user := range slices.Sorted(maps.Keys(roles)) {
		d.entries = append(d.entries, phrase.Name(user)+" is in "+p.quoted(roles[user]))
	}
	d.count = len(d.entries)
	return d
}

func leftOut(p *page, c *miner.Config) decision {
	d := decision{
		noun: "omission", meaning: "people who meet a rule, but lack its role",
		title: "Omissions: give them the role, " + correctAttributes,
	}
	roles := map[string][]string{}
	for _, role := range c.Roles {
		if role.Rule != nil {
			for _, user := range role.Rule.Except {
				roles[user] = append(roles[user], role.Name)
			}
		}
	}
	for _, user := range slices.Sorted(maps.Keys(roles)) {
		d.entries = append(d.entries, phrase.Name(user)+" is left out of "+p.quoted(roles[user]))
	}
	d.count = len(d.entries)
	return d
}

func candidates(evidence *business.Evidence) decision {
	return decision{
		count: len(evidence.Candidates), noun: "candidate", meaning: "near misses that did not become roles",
		title:   "Candidates: make them roles, or leave them",
		entries: collect(evidence.Candidates, business.Candidate.String),
	}
}
