package load

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/load/internal/dn"
	"example.com/rolemine/load/internal/nesting"
	"example.com/rolemine/load/internal/table"
)

// membership is what a table shows of which of its subjects are groups.
type membership struct {
	declared map[int32]bool   // by subject: whether a column calls it a group, or a user
	names    map[int32]string // by object, where its name has several pieces: that of the group
	column   int              // of the groups, or -1
	expanded []bool           // by subject: it is a group, and no user
}

var (
	userKind = regexp.MustCompile(`^((sql|windows|external|guest|iam|inet org) )?(user|person|login|benutzer|` +
		`utilisateur)$`)
	groupKind = regexp.MustCompile(`^(\w+ ){0,3}(group|role|team|gruppe|groupe)$`)
	otherKind = regexp.MustCompile(`computer|service|contact|device|customer|principal|application`)
)

// holdsKinds reports whether a column says of each subject whether it is a user or a group.
func (l *long) holdsKinds(c int) bool {
	isUser := func(cell string) bool { return userKind.MatchString(spaced(cell)) }
	isKind := func(cell string) bool {
		return isUser(cell) || groupKind.MatchString(spaced(cell)) || otherKind.MatchString(spaced(cell))
	}
	return l.heads(c, kindHeader) && !l.heads(c, notOfMemberHeader) && l.some(c, isUser) && l.only(c, isKind) &&
		l.determines(l.subjectColumn, c)
}

// declare notes the kind that a row gives to a subject.
func (m *membership) declare(subject int32, kind string) {
	if _, known := m.declared[subject]; !known && kind != "" {
		m.declared[subject] = groupKind.MatchString(spaced(kind))
	}
}

// settleGroups deals with the subjects that are groups, as Options.Nesting says.
func (rd *reading) settleGroups() error {
	if rd.subject != userPurpose || rd.Nesting == KeepNesting || rd.hasShape(table.ListsOfUsers) {
		return nil
	}
	header := rd.header.Cell(rd.groups.column)
	ofGroups := routeWords.has(header)
	if rd.Nesting == RefuseNesting && !ofGroups && len(rd.groups.declared) == 0 {
		return nil
	}
	asSubject := rd.matchGroups()
	if rd.Nesting == ExpandNesting {
		return rd.expandGroups(asSubject)
	}
	group := rd.firstNested(asSubject)
	if group < 0 {
		return nil
	}
	name, line := rd.subjects.names[group], rd.subjects.lines[group]
	plainly := rd.groups.declared[group] || rd.heads(rd.subjectColumn, memberHeader) || distinguished.MatchString(name)
	if !plainly || !ofGroups || !slices.Contains(asSubject, group) && len(rd.groups.names) > 0 {
		rd.warn(line, "Nesting",
			"%s is read as a user, but may be a group, whose members would hold what it holds", quote(name))
		return nil
	}
	return rd.fail(line, rd.subjectColumn, "Nesting",
		"the member %s is a group, so its own members hold more than their rows say: "+
			"set Options.Nesting to ExpandNesting to give it to them, or to KeepNesting to read the group as a user",
		quote(name))
}

// matchGroups returns, for each object, the subject that is the same group, or -1.
// A distinguished name matches a short one by its first value.
func (rd *reading) matchGroups() []int32 {
	byShortName := map[string]int32{}
	for subject, name := range rd.subjects.names {
		if short, ok := shortName(name); ok {
			byShortName[short] = int32(subject)
		}
	}
	asSubject := make([]int32, len(rd.objects.names))
	for object, name := range rd.objects.names {
		name = cmp.Or(rd.groups.names[int32(object)], name)
		short, isDN := shortName(name)
		subject, ok := rd.subjects.lookUp(rd.input, name)
		switch {
		case ok && !isDN: // a user "admin" is not the group "Admin"
			ok = rd.Case == FoldCase || rd.subjects.names[subject] == clean(name)
		case !ok && isDN:
			subject, ok = rd.subjects.lookUp(rd.input, short)
		case !ok:
			subject, ok = byShortName[name]
		}
		isGroup, declared := rd.groups.declared[subject]
		if !ok || declared && !isGroup {
			subject = -1
		}
		asSubject[object] = subject
	}
	return asSubject
}

func shortName(name string) (string, bool) {
	if !strings.Contains(name, "=") {
		return "", false
	}
	rdns, ok := dn.Parse(name)
	if !ok {
		return "", false
	}
	return rdns[0][0].Value, true
}

// ownGroups marks the subjects that are in the group of their own name, as each
// user is on Unix. They are no groups.
func (rd *reading) ownGroups(asSubject []int32) []bool {
	own := make([]bool, len(rd.subjects.names))
	for subject, object := range rd.held.all() {
		own[subject] = own[subject] || asSubject[object] == subject && !rd.groups.declared[subject]
	}
	return own
}

// firstNested returns the first subject that is a group and holds something, or -1.
func (rd *reading) firstNested(asSubject []int32) int32 {
	own, isGroup := rd.ownGroups(asSubject), maps.Clone(rd.groups.declared)
	for _, subject := range asSubject {
		// Users and groups are often numbered from 1 each.
		if subject >= 0 && !own[subject] && !isNumber(rd.subjects.names[subject]) {
			isGroup[subject] = true
		}
	}
	for subject := range rd.held.all() {
		if isGroup[subject] {
			return subject
		}
	}
	return -1
}

// expandGroups gives each user what their groups hold, and takes out the groups.
func (rd *reading) expandGroups(asSubject []int32) error {
	own := rd.ownGroups(asSubject)
	direct := make([][]int32, len(rd.subjects.names))
	for subject, object := range rd.held.all() {
		direct[subject] = append(direct[subject], object)
	}
	isGroup := make([]bool, len(direct))
	for object, subject := range asSubject {
		if subject >= 0 && own[subject] {
			asSubject[object] = -1
		} else if subject >= 0 {
			isGroup[subject] = true
		}
	}
	expander := nesting.NewExpander(len(asSubject), func(object int32) []int32 {
		if asSubject[object] < 0 {
			return nil
		}
		return direct[asSubject[object]]
	})
	var (
		reached []int32
		total   int64
	)
	rd.held = links{}
	for subject := range int32(len(direct)) {
		if rd.groups.declared[subject] && !isGroup[subject] {
			isGroup[subject] = true
			rd.warnOnce(rd.subjects.lines[subject], "Nesting",
				"the table lists no members of the group %s, so what it holds goes to nobody",
				quote(rd.subjects.names[subject]))
		}
		if isGroup[subject] {
			continue
		}
		reached = expander.Expand(reached[:0], direct[subject])
		total += cellsPerExpandedLink * int64(len(reached))
		if total > rd.MaxCells {
			return rd.fail(0, wholeLine, "MaxCells",
				"the nested groups expand to more than %d grants: raise Options.MaxCells to read them",
				rd.MaxCells/cellsPerExpandedLink)
		}
		for _, object := range reached {
			rd.held.add(subject, object)
		}
	}
	rd.groups.expanded = isGroup
	rd.guess("Nesting", "expanded %s", phrase.Count(count(isGroup, func(is bool) bool { return is }), "nested group"))
	return nil
}

// cellsPerExpandedLink is what a grant that no row spells counts against
// Options.MaxCells. A small file can expand to the square of its size, and this
// stops it at 200 MB by default.
const cellsPerExpandedLink = 20

// users returns the subjects other than expanded groups, and numbers the links by them.
func (rel *relation) users() []string {
	if rel.groups.expanded == nil {
		return rel.subjects.names
	}
	var names []string
	number := make([]int32, len(rel.subjects.names))
	for subject, name := range rel.subjects.names {
		number[subject] = int32(len(names))
		if !rel.groups.expanded[subject] {
			names = append(names, name)
		}
	}
	for _, block := range rel.held.blocks() {
		for i := range block {
			block[i][0] = number[block[i][0]]
		}
	}
	return names
}
