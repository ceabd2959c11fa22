package load

import (
	"encoding/binary"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"example.com/rolemine/internal/stored"
	"example.com/rolemine/load/internal/dn"
	"example.com/rolemine/load/internal/ldif"
)

// An ldifEntry holds what is needed to link an entry to others.
type ldifEntry struct {
	spelling int32
	class    ldifClass
	disabled string // "disabled" or "expired"
	foreign  bool   // it stands for an account of another domain

	members         []ldifMember
	memberAttribute string // "member" or "uniqueMember", if a group can be among the members
	memberUIDs      []string
	memberOf        []int32 // spellings
	dynamic         bool
	forMail         bool   // a distribution group of Active Directory
	forAccess       bool   // a security group
	unixMembers     bool   // someone is in it only by memberUid or gidNumber
	role            string // its name, if a migration made it

	uids      []string
	numbers   []string // by which a group can be a primary one
	primaries []string // the same for an account
}

type ldifMember struct {
	spelling  int32
	removable bool
}

type ldifClass uint8

const (
	otherEntry ldifClass = iota
	accountEntry
	groupEntry
)

// The numbers of Unix and of Active Directory are kept apart by a prefix.
const (
	gidPrefix = "gid "
	ridPrefix = "rid "
)

// An ldifType is one spelling of an attribute's name.
type ldifType struct {
	key    string // in lower case, without options
	name   string // the first spelling of the key
	values string // the range of its values, as in "0-1499"
	kept   bool   // as an attribute of the user or the permission
}

var (
	// ldifStructure matches the attributes that are read for their meaning, and ldifUnkept
	// the secrets, the binary values and the server's own records.
	ldifStructure = regexp.MustCompile(`^(dn|changetype|objectclass|(unique)?member(of|uid|url)?|ismemberof|` +
		`primarygroupid|objectsid|useraccountcontrol|accountexpires|nsaccountlock|shadowexpire)$`)
	ldifUnkept = regexp.MustCompile(`passw|pwd|secret|credential|key$|keydata|history$|certificate|photo$|guid$|` +
		`^(krb|samba|shadow|ipanthash|msfve-|mspki|oath|usn|lastlog|when|entry|createtime|modifytime|dscore)|` +
		`^(creatorsname|modifiersname|structuralobjectclass|hassubordinates|subschemasubentry|contextcsn|` +
		`distinguishedname|instancetype|objectcategory|logoncount|codepage|control)$`)
	uniqueMemberSuffix = regexp.MustCompile(`#'[01]*'B$`)
)

func (d *ldifDump) typeOf(spelled string) *ldifType {
	if t := d.types[spelled]; t != nil {
		return t
	}
	spelled = strings.Clone(spelled)
	name, options, _ := strings.Cut(spelled, ";")
	t := &ldifType{key: strings.ToLower(name), name: name}
	_, t.values, _ = strings.Cut(strings.ToLower(options), "range=")
	t.kept = !ldifStructure.MatchString(t.key) && !ldifUnkept.MatchString(t.key)
	if first := d.types[t.key]; first != nil {
		t.name = first.name
	} else {
		d.types[t.key] = &ldifType{key: t.key, name: t.name, kept: t.kept}
	}
	d.types[spelled] = t
	return t
}

func (d *ldifDump) entry(name ldif.Field, fields []ldif.Field) error {
	if strings.TrimSpace(name.Value) == "" { // the root, which describes the server
		return nil
	}
	if !strings.HasSuffix(strings.TrimRight(name.Value, " "), `\`) { // else a space is a part of the name
		name.Value = strings.TrimRight(name.Value, " ")
	}
	key, valid := dn.Key(name.Value)
	if !valid || name.External {
		return d.in.fail(name.Line, wholeLine, "", "%s is not a distinguished name", quote(name.Value))
	}
	if other, seen := d.byKey[key]; seen {
		return d.in.fail(name.Line, wholeLine, "", "the entry %s is also on line %d", quote(name.Value), d.nodes[other].line)
	}
	if err := d.checkFields(name.Value, fields); err != nil {
		return err
	}
	e := ldifEntry{spelling: d.spelling(name.Value)}
	spelled := d.spellings[e.spelling]
	node := systemNode{name: d.in.accountName(spelled), id: spelled, line: name.Line}
	d.classify(&e, fields)
	for _, field := range fields {
		t := d.typeOf(field.Name)
		if field.External {
			d.unfollowed = append(d.unfollowed, t.name)
			continue
		}
		if t.kept && isReadable(field.Value) {
			field.Value = strings.Clone(field.Value)
			node.addAttribute(t.name, field.Value)
		}
		if field.Value != "" {
			d.readField(&e, t.key, field.Value)
		}
	}
	d.entries = append(d.entries, e)
	d.byKey[key] = d.add(node)
	return nil
}

// isReadable reports whether a value is text, and not bytes that happen to be UTF-8.
func isReadable(value string) bool {
	isBinary := func(r rune) bool { return unicode.IsControl(r) && !unicode.IsSpace(r) }
	return utf8.ValidString(value) && !strings.ContainsFunc(value, isBinary)
}

func (n *systemNode) addAttribute(name, value string) {
	// A list that is longer is searched no more, which keeps the time linear.
	const fewValues = 16
	value = clean(strings.TrimSpace(value))
	known := n.attributes[name]
	if value == "" || len(known) < fewValues && slices.Contains(known, value) {
		return
	}
	if n.attributes == nil {
		n.attributes = map[string][]string{}
	}
	n.attributes[name] = append(known, value)
}

// checkFields refuses a record that is not the whole of one entry.
func (d *ldifDump) checkFields(name string, fields []ldif.Field) error {
	var ranged []ldif.Field // the first value of each range of members
	for _, field := range fields {
		t := d.typeOf(field.Name)
		switch {
		case t.kept:
		case t.key == "dn":
			return d.in.fail(field.Line, wholeLine, "", "a second dn is in the entry %s: an empty line is missing", quote(name))
		case t.key == "changetype" && !strings.EqualFold(strings.TrimSpace(field.Value), "add"):
			return d.in.fail(field.Line, wholeLine, "", "the input has changes (%s), and is not a dump", quote(field.Value))
		case field.External && ldifStructure.MatchString(t.key):
			return d.in.fail(field.Line, wholeLine, "",
				"the value of %s names a file or URL, which is never opened: export the value itself", t.name)
		case t.values != "" && ldifStructure.MatchString(t.key):
			if len(ranged) == 0 || ranged[len(ranged)-1].Name != field.Name {
				ranged = append(ranged, field)
			}
		}
	}
	next := 0 // where the next range must begin
	for i, field := range ranged {
		first, last, _ := strings.Cut(d.typeOf(field.Name).values, "-")
		end, err := strconv.Atoi(last)
		if first != strconv.Itoa(next) || last != "*" && (err != nil || i == len(ranged)-1) {
			return d.in.fail(field.Line, wholeLine, "",
				"%s has only a range of its values, %s: export all the ranges into the entry", quote(name), field.Name)
		}
		next = end + 1
		if last == "*" {
			next = 0
		}
	}
	return nil
}

var ldifClasses = map[string]struct {
	class           ldifClass
	memberAttribute string
}{
	"person": {class: accountEntry}, "organizationalperson": {class: accountEntry},
	"inetorgperson": {class: accountEntry}, "user": {class: accountEntry}, "account": {class: accountEntry},
	"posixaccount": {class: accountEntry},

	"group": {groupEntry, "member"}, "groupofnames": {groupEntry, "member"}, "groupofmembers": {groupEntry, "member"},
	"groupofuniquenames": {groupEntry, "uniqueMember"}, "posixgroup": {class: groupEntry},
	"groupofurls": {class: groupEntry},
}

// classify tells an account from a group, by its classes or else by its attributes.
func (d *ldifDump) classify(e *ldifEntry, fields []ldif.Field) {
	hasClass := false
	hasLogin := false
	for _, field := range fields {
		switch t := d.typeOf(field.Name); t.key {
		case "objectclass":
			hasClass = true
			name := strings.ToLower(strings.TrimSpace(field.Value))
			known := ldifClasses[name]
			e.class = max(e.class, known.class)
			if known.memberAttribute != "" {
				e.memberAttribute = known.memberAttribute
			}
			if name == "group" {
				d.kind = stored.ActiveDirectory
			}
			e.foreign = e.foreign || name == "foreignsecurityprincipal"
		case "member", "uniquemember", "memberuid":
			e.class = groupEntry
			if e.memberAttribute == "" && t.key != "memberuid" {
				e.memberAttribute = strings.Replace(t.key, "uniquem", "uniqueM", 1)
			}
		case "samaccountname":
			d.kind = stored.ActiveDirectory
		case "uid", "userprincipalname", "useraccountcontrol":
			hasLogin = true
		}
	}
	if !hasClass && hasLogin {
		e.class = max(e.class, accountEntry)
	}
}

func (d *ldifDump) readField(e *ldifEntry, key, value string) {
	switch key {
	case "member":
		e.members = append(e.members, ldifMember{d.spelling(value), e.memberAttribute == "member"})
	case "uniquemember":
		name := value
		if strings.HasSuffix(value, "'B") {
			name = uniqueMemberSuffix.ReplaceAllString(value, "")
		}
		e.members = append(e.members, ldifMember{d.spelling(name), e.memberAttribute == "uniqueMember" && name == value})
	case "memberof", "ismemberof":
		e.memberOf = append(e.memberOf, d.spelling(value))
	case "memberuid":
		e.memberUIDs = append(e.memberUIDs, strings.Clone(strings.TrimSpace(value)))
	case "memberurl":
		e.dynamic = true
	case "grouptype":
		const security = 1 << 31
		if flags, err := strconv.ParseInt(strings.TrimSpace(value), 10, 64); err == nil {
			e.forAccess = flags&security != 0
			e.forMail = !e.forAccess
		}
	case "uid":
		e.uids = append(e.uids, strings.TrimSpace(value))
	case "cn", "samaccountname":
		d.taken = append(d.taken, strings.TrimSpace(value))
	case "description":
		if name, marked := markedRole(value); marked {
			e.role = name
		}
	case "gidnumber":
		if number := gidPrefix + strings.TrimSpace(value); e.class == groupEntry {
			e.numbers = append(e.numbers, number)
		} else {
			e.primaries = append(e.primaries, number)
		}
	case "objectsid":
		if e.class == groupEntry {
			e.numbers = append(e.numbers, ridPrefix+relativeID(value))
		}
	case "primarygroupid":
		e.primaries = append(e.primaries, ridPrefix+strings.TrimSpace(value))
	default:
		if state := d.accountState(key, strings.TrimSpace(value)); state != "" {
			e.disabled = state
		}
	}
}

// relativeID returns the last number of a security identifier, which is written
// as in "S-1-5-21-7-513" or in binary.
func relativeID(sid string) string {
	const size = 4
	if strings.HasPrefix(sid, "S-") || len(sid) < size {
		return strings.TrimSpace(sid[strings.LastIndexByte(sid, '-')+1:])
	}
	return strconv.FormatUint(uint64(binary.LittleEndian.Uint32([]byte(sid[len(sid)-size:]))), 10)
}

// accountState returns "disabled" or "expired" if the attribute says so.
func (d *ldifDump) accountState(key, value string) string {
	const (
		accountDisable   = 2              // the flag in userAccountControl
		lockedForGood    = "000001010000" // any other pwdAccountLockedTime is a lockout that passes
		ticksPerSecond   = 10_000_000     // of accountExpires
		secondsSince1601 = 11_644_473_600 // at the start of 1970
		secondsPerDay    = 24 * 60 * 60
	)
	number := func() int64 {
		n, _ := strconv.ParseInt(value, 10, 64) // what is no number disables nobody
		return n
	}
	var disabled, expired bool
	switch key {
	case "useraccountcontrol":
		disabled = number()&accountDisable != 0
	case "pwdaccountlockedtime":
		disabled = strings.HasPrefix(value, lockedForGood)
	case "nsaccountlock", "logindisabled", "ds-pwp-account-disabled", "msds-useraccountdisabled":
		disabled = strings.EqualFold(value, "true")
	case "accountexpires": // never is 0, or the largest number
		expired = number() > 0 && d.in.expired(time.Unix(number()/ticksPerSecond-secondsSince1601, 0))
	case "shadowexpire": // never is -1, and 0 is not defined
		expired = number() > 0 && d.in.expired(time.Unix(min(number(), 1<<31)*secondsPerDay, 0))
	case "pwdendtime":
		end, err := time.Parse("20060102150405Z0700", value)
		expired = err == nil && d.in.expired(end)
	}
	switch {
	case disabled:
		return "disabled"
	case expired:
		return "expired"
	}
	return ""
}
