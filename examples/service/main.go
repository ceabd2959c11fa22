// Service shows the whole cycle of role mining inside an identity product. Rows
// are streamed from the product's database, mined within a time limit, and put
// before an approver as a change plan. The approved roles are stored, and a
// month later they are the start of the next run.
//
// service.go has the part to copy. This file stands in for the database, the
// approver and the calendar.
//
//	go run ./examples/service
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"
	"slices"
	"time"

	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

func main() {
	if err := run(context.Background(), os.Stdout, os.Stderr); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, out, status io.Writer) error {
	db := &memory{}
	db.grant([]string{"ann", "bob", "cy", "di"}, "mail", "wiki", "code", "build")
	db.grant([]string{"ed", "flo", "gus", "hal"}, "mail", "wiki", "ledger", "invoices")
	db.grant([]string{"ann"}, "deploy")

	stage := ""
	s := &service{db: db, timeLimit: 30 * time.Second, progress: func(p miner.Progress) {
		if p.Stage != stage {
			stage = p.Stage
			fmt.Fprintln(status, "progress:", stage)
		}
	}}

	first, err := s.propose(ctx)
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "First proposal\n%s\n", first.Plan.Summary())
	if err := s.approve(ctx, first); err != nil {
		return err
	}

	db.revoke("gus")
	db.grant([]string{"ivy"}, "mail", "wiki", "code", "build")
	next, err := s.propose(ctx)
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "A month later\n%s", next.Plan)
	return s.approve(ctx, next)
}

// memory is a database for the sake of the example.
type memory struct {
	rows  []matrix.Grant
	roles []byte
}

func (m *memory) grant(users []string, permissions ...string) {
	for _, user := range users {
		for _, permission := range permissions {
			m.rows = append(m.rows, matrix.Grant{User: user, Permission: permission})
		}
	}
}

func (m *memory) revoke(user string) {
	m.rows = slices.DeleteFunc(m.rows, func(g matrix.Grant) bool { return g.User == user })
}

func (m *memory) scanGrants(ctx context.Context, row func(user, permission string)) error {
	for _, g := range m.rows {
		row(g.User, g.Permission)
	}
	return ctx.Err()
}

func (m *memory) loadRoles(context.Context) ([]byte, error) { return m.roles, nil }

func (m *memory) saveRoles(_ context.Context, roles []byte) error {
	m.roles = roles
	return nil
}
