//go:build unix

package integration

import (
	"cmp"
	"encoding/base64"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"example.com/rolemine/export"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/load"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// Each group has a door, an entry that slapd shows only to those whom it finds
// in the group by following nested members itself.
const slapdSettings = `include %[1]s/core.schema
include %[1]s/cosine.schema
include %[1]s/inetorgperson.schema
include %[1]s/nis.schema
moduleload back_mdb
database mdb
directory %[2]q
dbnosync
suffix "dc=example"
rootdn "cn=admin,dc=example"
rootpw secret
limits anonymous size.soft=20 size.hard=20 size.prtotal=unlimited
access to dn.children="ou=doors,dc=example"
  by set="this/seeAlso/member* & user" read
  by set="this/seeAlso/uniqueMember & user" read
  by set="this/seeAlso/uniqueMember/member* & user" read
  by * none
access to * by * read
`

type slapd struct {
	*host
	search, modify string
	users, groups  []string // as slapd spells them
}

var asAdmin = []string{"-D", "cn=admin,dc=example", "-w", "secret"}

func startSlapd(t *testing.T) *slapd {
	t.Helper()
	program := dataset.Program(t, "slapd", "/usr/sbin/slapd")
	s := &slapd{search: dataset.Program(t, "ldapsearch"), modify: dataset.Program(t, "ldapmodify"), host: newHost(t)}
	schemas := cmp.Or(os.Getenv("ROLEMINE_LDAP_SCHEMAS"), "/etc/ldap/schema")
	settings := writeFile(t, s.folder, "slapd.conf", fmt.Sprintf(slapdSettings, schemas, s.folder))
	s.serve(s.command(program, "-d", "0", "-f", settings, "-h", "ldap://"+s.address()), func() error {
		_, err := s.client(s.search, "", "-b", "", "-s", "base")
		return err
	})
	return s
}

func (s *slapd) client(program, input string, arguments ...string) (string, error) {
	return run(exec.Command(program, append([]string{"-x", "-H", "ldap://" + s.address()}, arguments...)...), input)
}

func (s *slapd) apply(changes string) error {
	_, err := s.client(s.modify, changes, asAdmin...)
	return err
}

func (s *slapd) read(o *load.Options) *load.Snapshot {
	s.t.Helper()
	format, dump := load.Detect(strings.NewReader(must(s.client(s.search, "", "-b", "dc=example", "-E", "pr=15/noprompt"))))
	if format != load.LDIFFormat {
		s.t.Fatalf("the dump is %v", format)
	}
	return must(load.LDIF(dump, o))
}

var doorNumber = regexp.MustCompile(`(?m)^dn: cn=(\d+),`)

// access binds as each user, and sees which doors are shown.
func (s *slapd) access() *matrix.UPA {
	var b matrix.Builder
	for _, user := range s.users {
		doors := must(s.client(s.search, "", "-D", user, "-w", "secret", "-LLL", "-b", "ou=doors,dc=example", "-s", "one", "1.1"))
		for _, door := range doorNumber.FindAllStringSubmatch(doors, -1) {
			b.Add(user, s.groups[must(strconv.Atoi(door[1]))])
		}
	}
	return b.Build()
}

// ldapName returns the distinguished name of a cn, with the escapes that slapd uses.
func ldapName(cn, unit string) string {
	escaper := strings.NewReplacer(`,`, `\2C`, `"`, `\22`, `;`, `\3B`, `=`, `\3D`, `+`, `\2B`, `\`, `\5C`, `<`, `\3C`)
	return "cn=" + escaper.Replace(cn) + ",ou=" + unit + ",dc=example"
}

func (s *slapd) fill() {
	var text strings.Builder
	field := func(name, value string) {
		fmt.Fprintf(&text, "%s:: %s\n", name, base64.StdEncoding.EncodeToString([]byte(value)))
	}
	entry := func(name, class string) {
		text.WriteString("\n")
		field("dn", name)
		text.WriteString("changetype: add\nobjectClass: " + class + "\n")
	}
	entry("dc=example", "organization\nobjectClass: dcObject\no: example")
	for _, unit := range []string{"people", "groups", "roles", "doors"} {
		entry("ou="+unit+",dc=example", "organizationalUnit")
	}
	awkward := []string{`x"; DROP ROLE y; --`, "cn=a,dc=b", "Smith, Jo", "Zoë", strings.Repeat("n", 64), "a+b", "<file", "sales"}
	name := func(prefix string, i int) string {
		if i < len(awkward) {
			return awkward[i]
		}
		return fmt.Sprint(prefix, i)
	}
	const groups = 12
	members := make([][]string, groups)
	for u, held := range untidy(36, groups) {
		s.users = append(s.users, ldapName(name("user", u), "people"))
		entry(s.users[u], fmt.Sprintf("inetOrgPerson\nsn: s\nuserPassword: secret\ntitle: job %d", u%3))
		if u == 10 {
			text.WriteString("objectClass: shadowAccount\nuid: gone\nshadowExpire: 1\n")
		}
		for _, g := range held {
			spelled := s.users[u]
			if (u+g)%2 == 0 {
				spelled = strings.NewReplacer(`\2C`, `\,`, ",ou=people", ", OU=People", "user", "USER").Replace(spelled)
			}
			members[g] = append(members[g], spelled)
		}
	}
	for g := range groups {
		s.groups = append(s.groups, ldapName(name("group", g), "groups"))
	}
	members[0] = append(members[0], s.groups[1], "cn=nobody,ou=people,dc=example")
	members[1] = append(members[1], s.groups[4])
	members[4] = append(members[4], s.groups[1])
	for g, group := range s.groups {
		class, attribute := "groupOfNames", "member"
		if g == groups-1 {
			class, attribute = "groupOfUniqueNames", "uniqueMember"
		}
		entry(group, class)
		for _, member := range members[g] {
			field(attribute, member)
		}
		entry(ldapName(strconv.Itoa(g), "doors"), "device")
		field("seeAlso", group)
	}
	if err := s.apply(text.String()); err != nil {
		s.t.Fatal(err)
	}
}

func (s *slapd) target() target {
	return target{
		read: s.read, access: s.access, write: export.LDIF, apply: s.apply,
		base: "ou=roles,dc=example", leftOut: s.users[10:11],
	}
}

func TestSlapdMigration(t *testing.T) {
	testMigrations(t, func(t *testing.T) target {
		s := startSlapd(t)
		s.fill()
		var notes strings.Builder
		attributes := s.read(listen(&notes)).TopDown.UserAttributes[s.users[3]]
		mentions(t, notes.String(), "cn=nobody", `expired account "cn=user10,`)
		if got := fmt.Sprint(attributes); got != "map[cn:[Zoë] sn:[s] title:[job 0]]" {
			t.Errorf("the attributes are %s", got)
		}
		return s.target()
	})
}

func TestSlapdGuards(t *testing.T) {
	s := startSlapd(t)
	s.fill()
	cut, _ := s.client(s.search, "", "-b", "dc=example") // it fails at the size limit
	_, err := load.LDIF(strings.NewReader(cut), nil)
	mentions(t, fmt.Sprint(err), "Size limit exceeded")

	paged := must(s.client(s.search, "", "-b", "dc=example", "-E", "pr=15/noprompt"))
	pages := strings.SplitAfter(paged, "# extended LDIF\n")
	for _, damaged := range []string{
		strings.Join(pages[:len(pages)-1], ""), paged[:strings.LastIndex(paged, "\ndn: ")], pages[0] + strings.Join(pages[2:], ""),
	} {
		if _, err := load.LDIF(strings.NewReader(damaged), nil); err == nil {
			t.Errorf("a dump of %d pages is read from %d of its %d bytes", len(pages)-1, len(damaged), len(paged))
		}
	}

	before := s.access()
	snapshot := s.read(nil)
	c := mineAwkwardly(t, miners["hierarchy"], snapshot)
	c.Roles = append(c.Roles, miner.Role{Name: "for later", Permissions: s.groups[:1]})
	_, remove := s.target().steps(t, c, snapshot, nil)
	_, err = s.client(s.modify, remove, append([]string{"-c"}, asAdmin...)...)
	mentions(t, fmt.Sprint(err), "No such attribute")
	sameAccess(t, "after step 2 without step 1", s.access(), before)
	end := s.target().migrate(t, c, nil)

	// A joiner has the groups of an existing role, and the steps create nothing.
	c = end.TopDown.Current.Clone()
	role := &c.Roles[slices.IndexFunc(c.Roles, func(r miner.Role) bool { return r.Name == "for later" })]
	joiner := ldapName("joiner", "people")
	s.users = append(s.users, joiner)
	role.Users = append(role.Users, joiner)
	if err := s.apply(fmt.Sprintf("dn: %s\nchangetype: add\nobjectClass: person\nsn: s\nuserPassword: secret\n\n"+
		"dn: %s\nchangetype: modify\nadd: member\nmember: %[1]s\n", joiner, s.groups[0])); err != nil {
		t.Fatal(err)
	}
	before = s.access()
	_, remove = s.target().steps(t, c, s.read(nil), nil)
	mentions(t, fmt.Sprint(s.apply(remove)), "No such attribute")
	sameAccess(t, "after a joiner's step 2 without step 1", s.access(), before)
	s.target().migrate(t, c, nil)
}
