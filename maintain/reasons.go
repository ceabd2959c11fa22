package maintain

import (
	"fmt"
	"slices"
	"strings"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/maintain/internal/peers"
)

// This file words an Adviser's reasons. Their counts are exact, although a survey samples.

// A groupKey names the members of a role, or else one of the groups of a survey.
type groupKey struct {
	role  int32
	group int
}

func (c *consultation) advice(p int32, confidence float64) Advice {
	o := c.org
	advice := Advice{Permission: o.PermissionNames[p], Confidence: confidence}
	var role int32
	var clauses []string
	if sets.Has(c.given, p) {
		role = o.giver(c.roles, p)
		clauses = c.byRole(role, p)
	} else {
		role = c.nearestRole(p)
		clauses = slices.Concat(c.byPeers(p), c.byCompanions(p), c.byHistory(p))
		if old := o.giver(c.undue, p); old != noRole {
			clauses = append(clauses, phrase.Name(o.UserNames[c.user])+" is a member, but does not meet "+o.ruleOf(old))
		}
	}
	if role != noRole && !c.completesConflict(role) {
		advice.Role = o.Roles[role].Name
	}
	if sets.Has(o.Users[c.user].Withheld, p) {
		clauses = append(clauses, "it is recorded as withheld from "+phrase.Name(o.UserNames[c.user]))
	}
	advice.Reason = strings.Join(clauses, "; ")
	return advice
}

func (c *consultation) completesConflict(role int32) bool {
	if len(c.conflicts) == 0 {
		return false
	}
	return c.conflict(c.has, sets.Names(c.org.carrying.Set(role), c.org.PermissionNames)...) != nil
}

// nearestRole returns the ordinary role that carries p and the least else that the user
// lacks, if they hold at least half of the rest of it, and otherwise noRole.
func (c *consultation) nearestRole(p int32) int32 {
	const mostTried = 256 // keeps a permission that very many roles carry from taking long
	o := c.org
	held := sets.Minus(nil, o.held[c.user], []int32{p})
	nearest := int32(noRole)
	fewest := len(o.PermissionNames)
	tried := 0
	for r := range o.carrying.Holders(p) {
		tried++
		if tried > mostTried {
			break
		}
		rest := o.carrying.Size(r) - 1
		if o.rules[r] != nil || rest > 2*len(held) || sets.Has(o.Users[c.user].DeniedRoles, r) {
			continue
		}
		if lacking := rest - o.carrying.Common(r, held); 2*lacking <= rest && lacking < fewest {
			nearest = r
			fewest = lacking
		}
	}
	return nearest
}

func (c *consultation) census(key groupKey) *peers.Census {
	if c.censuses[key] == nil {
		var members []int32
		if key.role != noRole {
			members = c.org.Roles[key.role].Members
		} else {
			members = c.today.Members(c.survey.Groups[key.group])
		}
		c.censuses[key] = c.today.Census(members, c.user)
	}
	return c.censuses[key]
}

func (c *consultation) byRole(role, p int32) []string {
	o := c.org
	tie := " is in role " + o.roleText(role)
	if o.rules[role] != nil && o.isListed(c.user) {
		tie = " meets " + o.ruleOf(role)
	}
	census := c.census(groupKey{role: role})
	return []string{
		phrase.Name(o.UserNames[c.user]) + tie + ", which gives it",
		heldBy(census.Holding(p), census.People, "member", ""),
	}
}

// byPeers cites the group of the user in which the permission is commonest. If it is no commoner
// in any than among everyone, it cites their most telling group, and everyone.
func (c *consultation) byPeers(p int32) []string {
	signs := c.survey.Signs(p)
	best := signs.ByAttribute
	if signs.ByAccess.Best > best.Best && !c.isOfOldJob(p) {
		best = signs.ByAccess
	}
	if best.Best > signs.Base {
		return []string{c.byGroup(best.Group, p)}
	}
	holders, people := c.today.Others(c.user, p)
	isOther := func(g peers.Group) bool { return g.Conditions != nil || g.Permission != p }
	first := slices.IndexFunc(c.survey.Groups, isOther)
	if first < 0 || holders == 0 || holders == people || c.groupCensus(first).People == 0 {
		return []string{heldBy(holders, people, "user", "")}
	}
	return []string{c.byGroup(first, p) + ", and by " + phrase.Number(holders) + " of all " + phrase.Number(people)}
}

func (c *consultation) groupCensus(g int) *peers.Census {
	return c.census(groupKey{role: noRole, group: g})
}

func (c *consultation) byGroup(g int, p int32) string {
	group := c.survey.Groups[g]
	census := c.groupCensus(g)
	var who string
	switch {
	case len(group.Conditions) > 0:
		who = " with " + phrase.Label(c.org.directory.Rule(group.Conditions).String())
	case census.People == 1:
		who = " who holds " + phrase.Name(c.org.PermissionNames[group.Permission])
	default:
		who = " who hold " + phrase.Name(c.org.PermissionNames[group.Permission])
	}
	return heldBy(census.Holding(p), census.People, "user", who)
}

// byCompanions says what speaks against a permission that many of the user's peers may hold.
func (c *consultation) byCompanions(p int32) []string {
	held, lacked := c.survey.Companions(p)
	if held > 0 || lacked == 0 || len(c.org.held[c.user]) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("it usually comes with %s, which %s lacks",
		phrase.Name(c.org.PermissionNames[c.today.Closest(p)]), phrase.Name(c.org.UserNames[c.user]))}
}

// heldBy words a count, as in "held by 9 of the 10 other users with site=Oslo".
func heldBy(holders, people int, noun, who string) string {
	switch {
	case people == 0:
		return "there is no other " + noun + " to compare with"
	case people == 1 && holders == 1:
		return "held by the 1 other " + noun + who
	}
	return fmt.Sprintf("held by %s of the %s%s", phrase.Number(holders), phrase.Count(people, "other "+noun), who)
}

func (c *consultation) byHistory(p int32) []string {
	if c.models.change == nil {
		return nil
	}
	var clauses []string
	if n := c.today.recentGrants[p]; n > 0 {
		clauses = append(clauses, fmt.Sprintf("%s gained it in the last %s",
			phrase.Count(n, "user"), phrase.Count(c.today.horizonDays, "day")))
	}
	if c.today.lapsed(c.user, p) > 0 {
		clauses = append(clauses, phrase.Name(c.org.UserNames[c.user])+" held it before")
	}
	return clauses
}
