package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/maintain"
)

var suggestCommand = &command{
	name:      "suggest",
	purpose:   "list small improvements to the approved roles",
	arguments: "[FILE...]",
	about: `Suggest lists improvements to the approved roles, best first. Each can be taken
or left by itself, and none changes anyone's access. The roles need no FILE. To
take some, run it again on the same input, as in -accept 1,3 -o roles.json.`,
	groups: []flagGroup{
		{"Output", " steps accept format" + outputFlags},
		{"Approved roles", approvedFlags},
		{"Further input", " attributes usage last-use"},
	},
	unlisted:   readingFlags,
	formats:    []string{"text", "json", "csv"},
	needsRoles: true,
	approved:   true,
	checks:     []func(*options) error{(*options).checkRolesOrFiles, (*options).checkAccept},
	read:       (*job).readRolesOrInput,
	produce:    (*job).produceSuggestions,
}

func (o *options) addAccepted(s string) error {
	if s == "all" {
		o.acceptAll = true
		return nil
	}
	for word := range strings.SplitSeq(s, ",") {
		n, err := strconv.Atoi(strings.TrimSpace(word))
		if err != nil || n < 1 {
			return errors.New("it must be numbers from the list, such as 1,3, or all")
		}
		if !slices.Contains(o.accept, n) {
			o.accept = append(o.accept, n)
		}
	}
	return nil
}

func (o *options) checkAccept() error {
	switch accepts := o.given["accept"]; {
	case accepts && o.format == "text":
		return errors.New("-accept writes the improved roles: give -o roles.json, or -format json or csv")
	case !accepts && o.format == "csv":
		return errors.New("only the roles of -accept can be written as csv; the list is text or json")
	case o.steps && o.format != "text":
		return fmt.Errorf("-steps is a part of the text format, not of %s", o.format)
	}
	return nil
}

func (j *job) produceSuggestions(ctx context.Context) ([][]byte, error) {
	suggestions, err := maintain.Suggest(ctx, j.upa, j.td)
	switch {
	case err != nil:
		return nil, j.advise(err)
	case j.given["accept"]:
		return j.applyAccepted(ctx, suggestions)
	case j.format == "json":
		return jsonList(suggestions)
	}
	p := j.newPage()
	j.writeTitle(p, "Suggestions")
	j.writeSuggestionsHeadline(p, suggestions)
	if len(suggestions) > 0 {
		p.section("Best first; -steps adds what each would do, and -accept takes some")
	}
	for i, s := range suggestions[:p.shown(len(suggestions))] {
		p.line("%s", wrap(s.Reason+effect(s.Saving), fmt.Sprintf("%4d  ", i+1), "      "))
		if j.steps {
			for step := range strings.Lines(strings.TrimSpace(s.Plan.String())) {
				p.line("%s", strings.TrimRight("        "+step, " \n"))
			}
		}
	}
	p.more(len(suggestions))
	return p.contents(), nil
}

func (j *job) writeSuggestionsHeadline(p *page, suggestions []maintain.Suggestion) {
	roles := phrase.Count(len(j.td.Current.Roles), "approved role")
	if len(suggestions) == 0 {
		p.paragraph("Found nothing to improve in the %s.", roles)
		j.writeWarnings(p)
		return
	}
	p.paragraph("Found %s for the %s. None changes anyone's access.", phrase.Count(len(suggestions), "suggestion"), roles)
	j.writeWarnings(p)
	if n := countIf(suggestions, func(s maintain.Suggestion) bool { return s.Plan.Widened != nil }); n > 0 {
		p.paragraph("%s of them would widen a role, so that its future members get more.", phrase.Number(n))
	}
	p.paragraph("A saving counts the roles, assignments and direct grants that go.")
}

// effect words a saving, to follow a reason.
func effect(saving float64) string {
	switch {
	case saving > 0:
		return " (saves " + phrase.Cost(saving) + ")"
	case saving < 0:
		return " (costs " + phrase.Cost(-saving) + ")"
	}
	return ""
}

// applyAccepted returns the roles after the suggestions that -accept names. It
// repeats their reasons, since the numbers mean others if the input has changed.
func (j *job) applyAccepted(ctx context.Context, suggestions []maintain.Suggestion) ([][]byte, error) {
	for _, n := range j.accept {
		if n > len(suggestions) {
			return nil, flagError{fmt.Errorf("-accept: there is no suggestion %d, since the list has %d", n, len(suggestions))}
		}
	}
	c := j.td.Current
	told := j.newPage()
	taken, listed := 0, 0
	for i, s := range suggestions {
		if !j.acceptAll && !slices.Contains(j.accept, i+1) {
			continue
		}
		var err error
		if c, err = s.Plan.ApplyContext(ctx, c); err != nil {
			return nil, err
		}
		taken++
		if taken <= told.shown(taken) || s.Plan.Widened != nil { // no widening goes unseen
			listed++
			told.line("%s", wrap(s.Reason, fmt.Sprintf("%4d  ", i+1), "      "))
		}
	}
	if listed < taken {
		told.line("  and %s more; -top 0 lists all", phrase.Number(taken-listed))
	}
	before, err := j.td.Current.GrantsContext(ctx)
	if err != nil {
		return nil, err
	}
	if err := c.VerifyContext(ctx, before); err != nil {
		return nil, fmt.Errorf("the suggestions would change access: %w", err)
	}
	told.line("Took %s. Verified: everyone's access is unchanged.", phrase.Count(taken, "suggestion"))
	j.writeWarnings(told)
	j.tell(strings.TrimRight(told.String(), "\n"))
	return j.encode(ctx, c)
}
