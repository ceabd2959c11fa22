package load

import (
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"

	"example.com/rolemine/internal/stored"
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
// No role can give a group whose nested groups would not count as its members do:
// a posixGroup, a dynamic or distribution group, or one that somebody is in only by
// memberUid or gidNumber. If there is one, each group has the attribute "nests",
// with "yes" or "no". As in Windows, a security group gives nothing to a
// distribution group within it.
//
// A disabled or expired account is left out with a note. A member who has no
// entry is a warning. A dump that shows itself to be incomplete is an error: a
// search that failed or lacks a page, or an attribute with only a range of its
// values. A value that names a file or URL is never opened.
//
// Of the Options, it uses Encoding, Day, FoldCase, the limits and Notify. The
// error is an [*Error].
func LDIF(r io.Reader, o *Options) (*Snapshot, error) {
	in, file, err := openDump(r, o, "LDIF")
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
		return nil, in.pastLimit(cause.Line, "MaxLineBytes", "%s", cause.Cause)
	} else if ok {
		return nil, in.fail(cause.Line, wholeLine, "", "%s", cause.Cause)
	} else if err != nil {
		return nil, in.located(err)
	}
	if err := d.checkComplete(); err != nil {
		return nil, err
	}
	if err := d.linkEntries(); err != nil {
		return nil, err
	}
	return d.snapshot()
}

// An ldifDump is a directory while it is read. Its entries are its nodes.
type ldifDump struct {
	systemGraph
	entries []ldifEntry
	byKey   map[string]int32     // by dn.Key
	types   map[string]*ldifType // by the spelling of an attribute's name
	fields  int64
	cutOff  []string // distribution groups within a security group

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
		return d.in.pastLimit(fields[0].Line, "MaxCells", "the input has more than %d values", d.in.MaxCells)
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
