package cli

import (
	"context"
	"fmt"
	"strings"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/review"
)

// readDecisions reads the file that a report saved, if it was given.
func (j *job) readDecisions(ctx context.Context) error {
	if j.paths["decisions"] == "" {
		return nil
	}
	ctx, closeFile := context.WithCancel(ctx)
	defer closeFile()
	r, err := j.open(ctx, j.paths["decisions"])
	if err != nil {
		return err
	}
	j.decisions, err = review.ReadDecisions(ctx, r)
	return j.decisionsError(err)
}

// resume checks that the decisions belong to the input, and makes their accepted
// roles the approved ones. A command that mines still compares its result with the
// roles in force, so there they do not replace those.
func (j *job) resume(ctx context.Context) error {
	if err := j.readDecisions(ctx); err != nil || j.decisions == nil {
		return err
	}
	td := *j.td
	if j.files == nil { // the built-in company has several sets of roles, and any may have been reviewed
		td.Current = nil
	}
	next, err := j.decisions.Resume(ctx, j.upa, &td)
	if err != nil {
		return j.decisionsError(err)
	}
	if j.command.miners == nil {
		j.td.Current = next.Current
	} else {
		j.accepted = next.Current
	}
	return nil
}

func (j *job) decisionsError(err error) error {
	if err == nil {
		return nil
	}
	cause := strings.TrimPrefix(j.advise(err).Error(), "decisions: ")
	return fmt.Errorf("%s: %s", j.fileName("decisions"), cause)
}

func (j *job) writeDecided(p *page) {
	if d := j.decisions; d != nil {
		p.paragraph("Decisions: %s accepted, %s rejected, %s undecided and mined again.",
			phrase.Number(len(d.Accepted.Roles)), phrase.Number(len(d.Rejected)), phrase.Number(len(d.Undecided)))
	}
}
