// Package integration tests rolemine against the real systems that it reads and
// writes: Casbin, Cedar, Open Policy Agent, PostgreSQL, OpenLDAP and a SCIM service.
// It is a module of its own, so that the library depends on none of them.
//
//	bash .ci/servers
//	go -C integration test ./...
//
// Each test starts its own server, on loopback and in a temporary folder, and
// stops it. Without its program a test is skipped, except under CI=true.
//
// Programs are taken from PATH, and else from where Debian or .ci/servers puts
// them. ROLEMINE_SERVERS names the folder of .ci/servers, by default
// ~/.cache/rolemine-servers. ROLEMINE_LDAP_SCHEMAS names that of OpenLDAP's
// core.schema, by default /etc/ldap/schema.
package integration
