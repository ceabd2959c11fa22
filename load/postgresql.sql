-- Who may do what in this database, as facts for rolemine. It only reads the
-- catalogs, and any user may run it:
--
--   psql -X --csv -f access.sql DATABASE > access.csv
WITH this AS (
  SELECT oid, datdba FROM pg_catalog.pg_database WHERE datname = current_database()
), schemas AS (
  SELECT tableoid, * FROM pg_catalog.pg_namespace WHERE nspname !~ '^pg_' AND nspname <> 'information_schema'
), objects (class, oid, kind, schema, name, owner, acl) AS (
  -- A null ACL means the defaults.
  SELECT tableoid, oid, 'schema', nspname::text, '', nspowner, coalesce(nspacl, acldefault('n', nspowner))
  FROM schemas
  UNION ALL
  SELECT c.tableoid, c.oid,
    CASE WHEN relkind = 'S' THEN 'sequence' WHEN relkind IN ('v', 'm') THEN 'view' ELSE 'table' END,
    nspname::text, relname::text, relowner,
    coalesce(relacl, acldefault(CASE relkind WHEN 'S' THEN 's' ELSE 'r' END::"char", relowner))
  FROM pg_catalog.pg_class c JOIN schemas s ON s.oid = relnamespace
  WHERE relkind IN ('r', 'p', 'f', 'v', 'm', 'S')
), column_grants AS (
  SELECT DISTINCT attrelid, grantee, privilege_type
  FROM pg_catalog.pg_attribute, aclexplode(attacl)
  WHERE attacl IS NOT NULL AND NOT attisdropped AND attrelid IN (SELECT oid FROM objects WHERE kind <> 'schema')
), grants AS (
  SELECT o.*, a.*, c.attrelid IS NOT NULL AS on_columns_too
  FROM objects o CROSS JOIN aclexplode(o.acl) a
  LEFT JOIN column_grants c ON (c.attrelid, c.grantee, c.privilege_type) = (o.oid, a.grantee, a.privilege_type)
), memberships AS (
  -- From version 16 on, each membership says whether it inherits.
  SELECT m.member, m.roleid, m.admin_option,
    coalesce((to_jsonb(m) ->> 'inherit_option')::boolean, r.rolinherit) AS inherits
  FROM pg_catalog.pg_auth_members m JOIN pg_catalog.pg_roles r ON r.oid = m.member
  UNION ALL
  SELECT datdba, r.oid, false, owner.rolinherit
  FROM this, pg_catalog.pg_roles r, pg_catalog.pg_roles owner
  WHERE r.rolname = 'pg_database_owner' AND owner.oid = datdba
), built_in (role, kinds, privileges) AS (
  VALUES ('pg_read_all_data', '{table,view,sequence}'::text[], '{SELECT}'::text[]),
    ('pg_read_all_data', '{schema}', '{USAGE}'),
    ('pg_write_all_data', '{table,view}', '{INSERT,UPDATE,DELETE}'),
    ('pg_write_all_data', '{sequence}', '{UPDATE}'),
    ('pg_write_all_data', '{schema}', '{USAGE}'),
    ('pg_maintain', '{table,view}', '{MAINTAIN}')
), beyond (role, what) AS (
  -- What a role gives that the grants do not show.
  SELECT refobjid, CASE
      WHEN dbid NOT IN (0, this.oid) THEN 'other databases'
      WHEN deptype = 'o' THEN 'ownership'
      WHEN deptype = 'r' THEN 'row security policies'
      WHEN objsubid > 0 THEN 'privileges on columns'
      WHEN classid = 'pg_catalog.pg_proc'::regclass THEN 'privileges on functions'
      WHEN classid = 'pg_catalog.pg_database'::regclass THEN 'privileges on databases'
      WHEN classid = 'pg_catalog.pg_default_acl'::regclass THEN 'default privileges'
      ELSE 'privileges on other objects' END
  FROM pg_catalog.pg_shdepend, this
  WHERE refclassid = 'pg_catalog.pg_authid'::regclass AND classid <> 'pg_catalog.pg_auth_members'::regclass
    AND NOT (dbid = this.oid AND deptype = 'a' AND objsubid = 0 AND (classid, objid) IN (SELECT class, oid FROM objects))
  UNION SELECT grantee, 'privileges on columns' FROM column_grants
  UNION SELECT grantee, 'grant options' FROM grants WHERE is_grantable
  UNION SELECT member, 'admin options' FROM memberships WHERE admin_option
  UNION SELECT member, 'roles that need SET ROLE' FROM memberships WHERE NOT inherits
  UNION SELECT member, 'predefined roles' FROM memberships WHERE pg_get_userbyid(roleid) ~ '^pg_'
  UNION SELECT oid, 'attributes such as CREATEDB' FROM pg_catalog.pg_roles
  WHERE rolsuper OR rolcreatedb OR rolcreaterole OR rolreplication OR rolbypassrls
), facts (fact, role, kind, schema, name, privilege, detail) AS (
  SELECT 'account', oid, CASE WHEN NOT rolcanlogin THEN 'role' WHEN rolsuper THEN 'superuser'
      WHEN rolconnlimit = 0 THEN 'disabled' WHEN NOT rolinherit THEN 'noinherit' ELSE 'user' END,
    '', '', '', coalesce(shobj_description(oid, 'pg_authid'), '')
  FROM pg_catalog.pg_roles
  UNION ALL
  SELECT 'expiry', oid, '', '', '', '', floor(greatest(extract(epoch FROM rolvaliduntil), 0))::text
  FROM pg_catalog.pg_roles WHERE rolcanlogin AND rolvaliduntil < 'infinity'
  UNION ALL
  SELECT 'member', member, '', '', pg_get_userbyid(roleid)::text, '', '' FROM memberships WHERE inherits
  UNION ALL
  -- The detail says why a REVOKE would miss the grant, or would take more with it.
  SELECT 'grant', grantee, kind, schema, name, privilege_type, CASE WHEN grantee = owner THEN 'owner'
      WHEN is_grantable THEN 'option' WHEN grantor <> owner THEN 'grantor' WHEN on_columns_too THEN 'columns' ELSE '' END
  FROM grants
  UNION ALL
  SELECT 'grant', r.oid, kind, schema, name, unnest(privileges), 'predefined'
  FROM built_in JOIN pg_catalog.pg_roles r ON r.rolname = role JOIN objects ON kind = ANY (kinds)
  WHERE r.oid IN (SELECT roleid FROM memberships)
  UNION ALL
  SELECT 'other', role, '', '', '', '', what FROM beyond
), named AS (
  SELECT fact, CASE role WHEN 0 THEN 'public' ELSE pg_get_userbyid(role)::text END AS role,
    kind, schema, name, privilege, detail
  FROM facts
)
-- Text that is not a plain word is a JSON string, so that no program trims or alters it.
SELECT fact AS rolemine_fact,
  CASE WHEN role ~ '^[a-zA-Z0-9_]*$' THEN role ELSE to_json(role)::text END AS role,
  kind,
  CASE WHEN schema ~ '^[a-zA-Z0-9_]*$' THEN schema ELSE to_json(schema)::text END AS schema,
  CASE WHEN name ~ '^[a-zA-Z0-9_]*$' THEN name ELSE to_json(name)::text END AS name,
  privilege,
  CASE WHEN detail ~ '^[a-zA-Z0-9_]*$' THEN detail ELSE to_json(detail)::text END AS detail
FROM (SELECT * FROM named UNION ALL SELECT 'total', '', '', '', '', '', count(*)::text FROM named) AS listed
ORDER BY 1, 2, 3, 4, 5, 6, 7;
