// Service shows a year of roles inside an identity product. Roles are mined from
// the product's database. An approver accepts some, rejects one and renames one,
// and they are stored. Then come a joiner, a mover and a leaver, a request for
// access, and a tidying at the end of the year.
//
// service.go has the part to copy. This file stands in for the approver and the
// calendar, and memory.go for the database.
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
	"strings"
	"time"

	"example.com/rolemine/maintain"
	"example.com/rolemine/miner"
)

func main() {
	if err := newYear(os.Stdout, os.Stderr).run(context.Background()); err != nil {
		log.Fatal(err)
	}
}

// A year is the story.
type year struct {
	*service
	firm *memory
	out  io.Writer
}

func newYear(out, status io.Writer) *year {
	firm := smallFirm()
	stage := ""
	s := &service{db: firm, timeLimit: 30 * time.Second, progress: func(p miner.Progress) {
		if p.Stage != stage {
			stage = p.Stage
			fmt.Fprintln(status, "progress:", stage)
		}
	}}
	return &year{service: s, firm: firm, out: out}
}

func (y *year) run(ctx context.Context) error {
	for _, month := range []func(context.Context) error{y.january, y.february, y.april, y.june, y.december} {
		if err := month(ctx); err != nil {
			return err
		}
	}
	return nil
}

// showProposal prints the proposed roles, and returns them.
func (y *year) showProposal(ctx context.Context) ([]miner.Role, error) {
	p, err := y.propose(ctx)
	if err != nil {
		return nil, err
	}
	for _, role := range p.Roles {
		fmt.Fprintf(y.out, "  %s, %d members: %s\n", role.Name, len(role.Users), strings.Join(role.Permissions, " "))
	}
	return p.Roles, nil
}

// giving picks the roles that have one of the permissions.
func giving(roles []miner.Role, permissions ...string) []miner.Role {
	return slices.DeleteFunc(slices.Clone(roles), func(role miner.Role) bool {
		return !slices.ContainsFunc(permissions, func(p string) bool { return slices.Contains(role.Permissions, p) })
	})
}

func (y *year) january(ctx context.Context) error {
	fmt.Fprintln(y.out, "January: the first proposal. Three are approved, the trial is rejected, and Sales must wait.")
	roles, err := y.showProposal(ctx)
	if err != nil {
		return err
	}
	return y.decide(ctx, giving(roles, "mail", "code", "ledger"), giving(roles, "trial:chat"))
}

func (y *year) february(ctx context.Context) error {
	fmt.Fprintln(y.out, "\nFebruary: only the undecided role comes back. It is approved, and another is renamed.")
	roles, err := y.showProposal(ctx)
	if err != nil {
		return err
	}
	if err := y.decide(ctx, roles, nil); err != nil {
		return err
	}
	plan, err := y.rename(ctx, "Everyone", "Staff")
	if err != nil {
		return err
	}
	for _, r := range plan.Renamed {
		fmt.Fprintf(y.out, "  %s is now %s, in a plan of %d step\n", r.From, r.To, plan.Len())
	}
	return nil
}

func (y *year) april(ctx context.Context) error {
	fmt.Fprintln(y.out, "\nApril: sue joins Finance, cy moves to Sales, and rob leaves.")
	y.firm.hire("sue", "Finance", "")
	y.firm.hire("cy", "Sales", "")
	delete(y.firm.directory, "rob")
	corrections, err := y.drift(ctx)
	if err != nil {
		return err
	}
	for _, c := range corrections {
		verb := "grant"
		if c.Revoke {
			verb = "revoke"
		}
		fmt.Fprintf(y.out, "  %-6s %-8s %s\n", verb, c.Permission, c.Reason)
	}
	return y.correct(ctx, corrections)
}

func (y *year) june(ctx context.Context) error {
	fmt.Fprintln(y.out, "\nJune: most of Finance has been given a new system. sue and max ask for it.")
	grants := func(users ...string) (list []maintain.Correction) {
		for _, user := range users {
			list = append(list, maintain.Correction{User: user, Permission: "expenses"})
		}
		return list
	}
	if err := y.correct(ctx, grants("gus", "hal", "ida", "jo", "kim", "lee")); err != nil {
		return err
	}
	adviser, err := y.adviser(ctx)
	if err != nil {
		return err
	}
	for _, user := range []string{"sue", "max"} {
		advice := adviser.Judge(user, "expenses")
		verdict := "unusual"
		if advice.Confidence >= 0.5 {
			verdict = "likely"
		}
		fmt.Fprintf(y.out, "  %s: %s: %s\n", user, verdict, advice.Reason)
	}
	return y.correct(ctx, grants("sue"))
}

func (y *year) december(ctx context.Context) error {
	fmt.Fprintln(y.out, "\nDecember: tidying.")
	suggestions, err := y.suggest(ctx)
	if err != nil {
		return err
	}
	for _, s := range suggestions {
		fmt.Fprintf(y.out, "  saves %v: %s\n", s.Saving, s.Reason)
		if err := y.accept(ctx, s); err != nil {
			return err
		}
	}
	return nil
}
