package export

import (
	"bytes"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"example.com/rolemine/internal/rolegraph/safename"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/stored"
	"example.com/rolemine/miner"
)

// PostgreSQL writes the two steps of a [Migration] as SQL, for a superuser, or for
// an owner of the objects who may create roles.
//
// Each step is one transaction, and can be run twice. Before it commits, it asks
// the server who holds each permission of c, and each that an existing role with
// new members has by then. It fails if that has changed by anything but
// Migration.Gains. So a stale script changes nothing, and nor does the second step
// without the first.
//
// A user who is NOINHERIT joins no role, and a direct grant stays if REVOKE could
// not take it alone: see load.PostgreSQL. A name that PostgreSQL would cut short is
// refused.
func PostgreSQL(add, remove io.Writer, c *miner.Config, m Migration) error {
	return failed("PostgreSQL", writePostgreSQL(add, remove, c, m))
}

// Names are rows of temporary tables, and never a part of a DO block, whose
// quotes they could end.
const (
	sqlBegin = `BEGIN;
SET LOCAL client_encoding = 'UTF8';
SET LOCAL client_min_messages = warning;
SET LOCAL search_path = pg_catalog, pg_temp;

-- Who holds what now. The end of the transaction compares with it.
CREATE TEMPORARY TABLE rolemine_permissions (privilege text, kind text, object text) ON COMMIT DROP;
`
	sqlJoined = `CREATE TEMPORARY TABLE rolemine_joined (name text) ON COMMIT DROP;
`
	sqlJoinedPermissions = `-- These roles gain members, and may have more by now than the snapshot showed.
INSERT INTO pg_temp.rolemine_permissions
  WITH schemas AS (
    SELECT *, '"' || replace(nspname, '"', '""') || '"' AS quoted FROM pg_namespace
  ), objects (kind, object, acl) AS (
    SELECT 'SCHEMA', quoted, coalesce(nspacl, acldefault('n', nspowner)) FROM schemas
    UNION ALL
    SELECT CASE relkind WHEN 'S' THEN 'SEQUENCE' ELSE 'TABLE' END, quoted || '."' || replace(relname, '"', '""') || '"',
      coalesce(relacl, acldefault(CASE relkind WHEN 'S' THEN 's' ELSE 'r' END::"char", relowner))
    FROM pg_class JOIN schemas ON schemas.oid = relnamespace
    WHERE relkind IN ('r', 'p', 'f', 'v', 'm', 'S')
  )
  SELECT privilege_type, kind, object FROM objects, aclexplode(acl)
  WHERE grantee IN (SELECT oid FROM pg_roles, pg_temp.rolemine_joined WHERE pg_has_role(name, oid, 'MEMBER'))
  EXCEPT TABLE pg_temp.rolemine_permissions;
`
	sqlRemember = `CREATE TEMPORARY VIEW rolemine_access AS
  WITH p AS (
    SELECT *, CASE kind WHEN 'SCHEMA' THEN object::regnamespace::oid ELSE object::regclass::oid END AS id
    FROM pg_temp.rolemine_permissions
    OFFSET 0
  )
  SELECT rolname::text AS who, held.*
  FROM pg_catalog.pg_roles r, LATERAL (
    SELECT privilege, kind, object FROM p
    WHERE CASE kind WHEN 'SCHEMA' THEN has_schema_privilege(r.oid, id, privilege)
      WHEN 'SEQUENCE' THEN has_sequence_privilege(r.oid, id, privilege)
      ELSE has_table_privilege(r.oid, id, privilege) END
    OFFSET 0
  ) AS held
  WHERE rolcanlogin;
CREATE TEMPORARY TABLE rolemine_expected ON COMMIT DROP AS TABLE pg_temp.rolemine_access;
`
	sqlRoles = `
-- The new roles. One that exists must be from an earlier run of this script.
CREATE TEMPORARY TABLE rolemine_roles (name text, mark text, digest text) ON COMMIT DROP;
`
	sqlCreate = `DO $$
DECLARE
  r record;
BEGIN
  FOR r IN SELECT name, mark || chr(10) || digest || ' for database ' || current_database() AS note, oid
    FROM pg_temp.rolemine_roles LEFT JOIN pg_catalog.pg_roles ON rolname = name
  LOOP
    IF r.oid IS NULL THEN
      EXECUTE format('CREATE ROLE %I NOLOGIN INHERIT', r.name);
      EXECUTE format('COMMENT ON ROLE %I IS %L', r.name, r.note);
    ELSIF shobj_description(r.oid, 'pg_authid') IS DISTINCT FROM r.note THEN
      RAISE 'the role % exists, and this script did not make it: export again from a new snapshot', r.name;
    END IF;
  END LOOP;
END $$;

`
	sqlCommit = `
DO $$
DECLARE
  r record;
BEGIN
  SELECT *, CASE WHEN a.present THEN 'gain' ELSE 'lose' END AS change INTO r
  FROM (SELECT *, true AS present FROM pg_temp.rolemine_access) a
  FULL JOIN (SELECT *, true AS expected FROM pg_temp.rolemine_expected) e USING (who, privilege, kind, object)
  WHERE a.present IS NULL OR e.expected IS NULL
  LIMIT 1;
  IF FOUND THEN
    RAISE '% would % % ON % %, so nothing is changed', r.who, r.change, r.privilege, r.kind, r.object
      USING HINT = 'Run step 1 before step 2, or export again from a new snapshot.';
  END IF;
END $$;
COMMIT;
`
)

// sqlPrivilege matches the identifier of a permission, which goes into the SQL as it is.
var sqlPrivilege = regexp.MustCompile(`^([A-Z]+) ON (TABLE|SEQUENCE|SCHEMA) ((?:"[^"\x00]*")+(?:\.(?:"[^"\x00]*")+)?)$`)

func writePostgreSQL(add, remove io.Writer, c *miner.Config, m Migration) error {
	p, err := newPlan(c, m, stored.PostgreSQL)
	if err != nil {
		return err
	}
	if err := checkSQLNames(p); err != nil {
		return err
	}
	asItIs := func(role string) string { return role }
	first := beginSQL(p, "1 of 2: add the roles")
	first.watchJoinedRoles(p)
	first.WriteString(sqlRemember)
	var gains [][]string
	for _, gain := range p.gains {
		gains = append(gains, append([]string{p.from.UserIDs[gain.User]}, sqlParts(p, gain.Permission)...))
	}
	first.insert("rolemine_expected", gains)
	first.createRoles(p)
	second := beginSQL(p, "2 of 2: remove the direct grants that the roles make needless")
	second.WriteString(sqlRemember + "\n")
	for _, name := range p.unmoved {
		fmt.Fprintf(second, "-- %q inherits no role, and keeps their direct grants.\n", name)
	}
	for permission, givers := range p.givers {
		first.statement("GRANT "+p.permissionID(permission)+" TO", p.memberIDs(givers, p.granted[permission], asItIs))
		second.statement("REVOKE "+p.permissionID(permission)+" FROM", p.userIDs(p.needless[permission]))
	}
	for _, role := range p.roles {
		first.statement("GRANT "+stored.SQLIdentifier(role.id)+" TO", p.memberIDs(role.seniors, role.users, asItIs))
	}
	first.WriteString(sqlCommit)
	second.WriteString(sqlCommit)
	return writeBoth(add, remove, first.Bytes(), second.Bytes())
}

// checkSQLNames refuses what the server would take for another name.
func checkSQLNames(p *plan) error {
	var accounts []string
	for _, role := range p.roles {
		accounts = append(accounts, role.id)
	}
	for _, name := range p.UserNames {
		accounts = append(accounts, p.from.UserIDs[name])
	}
	for _, name := range accounts {
		if len(name) > roleNameSize || strings.Contains(name, "\x00") || name == "public" {
			return fmt.Errorf("%.80q is not a name that an account can have", name)
		}
	}
	for _, name := range p.PermissionNames {
		if sqlParts(p, name) == nil {
			return fmt.Errorf("%.200q is not a privilege of this database", name)
		}
	}
	return nil
}

// sqlParts returns the privilege, the kind of object and the object of a permission, or nil.
func sqlParts(p *plan, permission string) []string {
	if parts := sqlPrivilege.FindStringSubmatch(p.from.PermissionIDs[permission]); parts != nil {
		return parts[1:]
	}
	return nil
}

type sqlScript struct{ bytes.Buffer }

func beginSQL(p *plan, step string) *sqlScript {
	s := &sqlScript{}
	s.WriteString("-- Step " + step + ".\n" + sqlBegin)
	var permissions [][]string
	for _, name := range p.PermissionNames {
		permissions = append(permissions, sqlParts(p, name))
	}
	s.insert("rolemine_permissions", permissions)
	return s
}

func (s *sqlScript) watchJoinedRoles(p *plan) {
	var rows [][]string
	for _, role := range p.roles {
		if !role.isNew && len(role.users)+len(role.seniors) > 0 {
			rows = append(rows, []string{role.id})
		}
	}
	if rows != nil {
		s.WriteString(sqlJoined)
		s.insert("rolemine_joined", rows)
		s.WriteString(sqlJoinedPermissions)
	}
}

func (s *sqlScript) createRoles(p *plan) {
	var rows [][]string
	for r, role := range p.roles {
		if role.isNew {
			// The digest tells this role from one of the same name that another script made.
			content := slices.Concat(sets.Names(p.carried[r], p.PermissionNames), p.userIDs(role.users))
			rows = append(rows, []string{role.id, role.mark, safename.Digest(content...)})
		}
	}
	s.WriteString(sqlRoles)
	s.insert("rolemine_roles", rows)
	s.WriteString(sqlCreate)
}

func (s *sqlScript) insert(table string, rows [][]string) {
	if len(rows) == 0 {
		return
	}
	lines := make([]string, len(rows))
	for i, row := range rows {
		var values []string
		for _, value := range row {
			values = append(values, sqlLiteral(value))
		}
		lines[i] = "  (" + strings.Join(values, ", ") + ")"
	}
	s.WriteString("INSERT INTO pg_temp." + table + " VALUES\n" + strings.Join(lines, ",\n") + ";\n")
}

// statement writes a GRANT or a REVOKE, unless it is for nobody.
func (s *sqlScript) statement(start string, accounts []string) {
	for i, account := range accounts {
		accounts[i] = stored.SQLIdentifier(account)
	}
	if len(accounts) > 0 {
		s.WriteString(start + " " + strings.Join(accounts, ", ") + ";\n")
	}
}

// sqlLiteral quotes text so that it reads the same whatever standard_conforming_strings is.
func sqlLiteral(text string) string {
	quoted := "'" + strings.ReplaceAll(text, "'", "''") + "'"
	if strings.Contains(text, `\`) {
		return "E" + strings.ReplaceAll(quoted, `\`, `\\`)
	}
	return quoted
}
