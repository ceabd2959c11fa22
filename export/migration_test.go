package export_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"example.com/rolemine/export"
	"example.com/rolemine/internal/testkit/configtest"
	"example.com/rolemine/load"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

type migrator func(add, remove io.Writer, c *miner.Config, m export.Migration) error

var migrators = map[string]migrator{"PostgreSQL": export.PostgreSQL, "LDAP": export.LDIF, "SCIM": export.SCIM}

// systemOf returns a system of the kind in which ann holds crm and wiki, and bob wiki.
func systemOf(kind string) export.Migration {
	var b matrix.Builder
	b.Add("ann", "crm")
	b.Add("ann", "wiki")
	b.Add("bob", "wiki")
	id := map[string]string{"PostgreSQL": `USAGE ON SCHEMA "%s"`, "LDAP": "member cn=%s", "SCIM": "%s"}[kind]
	held := b.Build()
	return export.Migration{Base: "ou=roles", From: &miner.System{
		Kind: kind, Held: held, Direct: held,
		UserIDs:       map[string]string{"ann": "ann", "bob": "bob"},
		PermissionIDs: map[string]string{"crm": fmt.Sprintf(id, "crm"), "wiki": fmt.Sprintf(id, "wiki")},
	}}
}

func TestMigrationsRefuseAndWriteNothing(t *testing.T) {
	type config = miner.Config
	type migration = export.Migration
	for want, change := range map[string]func(*config, *migration){
		`denies "bob"`: func(c *config, _ *migration) { c.Roles[0].Denied = []string{"bob"} },
		"WithoutDenials": func(c *config, _ *migration) {
			c.Exceptions = []miner.Exception{{User: "ann", Permission: "crm", Deny: true}}
		},
		`"bob" would gain "crm"`: func(c *config, _ *migration) { c.Roles[0].Users = []string{"bob"} },
		`"eve" would gain "crm"`: func(c *config, _ *migration) {
			c.Exceptions = []miner.Exception{{User: "eve", Permission: "crm"}}
		},
		`"bob" would gain "admin"`: func(c *config, m *migration) {
			c.Roles[0].Users = []string{"bob"}
			m.Gains = []matrix.Grant{{User: "bob", Permission: "crm"}}
			m.From.Nested = map[string][]string{"crm": {"admin"}}
		},
		`"eve" cannot be given "crm"`: func(c *config, m *migration) {
			c.Roles[0].Users = []string{"eve"}
			m.Gains = []matrix.Grant{{User: "eve", Permission: "crm"}}
		},
		`cannot give "crm"`: func(_ *config, m *migration) { delete(m.From.PermissionIDs, "crm") },
		"Migration.From":    func(_ *config, m *migration) { m.From = nil },
		`is of "Casbin"`:    func(_ *config, m *migration) { m.From.Kind = "Casbin" },
		"UTF-8":             func(c *config, _ *migration) { c.Roles[0].Name = "\xff" },
		"cycle":             func(c *config, _ *migration) { c.Roles[0].Inherits = []string{"Sales"} },
	} {
		for kind, write := range migrators {
			c := &miner.Config{Roles: []miner.Role{{Name: "Sales", Permissions: []string{"crm"}, Users: []string{"ann"}}}}
			m := systemOf(kind)
			change(c, &m)
			write.refuses(t, c, m, want)
		}
	}
}

func (write migrator) refuses(t *testing.T, c *miner.Config, m export.Migration, want string) {
	t.Helper()
	var text strings.Builder
	if err := write(&text, &text, c, m); err == nil || !strings.Contains(err.Error(), want) || text.Len() > 0 {
		t.Errorf("wrote %d bytes, %v; want nothing, and an error with %s", text.Len(), err, want)
	}
}

func TestMigrationsRefuseIdentifiersThatAreNotText(t *testing.T) {
	c := &miner.Config{Roles: []miner.Role{{Name: "Sales", Permissions: []string{"crm"}, Users: []string{"ann"}}}}
	for _, test := range []struct{ kind, user, permission, want string }{
		{"PostgreSQL", strings.Repeat("n", 64), `USAGE ON SCHEMA "crm"`, "nnnn"},
		{"PostgreSQL", "public", `USAGE ON SCHEMA "crm"`, `"public"`},
		{"PostgreSQL", "ann", `USAGE ON SCHEMA "crm" TO y; --"`, "not a privilege"},
		{"LDAP", "ann", "userPassword cn=crm", "not that of a group"},
		{"SCIM", `a" or value pr or value eq "`, "crm", "value pr"},
		{"SCIM", "ann", "..", `".."`},
	} {
		m := systemOf(test.kind)
		m.From.UserIDs["ann"] = test.user
		m.From.PermissionIDs["crm"] = test.permission
		migrators[test.kind].refuses(t, c, m, test.want)
	}
	m := systemOf("LDAP")
	m.Base = ""
	migrators["LDAP"].refuses(t, c, m, "Migration.Base")
}

func TestLongChainsAreRefused(t *testing.T) {
	c := &miner.Config{Roles: []miner.Role{{Name: "0"}}}
	for i := 1; i < 4000; i++ {
		name := fmt.Sprint(i)
		c.Roles = append(c.Roles, miner.Role{Name: name, Permissions: []string{name}, Inherits: []string{fmt.Sprint(i - 1)}})
	}
	if err := export.OPA(io.Discard, io.Discard, c); !errors.Is(err, miner.ErrTooLarge) {
		t.Error(err)
	}
	for kind, write := range migrators {
		write.refuses(t, c, systemOf(kind), "too large")
	}
}

// No test runs Active Directory, so this holds the entry to its documentation.
func TestLDIFForActiveDirectory(t *testing.T) {
	m := systemOf("LDAP")
	m.From.Kind = "Active Directory"
	m.From.Taken = []string{"SALES"}
	var add strings.Builder
	c := &miner.Config{Roles: []miner.Role{{Name: "Sales", Permissions: []string{"crm"}}}}
	err := export.LDIF(&add, io.Discard, c, m)
	if want := "objectClass: group\ngroupType: -2147483646\nsAMAccountName: sales_"; !strings.Contains(add.String(), want) {
		t.Errorf("%v in\n%s", err, &add)
	}
}

// A service is a SCIM service in memory, whose ids are the names.
type service struct {
	users   []string
	members map[string][]string // by group
	marks   map[string]string   // by role
}

func (s *service) snapshot() *load.Snapshot {
	var text strings.Builder
	for _, user := range s.users {
		fmt.Fprintf(&text, `{"id": %q, "userName": %[1]q}`, user)
	}
	for _, group := range slices.Sorted(maps.Keys(s.members)) {
		var members []string
		for _, member := range s.members[group] {
			members = append(members, fmt.Sprintf(`{"value": %q}`, member))
		}
		fmt.Fprintf(&text, `{"id": %q, "displayName": %[1]q, "externalId": %s, "members": [%s]}`,
			group, must(json.Marshal(s.marks[group])), strings.Join(members, ","))
	}
	return must(load.SCIM(strings.NewReader(text.String()), nil))
}

// apply calls after once each operation is done.
func (s *service) apply(t *testing.T, bulk string, after func()) {
	type members []struct{ Value string }
	var request struct {
		Operations []struct {
			Path, BulkID string
			Data         struct {
				ExternalID string
				Members    members
				Operations []struct {
					Path  string
					Value members
				}
			}
		}
	}
	if err := json.Unmarshal([]byte(bulk), &request); err != nil {
		t.Fatal(err)
	}
	for _, operation := range request.Operations {
		group := strings.TrimPrefix(operation.Path, "/Groups/")
		joining := operation.Data.Members
		if operation.BulkID != "" {
			group = "bulkId:" + operation.BulkID
			s.members[group] = nil
			s.marks[group] = operation.Data.ExternalID
		}
		for _, change := range operation.Data.Operations {
			joining = append(joining, change.Value...)
			s.members[group] = slices.DeleteFunc(s.members[group], func(id string) bool {
				return change.Path == `members[value eq "`+id+`"]`
			})
		}
		for _, member := range joining {
			s.members[group] = append(s.members[group], member.Value)
		}
		after()
	}
}

// The three targets share one plan, and SCIM's form of it is the easiest to run.
func TestAccessIsTheSameAfterEveryOperation(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	removed := 0
	for range 25 {
		c := must(configtest.Random(rng, 8, configtest.PlainNames(12)).WithoutDenials())
		prefixed := func(prefix string, names []string) {
			for i := range names {
				names[i] = prefix + names[i]
			}
		}
		c.Exceptions = nil
		for _, role := range c.Roles {
			prefixed("user-", role.Users)
			prefixed("group-", role.Permissions)
		}
		users, groups := configtest.Names(c)
		s := &service{users: append(users, "other"), members: map[string][]string{}, marks: map[string]string{}}
		for _, group := range groups {
			s.members[group] = []string{"other", groups[rng.IntN(len(groups))]}[:rng.IntN(3)]
		}
		given := must(c.Grants())
		for g := range given.All() {
			s.members[g.Permission] = append(s.members[g.Permission], g.User)
		}
		start := s.snapshot()
		var add, remove strings.Builder
		if err := export.SCIM(&add, &remove, c, export.Migration{From: start.System}); err != nil {
			t.Fatal(err)
		}
		for _, step := range []string{add.String(), remove.String()} {
			s.apply(t, step, func() {
				if !s.snapshot().UPA.Equal(start.UPA) {
					t.Fatalf("access changes during\n%s", step)
				}
			})
		}
		for g := range s.snapshot().System.Direct.All() {
			if given.Has(g.User, g.Permission) {
				t.Errorf("the direct grant %v is left", g)
			}
		}
		removed += given.Len()
	}
	if removed < 100 {
		t.Errorf("only %d grants were migrated", removed)
	}
}

// Whatever the names are, an LDIF step has only the lines that it should have, and
// the other formats keep them within their quotes.
func FuzzNamesStayText(f *testing.F) {
	for _, name := range append(configtest.AwkwardNames(), "a\ndn: cn=x", `x"; DROP ROLE y; --`, "$$'") {
		f.Add(name)
	}
	f.Fuzz(func(t *testing.T, name string) {
		shapes := map[string]string{}
		for _, name := range []string{"plain", name} {
			c := &miner.Config{Roles: []miner.Role{{Name: name, Permissions: []string{"crm"}, Users: []string{"ann"}}}}
			for kind, shapeOf := range map[string]func(string) string{"LDAP": ldifShape, "PostgreSQL": sqlShape} {
				m := systemOf(kind)
				m.From.UserIDs["ann"] = "x" + name
				var text strings.Builder
				if migrators[kind](&text, &text, c, m) != nil {
					continue
				}
				if want, known := shapes[kind]; known && shapeOf(text.String()) != want {
					t.Errorf("%q changes the syntax of\n%s", name, &text)
				}
				shapes[kind] = shapeOf(text.String())
			}
		}
	})
}

// ldifShape drops the values.
func ldifShape(text string) string {
	var names []string
	for _, line := range strings.FieldsFunc(text, func(r rune) bool { return r == '\n' || r == '\r' }) {
		name, _, _ := strings.Cut(line, ":")
		names = append(names, name)
	}
	return strings.Join(names, " ")
}

// sqlShape drops what is in quotes, and the E that marks a string with escapes.
func sqlShape(text string) string {
	return sqlQuoted.ReplaceAllString(text, "")
}

var sqlQuoted = regexp.MustCompile(`(?s)--[^\n]*|E'(?:[^'\\]|''|\\.)*'|'[^']*'|"[^"]*"`)
