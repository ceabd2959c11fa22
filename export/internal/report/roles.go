package report

import (
	"cmp"
	"context"
	"fmt"
	"html/template"
	"maps"
	"slices"
	"strings"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/stored"
	"example.com/rolemine/miner"
	"example.com/rolemine/review"
)

// A role has its direct edges, from which the script works out the rest. Roles are in
// the Config's order.
type role struct {
	Name    string      `json:"name"`
	ID      string      `json:"id,omitempty"`
	Labels  [][2]string `json:"labels,omitempty"`
	Rule    *rule       `json:"rule,omitempty"`
	Own     []int32     `json:"own,omitempty"`
	Juniors []int32     `json:"juniors,omitempty"`
	Users   []int32     `json:"users,omitempty"`
	Denied  []int32     `json:"denied,omitempty"`

	Members     int    `json:"memberCount"`     // directly or through a senior
	Permissions int    `json:"permissionCount"` // own or inherited
	Color       string `json:"color,omitempty"` // in the picture, if it has one to itself

	Gaps      int     `json:"gaps,omitempty"`
	Leftovers []int32 `json:"leftovers,omitempty"`
	Nearest   string  `json:"nearest,omitempty"` // a current role, if Alike is set
	Alike     string  `json:"alike,omitempty"`

	// The decision with which the reviewer begins.
	Verdict stored.Verdict `json:"verdict"`
	Owner   string         `json:"owner,omitempty"`
}

type rule struct {
	Text   string            `json:"text"`
	All    []miner.Condition `json:"all,omitempty"`
	Except []int32           `json:"except,omitempty"`
	Also   []int32           `json:"also,omitempty"`

	// These are empty if the page has no attributes to try the rule on.
	Misfits  int     `json:"misfits,omitempty"` // direct members whom it does not select
	Unmet    []int32 `json:"unmet,omitempty"`   // those of them who are not in Also
	Selected int     `json:"selected,omitempty"`
	Fit      string  `json:"fit,omitempty"`
}

// grants counts what the role gives, gaps included.
func (r *role) grants() int { return r.Members * r.Permissions }

func (b *builder) listRoles(context.Context) error {
	tested := map[string]bool{}
	b.Roles = make([]role, len(b.graph.Roles))
	for r, edges := range b.graph.Roles {
		if b.watch.Stop(roleSteps) {
			return nil
		}
		source := &b.config.Roles[r]
		entry := &b.Roles[r]
		*entry = role{
			Name: b.text(source.Name), Own: edges.Own, Juniors: edges.Juniors, Users: edges.Members, Denied: edges.Denied,
			Members: b.members.Size(int32(r)), Permissions: b.carried.Size(int32(r)),
		}
		if source.ID != "" {
			entry.ID = b.text(source.ID)
		}
		for _, key := range slices.Sorted(maps.Keys(source.Labels)) {
			entry.Labels = append(entry.Labels, [2]string{b.text(key), b.text(source.Labels[key])})
		}
		if source.Rule == nil {
			continue
		}
		entry.Rule = &rule{
			Text: phrase.Label(source.Rule.String()), All: source.Rule.All,
			Except: b.users.places(source.Rule.Except), Also: b.users.places(source.Rule.Also),
		}
		for _, condition := range source.Rule.All {
			tested[condition.Attribute] = true
		}
	}
	b.listAttributes(slices.Sorted(maps.Keys(tested)))
	return nil
}

// An attribute is one that a rule tests. The page has no others, which may be private.
type attribute struct {
	Name   string   `json:"name"`
	Values []string `json:"values"`
	Of     []int    `json:"of"` // user → place in Values, of which the first is empty
}

// mostAttributes bounds their share of the page, where each takes a number for each user.
const mostAttributes = 12

func (b *builder) listAttributes(names []string) {
	directory := b.options.TopDown.UserAttributes
	if len(directory) == 0 {
		return
	}
	for _, name := range names[:min(len(names), mostAttributes)] {
		a := attribute{Name: phrase.Label(name), Values: []string{""}, Of: make([]int, len(b.graph.UserNames))}
		places := map[string]int{"": 0}
		for u, user := range b.graph.UserNames {
			var labels []string
			for _, value := range directory[user][name] {
				labels = append(labels, phrase.Label(value))
			}
			if b.watch.Stop(lookUpSteps * (1 + len(labels))) {
				return
			}
			text := strings.Join(labels, ", ")
			if _, known := places[text]; !known {
				places[text] = len(a.Values)
				a.Values = append(a.Values, text)
			}
			a.Of[u] = places[text]
		}
		b.Attributes = append(b.Attributes, a)
	}
}

// For the poll, the work of finding one name, and of describing one role.
const lookUpSteps, roleSteps = 20, 200

// One search may meet every current role, and the roles of a long chain carry the square of
// its length between them. These bounds keep the time in proportion to the roles.
const mostComparedRoles, mostComparedPermissions = 1000, 500_000

// findNearest gives the new roles with most members the current one that is most like them.
func (b *builder) findNearest(ctx context.Context) error {
	if b.Plan == nil {
		return nil
	}
	var added []int32
	for _, role := range b.Plan.Added {
		added = append(added, b.places[role.Name])
	}
	slices.SortStableFunc(added, func(x, y int32) int { return cmp.Compare(b.Roles[y].Members, b.Roles[x].Members) })
	var flat miner.Config
	room := mostComparedPermissions
	for _, r := range added[:min(len(added), mostComparedRoles)] {
		if room -= b.carried.Size(r); room < 0 {
			break
		}
		flat.Roles = append(flat.Roles, miner.Role{
			Name: b.graph.Roles[r].Name, Users: b.config.Roles[r].Users,
			Permissions: sets.Names(b.carried.Set(r), b.graph.PermissionNames),
		})
	}
	if flat.Roles == nil {
		return nil
	}
	summaries, err := review.Summarize(ctx, &flat, b.options.TopDown.Current)
	for i, s := range summaries {
		if s.Similarity > 0 {
			b.Roles[added[i]].Nearest = b.text(s.Nearest)
			b.Roles[added[i]].Alike = phrase.Percent(s.Similarity)
		}
	}
	return err
}

// place returns that of a role which the evidence names, or none for the empty name,
// unless a role has it.
func (b *builder) place(name string) int32 {
	if r, known := b.places[name]; known {
		return r
	}
	return none
}

// roleLinks returns roles as list items for the plain listing.
func (b *builder) roleLinks(places []int32) template.HTML {
	var list strings.Builder
	for _, r := range places {
		fmt.Fprintf(&list, `<li><a href="#role-%d">%s</a>`, r, template.HTMLEscapeString(b.Label(b.Roles[r].Name)))
	}
	return template.HTML(list.String())
}
