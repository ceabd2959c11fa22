package report

import (
	"cmp"
	"html/template"
	"strings"
	"unicode/utf8"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/sets"
)

// data is what the script gets. A user, a permission and a role are given by their place
// in the first three lists. Shares and scores come as text, rounded as the command does.
type data struct {
	Users       []string `json:"users,omitempty"`
	Permissions []string `json:"permissions,omitempty"`
	Roles       []role   `json:"roles,omitempty"`

	// Labels has the phrase.Label of each name that is not its own label.
	Labels map[string]string `json:"labels"`

	Holders    []int       `json:"holders,omitempty"` // by permission
	Attributes []attribute `json:"attributes,omitempty"`
	Exceptions []oddity    `json:"exceptions,omitempty"`
	Candidates []candidate `json:"candidates,omitempty"`
	Templates  []family    `json:"templates,omitempty"`

	Findings    []finding    `json:"findings,omitempty"`
	Drift       []correction `json:"drift,omitempty"`
	NoDrift     string       `json:"noDrift,omitempty"` // why it could not be worked out
	Suggestions []suggestion `json:"suggestions,omitempty"`
	Reasons     []string     `json:"reasons,omitempty"` // of findings and drift, each once

	Access    []accessChange `json:"access,omitempty"` // against today's grants, or else the current roles
	Change    *change        `json:"change,omitempty"`
	Decisions decisions      `json:"decisions"`

	users, permissions nameList
	reasons            map[string]int
}

// none stands for no role.
const none = -1

func newData(g *rolegraph.Graph) *data {
	d := &data{Labels: map[string]string{}, reasons: map[string]int{}}
	d.users = d.newNameList(g.UserNames)
	d.permissions = d.newNameList(g.PermissionNames)
	return d
}

// text returns a name as JSON can hold it, and notes its label.
func (d *data) text(name string) string {
	label := phrase.Label(name)
	switch {
	case label == name:
	case utf8.ValidString(name):
		d.Labels[name] = label
	default:
		return label
	}
	return name
}

func (d *data) texts(names []string) []string {
	texts := make([]string, len(names))
	for i, name := range names {
		texts[i] = d.text(name)
	}
	return texts
}

// reason returns the place of a sentence in Reasons.
func (d *data) reason(sentence string) int {
	place, known := d.reasons[sentence]
	if !known {
		place = len(d.Reasons)
		d.reasons[sentence] = place
		d.Reasons = append(d.Reasons, sentence)
	}
	return place
}

// A nameList has the names of the Config's graph at their places, and after them any
// others that the page mentions, such as a joiner.
type nameList struct {
	data    *data
	inGraph []string
	others  map[string]int32
	texts   []string
}

func (d *data) newNameList(sorted []string) nameList {
	return nameList{data: d, inGraph: sorted, others: map[string]int32{}, texts: d.texts(sorted)}
}

func (l *nameList) place(name string) int32 {
	if place := sets.Place(l.inGraph, name); place >= 0 {
		return place
	}
	place, known := l.others[name]
	if !known {
		place = int32(len(l.texts))
		l.others[name] = place
		l.texts = append(l.texts, l.data.text(name))
	}
	return place
}

func (l *nameList) places(names []string) []int32 {
	var places []int32
	for _, name := range names {
		places = append(places, l.place(name))
	}
	return places
}

// items returns names as list items. They are most of the plain listing, and a loop in
// the template would take many times as long.
func (l *nameList) items(places []int32) template.HTML {
	var list strings.Builder
	for _, place := range places {
		list.WriteString("<li>")
		list.WriteString(template.HTMLEscapeString(l.data.Label(l.texts[place])))
	}
	return template.HTML(list.String())
}

// Label returns the label of a name that has been through text.
func (d *data) Label(text string) string { return cmp.Or(d.Labels[text], text) }
