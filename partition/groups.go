package partition

import (
	"context"
	"maps"
	"slices"
	"strings"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/problem/directory"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/stats/similarity"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// A Group is the users, or the permissions, that have the same values of one
// attribute. Those with several values are grouped by the whole set, and those
// with none form a group too, so that every grant is in just one part.
type Group struct {
	Attribute     string
	OfPermissions bool
	Values        []string // sorted; nil for the group without a value
}

// String gives the group for people to read, as in "department=Sales",
// "site=Oslo+Rome", "no site" or "permissions with application=ERP". It quotes
// text that is empty or would not print.
func (g Group) String() string {
	text := "no " + phrase.Label(g.Attribute)
	if len(g.Values) > 0 {
		values := make([]string, len(g.Values))
		for i, value := range g.Values {
			values[i] = phrase.Label(value)
		}
		text = phrase.Label(g.Attribute) + "=" + strings.Join(values, "+")
	}
	if g.OfPermissions {
		return "permissions with " + text
	}
	return text
}

// An attribute sorts all users, or all permissions, into groups.
type attribute struct {
	groups  []Group // by their values; the one without a value is last
	groupOf []int32
}

func (a *attribute) ofPermissions() bool { return a.groups[0].OfPermissions }

// An organisation is a matrix with the attributes by which it can be split.
type organisation struct {
	users, permissions []string
	people             *directory.Index
	attributes         []*attribute
	all                scope
}

func newOrganisation(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (*organisation, error) {
	if td == nil {
		td = new(miner.TopDown)
	}
	o := &organisation{users: upa.Users(), permissions: upa.Permissions()}
	if err := o.require(td); err != nil {
		return nil, err
	}
	var err error
	if o.people, err = directory.New(ctx, td.UserAttributes, o.users); err != nil {
		return nil, err
	}
	catalogue, err := directory.New(ctx, td.PermissionAttributes, o.permissions)
	if err != nil {
		return nil, err
	}
	o.addAttributes(ctx, o.people, false)
	o.addAttributes(ctx, catalogue, true)
	for u, row := range similarity.Whole(ctx, upa) {
		if len(row) > 0 {
			o.all.rows = append(o.all.rows, row)
			o.all.users = append(o.all.users, int32(u))
		}
	}
	return o, ctx.Err()
}

// require checks that there is something to split by, unless there is nobody to split.
func (o *organisation) require(td *miner.TopDown) error {
	switch {
	case len(o.users) == 0:
		return nil
	case len(td.UserAttributes) == 0 && len(td.PermissionAttributes) > 0:
		return directory.Require("PermissionAttributes", td.PermissionAttributes, o.permissions)
	}
	return directory.Require("UserAttributes", td.UserAttributes, o.users)
}

func (o *organisation) addAttributes(ctx context.Context, x *directory.Index, ofPermissions bool) {
	for _, a := range x.Attributes {
		shared := slices.ContainsFunc(x.Meeting[a.From:a.To], func(subjects []int32) bool { return len(subjects) > 1 })
		if shared && ctx.Err() == nil {
			o.attributes = append(o.attributes, newAttribute(x, a, ofPermissions))
		}
	}
}

func newAttribute(x *directory.Index, source directory.Attribute, ofPermissions bool) *attribute {
	var family sets.Index
	a := &attribute{groupOf: make([]int32, len(x.Met))}
	for subject, met := range x.Met {
		from, _ := slices.BinarySearch(met, source.From)
		to, _ := slices.BinarySearch(met, source.To)
		a.groupOf[subject], _ = family.Adopt(met[from:to])
	}
	sorted := slices.SortedFunc(slices.Values(family.Sets), slices.Compare)
	if len(sorted[0]) == 0 {
		sorted = append(sorted[1:], nil)
	}
	place := make([]int32, len(sorted))
	for i, conditions := range sorted {
		group := Group{Attribute: source.Name, OfPermissions: ofPermissions}
		for _, c := range conditions {
			group.Values = append(group.Values, x.Conditions[c].Value)
		}
		a.groups = append(a.groups, group)
		place[family.Find(conditions)] = int32(i)
	}
	for subject, set := range a.groupOf {
		a.groupOf[subject] = place[set]
	}
	return a
}

// A scope is the whole matrix, or one part of it.
type scope struct {
	path  []Group
	rows  similarity.Part // none is empty
	users []int32         // row → its user in the UPA
}

// A division assigns the users, or the permissions, of one scope to parts.
type division struct {
	*attribute
	subjects []int32 // by index in the UPA
	partOf   []int32 // beside subjects
	present  []int32 // part → its group
}

// divide returns the division by a of a scope in which the given permissions are held.
func (s scope) divide(a *attribute, permissions []int32) division {
	d := division{attribute: a, subjects: s.users}
	if a.ofPermissions() {
		d.subjects = permissions
	}
	d.partOf = make([]int32, len(d.subjects))
	numbers := map[int32]int32{}
	for _, subject := range d.subjects {
		numbers[a.groupOf[subject]] = 0
	}
	d.present = slices.Sorted(maps.Keys(numbers))
	for part, group := range d.present {
		numbers[group] = int32(part)
	}
	for i, subject := range d.subjects {
		d.partOf[i] = numbers[a.groupOf[subject]]
	}
	return d
}

// identifies reports whether no two subjects share a value.
func (d division) identifies() bool {
	seen := make([]bool, len(d.present))
	for _, part := range d.partOf {
		if seen[part] && d.groups[d.present[part]].Values != nil {
			return false
		}
		seen[part] = true
	}
	return true
}

// cut returns the parts of s under d, each with the rows of s from which it comes.
func (s scope) cut(ctx context.Context, d division) (parts []similarity.Part, rows [][]int32) {
	if d.ofPermissions() {
		partOf := make([]int32, len(d.groupOf))
		for i, p := range d.subjects {
			partOf[p] = d.partOf[i]
		}
		return similarity.Cut(ctx, s.rows, func(_ int, p int32) int32 { return partOf[p] })
	}
	parts = make([]similarity.Part, len(d.present))
	sizes := make([]int32, len(d.present))
	for _, part := range d.partOf {
		sizes[part]++
	}
	for part, size := range sizes {
		parts[part] = make(similarity.Part, 0, size)
	}
	rows = sets.Carve(sizes)
	for r, part := range d.partOf {
		parts[part] = append(parts[part], s.rows[r])
		rows[part] = append(rows[part], int32(r))
	}
	return parts, rows
}

// narrow returns the scope of each part of s under d.
func (s scope) narrow(ctx context.Context, d division) []scope {
	parts, rows := s.cut(ctx, d)
	scopes := make([]scope, len(parts))
	for i, part := range parts {
		for j, r := range rows[i] {
			rows[i][j] = s.users[r]
		}
		scopes[i] = scope{path: s.pathTo(d, i), rows: part, users: rows[i]}
	}
	return scopes
}

func (s scope) pathTo(d division, part int) []Group {
	return append(slices.Clip(s.path), d.groups[d.present[part]])
}
