package export

import (
	"bytes"
	"fmt"
	"io"
	"net/url"
	"slices"
	"strings"

	"example.com/rolemine/internal/stored"
	"example.com/rolemine/miner"
)

// SCIM writes the two steps of a [Migration] for a SCIM 2.0 service, each as the
// body of a POST to /Bulk that stops at its first error.
//
// A role is a group that is a member of each group it carries, so roles do not
// nest in each other. Run the second step only if the first is complete, and if the
// service and its applications follow nested groups. SCIM cannot check that within
// the step. So take a new snapshot in between and export again: the first step
// must then have no operations.
//
// An operation refers to at most one group that an earlier one creates. Where a
// service has no /Bulk, or takes fewer operations, send them one by one in their
// order, with the id of the new group in place of each "bulkId:NAME".
func SCIM(add, remove io.Writer, c *miner.Config, m Migration) error {
	return failed("SCIM", writeSCIM(add, remove, c, m))
}

// scimChangeSize is the most members in one operation. It keeps a request small,
// since services limit their size.
const scimChangeSize = 100

type scimBulk struct {
	Schemas      []string        `json:"schemas"`
	FailOnErrors int             `json:"failOnErrors"`
	Operations   []scimOperation `json:"Operations"`
}

type scimOperation struct {
	Method string   `json:"method"`
	Path   string   `json:"path"`
	BulkID string   `json:"bulkId,omitempty"`
	Data   scimData `json:"data"`
}

// A scimData is a new group, or a list of changes to one.
type scimData struct {
	Schemas     []string     `json:"schemas"`
	DisplayName string       `json:"displayName,omitempty"`
	ExternalID  string       `json:"externalId,omitempty"`
	Members     []scimMember `json:"members,omitempty"`
	Operations  []scimChange `json:"Operations,omitempty"`
}

type scimChange struct {
	Op    string       `json:"op"`
	Path  string       `json:"path"`
	Value []scimMember `json:"value,omitempty"`
}

type scimMember struct {
	Value string `json:"value"`
	Type  string `json:"type"`
}

func writeSCIM(add, remove io.Writer, c *miner.Config, m Migration) error {
	if _, err := flatGraphOf(c); err != nil {
		return err
	}
	// SCIMMY 1.3.5 resolves only the last bulkId in an operation's data and none in its
	// path, and reports success. So no operation has two, and no role holds another.
	flat, err := c.WithoutHierarchy()
	if err != nil {
		return err
	}
	p, err := newPlan(flat, m, stored.SCIM)
	if err != nil {
		return err
	}
	if err := checkSCIMIdentifiers(p); err != nil {
		return err
	}
	usersOf := func(users []int32) []scimMember {
		var members []scimMember
		for _, id := range p.userIDs(users) {
			members = append(members, scimMember{id, "User"})
		}
		return members
	}
	first := newSCIMBulk()
	second := newSCIMBulk()
	for _, role := range p.roles {
		if !role.isNew {
			first.join(role.id, usersOf(role.users))
			continue
		}
		first.Operations = append(first.Operations, scimOperation{"POST", "/Groups", role.id, scimData{
			Schemas:     []string{"urn:ietf:params:scim:schemas:core:2.0:Group"},
			DisplayName: role.id,
			ExternalID:  role.mark,
			Members:     usersOf(role.users),
		}})
	}
	for permission, givers := range p.givers {
		for _, r := range givers {
			first.join(p.permissionID(permission), []scimMember{{"bulkId:" + p.roles[r].id, "Group"}})
		}
		first.join(p.permissionID(permission), usersOf(p.granted[permission]))
		for users := range slices.Chunk(p.userIDs(p.needless[permission]), scimChangeSize) {
			var changes []scimChange
			for _, id := range users {
				filter := "members[value eq " + string(bytes.TrimSpace(indentedJSON(id))) + "]"
				changes = append(changes, scimChange{Op: "remove", Path: filter})
			}
			second.patch(p.permissionID(permission), changes...)
		}
	}
	return writeBoth(add, remove, indentedJSON(first), indentedJSON(second))
}

// checkSCIMIdentifiers refuses an id that a service could take for a part of
// the syntax, since few of them read escapes in a filter.
func checkSCIMIdentifiers(p *plan) error {
	var ids []string
	for _, name := range slices.Concat(p.UserNames, p.PermissionNames) {
		ids = append(ids, p.from.UserIDs[name], p.from.PermissionIDs[name])
	}
	for _, role := range p.roles {
		ids = append(ids, role.id)
	}
	for _, id := range ids {
		if strings.ContainsAny(id, `"\[]`) || strings.Contains(id, "bulkId") || id == "." || id == ".." {
			return fmt.Errorf("the id %.80q cannot be written safely in a request", id)
		}
	}
	return nil
}

func newSCIMBulk() *scimBulk {
	return &scimBulk{[]string{"urn:ietf:params:scim:api:messages:2.0:BulkRequest"}, 1, []scimOperation{}}
}

func (b *scimBulk) join(group string, members []scimMember) {
	for some := range slices.Chunk(members, scimChangeSize) {
		b.patch(group, scimChange{"add", "members", some})
	}
}

func (b *scimBulk) patch(group string, changes ...scimChange) {
	b.Operations = append(b.Operations, scimOperation{
		Method: "PATCH",
		Path:   "/Groups/" + url.PathEscape(group),
		Data:   scimData{Schemas: []string{"urn:ietf:params:scim:api:messages:2.0:PatchOp"}, Operations: changes},
	})
}
