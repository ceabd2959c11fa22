package report

import (
	"context"
	"fmt"
	"slices"

	"example.com/rolemine/business"
	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/problem/directory"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
	"example.com/rolemine/parametric"
)

// An oddity is the exceptions of one user that are of one kind, and concern one role.
type oddity struct {
	User        int32   `json:"user"`
	Kind        string  `json:"kind"` // a business.Kind
	Role        int32   `json:"role"`
	Permissions []int32 `json:"permissions"`
}

// A candidate is a near miss, in the group that Rule selects or else in Role.
type candidate struct {
	Rule        string  `json:"rule,omitempty"`
	Role        int32   `json:"role"`
	Size        int     `json:"size"`
	Share       string  `json:"share"`
	Permissions []int32 `json:"permissions"`
	Holders     []int32 `json:"holders"`
}

// A family is a template, and the roles that are its instances.
type family struct {
	Name        string    `json:"name"`
	Members     string    `json:"members,omitempty"` // its rule
	Permissions []string  `json:"permissions"`
	Roles       []int32   `json:"roles"`
	Near        []nearFit `json:"near,omitempty"`
}

// A nearFit is a role that is almost an instance of a template.
type nearFit struct {
	Role    int32    `json:"role"`
	Missing []string `json:"missing,omitempty"`
	Extra   []string `json:"extra,omitempty"`
}

// templates returns the caller's, or else those that the roles show.
func (b *builder) templates(ctx context.Context) ([]parametric.Template, error) {
	if b.options.Model == nil {
		return parametric.Find(ctx, b.config, b.forProposals())
	}
	for _, t := range b.options.Model.Templates {
		named := slices.Clone(t.Roles)
		for _, near := range t.Near {
			named = append(named, near.Role)
		}
		for _, role := range named {
			if _, isKnown := b.places[role]; !isKnown {
				return nil, fmt.Errorf("the Model's template %q names role %q, which the Config lacks", t.Name, role)
			}
		}
	}
	return b.options.Model.Templates, nil
}

func (b *builder) findTemplates(ctx context.Context) error {
	templates, err := b.templates(ctx)
	for _, t := range templates {
		entry := family{Name: b.text(t.Name)}
		if members := t.Members(); members != "" {
			entry.Members = phrase.Label(members)
		}
		for _, pattern := range t.Permissions {
			entry.Permissions = append(entry.Permissions, b.text(pattern.String()))
		}
		for _, name := range t.Roles {
			entry.Roles = append(entry.Roles, b.places[name])
		}
		for _, near := range t.Near {
			entry.Near = append(entry.Near, nearFit{b.places[near.Role], b.texts(near.Missing), b.texts(near.Extra)})
		}
		b.Templates = append(b.Templates, entry)
	}
	return err
}

func (b *builder) examine(ctx context.Context) error {
	evidence, err := b.options.Miner.Examine(ctx, b.access, b.options.TopDown, b.config)
	if err != nil {
		return err
	}
	for r, support := range evidence.Roles {
		entry := &b.Roles[r]
		entry.Gaps = support.Gaps
		if support.Selected > 0 {
			entry.Rule.Selected = support.Selected
			entry.Rule.Fit = phrase.Percent(support.Fit)
			entry.Leftovers = b.users.places(support.Leftovers)
			b.findMisfits(entry, b.config.Roles[r].Rule)
		}
	}
	b.listExceptions(evidence.Exceptions)
	for _, c := range evidence.Candidates {
		if b.wasRejected(c.Permissions) {
			continue
		}
		entry := candidate{
			Role: b.place(c.Role), Size: c.Size, Share: phrase.Percent(float64(len(c.Holders)) / float64(c.Size)),
			Permissions: b.permissions.places(c.Permissions), Holders: b.users.places(c.Holders),
		}
		if c.Rule != nil {
			entry.Rule = phrase.Label(c.Rule.String())
			entry.Role = none
		}
		b.Candidates = append(b.Candidates, entry)
	}
	return nil
}

func (b *builder) findMisfits(entry *role, rule *miner.Rule) {
	also := sets.Of(slices.Clone(entry.Rule.Also))
	for _, u := range entry.Users {
		if b.watch.Stop(lookUpSteps) || rule.Selects(b.options.TopDown.UserAttributes[b.graph.UserNames[u]]) {
			continue
		}
		entry.Rule.Misfits++
		if !sets.Has(also, u) {
			entry.Rule.Unmet = append(entry.Rule.Unmet, u)
		}
	}
}

// listExceptions groups oddities, which are sorted by user.
func (b *builder) listExceptions(oddities []business.Oddity) {
	type key struct {
		kind business.Kind
		role string
	}
	var groups map[key]int // of one user
	for i, o := range oddities {
		if b.watch.Stop(lookUpSteps) {
			return
		}
		if i == 0 || o.User != oddities[i-1].User {
			groups = map[key]int{}
		}
		place, known := groups[key{o.Kind, o.Role}]
		if !known {
			place = len(b.Exceptions)
			groups[key{o.Kind, o.Role}] = place
			b.Exceptions = append(b.Exceptions, oddity{User: b.users.place(o.User), Kind: o.Kind.String(), Role: none})
		}
		group := &b.Exceptions[place]
		group.Permissions = append(group.Permissions, b.permissions.place(o.Permission))
		if o.Kind != business.Stray {
			group.Role = b.place(o.Role)
		}
	}
}

// wasRejected reports whether the permissions are all of one role that was turned down,
// so that the page should not propose them again.
func (b *builder) wasRejected(permissions []string) bool {
	return len(permissions) > 0 && slices.ContainsFunc(b.options.Decisions.Rejected, func(role miner.Role) bool {
		_, others := sets.Number(role.Permissions, permissions)
		return len(others) == 0
	})
}

// forProposals returns the TopDown with the page's roles as the current ones, and without
// the attributes that no rule may test.
func (b *builder) forProposals() *miner.TopDown {
	td := *b.options.TopDown
	td.Current = b.config
	td.UserAttributes = directory.Without(td.UserAttributes, b.options.Miner.Ignore)
	return &td
}
