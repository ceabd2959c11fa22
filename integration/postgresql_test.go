//go:build unix

package integration

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/lib/pq"

	"example.com/rolemine/export"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/load"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

type postgres struct {
	*host
	db   *sql.DB
	psql string
}

func startPostgres(t *testing.T) *postgres {
	t.Helper()
	candidates := append([]string{"initdb"}, must(filepath.Glob("/usr/lib/postgresql/*/bin/initdb"))...)
	initdb := must(filepath.EvalSymlinks(dataset.Program(t, candidates...)))
	s := &postgres{psql: dataset.Program(t, filepath.Join(filepath.Dir(initdb), "psql"), "psql"), host: newHost(t)}
	if _, err := run(s.command(initdb, "-D", "data", "-U", "admin", "-A", "trust", "-E", "UTF8", "--no-locale", "-N"), ""); err != nil {
		t.Fatal(err)
	}
	s.db = s.connect("admin")
	s.serve(s.command(filepath.Join(filepath.Dir(initdb), "postgres"), "-D", "data", "-F",
		"-h", "127.0.0.1", "-p", strconv.Itoa(s.port), "-k", ""), s.db.Ping)
	return s
}

func (s *postgres) connect(user string) *sql.DB {
	quoted := strings.NewReplacer(`\`, `\\`, `'`, `\'`).Replace(user)
	db := must(sql.Open("postgres", fmt.Sprintf("host=127.0.0.1 port=%d dbname=postgres sslmode=disable user='%s'", s.port, quoted)))
	s.t.Cleanup(func() { _ = db.Close() })
	return db
}

func (s *postgres) script(text string, arguments ...string) (string, error) {
	return run(exec.Command(s.psql, append([]string{"-X", "-q", "-v", "ON_ERROR_STOP=1", "-h", "127.0.0.1",
		"-p", strconv.Itoa(s.port), "-U", "admin", "-d", "dbname=postgres client_encoding=UTF8"}, arguments...)...), text)
}

func (s *postgres) exec(text string) {
	s.t.Helper()
	if _, err := s.script(text); err != nil {
		s.t.Fatal(err)
	}
}

// access asks the server about every account, object and privilege.
func (s *postgres) access() *matrix.UPA {
	rows := must(s.db.Query(`
		SELECT rolname, quote_ident(nspname) || '.' || quote_ident(relname) || ':' || p
		FROM pg_roles r, pg_class c JOIN pg_namespace n ON n.oid = relnamespace,
			unnest(CASE WHEN relkind = 'S' THEN '{select,update,usage}'::text[]
				WHEN current_setting('server_version_num')::int >= 170000
				THEN '{select,insert,update,delete,truncate,references,trigger,maintain}'
				ELSE '{select,insert,update,delete,truncate,references,trigger}' END) p
		WHERE rolcanlogin AND NOT rolsuper AND c.oid >= 16384 AND relkind IN ('r', 'v', 'm', 'S') AND CASE relkind
			WHEN 'S' THEN has_sequence_privilege(r.oid, c.oid, p) ELSE has_table_privilege(r.oid, c.oid, p) END
		UNION ALL
		SELECT rolname, quote_ident(nspname) || ':' || p FROM pg_roles r, pg_namespace n, unnest('{usage,create}'::text[]) p
		WHERE rolcanlogin AND NOT rolsuper AND nspname !~ '^(pg_|information_schema)' AND has_schema_privilege(r.oid, n.oid, p)`))
	var b matrix.Builder
	for rows.Next() {
		var user, permission string
		if err := rows.Scan(&user, &permission); err != nil {
			s.t.Fatal(err)
		}
		b.Add(user, permission)
	}
	if err := rows.Err(); err != nil {
		s.t.Fatal(err)
	}
	return b.Build()
}

// read takes a snapshot through the driver, and checks that psql's CSV gives the same.
func (s *postgres) read(o *load.Options) *load.Snapshot {
	s.t.Helper()
	snapshot := must(load.PostgreSQL(s.t.Context(), s.db, o))
	format, dump := load.Detect(strings.NewReader(must(s.script(load.PostgreSQLQuery(), "--csv"))))
	if diff := cmp.Diff(snapshot, must(load.PostgreSQLDump(dump, nil))); diff != "" || format != load.PostgreSQLFormat {
		s.t.Fatalf("the CSV is %v, and differs:\n%s", format, diff)
	}
	return snapshot
}

// target runs each step twice: through psql, and then through the driver.
func (s *postgres) target() target {
	return target{read: s.read, access: s.access, write: export.PostgreSQL, apply: func(step string) error {
		if _, err := s.script(step); err != nil {
			return err
		}
		_, err := s.db.Exec(step)
		return err
	}}
}

var postgresUsers = []string{
	`x"; DROP ROLE y; --`, "cn=a,dc=b", strings.Repeat("n", 63), "Ann", "ann", "PUBLIC", " a ", "a\r\nb", `b\'$$:x`,
	"e\u0301", "é", "sales", "#N/A", "007",
}

// fill makes untidy direct grants beside every other route to a privilege.
func (s *postgres) fill() {
	s.exec(`CREATE SCHEMA sales; CREATE SCHEMA "Odd. ""one""";
		CREATE TABLE sales.orders (id serial, note text); CREATE TABLE sales.leads (id int); CREATE TABLE notices (id int);
		CREATE VIEW sales.summary AS SELECT count(*) FROM sales.orders;
		CREATE TABLE "Odd. ""one"""."x""; DROP ROLE y; --\' $$" (id int);
		CREATE ROLE y; CREATE ROLE readers; CREATE ROLE auditors IN ROLE readers; CREATE ROLE gate NOINHERIT IN ROLE readers;
		GRANT SELECT ON sales.orders, sales.summary TO readers; GRANT USAGE ON SCHEMA sales TO readers;
		GRANT SELECT ON sales.leads TO auditors; GRANT SELECT ON notices TO PUBLIC;
		CREATE USER auditor IN ROLE auditors; CREATE USER gated IN ROLE gate; CREATE USER backup IN ROLE pg_read_all_data;
		CREATE USER maker; CREATE TABLE sales.drafts (id int); ALTER TABLE sales.drafts OWNER TO maker;
		CREATE USER aloof NOINHERIT IN ROLE readers; GRANT USAGE ON SCHEMA sales TO aloof; GRANT SELECT ON sales.leads TO aloof;
		CREATE USER gone VALID UNTIL '2001-01-01'; CREATE USER barred CONNECTION LIMIT 0;
		GRANT SELECT ON sales.orders TO gone, barred;
		CREATE USER clerk; GRANT SELECT, SELECT (note) ON sales.orders TO clerk;
		CREATE USER lead; GRANT USAGE ON SCHEMA sales TO lead; GRANT SELECT ON sales.orders TO lead WITH GRANT OPTION;
		CREATE USER guest; SET ROLE lead; GRANT SELECT ON sales.orders TO guest; RESET ROLE;`)
	privileges := []string{
		"USAGE ON SCHEMA sales", "SELECT ON sales.orders", "SELECT ON sales.leads", "INSERT ON sales.orders",
		"SELECT ON sales.summary", "UPDATE ON sales.leads", "USAGE ON SEQUENCE sales.orders_id_seq", "DELETE ON sales.orders",
		"INSERT ON sales.leads", `USAGE ON SCHEMA "Odd. ""one"""`, "INSERT ON notices",
		`SELECT ON "Odd. ""one"""."x""; DROP ROLE y; --\' $$"`, "CREATE ON SCHEMA sales", "SELECT ON sales.drafts",
	}
	var script strings.Builder
	for u, held := range untidy(60, len(privileges)) {
		name := fmt.Sprint("u", u)
		if u < len(postgresUsers) {
			name = pq.QuoteIdentifier(postgresUsers[u])
		}
		fmt.Fprintf(&script, "CREATE USER %s;\n", name)
		for _, p := range held {
			fmt.Fprintf(&script, "GRANT %s TO %s;\n", privileges[p], name)
		}
	}
	s.exec(script.String() + "CREATE USER deputy IN ROLE u20;")
}

func TestPostgreSQLMigration(t *testing.T) {
	testMigrations(t, func(t *testing.T) target {
		s := startPostgres(t)
		s.fill()
		var notes strings.Builder
		s.read(listen(&notes))
		mentions(t, notes.String(), `expired account "gone"`, `"barred"`, `left out (1 name): "admin"`,
			`privileges on columns (1 holder): "clerk"`, `ownership (1 holder): "maker"`, `"clerk", "guest", "lead"`, "lack USAGE")
		filled := s.target()
		filled.leftOut = []string{"gone", "barred"}
		apply := filled.apply
		filled.apply = func(step string) error {
			err := apply(step)
			s.tryAsUsers()
			s.exec(`DO $$ BEGIN
				ASSERT EXISTS (SELECT FROM pg_roles WHERE rolname = 'y');
				ASSERT has_table_privilege('lead', 'sales.orders', 'SELECT WITH GRANT OPTION');
				ASSERT EXISTS (SELECT FROM pg_attribute WHERE attname = 'note' AND attacl::text LIKE '%clerk=r%');
			END $$`)
			return err
		}
		return filled
	})
}

// tryAsUsers logs in as some users, and runs what they may and may not.
func (s *postgres) tryAsUsers() {
	s.t.Helper()
	upa := s.access()
	for _, user := range append(slices.Clone(postgresUsers[:6]), "auditor", "gated", "aloof") {
		db := s.connect(user)
		for permission, statement := range map[string]string{
			"sales.orders:select": "SELECT * FROM sales.orders", "sales.leads:insert": "INSERT INTO sales.leads VALUES (1)",
			"sales.summary:select": "SELECT * FROM sales.summary", "sales.orders:delete": "DELETE FROM sales.orders",
		} {
			_, err := db.Exec(statement)
			if want := upa.Has(user, permission) && upa.Has(user, "sales:usage"); (err == nil) != want {
				s.t.Errorf("%q may run %q: %v, but got %v", user, statement, want, err)
			}
		}
		_ = db.Close()
	}
}

func TestPostgreSQLGuards(t *testing.T) {
	s := startPostgres(t)
	s.exec(`CREATE TABLE a (id int); CREATE TABLE b (id int); CREATE USER ann; CREATE USER bob; CREATE USER cat;
		GRANT SELECT ON a TO ann, bob, cat; GRANT SELECT ON b TO ann, bob;`)
	both := []string{"public.a:select", "public.b:select"}
	c := &miner.Config{Roles: []miner.Role{{Name: "Team", Permissions: both, Users: []string{"ann", "bob"}}}}
	add, remove := s.target().steps(t, c, s.read(nil), nil)
	for _, test := range []struct{ change, step, want, undo string }{
		{"", remove, "would lose SELECT", ""},
		{"REVOKE SELECT ON b FROM bob", add, `bob would gain SELECT ON TABLE "public"."b"`, "GRANT SELECT ON b TO bob"},
		{"CREATE ROLE team CREATEDB", add, "the role team exists", "DROP ROLE team"},
	} {
		s.exec(test.change)
		before := s.read(nil)
		_, err := s.script(test.step, "-v", "ON_ERROR_STOP=1")
		mentions(t, fmt.Sprint(err), test.want)
		if diff := cmp.Diff(before, s.read(nil)); diff != "" {
			t.Errorf("a step that failed changed the database:\n%s", diff)
		}
		s.exec(test.undo)
	}

	t.Run("a role that gives more than it shows gains no member", func(t *testing.T) {
		s.exec(`CREATE ROLE ops ROLE ann; GRANT SELECT ON a TO ops; CREATE FUNCTION f() RETURNS int AS 'SELECT 1' LANGUAGE sql;
			REVOKE ALL ON FUNCTION f FROM PUBLIC; GRANT EXECUTE ON FUNCTION f TO ops;
			CREATE ROLE plain ROLE ann; GRANT SELECT ON b TO plain;`)
		s.target().migrate(t, &miner.Config{Roles: []miner.Role{
			{Name: "ops", Permissions: both[:1], Users: []string{"ann", "bob"}},
			{Name: "plain", Permissions: both[1:], Users: []string{"ann", "bob"}},
		}}, nil)
		s.exec(`DO $$ BEGIN
			ASSERT NOT has_function_privilege('bob', 'f()', 'EXECUTE') AND has_function_privilege('ann', 'f()', 'EXECUTE');
			ASSERT pg_has_role('bob', 'plain', 'USAGE');
		END $$`)
	})

	t.Run("nor does a role that has grown since the snapshot", func(t *testing.T) {
		s.exec(`CREATE ROLE growing ROLE ann; GRANT SELECT ON a TO growing; CREATE TABLE "se""cret" (id int)`)
		joined := &miner.Config{Roles: []miner.Role{{Name: "growing", Permissions: both[:1], Users: []string{"ann", "cat"}}}}
		add, _ := s.target().steps(t, joined, s.read(nil), nil)
		s.exec(`CREATE ROLE inner_circle ROLE growing; GRANT DELETE ON "se""cret" TO inner_circle`)
		_, err := s.script(add)
		mentions(t, fmt.Sprint(err), `cat would gain DELETE ON TABLE "public"."se""cret"`)
	})

	t.Run("closed gaps", func(t *testing.T) {
		c.Roles[0].Users = append(c.Roles[0].Users, "cat")
		c.Exceptions = []miner.Exception{{User: "cat", Permission: both[1], Deny: true}}
		closed, gains, err := c.WithoutGaps()
		if err != nil || len(gains) != 1 {
			t.Fatal(gains, err)
		}
		s.target().migrate(t, closed, gains)
	})

	t.Run("an ordinary user reads the same", func(t *testing.T) {
		if diff := cmp.Diff(s.read(nil), must(load.PostgreSQL(t.Context(), s.connect("cat"), nil))); diff != "" {
			t.Error(diff)
		}
	})

	t.Run("limits", func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		if _, err := load.PostgreSQL(ctx, s.db, nil); !errors.Is(err, context.Canceled) {
			t.Error(err)
		}
		_, err := load.PostgreSQL(t.Context(), s.db, &load.Options{MaxCells: 50})
		mentions(t, fmt.Sprint(err), "Options.MaxCells")
	})
}
