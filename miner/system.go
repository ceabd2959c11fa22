package miner

import "example.com/rolemine/matrix"

// A System records how PostgreSQL, an LDAP directory or a SCIM service holds its
// access today, which is where a migration to roles starts. The importers of
// package load fill it, and package export reads it. Miners have no use for it.
type System struct {
	Kind string // "PostgreSQL", "LDAP", "Active Directory" or "SCIM"

	Held   *matrix.UPA // all that people hold, by any route
	Direct *matrix.UPA // the grants that are made to people themselves, and can be taken back alone

	// Nested lists, for a permission, all the others that come with it, as the
	// groups that a group is in.
	Nested map[string][]string

	// Roles are the system's own, with its identifiers as their IDs.
	Roles []Role
	// Closed names the Roles that give more than they show, such as privileges in
	// another database. A migration adds nobody to them.
	Closed []string

	// UserIDs and PermissionIDs say how the system's commands name each user who
	// can join a role, and each permission that a role can give:
	//
	//	PostgreSQL  ann               SELECT ON TABLE "sales"."orders"
	//	LDAP        uid=ann,dc=corp   member cn=crm,dc=corp
	//	SCIM        the user's id     the group's id
	UserIDs, PermissionIDs map[string]string
	// Taken lists the names that a new role cannot have.
	Taken []string
}
