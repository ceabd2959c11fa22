package load

import (
	"slices"
	"strings"

	"example.com/rolemine/load/internal/dn"
)

// noEntry stands for the node of a name that the dump lacks.
const noEntry = -1

// resolveSpellings returns the node of each spelling.
func (d *ldifDump) resolveSpellings() []int32 {
	nodes := slices.Repeat([]int32{noEntry}, len(d.spellings))
	for n, e := range d.entries {
		nodes[e.spelling] = int32(n)
	}
	for s, name := range d.spellings {
		if nodes[s] != noEntry {
			continue
		}
		key, valid := dn.Key(name)
		if n, found := d.byKey[key]; valid && found {
			nodes[s] = n
		}
	}
	return nodes
}

// linkEntries follows the ways in which an entry can be in a group.
func (d *ldifDump) linkEntries() error {
	nodeOf := d.resolveSpellings()
	if err := d.linkMembers(nodeOf); err != nil {
		return err
	}
	if err := d.linkPrimaryGroups(); err != nil {
		return err
	}
	d.linkMemberOf(nodeOf)
	d.in.warnOf(d.cutOff, "group", "distribution groups get nothing from the security groups that they are in")
	d.settleKinds()
	d.markNesting()
	return nil
}

// entriesBy lists the entries under each of their keys.
func (d *ldifDump) entriesBy(keys func(*ldifEntry) []string) map[string][]int32 {
	index := map[string][]int32{}
	for n := range d.entries {
		for _, key := range keys(&d.entries[n]) {
			index[key] = append(index[key], int32(n))
		}
	}
	return index
}

// linkMembers reads the members that each group lists.
func (d *ldifDump) linkMembers(nodeOf []int32) error {
	byUID := d.entriesBy(func(e *ldifEntry) []string { return e.uids })
	var missing []string
	for group, e := range d.entries {
		for _, m := range e.members {
			if nodeOf[m.spelling] == noEntry {
				missing = append(missing, d.spellings[m.spelling])
			} else {
				d.join(nodeOf[m.spelling], int32(group), m.removable)
			}
		}
		for _, uid := range e.memberUIDs {
			if byUID[uid] == nil {
				missing = append(missing, uid)
			}
			if err := d.spend(len(byUID[uid])); err != nil {
				return err
			}
			for _, member := range byUID[uid] {
				// Groups are linked in turn, so this one would be the member's last.
				if holds := d.nodes[member].holds; len(holds) == 0 || holds[len(holds)-1] != int32(group) {
					d.entries[group].unixMembers = true
					d.join(member, int32(group), false)
				}
			}
		}
	}
	d.in.warnOf(missing, "name", "members that have no entry are left out")
	return nil
}

// linkPrimaryGroups reads gidNumber and primaryGroupID.
func (d *ldifDump) linkPrimaryGroups() error {
	byNumber := d.entriesBy(func(e *ldifEntry) []string { return e.numbers })
	var missing []string
	for n, e := range d.entries {
		for _, number := range e.primaries {
			rid, isRID := strings.CutPrefix(number, ridPrefix)
			if byNumber[number] == nil && isRID {
				missing = append(missing, rid)
			}
			for _, group := range byNumber[number] {
				if err := d.spend(1 + len(d.nodes[n].holds)); err != nil {
					return err
				}
				if !slices.Contains(d.nodes[n].holds, group) {
					d.entries[group].unixMembers = d.entries[group].unixMembers || !isRID
					d.join(int32(n), group, false)
				}
			}
		}
	}
	d.in.warnOf(missing, "number", "primary groups are left out, since no entry has them in its objectSid")
	return nil
}

func (d *ldifDump) join(member, group int32, removable bool) {
	if d.entries[member].forMail && d.entries[group].forAccess {
		d.cutOff = append(d.cutOff, d.nodes[member].name)
		return
	}
	d.link(member, group, removable)
	if d.entries[member].class == otherEntry {
		d.entries[member].class = accountEntry // whatever is in a group has access
	}
}

// linkMemberOf reads memberOf for the groups that do not list their members.
func (d *ldifDump) linkMemberOf(nodeOf []int32) {
	var absent []string
	for n := range len(d.entries) {
		for _, s := range d.entries[n].memberOf {
			if nodeOf[s] == noEntry {
				nodeOf[s] = d.absentGroup(d.spellings[s], d.nodes[n].line)
				absent = append(absent, d.nodes[nodeOf[s]].name)
			}
			if group := &d.entries[nodeOf[s]]; len(group.members) == 0 {
				group.class = groupEntry
				d.join(int32(n), nodeOf[s], false)
			}
		}
	}
	d.in.warnOf(absent, "group", "groups in memberOf have no entry, so the groups that they are in are missing")
}

func (d *ldifDump) absentGroup(name string, line int) int32 {
	key, valid := dn.Key(name)
	if !valid {
		key = name
	}
	if n, found := d.byKey[key]; found {
		return n
	}
	d.entries = append(d.entries, ldifEntry{class: groupEntry})
	d.byKey[key] = d.add(systemNode{name: d.in.accountName(name), line: line})
	return d.byKey[key]
}

func (d *ldifDump) settleKinds() {
	var dynamic []string
	for n, e := range d.entries {
		node := &d.nodes[n]
		switch {
		case e.class == groupEntry && e.role != "" && e.memberAttribute == "member":
			node.kind = roleNode
			node.name = e.role
		case e.class == groupEntry && e.memberAttribute != "" && !e.dynamic && !e.forMail && !e.unixMembers:
			node.kind = permissionNode
			node.id = e.memberAttribute + " " + node.id
		case e.class == groupEntry:
			node.kind = permissionNode
			node.id = ""
		case e.class == accountEntry && e.disabled != "":
			d.in.skip(node.line, "", "the "+e.disabled+" account "+quote(node.name))
		case e.class == accountEntry && e.foreign: // a global group, as a role is, cannot hold it
			node.kind = userNode
			node.id = ""
		case e.class == accountEntry:
			node.kind = userNode
		}
		if e.dynamic {
			dynamic = append(dynamic, node.name)
		}
	}
	d.in.warnOf(dynamic, "group", "memberURL is not evaluated, so only the listed members count")
}

// markNesting tells the groups that a role can give from the others, if there are any.
func (d *ldifDump) markNesting() {
	var flat []string
	for _, node := range d.nodes {
		if node.kind == permissionNode && node.id == "" {
			flat = append(flat, node.name)
		}
	}
	if flat == nil {
		return
	}
	for n := range d.nodes {
		if node := &d.nodes[n]; node.kind == permissionNode && node.id == "" {
			node.addAttribute("nests", "no")
		} else if node.kind == permissionNode {
			node.addAttribute("nests", "yes")
		}
	}
	d.in.guess("", "no role can give these groups, so for a migration mine only those with nests=yes: %s", quoteAll(flat))
}
