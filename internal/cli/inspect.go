package cli

import (
	"context"
	"maps"
	"slices"
	"strconv"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/load"
	"example.com/rolemine/matrix"
)

// A fileReading says how one file was understood.
type fileReading struct {
	file string
	load.Reading
}

// readForInspection shows how far it came, if it cannot read the input.
func (j *job) readForInspection(ctx context.Context) error {
	err := j.readInput(ctx)
	if err != nil && ctx.Err() == nil && j.readings != nil {
		p := j.newPage()
		j.writeReadings(p)
		j.tell(p.String())
	}
	return err
}

func (j *job) writeInspection(_ context.Context, p *page) error {
	j.writeReadings(p)
	if len(j.routine) > 0 {
		p.section("Guessed or skipped, with the flag that overrides it")
		for _, note := range j.routine {
			p.item("%s", note)
		}
	}
	if len(j.warnings) > 0 {
		p.line("")
		j.writeWarnings(p)
	}
	j.writeFirstGrants(p)
	j.writeFurtherInput(p)
	return nil
}

func (j *job) writeReadings(p *page) {
	for _, r := range j.readings {
		p.section("%s", r.file)
		facts := [][]string{{"format", r.Format}}
		if r.HeaderLine > 0 {
			facts = append(facts, []string{"header", "line " + strconv.Itoa(r.HeaderLine)})
		} else if r.Columns != nil {
			facts = append(facts, []string{"header", "none"})
		}
		if r.Layout != load.GuessLayout {
			facts = append(facts, []string{"layout", r.Layout.String()})
		}
		p.table("ll", facts)
		if r.Columns != nil {
			p.line("")
			p.list("ll", []string{"column", "part"}, len(r.Columns), func(i int) []string {
				return []string{phrase.Label(r.Columns[i].Name), r.Columns[i].Part}
			})
		}
	}
}

func (j *job) writeFirstGrants(p *page) {
	p.section("The grants of %s: %s", j.name, j.size())
	users, permissions := j.upa.Users(), j.upa.Permissions()
	rows := [][]string{{"user", "permission"}}
	shown := p.shown(j.upa.Len())
	for row := 0; len(rows) <= shown; row++ {
		for column := range j.upa.Row(row) {
			rows = append(rows, []string{phrase.Label(users[row]), phrase.Label(permissions[column])})
		}
	}
	p.table("ll", rows[:shown+1])
	p.more(j.upa.Len())
}

func (j *job) writeFurtherInput(p *page) {
	var rows [][]string
	add := func(what string, n int, noun, more string) {
		if n > 0 {
			rows = append(rows, []string{what, phrase.Count(n, noun) + more})
		}
	}
	names := func(described matrix.Attributes) string { return ": " + some(attributeNames(described), 10) }
	add("attributes", len(j.td.UserAttributes), "user", names(j.td.UserAttributes))
	add("attributes", len(j.td.PermissionAttributes), "permission", names(j.td.PermissionAttributes))
	add("usage", len(j.td.Usage), "user", "")
	add("last use", len(j.td.LastUse), "user", "")
	add("history", len(j.td.History), "change", "")
	add("implications", len(j.td.Implies), "permission", "")
	add("conflicts", len(j.limits.Conflicts), "set", "")
	if c := j.td.Current; c != nil {
		add("current", len(c.Roles), "role", " and "+phrase.Count(len(c.Exceptions), "exception"))
	}
	if rows != nil {
		p.section("Beside the grants")
		p.table("ll", rows)
	}
}

// attributeNames returns every attribute that someone has, sorted.
func attributeNames(described matrix.Attributes) []string {
	names := map[string]bool{}
	for _, attributes := range described {
		for name := range attributes {
			names[name] = true
		}
	}
	return slices.Sorted(maps.Keys(names))
}
