package load

import (
	"cmp"
	"errors"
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
// list is a warning, and a missing page an error. No $ref is followed. A resource may
// have 2,097,152 members or groups, and 262,144 other values.
//
// Of the Options, it uses Encoding, FoldCase, the limits and Notify. The error is
// an [*Error].
func SCIM(r io.Reader, o *Options) (*Snapshot, error) {
	in, file, err := openDump(r, o, "SCIM")
	if err != nil {
		return nil, err
	}
	d := &scimDump{systemGraph: systemGraph{in: in, kind: stored.SCIM}}
	d.targetOf = map[scim.Link]int32{}
	d.byID = map[scim.Kind]map[string]int32{scim.User: {}, scim.Group: {}}
	counted, err := d.read(file.Content())
	switch fault, isFault := errors.AsType[*scim.Error](err); {
	case isFault && fault.Option != "":
		return nil, in.pastLimit(fault.Line, fault.Option, "%s", fault.Cause)
	case isFault:
		return nil, in.fail(fault.Line, wholeLine, "", "%s", fault.Cause)
	case err != nil:
		return nil, in.located(err)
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
	d.linkGroupsOfUsers()
	d.nameGroupsApart()
	d.nameManagers()
	return d.snapshot()
}

// A scimDump is the lists of a service while they are read. Its resources are its nodes.
type scimDump struct {
	systemGraph
	byID map[scim.Kind]map[string]int32

	// A link recurs in many resources, so each is kept and resolved once.
	targets  []scim.Link
	targetOf map[scim.Link]int32
	links    [][]int32 // by node, as targets: a group's members, or a user's groups
}

// read takes in the resources while another goroutine decodes the next ones.
func (d *scimDump) read(text io.Reader) (counted bool, err error) {
	const ahead = 64 // enough that neither side often waits; more would only hold memory
	resources := make(chan *scim.Resource, ahead)
	limits := scim.Limits{MaxCells: d.in.MaxCells, MaxLineBytes: d.in.MaxLineBytes}
	go func() {
		defer close(resources)
		counted, err = scim.Read(text, limits, func(r *scim.Resource) { resources <- r })
	}()
	for r := range resources {
		d.resource(r)
	}
	return counted, err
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
	links := make([]int32, len(r.Links))
	for i, link := range r.Links {
		target, known := d.targetOf[link]
		if !known {
			target = int32(len(d.targets))
			d.targets = append(d.targets, link)
			d.targetOf[link] = target
		}
		links[i] = target
	}
	d.links = append(d.links, links)
	d.byID[r.Kind][r.ID] = d.add(node)
}

// ambiguousID stands for the node of a member who could be a user or a group.
const ambiguousID = noEntry - 1

// resolveTargets returns the node of each target, as a member.
func (d *scimDump) resolveTargets() []int32 {
	nodes := make([]int32, len(d.targets))
	for t, link := range d.targets {
		user, isUser := d.byID[scim.User][link.ID]
		group, isGroup := d.byID[scim.Group][link.ID]
		switch {
		case isUser && isGroup && link.Kind == scim.Unknown:
			nodes[t] = ambiguousID
		case isUser && link.Kind != scim.Group:
			nodes[t] = user
		case isGroup && link.Kind != scim.User:
			nodes[t] = group
		default:
			nodes[t] = noEntry
		}
	}
	return nodes
}

func (d *scimDump) linkMembers() error {
	nodeOf := d.resolveTargets()
	var missing []string
	for _, group := range slices.Sorted(maps.Values(d.byID[scim.Group])) {
		for _, target := range d.links[group] {
			switch nodeOf[target] {
			case ambiguousID:
				return d.in.fail(d.nodes[group].line, wholeLine, "",
					"the member %s of %s has no type, and is the id of both a user and a group",
					quote(d.targets[target].ID), quote(d.nodes[group].name))
			case noEntry:
				missing = append(missing, d.targets[target].ID)
			default:
				d.link(nodeOf[target], group, true)
			}
		}
	}
	d.in.warnOf(missing, "id", "members that are in neither list are left out")
	return nil
}

// linkGroupsOfUsers serves where a service leaves the members out of its list of
// groups. A user's own list does not say which memberships are direct.
func (d *scimDump) linkGroupsOfUsers() {
	var absent []string
	for _, user := range slices.Sorted(maps.Values(d.byID[scim.User])) {
		for _, target := range d.links[user] {
			link := d.targets[target]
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
	d.in.warnOf(absent, "group", "groups of users are not in the list of groups, so those they are in may be missing")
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
