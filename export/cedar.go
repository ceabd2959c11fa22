package export

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"unicode"

	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// Cedar writes policies and entities under which Cedar allows exactly what c
// grants. A request has the principal User::"name", the action Action::"use" and
// the resource Permission::"name".
//
// The policies say what each role gives, and the entities who is in it:
//
//	User::"NAME"    its parents are its roles; its attributes granted and withheld are its exceptions
//	Role::"NAME"    its parents are the roles that it inherits
//	Denied::"NAME"  the parent of those whom the role denies
//
// Rules are not exported, only the members that they select. A name that is not
// valid UTF-8 is refused, and nothing is written.
func Cedar(policies, entities io.Writer, c *miner.Config) error {
	g, err := textGraphOf(c)
	if err == nil {
		err = writeBoth(policies, entities, cedarPolicies(g), indentedJSON(cedarEntities(g)))
	}
	return failed("Cedar", err)
}

// A policy that fails to evaluate is skipped, so each attribute is guarded by
// "has". A forbid beats every permit, so a direct grant is an "unless" on it.
const (
	cedarExceptions = `// Roles give, a denied role takes away, and an exception overrides both.

permit (principal is User, action == Action::"use", resource)
when { principal has granted && principal.granted.contains(resource) };

forbid (principal is User, action == Action::"use", resource)
when { principal has withheld && principal.withheld.contains(resource) };
`
	cedarPermit = `
permit (principal is User in Role::%s, action == Action::"use", resource)
when { %s.contains(resource) };
`
	cedarForbid = `
forbid (principal is User in Denied::%s, action == Action::"use", resource)
when { %s.contains(resource) }
unless { principal has granted && principal.granted.contains(resource) };
`
)

func cedarPolicies(g *rolegraph.Graph) []byte {
	setOf := func(permissions []int32) string {
		terms := sets.Names(permissions, g.PermissionNames)
		for i, name := range terms {
			terms[i] = "Permission::" + cedarString(name)
		}
		return "[\n  " + strings.Join(terms, ",\n  ") + "\n]"
	}
	text := bytes.NewBufferString(cedarExceptions)
	w := g.Walker()
	for r, role := range g.Roles {
		if len(role.Own) > 0 {
			fmt.Fprintf(text, cedarPermit, cedarString(role.Name), setOf(role.Own))
		}
		if len(role.Denied) == 0 {
			continue
		}
		if carried := w.Carried(int32(r)); len(carried) > 0 {
			fmt.Fprintf(text, cedarForbid, cedarString(role.Name), setOf(carried))
		}
	}
	return text.Bytes()
}

// cedarString returns a string literal. Cedar does not know Go's escapes.
func cedarString(name string) string {
	var text strings.Builder
	for _, r := range name {
		switch {
		case r == '"' || r == '\\':
			text.WriteString(`\` + string(r))
		case !unicode.IsPrint(r) || r == unicode.ReplacementChar:
			fmt.Fprintf(&text, `\u{%x}`, r)
		default:
			text.WriteRune(r)
		}
	}
	return `"` + text.String() + `"`
}

type cedarUID struct {
	Type string `json:"type"`
	ID   string `json:"id"`
}

// A cedarReference is an entity as the value of an attribute.
type cedarReference struct {
	Entity cedarUID `json:"__entity"`
}

type cedarEntity struct {
	UID        cedarUID                    `json:"uid"`
	Attributes map[string][]cedarReference `json:"attrs"`
	Parents    []cedarUID                  `json:"parents"`
}

func cedarEntities(g *rolegraph.Graph) []cedarEntity {
	entities := []cedarEntity{}
	add := func(kind, name string) *cedarEntity {
		entities = append(entities, cedarEntity{cedarUID{kind, name}, map[string][]cedarReference{}, []cedarUID{}})
		return &entities[len(entities)-1]
	}
	addParents := func(e *cedarEntity, kind string, roles []int32) {
		for _, r := range roles {
			e.Parents = append(e.Parents, cedarUID{kind, g.Roles[r].Name})
		}
	}
	addAttribute := func(e *cedarEntity, name string, permissions []int32) {
		for _, p := range permissions {
			e.Attributes[name] = append(e.Attributes[name], cedarReference{cedarUID{"Permission", g.PermissionNames[p]}})
		}
	}
	for _, role := range g.Roles {
		addParents(add("Role", role.Name), "Role", role.Juniors)
		if len(role.Denied) > 0 {
			add("Denied", role.Name)
		}
	}
	for u, user := range g.Users {
		e := add("User", g.UserNames[u])
		addParents(e, "Role", user.Roles)
		addParents(e, "Denied", user.DeniedRoles)
		addAttribute(e, "granted", user.Granted)
		addAttribute(e, "withheld", user.Withheld)
	}
	return entities
}
