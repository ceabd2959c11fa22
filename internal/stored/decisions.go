package stored

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/miner"
)

// The marks of a decisions file, which the report's script writes.
const (
	DecisionsFormat  = "rolemine decisions"
	DecisionsVersion = 1
)

// OwnerLabel is the key in Role.Labels of the owner whom a reviewer notes.
const OwnerLabel = "owner"

// A Verdict is what a reviewer made of a role.
type Verdict string

// The verdicts.
const (
	Undecided Verdict = "undecided"
	Accept    Verdict = "accept"
	Reject    Verdict = "reject"
)

// Decisions are the content of a decisions file.
type Decisions struct {
	Reviewed       *miner.Config
	Roles          []Decision   // one for each role of Reviewed
	RejectedBefore []miner.Role // each with all that it carried as its Permissions
	Current        string       // the Fingerprint of the roles that were in force, if the report had them
}

// A Decision is about one role.
type Decision struct {
	Verdict Verdict
	Name    string  // a new one, or empty
	Owner   *string // nil leaves the role's label as it is
}

// Fingerprint identifies roles by their names, IDs, own permissions, juniors and
// conditions, in any order. Members, labels and exceptions play no part: they change
// from day to day, and the roles are still the same.
//
// Decisions files hold it, so it must never change for their version 1. It means nothing
// once ctx has ended.
func Fingerprint(ctx context.Context, c *miner.Config) string {
	const hashSteps = 200 // for the poll
	watch := poll.New(ctx)
	digests := make([][]byte, len(c.Roles))
	var text []byte
	for r, role := range c.Roles {
		if watch.Stop(hashSteps + len(text)) {
			return ""
		}
		text = appendSet(text[:0], role.Name)
		text = appendSet(text, role.ID)
		text = appendSet(text, role.Permissions...)
		text = appendSet(text, role.Inherits...)
		if role.Rule != nil {
			var conditions []string
			for _, condition := range role.Rule.All {
				conditions = append(conditions, string(appendSet(nil, condition.Attribute))+condition.Value)
			}
			text = appendSet(text, conditions...)
		}
		digest := sha256.Sum256(text)
		digests[r] = digest[:]
	}
	slices.SortFunc(digests, bytes.Compare)
	return fmt.Sprintf("%x", sha256.Sum256(bytes.Join(digests, nil)))
}

// appendSet appends names in order, each after its length, so that different sets give
// different text.
func appendSet(text []byte, names ...string) []byte {
	for _, name := range slices.Compact(slices.Sorted(slices.Values(names))) {
		text = append(strconv.AppendInt(text, int64(len(name)), 10), ':')
		text = append(text, name...)
	}
	return append(text, ';')
}

// ErrFingerprint means that the decisions of a file were made for other roles than it holds.
var ErrFingerprint = errors.New("the roles in the file were changed after the review")

// A decisionEntry is a Decision as the file has it.
type decisionEntry struct {
	Decision
	role string
	line int
}

// ReadDecisions reads a decisions file as strictly as ReadJSON reads a Config. An error
// is an *Error or ErrFingerprint, and means nothing once ctx has ended.
func ReadDecisions(ctx context.Context, text []byte) (*Decisions, error) {
	text = bytes.TrimPrefix(text, []byte(byteOrderMark))
	d := jsonReader{text: text, tokens: json.NewDecoder(bytes.NewReader(text))}
	d.tokens.UseNumber()
	d.checkDecisionsHead()
	d.checkUnicode()
	var (
		file        Decisions
		fingerprint string
		entries     []decisionEntry
		reviewed    parsed
	)
	skip := func() { d.next() } // checkDecisionsHead has read it
	d.object(d.next(), "the decisions file",
		field{key: "format", required: true, read: skip},
		field{key: "version", required: true, read: skip},
		d.one("fingerprint", &fingerprint),
		field{key: "currentFingerprint", read: func() { file.Current = d.name(d.next()) }},
		d.list("decisions", func(open json.Token) { entries = append(entries, d.decision(open)) }),
		d.list("rejectedBefore", func(open json.Token) {
			file.RejectedBefore = append(file.RejectedBefore, d.rejection(open))
		}),
		field{key: "reviewed", required: true, read: func() { d.config(&reviewed) }})
	if d.err != nil {
		return nil, d.err
	}
	var err error
	if file.Reviewed, err = reviewed.wellFormed(); err != nil {
		return nil, err
	}
	if Fingerprint(ctx, file.Reviewed) != fingerprint {
		return nil, ErrFingerprint
	}
	if file.Roles, err = byRole(entries, file.Reviewed.Roles); err != nil {
		return nil, err
	}
	return &file, nil
}

// checkDecisionsHead reads the format and the version first, since a later version may
// have fields that we do not know.
func (d *jsonReader) checkDecisionsHead() {
	const notOurs = "this is not a decisions file, such as the report's button \"Save decisions\" writes"
	if !IsJSON(d.text) {
		d.err = &Error{Cause: notOurs}
		return
	}
	var head struct{ Format, Version json.RawMessage }
	if syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(d.text, &head)); ok {
		d.fail(max(int(syntax.Offset)-1, 0), "not valid JSON: %v", syntax)
		return
	}
	switch version, err := strconv.Atoi(string(head.Version)); {
	case string(head.Format) != strconv.Quote(DecisionsFormat):
		d.err = &Error{Cause: notOurs}
	case err != nil || version < 1:
		d.err = errorAt(0, 0, "the version must be a whole number from 1, not %.40s",
			cmp.Or(string(head.Version), "missing"))
	case version > DecisionsVersion:
		d.err = errorAt(0, 0, "the decisions have format version %d, and this release reads only up to version %d: "+
			"use a newer release of rolemine", version, DecisionsVersion)
	}
}

func (d *jsonReader) decision(open json.Token) decisionEntry {
	e := decisionEntry{line: d.line()}
	start := d.start
	d.object(open, "a decision",
		d.one("role", &e.role),
		field{key: "verdict", required: true, read: func() {
			token := d.next()
			e.Verdict = Verdict(d.name(token))
			if e.Verdict != Accept && e.Verdict != Reject && e.Verdict != Undecided {
				d.unexpected(token, `"verdict"`, `"accept", "reject" or "undecided"`)
			}
		}},
		field{key: "name", read: func() {
			if e.Name = d.name(d.next()); e.Name == "" {
				d.fail(d.start, "the new name of a role is empty")
			}
		}},
		field{key: "owner", read: func() { e.Owner = new(d.name(d.next())) }})
	if e.Name != "" && e.Verdict != Accept {
		d.fail(start, "role %.80q has a new name, but is not accepted", e.role)
	}
	return e
}

func (d *jsonReader) rejection(open json.Token) (role miner.Role) {
	d.object(open, "a rejected role", d.one("name", &role.Name), d.many("permissions", &role.Permissions))
	return role
}

// byRole puts the decisions in the order of the roles, and checks that the accepted ones
// end with different names.
func byRole(entries []decisionEntry, roles []miner.Role) ([]Decision, error) {
	open := make(map[string]int, len(roles))
	decisions := make([]Decision, len(roles))
	for r, role := range roles {
		open[role.Name] = r
		decisions[r].Verdict = Undecided
	}
	known := maps.Clone(open)
	called := map[string]string{}
	for _, e := range entries {
		r, isOpen := open[e.role]
		if _, isKnown := known[e.role]; !isKnown {
			return nil, errorAt(e.line, 0, "the reviewed roles have no role %.80q", e.role)
		}
		if !isOpen {
			return nil, errorAt(e.line, 0, "role %.80q has a second decision", e.role)
		}
		delete(open, e.role)
		decisions[r] = e.Decision
		if e.Verdict != Accept {
			continue
		}
		name := cmp.Or(e.Name, e.role)
		if other, isTaken := called[name]; isTaken {
			return nil, errorAt(e.line, 0, "roles %.80q and %.80q would both be called %.80q", other, e.role, name)
		}
		called[name] = e.role
	}
	return decisions, nil
}
