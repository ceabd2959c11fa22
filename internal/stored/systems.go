package stored

import "strings"

// The values of miner.System.Kind.
const (
	PostgreSQL      = "PostgreSQL"
	LDAP            = "LDAP"
	ActiveDirectory = "Active Directory"
	SCIM            = "SCIM"
)

// RoleMark begins the comment, description or externalId of a role that a
// migration made, and the role's name follows it on the same line. It is what
// tells a role from an ordinary group when the system is read again.
const RoleMark = "rolemine role: "

// SQLIdentifier quotes a name for PostgreSQL.
func SQLIdentifier(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }
