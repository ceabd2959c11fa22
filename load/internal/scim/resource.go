package scim

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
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

// A rawLink is a Link as it is written. Some services give a number for an id.
type rawLink struct {
	Value         any
	Type, Display string
	Ref           string `json:"$ref"`
}

// An Attribute is one value, under a name such as "title" or "name.familyName".
type Attribute struct{ Name, Value string }

var startsObject = regexp.MustCompile(`^\{ *("\w|\r|\n)`)

// An object is decoded JSON, whose shape only the service knows.
type object map[string]any

// field finds a name in any case. Of several spellings the exact one wins, and else the least.
func (o object) field(name string) any {
	if value, found := o[name]; found {
		return value
	}
	best := ""
	for key := range o {
		if strings.EqualFold(key, name) && (best == "" || key < best) {
			best = key
		}
	}
	if best == "" {
		return nil
	}
	return o[best]
}

func (o object) text(name string) string { return textOf(o.field(name)) }

// textOf returns "" for what is not a single value.
func textOf(value any) string {
	switch value := value.(type) {
	case string:
		return value
	case json.Number:
		return value.String()
	case bool:
		return strconv.FormatBool(value)
	}
	return ""
}

func (o object) hasSchema(suffix string) bool {
	schemas, _ := o.field("schemas").([]any)
	return slices.ContainsFunc(schemas, func(schema any) bool { return strings.HasSuffix(textOf(schema), suffix) })
}

func newResource(fields object) (*Resource, error) {
	r := &Resource{ID: fields.text("id"), ExternalID: fields.text("externalId")}
	links := "groups"
	switch {
	case fields.field("userName") != nil || fields.hasSchema(":core:2.0:User"):
		r.Kind = User
		r.Name = strings.TrimSpace(fields.text("userName"))
	case fields.field("displayName") != nil || fields.hasSchema(":core:2.0:Group"):
		r.Kind = Group
		r.Name = cmp.Or(strings.TrimSpace(fields.text("displayName")), r.ID)
		links = "members"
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
	if err := r.readLinks(fields.field(links)); err != nil {
		return nil, fmt.Errorf("the %s of %.80q: %w", links, r.Name, err)
	}
	r.flatten("", fields, 0)
	return r, nil
}

func (r *Resource) readLinks(value any) error {
	list, isList := value.([]rawLink)
	if !isList && value != nil {
		return errors.New("they are not a list of objects with a value")
	}
	r.Links = make([]Link, len(list))
	for i, item := range list {
		link := &r.Links[i]
		link.ID = textOf(item.Value)
		if link.ID == "" {
			return errors.New("one has no value")
		}
		if r.Kind == User {
			link.Display = item.Display
			continue
		}
		if strings.EqualFold(item.Type, "User") || item.Type == "" && strings.Contains(item.Ref, "Users/") {
			link.Kind = User
		} else if strings.EqualFold(item.Type, "Group") || item.Type == "" && strings.Contains(item.Ref, "Groups/") {
			link.Kind = Group
		}
	}
	return nil
}

// unkept lists, in lower case, what is read for its meaning, secret, binary, or about the record itself.
var unkept = []string{
	"id", "schemas", "meta", "username", "active", "groups", "members", "password", "x509certificates", "photos",
	"primary", "$ref",
}

// flatten adds the values within an attribute. A complex one with a "value"
// stands for that, and an extension adds nothing to the names within it.
func (r *Resource) flatten(name string, value any, depth int) {
	// The standard allows an extension, a list and one complex value within each other.
	const maxDepth = 6
	if fields, isObject := value.(map[string]any); isObject {
		value = object(fields)
	}
	switch value := value.(type) {
	case []any:
		for _, item := range value {
			r.flatten(name, item, depth+1)
		}
	case object:
		if main := value.field("value"); main != nil && name != "" {
			r.flatten(name, main, depth+1)
			return
		}
		for _, key := range slices.Sorted(maps.Keys(value)) {
			lower := strings.ToLower(key)
			switch {
			case depth >= maxDepth || slices.Contains(unkept, lower):
			case strings.HasPrefix(lower, "urn:"):
				r.flatten(name, value[key], depth+1)
			case name == "":
				r.flatten(key, value[key], depth+1)
			default:
				r.flatten(name+"."+key, value[key], depth+1)
			}
		}
	default:
		if text := textOf(value); text != "" && name != "" {
			r.Attributes = append(r.Attributes, Attribute{name, text})
		}
	}
}
