package cli

import (
	"context"
	"fmt"
	"io"

	"example.com/rolemine/ddre"
	"example.com/rolemine/miner"
	"example.com/rolemine/parametric"
	"example.com/rolemine/review"
)

// A job is one run of a command.
type job struct {
	*options
	input
	stdin          io.Reader
	stdout, stderr io.Writer
	bar            *bar

	stored    *miner.Config // the roles to export
	decisions *review.Decisions
	accepted  *miner.Config     // their roles, to mine on from
	model     *parametric.Model // if the miner fits one
	timedOut  bool
	warnings  []string // so far, to be repeated beside the result
	routine   []string // the notes so far, shown or not
	readings  []fileReading
	use       *ddre.Use // see audit
}

func (j *job) do(ctx context.Context) error {
	ctx = miner.WithProgress(ctx, j.progress)
	if err := j.checkDestination(); err != nil {
		return err
	}
	if j.command.read != nil {
		if err := j.command.read(j, ctx); err != nil {
			return err
		}
	}
	contents, err := j.command.produce(j, ctx)
	if err != nil {
		return err
	}
	j.bar.clear()
	return j.write(ctx, contents)
}

func (j *job) progress(p miner.Progress) {
	j.timedOut = j.timedOut || p.TimedOut
	j.bar.show(p)
}

// note tells of something routine, if the user wants to hear of that.
func (j *job) note(format string, args ...any) {
	note := fmt.Sprintf(format, args...)
	j.routine = append(j.routine, note)
	if j.notes {
		j.tell("note: " + note)
	}
}

// warn tells of something that does not stop the job, but may spoil its result.
func (j *job) warn(format string, args ...any) {
	warning := fmt.Sprintf(format, args...)
	j.warnings = append(j.warnings, warning)
	j.tell("warning: " + warning)
}

// tell writes a line that is no part of the result.
func (j *job) tell(line string) {
	if !j.quiet {
		j.bar.clear()
		fmt.Fprintln(j.stderr, line)
	}
}

func (j *job) newPage() *page { return &page{top: j.top} }

// writeTitle begins a text with what it is, and of which input.
func (j *job) writeTitle(p *page, what string) {
	p.section("%s for %s", what, j.name)
	p.line("%s\n", j.size())
}

// A section writes one part of a text.
type section func(j *job, ctx context.Context, p *page) error

// text returns a producer of the sections, one after the other.
func text(sections ...section) func(*job, context.Context) ([][]byte, error) {
	return func(j *job, ctx context.Context) ([][]byte, error) {
		p := j.newPage()
		for _, write := range sections {
			if err := write(j, ctx, p); err != nil {
				return nil, err
			}
		}
		return p.contents(), nil
	}
}
