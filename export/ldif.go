package export

import (
	"bytes"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"example.com/rolemine/internal/stored"
	"example.com/rolemine/miner"
)

// LDIF writes the two steps of a [Migration] for an LDAP directory or Active
// Directory, as changes for ldapmodify or ldifde.
//
// A role is a group under Migration.Base that is a member of the groups it gives,
// and of the roles it inherits. So run the second step only if every application
// follows nested groups. It checks that the first step has added the members of
// existing roles, and each removal checks that the group's new roles are in it. A
// role that would give a group which cannot hold groups, such as a posixGroup, is
// refused.
//
// LDAP has no transaction. Stop at the first error, which leaves everyone's access
// as it was, and export again from a new dump.
func LDIF(add, remove io.Writer, c *miner.Config, m Migration) error {
	return failed("LDIF", writeLDIF(add, remove, c, m))
}

// ldifChangeSize is the most members in one change. Active Directory advises
// against more than 5,000.
const ldifChangeSize = 1000

var distinguishedName = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9-]* *=.`)

func writeLDIF(add, remove io.Writer, c *miner.Config, m Migration) error {
	p, err := newPlan(c, m, stored.LDAP, stored.ActiveDirectory)
	if err != nil {
		return err
	}
	if !distinguishedName.MatchString(m.Base) {
		return errors.New("Migration.Base must be the distinguished name of the entry under which the roles go")
	}
	nameOf := func(role string) string { return "cn=" + role + "," + m.Base }
	var first, second ldifChanges
	first.WriteString("# Step 1 of 2: add the roles. Stop at the first error.\nversion: 1\n")
	second.WriteString("# Step 2 of 2: remove the memberships that the roles make needless.\nversion: 1\n")
	for _, r := range slices.Backward(p.Order) { // a member must exist before it joins
		members := p.memberIDs(p.roles[r].seniors, p.roles[r].users, nameOf)
		if p.roles[r].isNew {
			founders := min(len(members), ldifChangeSize)
			first.create(nameOf(p.roles[r].id), p.roles[r], members[:founders], p.from.Kind == stored.ActiveDirectory)
			members = members[founders:]
		} else {
			for some := range slices.Chunk(members, ldifChangeSize) {
				second.leave(p.roles[r].id, "member", nil, some)
			}
		}
		first.join(p.roleID(r, nameOf), "member", members)
	}
	for permission, givers := range p.givers {
		attribute, group, _ := strings.Cut(p.permissionID(permission), " ")
		if attribute != "" && attribute != "member" && attribute != "uniqueMember" {
			return fmt.Errorf("the identifier of %.200q is not that of a group", p.PermissionNames[permission])
		}
		first.join(group, attribute, p.memberIDs(givers, p.granted[permission], nameOf))
		required := p.memberIDs(givers[:min(len(givers), ldifChangeSize)], nil, nameOf)
		for users := range slices.Chunk(p.userIDs(p.needless[permission]), ldifChangeSize) {
			second.leave(group, attribute, users, required)
		}
	}
	return writeBoth(add, remove, first.Bytes(), second.Bytes())
}

type ldifChanges struct{ bytes.Buffer }

// field writes a value as it is where RFC 2849 allows that, and else in base64.
func (l *ldifChanges) field(name, value string) {
	unprintable := func(r rune) bool { return r < ' ' || r > '~' }
	switch {
	case value == "":
		l.WriteString(name + ":\n")
	case strings.ContainsFunc(value, unprintable), strings.ContainsAny(value[:1], " :<"), strings.HasSuffix(value, " "):
		l.WriteString(name + ":: " + base64.StdEncoding.EncodeToString([]byte(value)) + "\n")
	default:
		l.WriteString(name + ": " + value + "\n")
	}
}

func (l *ldifChanges) begin(entry, change string) {
	l.WriteByte('\n')
	l.field("dn", entry)
	l.field("changetype", change)
}

func (l *ldifChanges) modify(operation, attribute string, values []string) {
	if len(values) == 0 {
		return
	}
	l.field(operation, attribute)
	for _, value := range values {
		l.field(attribute, value)
	}
	l.WriteString("-\n")
}

func (l *ldifChanges) join(group, attribute string, members []string) {
	for some := range slices.Chunk(members, ldifChangeSize) {
		l.begin(group, "modify")
		l.modify("add", attribute, some)
	}
}

// leave takes members out of a group, provided that the required ones are in it.
// A change is atomic, and deleting a value that is absent fails it.
func (l *ldifChanges) leave(group, attribute string, members, required []string) {
	l.begin(group, "modify")
	l.modify("delete", attribute, slices.Concat(required, members))
	l.modify("add", attribute, required)
}

func (l *ldifChanges) create(entry string, role plannedRole, members []string, activeDirectory bool) {
	const globalSecurityGroup = "-2147483646" // it can be a member of a group of any scope
	l.begin(entry, "add")
	if activeDirectory {
		l.field("objectClass", "group")
		l.field("groupType", globalSecurityGroup)
		l.field("sAMAccountName", role.id)
	} else {
		l.field("objectClass", "groupOfNames")
	}
	l.field("cn", role.id)
	l.field("description", role.mark)
	if len(members) == 0 && !activeDirectory {
		members = []string{""} // a groupOfNames needs one, and the empty name is nobody
	}
	for _, member := range members {
		l.field("member", member)
	}
}
