package scim

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// A Kind is a type of resource.
type Kind string

// The kinds.
const (
	Unknown Kind = ""
	User    Kind = "user"
	Group   Kind = "group"
)

// A Resource is a user or a group.
type Resource struct {
	Line                 int
	Kind                 Kind
	ID, ExternalID, Name string
	Inactive             bool
	Links                []Link // a group's members, or a user's groups
	Attributes           []Attribute
}

// A Link refers to another resource.
type Link struct {
	ID, Display string
	Kind        Kind // if the link says
}

// An Attribute is one value, under a name such as "title" or "name.familyName".
type Attribute struct{ Name, Value string }

func newResource(fields *record) (*Resource, error) {
	r := &Resource{ID: fields.text("id"), ExternalID: fields.text("externalId")}
	links := fields.groups
	linksName := "groups"
	switch {
	case fields.field("userName").present || fields.hasSchema(":core:2.0:User"):
		r.Kind = User
		r.Name = strings.TrimSpace(fields.text("userName"))
	case fields.field("displayName").present || fields.hasSchema(":core:2.0:Group"):
		r.Kind = Group
		r.Name = cmp.Or(strings.TrimSpace(fields.text("displayName")), r.ID)
		links = fields.members
		linksName = "members"
	default:
		return nil, errors.New("a resource is neither a user nor a group of SCIM")
	}
	if r.ID == "" {
		return nil, fmt.Errorf("the %s %.80q has no id", r.Kind, r.Name)
	}
	if r.Name == "" {
		return nil, fmt.Errorf("the user with the id %.80q has no userName", r.ID)
	}
	switch active := strings.ToLower(fields.text("active")); active {
	case "false":
		r.Inactive = true
	case "true", "":
	default:
		return nil, fmt.Errorf("active is %.80q for %.80q, and neither true nor false", active, r.Name)
	}
	if links.misshapen {
		return nil, fmt.Errorf("the %s of %.80q are not a list of objects with a value", linksName, r.Name)
	}
	r.Links = links.links
	if r.Kind == Group {
		for i := range r.Links {
			r.Links[i].Display = "" // a member is named by its own resource
		}
	}
	r.flatten("", value{fields: fields.object}, 0)
	return r, nil
}

// unkept lists, in lower case, what is read for its meaning, secret, binary, or about the record itself.
var unkept = []string{
	"id", "schemas", "meta", "username", "active", "groups", "members", "password", "x509certificates", "photos",
	"primary", "$ref",
}

// flatten adds the values within an attribute. A complex one with a "value"
// stands for that, and an extension adds nothing to the names within it.
func (r *Resource) flatten(name string, v value, depth int) {
	// The standard allows an extension, a list and one complex value within each other.
	const maxDepth = 6
	if v.text != "" && name != "" {
		r.Attributes = append(r.Attributes, Attribute{name, v.text})
	}
	for _, item := range v.items {
		r.flatten(name, item, depth+1)
	}
	if main := v.fields.field("value"); main.present && name != "" {
		r.flatten(name, main, depth+1)
		return
	}
	for _, f := range v.fields {
		lower := strings.ToLower(f.name)
		switch {
		case depth >= maxDepth || slices.Contains(unkept, lower):
		case strings.HasPrefix(lower, "urn:"):
			r.flatten(name, f.value, depth+1)
		case name == "":
			r.flatten(f.name, f.value, depth+1)
		default:
			r.flatten(name+"."+f.name, f.value, depth+1)
		}
	}
}
