package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/miner"
	"example.com/rolemine/parametric"
)

var templatesCommand = &command{
	name:      "templates",
	purpose:   "show families of roles, and make one more of a family",
	arguments: "[FILE...]",
	about: `Templates lists the families of roles that differ only in a value, such as
{repo}-admins, and the roles that nearly fit one. It looks among the current
roles, which need no FILE. Without any it mines FILE, as -miner parametric does.
With -new it proposes the role for another value, and changes nothing.`,
	groups: []flagGroup{
		{"A new role", " new value"},
		{"Output", " format" + outputFlags},
		{"Current roles", approvedFlags},
		{"Further input", attributeFlags},
	},
	unlisted: readingFlags,
	formats:  listFormats,
	approved: true,
	checks:   []func(*options) error{(*options).checkRolesOrFiles, (*options).checkInstance},
	read:     (*job).readRolesOrInput,
	produce:  (*job).produceTemplates,
}

func (o *options) checkInstance() error {
	if o.given["new"] != o.given["value"] {
		return errors.New("-new and -value go together, as in -new '{repo}-admins' -value website")
	}
	return nil
}

func (j *job) produceTemplates(ctx context.Context) ([][]byte, error) {
	model, err := j.findTemplates(ctx)
	switch {
	case err != nil:
		return nil, j.advise(err)
	case j.given["new"]:
		return j.instantiate(ctx, model)
	case j.format == "json":
		return jsonList(model.Templates)
	}
	p := j.newPage()
	j.writeTitle(p, "Templates")
	kind := "current role"
	if j.td.Current == nil {
		kind = "mined role"
	}
	p.paragraph("%s", templatesFound(model.Templates, len(model.Config.Roles), kind))
	j.writeWarnings(p)
	writeTemplates(p, model.Templates)
	writeNearFits(p, model.Templates)
	return p.contents(), nil
}

func (j *job) findTemplates(ctx context.Context) (*parametric.Model, error) {
	if j.td.Current == nil {
		return parametric.Miner{}.Fit(ctx, j.upa, j.td)
	}
	templates, err := parametric.Find(ctx, j.td.Current, j.td)
	return &parametric.Model{Config: j.td.Current, Templates: templates}, err
}

// instancesOf returns the names of the roles that templates account for.
func instancesOf(templates []parametric.Template) map[string]bool {
	instances := map[string]bool{}
	for _, t := range templates {
		for _, role := range t.Roles {
			instances[role] = true
		}
	}
	return instances
}

// templatesFound says in a sentence how many of the roles are instances.
func templatesFound(templates []parametric.Template, roles int, kind string) string {
	if len(templates) == 0 {
		return fmt.Sprintf("There is no template among the %s.", phrase.Count(roles, kind))
	}
	return fmt.Sprintf("%s %s for %s of the %s.", phrase.Count(len(templates), "template"),
		agree(len(templates), "stands", "stand"), phrase.Number(len(instancesOf(templates))), phrase.Count(roles, kind))
}

func writeTemplates(p *page, templates []parametric.Template) {
	if len(templates) == 0 {
		return
	}
	p.section("Templates, largest first")
	for _, t := range templates[:p.shown(len(templates))] {
		members := "assigned by hand"
		if t.Members() != "" {
			members = phrase.Label(t.Members())
		}
		const examples = 3
		instances := "such as " + phrase.Names(t.Roles[:min(len(t.Roles), examples)], ", ")
		if p.top == 0 || len(t.Roles) <= examples {
			instances = "namely " + phrase.Names(t.Roles, ", ")
		}
		p.entry(fmt.Sprintf("%s (%s; %s)", phrase.Label(t.Name), phrase.Count(len(t.Roles), "role"), members),
			p.names(collect(t.Permissions, parametric.Pattern.String)), instances)
	}
	p.more(len(templates))
}

func writeNearFits(p *page, templates []parametric.Template) {
	var entries []string
	for _, t := range templates {
		for _, near := range t.Near {
			var differences []string
			if near.Missing != nil {
				differences = append(differences, "lacks "+p.names(near.Missing))
			}
			if near.Extra != nil {
				differences = append(differences, "also has "+p.names(near.Extra))
			}
			entries = append(entries, fmt.Sprintf("%s is like %s, but %s",
				phrase.Name(near.Role), phrase.Name(t.Name), strings.Join(differences, ", and ")))
		}
	}
	p.items("Roles that nearly fit: bring them into line, or leave them", entries)
}

// instantiate proposes the role of the template that -new names.
func (j *job) instantiate(ctx context.Context, model *parametric.Model) ([][]byte, error) {
	i := slices.IndexFunc(model.Templates, func(t parametric.Template) bool { return t.Name == j.template })
	if i < 0 {
		names := collect(model.Templates, func(t parametric.Template) string { return t.Name })
		if names == nil {
			return nil, fmt.Errorf("-new: %s has no template", j.name)
		}
		return nil, fmt.Errorf("-new: there is no template %q, only %s", j.template, join(names, namesShown, phrase.Name))
	}
	role, err := model.Templates[i].Instantiate(ctx, j.upa, j.td, j.values...)
	if err != nil {
		return nil, fmt.Errorf("-value: %w", j.advise(err))
	}
	if slices.ContainsFunc(model.Config.Roles, func(r miner.Role) bool { return r.Name == role.Name }) {
		j.warn("there is a role %s already", phrase.Name(role.Name))
	}
	if j.format == "json" {
		return jsonOf(role)
	}
	p := j.newPage()
	p.paragraph("A proposal from the template %s. Nothing has changed.", phrase.Name(j.template))
	j.writeWarnings(p)
	p.line("")
	facts := []string{"carries " + some(role.Permissions, len(role.Permissions))}
	if role.Rule != nil {
		facts = append(facts, "has the rule "+phrase.Label(role.Rule.String()))
	}
	if len(role.Users) == 0 {
		facts = append(facts, "has no member yet")
	} else {
		facts = append(facts, "would go to "+p.names(role.Users))
	}
	p.entry(phrase.Label(role.Name), facts...)
	return p.contents(), nil
}
