package cli

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"example.com/rolemine/business"
	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// rolesShown is how many roles rolemine lists unless -top says otherwise. They
// are the result, so they may take more than a screen.
const rolesShown = 50

// writeFound is the summary for business.Miner: what was found and what needs a
// decision, and then the details of both.
func (j *job) writeFound(ctx context.Context, p *page, r *result) error {
	evidence, err := j.newBusiness().Examine(ctx, j.upa, j.known(), r.Config)
	if err != nil {
		return j.advise(err)
	}
	j.writeTitle(p, "Roles")
	j.writeHeadline(p, r)

	decisions := decisionsOf(p, r.Config, evidence)
	if decisions != nil {
		p.section("To decide; the lists follow the roles")
		var rows [][]string
		for _, d := range decisions {
			rows = append(rows, []string{phrase.Count(d.count, d.noun), d.meaning})
		}
		p.table("ll", rows)
	}
	writeTemplates(p, r.templates)
	j.writeRoleList(p, r, evidence)
	for _, d := range decisions {
		if j.td.UserAttributes == nil {
			d.title = strings.Replace(d.title, correctAttributes, "or leave it as it is", 1)
		}
		p.items(d.title, d.entries)
	}
	writeConflicted(p, r)
	return nil
}

// writeHeadline says how many roles were found, and that they were verified.
func (j *job) writeHeadline(p *page, r *result) {
	approved := j.approvedNames()
	found, ruled := 0, 0
	for _, role := range r.Roles {
		if !approved[role.Name] {
			found++
			if role.Rule != nil && j.td.UserAttributes != nil { // without them, only "everyone" can be one
				ruled++
			}
		}
	}
	headline := "Found " + phrase.Count(found, "role")
	switch {
	case j.decisions != nil:
		j.writeDecided(p)
		headline = "Found " + phrase.Count(found, "role") + " beside the accepted ones"
	case len(approved) > 0:
		headline = fmt.Sprintf("Kept the %s as approved; -afresh mines without them. Found %s",
			phrase.Count(len(approved), "current role"), phrase.Count(found, "new role"))
	}
	if ruled > 0 {
		headline += fmt.Sprintf(", %s with a rule", phrase.Number(ruled))
	}
	headline += "."
	if j.td.UserAttributes == nil && j.keepsApproved() && found > 0 {
		headline += " With -attributes they get rules, and better names."
	}
	p.paragraph("%s", headline)
	if j.miner == "parametric" {
		p.paragraph("%s", templatesFound(r.templates, len(r.Roles), "role"))
	}
	if c := j.td.Current; c != nil && len(approved) == 0 {
		p.paragraph("That leaves %s, where the %s %s %s.", phrase.Count(len(r.Exceptions), "exception"),
			phrase.Count(len(c.Roles), "current role"), agree(len(c.Roles), "leaves", "leave"),
			phrase.Number(len(c.Exceptions)))
	}
	j.writeVerified(p, r)
}

// approvedNames returns the current roles that the miner had to keep.
func (j *job) approvedNames() map[string]bool {
	names := map[string]bool{}
	if c := j.known().Current; c != nil && j.keepsApproved() {
		for _, role := range c.Roles {
			names[role.Name] = true
		}
	}
	return names
}

// writeRoleList gives each new role with its evidence, unless a template stands for it.
func (j *job) writeRoleList(p *page, r *result, evidence *business.Evidence) {
	approved, instances := j.approvedNames(), instancesOf(r.templates)
	roles := slices.DeleteFunc(slices.Clone(r.Roles), func(role miner.Role) bool {
		return approved[role.Name] || instances[role.Name]
	})
	if len(roles) == 0 {
		return
	}
	supports := map[string]business.Support{}
	for _, s := range evidence.Roles {
		supports[s.Role] = s
	}
	shown := p.shown(len(roles))
	if !j.given["top"] {
		shown = min(len(roles), rolesShown)
	}
	switch {
	case len(instances) > 0:
		p.section("Other roles, largest first")
	case len(approved) > 0:
		p.section("New roles, largest first")
	default:
		p.section("Roles, largest first")
	}
	for _, role := range roles[:shown] {
		s := supports[role.Name]
		p.entry(phrase.Label(role.Name)+" ("+membership(role, s)+")", j.carried(p, role)...)
	}
	if rest := len(roles) - shown; rest > 0 {
		p.line("  and %s more; -top 0 lists all", phrase.Number(rest))
	}
}

// membership says on whom a role rests, and how well its rule fits them.
func membership(role miner.Role, s business.Support) string {
	facts := []string{phrase.Count(s.Members, "member")}
	switch rule := role.Rule; {
	case rule == nil:
	case len(rule.All) == 0 && len(rule.Except) > 0:
		facts = append(facts, "all but "+phrase.Count(len(rule.Except), "user"))
	case len(rule.All) == 0:
	case len(rule.Except)+len(rule.Also) > 0:
		facts = append(facts, phrase.Label(rule.String())+" fits "+phrase.Percent(s.Fit))
	default:
		facts = append(facts, phrase.Label(rule.String()))
	}
	if s.Gaps > 0 {
		facts = append(facts, phrase.Count(s.Gaps, "gap"))
	}
	return strings.Join(facts, "; ")
}

func (j *job) carried(p *page, role miner.Role) []string {
	var lines []string
	if role.Permissions != nil {
		lines = append(lines, p.names(strongest(role.Permissions, j.td.Implies)))
	}
	if role.Inherits != nil {
		lines = append(lines, "and all of "+p.quoted(role.Inherits))
	}
	return lines
}

// strongest leaves out each permission that another of the list is declared to imply.
func strongest(permissions []string, implies matrix.Implications) []string {
	implied := map[string]bool{}
	for _, permission := range permissions {
		for _, weaker := range implies[permission] {
			implied[weaker] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(permissions), func(permission string) bool { return implied[permission] })
}
