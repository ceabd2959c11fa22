package review

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/miner"
)

// Summary gives the plan in a few lines. It warns first of any widened role,
// and then counts the steps and the changes of access.
func (p *Plan) Summary() string {
	if p.Len() == 0 && len(p.Access) == 0 {
		return "Nothing changes.\n"
	}
	return p.warning() + p.steps() + p.effect()
}

func (p *Plan) warning() string {
	const named = 3 // String lists them all
	if len(p.Widened) == 0 {
		return ""
	}
	var roles []string
	for _, w := range p.Widened[:min(len(p.Widened), named)] {
		roles = append(roles, phrase.Name(w.Role))
	}
	return fmt.Sprintf("Widens %s, whose next members gain more than before: %s.\n",
		phrase.Count(len(p.Widened), "role"), enumerate(roles, len(p.Widened), "other role"))
}

func (p *Plan) steps() string {
	n := phrase.Number
	roles := fmt.Sprintf("%s added, %s removed, %s altered", n(len(p.Added)), n(len(p.Removed)), n(len(p.Altered)))
	if len(p.Renamed) > 0 {
		roles += ", " + n(len(p.Renamed)) + " renamed"
	}
	return "Roles: " + roles + ".\n" +
		fmt.Sprintf("Assignments: %s to make, %s to undo.\n", n(len(p.Assign)), n(len(p.Unassign))) +
		fmt.Sprintf("Exceptions: %s added, %s removed.\n", n(len(p.AddExceptions)), n(len(p.RemoveExceptions)))
}

func (p *Plan) effect() string {
	if len(p.Access) == 0 {
		return "Nobody gains or loses a permission.\n"
	}
	var gained, lost int
	for _, change := range p.Access {
		gained += len(change.Gains)
		lost += len(change.Loses)
	}
	return fmt.Sprintf("Access changes for %s: %s gained, %s lost.\n",
		phrase.Count(len(p.Access), "user"), phrase.Count(gained, "grant"), phrase.Number(lost))
}

// String gives the whole plan for people to read: the summary, the widened roles,
// the changes of access, the steps, and the roles that are kept. Nothing is left
// out. A renamed role goes by its new name.
func (p *Plan) String() string {
	var o outline
	o.text.WriteString(p.Summary())
	o.heading = "Widened roles"
	for _, w := range p.Widened {
		o.item(phrase.Name(w.Role)+" also carries", w.Gains)
	}
	o.heading = "Changes of access"
	for _, change := range p.Access {
		o.item(phrase.Name(change.User)+" gains", change.Gains)
		o.item(phrase.Name(change.User)+" loses", change.Loses)
	}
	o.heading = "Rename roles"
	newNames := map[string]string{}
	for _, rename := range p.Renamed {
		o.line(phrase.Name(rename.From) + " → " + phrase.Name(rename.To))
		newNames[rename.From] = rename.To
	}
	o.heading = "Add roles"
	for _, role := range p.Added {
		o.role(role)
	}
	o.alterations(p.Altered)
	o.assignments("Make assignments", p.Assign, nil)
	o.exceptions("Add exceptions", p.AddExceptions)
	o.assignments("Undo assignments", p.Unassign, newNames)
	o.exceptions("Remove exceptions", p.RemoveExceptions)
	o.heading = "Remove roles"
	for i, role := range p.Removed {
		o.role(role)
		if i < len(p.Replaced) && p.Replaced[i].Role == role.Name {
			o.replacement(p.Replaced[i])
		}
	}
	o.heading = "Keep roles"
	o.item("as they are defined", p.Kept)
	return o.text.String()
}

// An outline is indented text under headings.
type outline struct {
	text    strings.Builder
	heading string // to be written before the next line, so that no section is empty
}

func (o *outline) line(text string) {
	if o.heading != "" {
		o.text.WriteString("\n" + o.heading + "\n")
		o.heading = ""
	}
	o.text.WriteString("  " + text + "\n")
}

// item writes a label and its names, if there are any, and wraps long lines.
func (o *outline) item(label string, names []string) {
	const width, hanging = 100, "     "
	if len(names) == 0 {
		return
	}
	line := label + ":"
	for i, name := range names {
		name = " " + phrase.Name(name)
		if i < len(names)-1 {
			name += ","
		}
		if i > 0 && utf8.RuneCountInString(line+name) > width {
			o.line(line)
			line = hanging
		}
		line += name
	}
	o.line(line)
}

func (o *outline) role(role miner.Role) {
	o.line(phrase.Name(role.Name))
	if role.ID != "" {
		o.line("  ID: " + phrase.Name(role.ID))
	}
	o.labels("  label", role.Labels)
	if role.Rule != nil {
		o.line("  rule: " + ruleText(role.Rule))
	}
	o.people(role.Rule)
	o.item("  inherits", role.Inherits)
	o.item("  permissions", role.Permissions)
}

// people writes those whom a rule, which may be nil, names.
func (o *outline) people(rule *miner.Rule) {
	if rule != nil {
		o.item("  except", rule.Except)
		o.item("  also", rule.Also)
	}
}

func (o *outline) labels(lead string, labels map[string]string) {
	for _, key := range slices.Sorted(maps.Keys(labels)) {
		o.line(lead + ": " + labelText(key, labels[key]))
	}
}

func (o *outline) replacement(r Replacement) {
	for _, successor := range r.Through {
		o.item("  members who keep access through "+phrase.Name(successor.Role), successor.Members)
	}
	o.item("  members who keep access by direct grants", r.Direct)
	o.item("  members who lose access", r.Losing)
}

func (o *outline) alterations(altered []Alteration) {
	o.heading = "Alter roles"
	for _, a := range altered {
		o.line(phrase.Name(a.Role))
		if a.changesRule() {
			o.line("  rule: " + ruleText(a.NewRule) + " (was " + ruleText(a.OldRule) + ")")
			o.people(a.NewRule)
		}
		o.item("  except from the rule", a.AddExcept)
		o.item("  stop excepting", a.RemoveExcept)
		o.item("  admit beside the rule", a.AddAlso)
		o.item("  stop admitting", a.RemoveAlso)
		o.item("  inherit", a.AddInherits)
		o.item("  stop inheriting", a.RemoveInherits)
		o.item("  add permissions", a.AddPermissions)
		o.item("  remove permissions", a.RemovePermissions)
		if a.changesID() {
			o.line("  ID: " + phrase.Name(a.NewID) + " (was " + phrase.Name(a.OldID) + ")")
		}
		o.labels("  set label", a.SetLabels)
		o.item("  remove labels", a.RemoveLabels)
	}
}

func (o *outline) assignments(heading string, all []Assignment, newNames map[string]string) {
	o.heading = heading
	for len(all) > 0 {
		var members, denied []string
		role := all[0].Role
		for ; len(all) > 0 && all[0].Role == role; all = all[1:] {
			if all[0].Denied {
				denied = append(denied, all[0].User)
			} else {
				members = append(members, all[0].User)
			}
		}
		role = cmp.Or(newNames[role], role)
		o.item(phrase.Name(role), members)
		o.item(phrase.Name(role)+" denied to", denied)
	}
}

func (o *outline) exceptions(heading string, all []miner.Exception) {
	o.heading = heading
	for len(all) > 0 {
		var granted, withheld []string
		user := all[0].User
		for ; len(all) > 0 && all[0].User == user; all = all[1:] {
			if all[0].Deny {
				withheld = append(withheld, all[0].Permission)
			} else {
				granted = append(granted, all[0].Permission)
			}
		}
		o.item("granted to "+phrase.Name(user), granted)
		o.item("withheld from "+phrase.Name(user), withheld)
	}
}
