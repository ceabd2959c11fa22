package cli

import (
	"context"

	"example.com/rolemine/internal/phrase"
)

func (j *job) writeFirstGrants(_ context.Context, p *page) error {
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
	return nil
}
