package load_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"example.com/rolemine/load"
)

const (
	ldifAnn = "dn: uid=ann\nobjectClass: inetOrgPerson\nuid: ann\n"
	ldifCRM = "\ndn: cn=crm\nobjectClass: groupOfNames\nmember: uid=ann\n"
	annHas  = "uid=ann=cn=crm"
)

var ldifCases = []dumpCase{
	{"nested", "version: 1\n\n" + ldifAnn + ldifCRM + "\ndn: cn=wiki\nmember: cn=crm\n", annHas + "|cn=wiki", ""},
	{"spaces at the ends of lines", strings.ReplaceAll(ldifAnn+ldifCRM, "ann\n", "ann  \n"), annHas, ""},
	{"a cycle", ldifAnn + ldifCRM + "member: cn=wiki\n\ndn: cn=wiki\nmember: cn=crm\n", annHas + "|cn=wiki", ""},
	{"spellings", "dn: cn=Lee\\2C Jo,dc=x\nuid: jo\n\ndn: cn=g\nMEMBER: CN=lee\\, jo , DC=X\n", `cn=Lee\2C Jo,dc=x=cn=g`, ""},
	{"folded base64", "dn:: Y249Wm\n /Dqw==\nuid: z\n\ndn: cn=g\nmem\n ber:: Y249Wm/Dqw==\n", "cn=Zoë=cn=g", ""},
	{"uniqueMember", ldifAnn + "\ndn: cn=crm\nuniqueMember: uid=ann#'01'B\n", annHas, ""},
	{"memberUid", ldifAnn + "\ndn: cn=crm\nobjectClass: posixGroup\nmemberUid: ann\nmemberUid: x\n", annHas, `"x"!nests=yes`},
	{"gidNumber", ldifAnn + "gidNumber: 7\n\ndn: cn=crm\nobjectClass: posixGroup\ngidNumber: 7\n", annHas, ""},
	{"memberOf alone", ldifAnn + "memberOf: cn=crm\n", annHas, `have no entry!"cn=crm"`},
	{"primary group", ldifAnn + "primaryGroupID: 513\n\ndn: cn=crm\nobjectClass: group\nobjectSid:: AQIAAAAAAAUgAAAAAQIAAA==\n",
		annHas, ""},
	{"no primary group", ldifAnn + "primaryGroupID: 513\n" + ldifCRM, annHas, `"513"`},
	{"distribution group", ldifAnn + ldifCRM + "groupType: 2\n\ndn: cn=admin\ngroupType: -2147483646\nmember: cn=crm\n",
		annHas, `distribution groups!"cn=crm"`},
	{"absent member", ldifAnn + ldifCRM + "member: uid=gone\n", annHas, `no entry!"uid=gone"`},
	{"dynamic group", ldifAnn + ldifCRM + "memberURL: ldap:///??sub?(uid=*)\n", annHas, "memberURL"},

	{"disabled", ldifAnn + "userAccountControl: 514\n" + ldifCRM, "", `disabled account "uid=ann"`},
	{"locked for good", ldifAnn + "pwdAccountLockedTime: 000001010000Z\n" + ldifCRM, "", "disabled account"},
	{"locked out", ldifAnn + "pwdAccountLockedTime: 20260315000000Z\n" + ldifCRM, annHas, ""},
	{"expired in 2025", ldifAnn + "accountExpires: 133801632000000000\n" + ldifCRM, "", `expired account "uid=ann"`},
	{"expires in 2027", ldifAnn + "accountExpires: 134432352000000000\n" + ldifCRM, annHas, ""},
	{"never expires", ldifAnn + "accountExpires: 9223372036854775807\nuserAccountControl: 512\n" + ldifCRM, annHas, ""},

	{"a range", ldifAnn + "\ndn: cn=crm\nmember;range=0-1499: uid=ann\n", `!line 6!"cn=crm"!member;range=0-1499`, ""},
	{"the last range", ldifAnn + "\ndn: cn=crm\nmember;range=1500-*: uid=ann\n", "!range=1500-*", ""},
	{"all ranges", ldifAnn + "\ndn: cn=crm\nmember;range=0-0: uid=x\nmember;range=1-*: uid=ann\n", annHas, ""},
	{"size limit", ldifAnn + ldifCRM + "\nsearch: 2\nresult: 4 Size limit exceeded\n", "!Size limit exceeded", ""},
	{"no result", "# extended LDIF\n" + ldifAnn + ldifCRM, "!cut short", ""},
	{"a page to come", ldifAnn + "\nsearch: 2\nresult: 0 Success\npagedresults: cookie=AQ==\n", "!page is missing", ""},
	{"a file for a member", ldifAnn + ldifCRM + "member:< file:members.txt\n", "!line 8!never opened", ""},
	{"a file for a title", ldifAnn + "title:< file:title.txt\n" + ldifCRM, annHas, `not read!"title"`},
	{"changes", ldifAnn + "\ndn: cn=crm\nchangetype: modify\nadd: member\nmember: uid=ann\n-\n", "!not a dump", ""},
	{"one entry twice", ldifAnn + "\ndn: UID=Ann\nuid: ann\n", "!line 5!also on line 1", ""},
	{"no empty line", ldifAnn + ldifCRM[1:], "!line 4!empty line", ""},
	{"cut in base64", ldifAnn + "cn:: Wm/Dq", "!line 4!base64", ""},
	{"a table", "user,group\nann,crm\n", "!line 1", ""},
	{"nothing", "# a comment\n", "!no entry", ""},
}

func TestLDIF(t *testing.T) { importer(load.LDIF).check(t, ldifCases) }

func TestLDIFWarnsAtTheUsualSizeLimit(t *testing.T) {
	var text strings.Builder
	for i := range 498 {
		fmt.Fprintf(&text, "\ndn: ou=%d\nou: x\n", i)
	}
	importer(load.LDIF).check(t, []dumpCase{{"500", ldifAnn + ldifCRM + text.String(), annHas, "exactly 500 entries"}})
}

func TestLDIFKeepsNoSecret(t *testing.T) {
	text := ldifAnn + "userPassword: a\nunicodePwd: b\nsambaNTPassword: c\njpegPhoto:: /9j/\nOU: Sales\nou: Lisbon\n" + ldifCRM
	s := must(load.LDIF(strings.NewReader(text), nil))
	if got := fmt.Sprint(s.TopDown.UserAttributes); got != "map[uid=ann:map[OU:[Sales Lisbon] uid:[ann]]]" {
		t.Error(got)
	}
}

// Through a role, ann would become a member of these for applications that did not count her.
func TestLDIFGroupsThatNoRoleCanGive(t *testing.T) {
	s := must(load.LDIF(strings.NewReader(ldifAnn+"gidNumber: 7\n"+ldifCRM+`memberUid: ann
gidNumber: 7

dn: cn=by uid
objectClass: groupOfNames
memberUid: ann

dn: cn=by number
objectClass: groupOfNames
gidNumber: 7

dn: cn=mail
groupType: 8
member: uid=ann
member: cn=S-1-5-11

dn: cn=S-1-5-11
objectClass: foreignSecurityPrincipal
`), nil))
	for _, group := range s.UPA.Permissions() {
		nests := s.TopDown.PermissionAttributes[group]["nests"][0] == "yes"
		if want := group == "cn=crm"; nests != want || (s.System.PermissionIDs[group] != "") != want {
			t.Errorf("%s nests: %v", group, nests)
		}
	}
	if joiners := slices.Collect(maps.Keys(s.System.UserIDs)); !slices.Equal(joiners, []string{"uid=ann"}) {
		t.Errorf("%q can join roles", joiners)
	}
}

func TestLDIFCountsSharedNumbersTowardsTheLimit(t *testing.T) {
	for _, pair := range [][2]string{{"uid: a", "memberUid: a"}, {"gidNumber: 1", "gidNumber: 1"}} {
		var text strings.Builder
		for i := range 300 {
			fmt.Fprintf(&text, "dn: uid=%d\nnsAccountLock: true\n%s\n\ndn: cn=%[1]d\nobjectClass: posixGroup\n%[3]s\n\n",
				i, pair[0], pair[1])
		}
		_, err := load.LDIF(strings.NewReader(text.String()), &load.Options{MaxCells: 10_000})
		wantError(t, err, "Options.MaxCells")
	}
}
