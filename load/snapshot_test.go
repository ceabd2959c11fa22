package load_test

import (
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.com/rolemine/load"
	"example.com/rolemine/matrix"
)

type importer func(io.Reader, *load.Options) (*load.Snapshot, error)

// A dumpCase is an input whose notes must have each part of notes, cut at "!".
type dumpCase struct{ name, text, want, notes string }

func (read importer) check(t *testing.T, cases []dumpCase) {
	for _, c := range cases {
		var notes strings.Builder
		o := &load.Options{Day: day, Notify: func(n load.Note) { fmt.Fprintln(&notes, n) }}
		input{name: c.name, text: c.text, want: c.want}.check(t, func(r *strings.Reader, _ *load.Options) (string, error) {
			s, err := read(r, o)
			if err != nil {
				return "", err
			}
			checkSnapshot(t, s)
			return show(s.UPA), nil
		})
		for part := range strings.SplitSeq(c.notes, "!") {
			if !strings.Contains(notes.String(), part) {
				t.Errorf("%s: %q is not among the notes:\n%s", c.name, part, &notes)
			}
		}
	}
}

// checkSnapshot holds a Snapshot to what its fields promise.
func checkSnapshot(t *testing.T, s *load.Snapshot) {
	t.Helper()
	if current := s.TopDown.Current; current != nil {
		if err := current.Verify(s.UPA); err != nil {
			t.Errorf("the current roles: %v", err)
		}
	}
	if s.System == nil {
		return
	}
	for g := range s.System.Direct.All() {
		if !s.UPA.Has(g.User, g.Permission) {
			t.Errorf("%q is direct, but not held", g)
		}
	}
	for g := range s.UPA.All() {
		for _, nested := range s.System.Nested[g.Permission] {
			if !s.UPA.Has(g.User, nested) {
				t.Errorf("%q comes without %q", g, nested)
			}
		}
	}
}

func (read importer) fuzz(f *testing.F, cases []dumpCase) {
	var seeds []input
	for _, c := range cases {
		seeds = append(seeds, input{text: c.text})
	}
	fuzz(f, seeds, func(t *testing.T, text string, o *load.Options) error {
		s, err := read(strings.NewReader(text), o)
		if err == nil {
			checkSnapshot(t, s)
		} else if s != nil {
			t.Error("a snapshot came with the error")
		}
		return err
	})
}

func FuzzLDIF(f *testing.F)           { importer(load.LDIF).fuzz(f, ldifCases) }
func FuzzSCIM(f *testing.F)           { importer(load.SCIM).fuzz(f, scimCases) }
func FuzzPostgreSQLDump(f *testing.F) { importer(load.PostgreSQLDump).fuzz(f, postgresCases) }
func FuzzCasbin(f *testing.F)         { importer(readCasbin).fuzz(f, casbinCases) }

func TestDumpsInEveryContainer(t *testing.T) {
	for format, system := range map[load.Format]struct {
		read importer
		dump dumpCase
	}{
		load.LDIFFormat:         {load.LDIF, ldifCases[0]},
		load.SCIMFormat:         {load.SCIM, scimCases[0]},
		load.PostgreSQLFormat:   {load.PostgreSQLDump, postgresCases[0]},
		load.CasbinPolicyFormat: {readCasbinPolicy, dumpCase{text: casbinPolicy, want: casbinCases[0].want}},
	} {
		text := system.dump.text
		utf16 := "\xff\xfe" + strings.Join(strings.Split(text, ""), "\x00") + "\x00"
		for _, text := range []string{text, zipped(text), "\uFEFF" + strings.ReplaceAll(text, "\n", "\r\n"), utf16} {
			detected, r := load.Detect(strings.NewReader(text))
			if s, err := system.read(r, nil); err != nil || detected != format || show(s.UPA) != system.dump.want {
				t.Errorf("%v as %.20q: it is taken for %v, %v", format, text, detected, err)
			}
		}
		for option, o := range map[string]*load.Options{"MaxBytes": {MaxBytes: 40}, "MaxCells": {MaxCells: 4}} {
			_, err := system.read(strings.NewReader(text), o)
			wantError(t, err, "Options."+option)
		}
		_, err := system.read(endless(' '), &load.Options{MaxBytes: 1 << 20})
		wantError(t, err, "Options.Max")
		_, err = system.read(nil, nil)
		wantError(t, err, "nil")
	}
}

func TestDumpsAreDetectedInOtherForms(t *testing.T) {
	for text, want := range map[string]load.Format{
		`{"schemas": ["urn:ietf:params:scim:api:messages:2.0:ListResponse"], "totalResults": 0}`: load.SCIMFormat,

		"Timing is on.\n" + postgresDump(): load.PostgreSQLFormat,
		`"p","ann","crm","edit"`:           load.CasbinPolicyFormat,
		`{"version": 1, "roles": []}`:      load.OtherFormat,
	} {
		if got, _ := load.Detect(strings.NewReader(text)); got != want {
			t.Errorf("%.30q is taken for %v", text, got)
		}
	}
}

// Warshall's closure is the reference, on groups with cycles.
func TestNestedGroupsAreExpanded(t *testing.T) {
	const users, entries = 4, 12
	rng := rand.New(rand.NewPCG(1, 2))
	name := func(i int) string { return fmt.Sprint("cn=", i) }
	for range 100 {
		var in [entries][entries]bool
		var ldif, scim strings.Builder
		for i := range users {
			fmt.Fprintf(&ldif, "dn: %s\nobjectClass: person\n\n", name(i))
			fmt.Fprintf(&scim, `{"id": "%d", "userName": %q}`, i, name(i))
		}
		isRole := map[int]bool{rng.IntN(entries): true, rng.IntN(entries): true, rng.IntN(entries): true}
		for group := users; group < entries; group++ {
			mark := map[bool]string{true: "rolemine role: " + name(group)}[isRole[group]]
			fmt.Fprintf(&ldif, "\ndn: %s\nobjectClass: groupOfNames\ndescription: %s\n", name(group), mark)
			var members []string
			for _, member := range rng.Perm(entries)[:rng.IntN(4)] {
				in[member][group] = true
				fmt.Fprintf(&ldif, "member: %s\n", name(member))
				members = append(members, fmt.Sprintf(`{"value": "%d"}`, member))
			}
			fmt.Fprintf(&scim, `{"id": "%d", "displayName": %q, "externalId": %q, "members": [%s]}`,
				group, name(group), mark, strings.Join(members, ","))
		}
		for via := range entries {
			for cell := range entries * entries {
				from, to := cell/entries, cell%entries
				in[from][to] = in[from][to] || in[from][via] && in[via][to]
			}
		}
		var b matrix.Builder
		for cell := range users * entries {
			if user, group := cell/entries, cell%entries; in[user][group] && !isRole[group] {
				b.Add(name(user), name(group))
			}
		}
		want := slices.Collect(b.Build().All())
		for _, s := range []*load.Snapshot{
			must(load.LDIF(strings.NewReader(ldif.String()), nil)), must(load.SCIM(strings.NewReader(scim.String()), nil)),
		} {
			checkSnapshot(t, s)
			if !slices.Equal(slices.Collect(s.UPA.All()), want) {
				t.Fatalf("%s gives %s from\n%s", s.System.Kind, show(s.UPA), &ldif)
			}
		}
	}
}
