package export

import (
	"io"

	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// OPA writes a Rego policy and its data, under which Open Policy Agent allows
// exactly what c grants. The query is data.rolemine.allow, with the input
// {"user": ..., "permission": ...}, and the answer is always true or false.
//
// The policy is the same for every Config, and all names are in the data, under
// data.rolemine.config. Name that file data.json and put it at the root of a
// bundle: OPA ignores other names without a word. Each role lists all that it
// carries, so a decision looks only at the user's own roles. Rules are not
// exported, only the members that they select.
//
// A name that is not valid UTF-8 is refused, and nothing is written. So are roles
// that inherit over five million permissions in all, with [miner.ErrTooLarge].
func OPA(policy, data io.Writer, c *miner.Config) error {
	return failed("OPA", writeOPA(policy, data, c))
}

const opaPolicy = `# Roles give, a denied role takes away, and an exception overrides both.
package rolemine

import rego.v1

default allow := false

allow if {
	well_formed
	data.rolemine.config.users[input.user].granted[input.permission]
}

allow if {
	well_formed
	given
	not denied
	not data.rolemine.config.users[input.user].withheld[input.permission]
}

well_formed if {
	is_string(input.user)
	is_string(input.permission)
}

given if {
	some role in data.rolemine.config.users[input.user].roles
	data.rolemine.config.roles[role][input.permission]
}

denied if {
	some role in data.rolemine.config.users[input.user].denied_roles
	data.rolemine.config.roles[role][input.permission]
}
`

type opaConfig struct {
	Roles map[string]opaSet  `json:"roles"`
	Users map[string]opaUser `json:"users"`
}

type opaUser struct {
	Roles       []string `json:"roles,omitempty"`
	DeniedRoles []string `json:"denied_roles,omitempty"`
	Granted     opaSet   `json:"granted,omitempty"`
	Withheld    opaSet   `json:"withheld,omitempty"`
}

// An opaSet is an object, in which OPA finds a key without a scan.
type opaSet map[string]bool

func writeOPA(policy, data io.Writer, c *miner.Config) error {
	g, err := flatGraphOf(c)
	if err != nil {
		return err
	}
	setOf := func(permissions []int32) opaSet {
		set := make(opaSet, len(permissions))
		for _, p := range permissions {
			set[g.PermissionNames[p]] = true
		}
		return set
	}
	roles := roleNames(g)
	config := opaConfig{Roles: map[string]opaSet{}, Users: map[string]opaUser{}}
	for r, carried := range g.Carried() {
		config.Roles[roles[r]] = setOf(carried)
	}
	for u, user := range g.Users {
		config.Users[g.UserNames[u]] = opaUser{
			Roles:       sets.Names(user.Roles, roles),
			DeniedRoles: sets.Names(user.DeniedRoles, roles),
			Granted:     setOf(user.Granted),
			Withheld:    setOf(user.Withheld),
		}
	}
	document := map[string]map[string]opaConfig{"rolemine": {"config": config}}
	return writeBoth(policy, data, []byte(opaPolicy), indentedJSON(document))
}
