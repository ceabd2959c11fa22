package load

import (
	"cmp"
	"io"
	"maps"
	"slices"
	"strings"

	"example.com/rolemine/internal/stored"
	"example.com/rolemine/load/internal/scim"
)

// SCIM reads the answers of a SCIM 2.0 service to GET /Users and GET /Groups. All
// the pages are one input, in any order: one after another, as [io.MultiReader]
// joins them, or in a JSON array. o may be nil.
//
// Each group is a permission, held by its members and by those of the groups
// within it. Users are named by userName and groups by displayName, with their id
// added where two share one. Attributes are kept under names such as "title",
// "name.familyName" and, from an extension, "department". The groups that
// export.SCIM made are not permissions but the roles of TopDown.Current.
//
// A user who is not active is left out with a note. A member who is in neither
// list is a warning, and a missing page an error. No $ref is followed.
//
// Of the Options, it uses Encoding, FoldCase, the limits and Notify. The error is
// an [*Error].
func SCIM(r io.Reader, o *Options) (*Snapshot, error) {
	in, file, err := openDump(r, o, "", "SCIM")
	if err != nil {
		return nil, err
	}
	text, err := file.Bytes()
	if err != nil {
		return nil, in.located(err)
	}
	d := &scimDump{systemGraph: systemGraph{in: in, kind: stored.SCIM}}
	d.byID = map[scim.Kind]map[string]int32{scim.User: {}, scim.Group: {}}
	counted, fault := scim.Read(text, in.MaxCells, d.resource)
	if fault != nil && fault.TooMany {
		return nil, in.fail(fault.Line, wholeLine, "MaxCells", "%s: raise Options.MaxCells to read it", fault.Cause)
	} else if fault != nil {
		return nil, in.fail(fault.Line, wholeLine, "", "%s", fault.Cause)
	}
	if len(d.byID[scim.User]) == 0 {
		return nil, in.fail(0, wholeLine, "", "the input has no user: add the pages of /Users")
	}
	if !counted {
		in.warn(0, "", "not every resource is in a list with totalResults, so a missing page would not show")
	}
	if err := d.linkMembers(); err != nil {
		return nil, err
	}
	d.nameGroupsApart()
	d.nameManagers()
	return d.snapshot()
}

// A scimDump is the lists of a service while they are read. Its resources are its nodes.
type scimDump struct {
	systemGraph
	links [][]scim.Link // by node: a group's members, or a user's groups
	byID  map[scim.Kind]map[string]int32
}

func (d *scimDump) resource(r *scim.Resource) {
	node := systemNode{name: d.in.accountName(r.Name), id: r.ID, line: r.Line}
	for _, a := range r.Attributes {
		node.addAttribute(a.Name, a.Value)
	}
	role, marked := markedRole(r.ExternalID)
	switch {
	case r.Kind == scim.Group && marked:
		node.kind = roleNode
		node.name = role
	case r.Kind == scim.Group:
		node.kind = permissionNode
	case r.Inactive:
		d.in.skip(r.Line, "", "the disabled account "+quote(node.name))
	default:
		node.kind = userNode
	}
	if r.Kind == scim.Group {
		d.taken = append(d.taken, r.Name)
	} else if node.attributes["entitlements"] != nil || node.attributes["roles"] != nil {
		d.in.warnOnce(r.Line, "", "the entitlements and roles of users are kept as attributes, and only groups as access")
	}
	d.links = append(d.links, r.Links)
	d.byID[r.Kind][r.ID] = d.add(node)
}

func (d *scimDump) linkMembers() error {
	var missing, absent []string
	for _, group := range slices.Sorted(maps.Values(d.byID[scim.Group])) {
		for _, link := range d.links[group] {
			user, isUser := d.byID[scim.User][link.ID]
			inner, isGroup := d.byID[scim.Group][link.ID]
			switch {
			case isUser && isGroup && link.Kind == scim.Unknown:
				return d.in.fail(d.nodes[group].line, wholeLine, "",
					"the member %s of %s has no type, and is the id of both a user and a group",
					quote(link.ID), quote(d.nodes[group].name))
			case isUser && link.Kind != scim.Group:
				d.link(user, group, true)
			case isGroup && link.Kind != scim.User:
				d.link(inner, group, true)
			default:
				missing = append(missing, link.ID)
			}
		}
	}
	// Some services leave the members out of a list of groups. A user's own list
	// then serves, though it does not say which memberships are direct.
	for _, user := range slices.Sorted(maps.Values(d.byID[scim.User])) {
		for _, link := range d.links[user] {
			group, listed := d.byID[scim.Group][link.ID]
			if !listed {
				name := d.in.accountName(cmp.Or(link.Display, link.ID))
				group = d.add(systemNode{kind: permissionNode, name: name, id: link.ID, line: d.nodes[user].line})
				d.links = append(d.links, nil)
				d.byID[scim.Group][link.ID] = group
				d.taken = append(d.taken, name)
				absent = append(absent, name)
			}
			if len(d.links[group]) == 0 {
				d.link(user, group, false)
			}
		}
	}
	d.in.warnOf(missing, "id", "members that are in neither list are left out")
	d.in.warnOf(absent, "group", "groups of users are not in the list of groups, so the groups that they are in may be missing")
	return nil
}

// nameGroupsApart adds the id to a displayName that several groups have. Where
// a user and a group share an id, which RFC 7643 forbids, taking a member out of
// a group could take out the wrong one, so no group is given an identifier.
func (d *scimDump) nameGroupsApart() {
	uses := map[string]int{}
	var shared []string
	for id, group := range d.byID[scim.Group] {
		if d.nodes[group].kind == permissionNode {
			uses[d.nodes[group].name]++
		}
		if _, isUser := d.byID[scim.User][id]; isUser {
			shared = append(shared, id)
		}
	}
	for id, group := range d.byID[scim.Group] {
		node := &d.nodes[group]
		if node.kind == permissionNode && uses[node.name] > 1 {
			node.name += " (" + id + ")"
		}
		if node.kind == permissionNode && shared != nil {
			node.id = ""
		}
	}
	d.in.warnOf(shared, "id", "users and groups share ids, so no migration can be written")
}

// nameManagers replaces the id of a manager by their name.
func (d *scimDump) nameManagers() {
	for _, node := range d.nodes {
		for name, values := range node.attributes {
			if manager, known := d.byID[scim.User][values[0]]; known && strings.EqualFold(name, "manager") {
				values[0] = d.nodes[manager].name
			}
		}
	}
}
