package load

import (
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"

	"example.com/rolemine/internal/stored"
	"example.com/rolemine/load/internal/dn"
	"example.com/rolemine/load/internal/ldif"
)

// LDIF reads a dump of an LDAP directory or of Active Directory, as ldapsearch,
// slapcat and ldifde write it. o may be nil.
//
// Each group is a permission, held by its members and by those of the groups
// within it, and by those whose primary group it is. Users and groups are named by
// their distinguished names, as their own entries spell them. Other text
// attributes are kept, except passwords and the server's own records. The groups
// that export.LDIF made are not permissions but the roles of TopDown.Current.
//
// A disabled or expired account is left out with a note. A member who has no
// entry is a warning. A dump that shows itself to be incomplete is an error: a
// search that failed or lacks a page, or an attribute with only a range of its
// values. A value that names a file or URL is never opened.
//
// Of the Options, it uses Encoding, Day, FoldCase, the limits and Notify. The
// error is an [*Error].
func LDIF(r io.Reader, o *Options) (*Snapshot, error) {
	in, file, err := openDump(r, o, "", "LDIF")
	if err != nil {
		return nil, err
	}
	d := &ldifDump{
		systemGraph: systemGraph{in: in, kind: stored.LDAP},
		byKey:       map[string]int32{},
		spellingOf:  map[string]int32{},
		types:       map[string]*ldifType{},
	}
	parser := ldif.Parser{MaxLineBytes: in.MaxLineBytes, Record: d.record, Comment: d.comment}
	err = file.EachLine(parser.Add)
	if err == nil {
		err = parser.End()
	}
	if cause, ok := errors.AsType[*ldif.Error](err); ok && cause.TooLong {
		return nil, in.fail(cause.Line, wholeLine, "MaxLineBytes", "%s: raise Options.MaxLineBytes to read it", cause.Cause)
	} else if ok {
		return nil, in.fail(cause.Line, wholeLine, "", "%s", cause.Cause)
	} else if err != nil {
		return nil, in.located(err)
	}
	if err := d.checkComplete(); err != nil {
		return nil, err
	}
	d.linkMembers()
	return d.snapshot()
}

// An ldifDump is a directory while it is read. Its entries are its nodes.
type ldifDump struct {
	systemGraph
	entries []ldifEntry
	byKey   map[string]int32     // by dn.Key
	types   map[string]*ldifType // by the spelling of an attribute's name
	fields  int64

	// A name recurs in many groups, so each spelling is kept and resolved once.
	spellings  []string
	spellingOf map[string]int32

	// What ldapsearch says beside the entries.
	resultDue  bool // its header promises a result
	morePages  bool
	endShown   bool // a result or a count shows that the search ended
	counted    int  // entries, by its counts
	failure    error
	referrals  []string
	unfollowed []string // attributes with a URL for a value
}

func (d *ldifDump) record(fields []ldif.Field) error {
	d.fields += int64(len(fields))
	if d.fields > d.in.MaxCells {
		return d.in.fail(fields[0].Line, wholeLine, "MaxCells",
			"the input has more than %d values: raise Options.MaxCells to read it", d.in.MaxCells)
	}
	if strings.EqualFold(fields[0].Name, "version") {
		fields = fields[1:]
	}
	if len(fields) == 0 {
		return nil
	}
	switch first := fields[0]; strings.ToLower(first.Name) {
	case "dn":
		return d.entry(first, fields[1:])
	case "ref":
		d.referrals = append(d.referrals, strings.Clone(first.Value))
	case "search", "result":
		for _, field := range fields {
			d.searchResult(field.Line, field.Name, field.Value)
		}
	default:
		return d.in.fail(first.Line, wholeLine, "", "a record begins with %s, not with dn", quote(first.Name))
	}
	return nil
}

// comment reads what ldapsearch writes about the search.
func (d *ldifDump) comment(line int, text string) {
	if text == "extended LDIF" {
		d.resultDue = true
	} else if target, isReferral := strings.CutPrefix(text, "refldap"); isReferral {
		d.referrals = append(d.referrals, "ldap"+target)
	} else if name, value, found := strings.Cut(text, ": "); found && name != "result" {
		d.searchResult(line, name, value)
	}
}

func (d *ldifDump) searchResult(line int, name, value string) {
	switch name {
	case "result":
		d.resultDue = false
		d.endShown = true
		if code, _, _ := strings.Cut(value, " "); code != "0" && d.failure == nil {
			d.failure = d.in.fail(line, wholeLine, "",
				"the search ended with %s, so entries are missing: use paged results, a higher size limit or slapcat",
				quote(value))
		}
	case "pagedresults":
		d.morePages = !strings.HasSuffix(strings.TrimSpace(value), "cookie=")
	case "numEntries":
		n, _ := strconv.Atoi(value) // another comment of that form counts nothing
		d.counted += n
	}
}

func (d *ldifDump) checkComplete() error {
	// At these counts OpenLDAP and Active Directory stop by default.
	usualLimits := []int{500, 1000}
	switch {
	case d.failure != nil:
		return d.failure
	case len(d.entries) == 0:
		return d.in.fail(0, wholeLine, "", "the input has no entry")
	case d.resultDue:
		return d.in.fail(0, wholeLine, "", "the input is cut short: it lacks the result with which ldapsearch ends")
	case d.morePages:
		return d.in.fail(0, wholeLine, "", "a page is missing: the last result has a cookie for another")
	case d.counted > len(d.entries):
		return d.in.fail(0, wholeLine, "", "ldapsearch counted %d entries, but the input has %d", d.counted, len(d.entries))
	case !d.endShown && slices.Contains(usualLimits, len(d.entries)):
		d.in.warn(0, "", "the input has exactly %d entries, which is a usual size limit: "+
			"run ldapsearch without -L, so that the file shows whether it is complete", len(d.entries))
	}
	d.in.warnOf(d.referrals, "referral", "entries on other servers are not read")
	d.in.warnOf(d.unfollowed, "attribute", "values that name a file or URL are not read")
	return nil
}

func (d *ldifDump) spelling(name string) int32 {
	s, known := d.spellingOf[name]
	if !known {
		name = strings.Clone(name)
		s = int32(len(d.spellings))
		d.spellings = append(d.spellings, name)
		d.spellingOf[name] = s
	}
	return s
}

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

// linkMembers follows the ways in which an entry can be in a group.
func (d *ldifDump) linkMembers() {
	nodeOf := d.resolveSpellings()
	byUID := map[string][]int32{}
	byNumber := map[string][]int32{}
	for n, e := range d.entries {
		for _, uid := range e.uids {
			byUID[uid] = append(byUID[uid], int32(n))
		}
		for _, number := range e.numbers {
			byNumber[number] = append(byNumber[number], int32(n))
		}
	}
	var missing, missingPrimary []string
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
			for _, member := range byUID[uid] {
				d.join(member, int32(group), false)
			}
		}
	}
	for n, e := range d.entries {
		for _, number := range e.primaries {
			if byNumber[number] == nil && strings.HasPrefix(number, ridPrefix) {
				missingPrimary = append(missingPrimary, strings.TrimPrefix(number, ridPrefix))
			}
			for _, group := range byNumber[number] {
				d.join(int32(n), group, false)
			}
		}
	}
	d.in.warnOf(missing, "name", "members that have no entry are left out")
	d.in.warnOf(missingPrimary, "number", "primary groups are left out, since no entry has them in its objectSid")
	d.linkMemberOf(nodeOf)
	d.settleKinds()
}

func (d *ldifDump) join(member, group int32, removable bool) {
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
		case e.class == groupEntry && e.memberAttribute != "" && !e.dynamic:
			node.kind = permissionNode
			node.id = e.memberAttribute + " " + node.id
		case e.class == groupEntry:
			node.kind = permissionNode
			node.id = ""
		case e.class == accountEntry && e.disabled != "":
			d.in.skip(node.line, "", "the "+e.disabled+" account "+quote(node.name))
		case e.class == accountEntry:
			node.kind = userNode
		}
		if e.dynamic {
			dynamic = append(dynamic, node.name)
		}
	}
	d.in.warnOf(dynamic, "group", "memberURL is not evaluated, so only the listed members count")
}
