package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"os"
	"strings"
	"testing"
)

func Example() {
	if err := newYear(os.Stdout, io.Discard).run(context.Background()); err != nil {
		log.Fatal(err)
	}
	// Output:
	// January: the first proposal. Three are approved, the trial is rejected, and Sales must wait.
	//   Everyone, 18 members: mail wiki
	//   trial, 6 members: trial:chat trial:draw trial:notes trial:share
	//   Engineering department, 6 members: build code logs
	//   Finance department, 6 members: invoices ledger payroll
	//   Sales department, 6 members: crm leads quotes
	//
	// February: only the undecided role comes back. It is approved, and another is renamed.
	//   Sales department, 6 members: crm leads quotes
	//   Everyone is now Staff, in a plan of 1 step
	//
	// April: sue joins Finance, cy moves to Sales, and rob leaves.
	//   revoke build    cy no longer meets the rule of role "Engineering department" (department=Engineering)
	//   revoke code     cy no longer meets the rule of role "Engineering department" (department=Engineering)
	//   grant  crm      cy has come to meet the rule of role "Sales department" (department=Sales)
	//   grant  leads    cy has come to meet the rule of role "Sales department" (department=Sales)
	//   revoke logs     cy no longer meets the rule of role "Engineering department" (department=Engineering)
	//   grant  quotes   cy has come to meet the rule of role "Sales department" (department=Sales)
	//   revoke crm      rob is not in the directory: a leaver, or an account without an owner
	//   revoke leads    rob is not in the directory: a leaver, or an account without an owner
	//   revoke mail     rob is not in the directory: a leaver, or an account without an owner
	//   revoke quotes   rob is not in the directory: a leaver, or an account without an owner
	//   revoke wiki     rob is not in the directory: a leaver, or an account without an owner
	//   grant  invoices sue holds nothing yet, and meets the rule of role "Finance department" (department=Finance)
	//   grant  ledger   sue holds nothing yet, and meets the rule of role "Finance department" (department=Finance)
	//   grant  mail     sue holds nothing yet, and meets the rule of role Staff (everyone)
	//   grant  payroll  sue holds nothing yet, and meets the rule of role "Finance department" (department=Finance)
	//   grant  wiki     sue holds nothing yet, and meets the rule of role Staff (everyone)
	//
	// June: most of Finance has been given a new system. sue and max ask for it.
	//   sue: likely: held by 6 of the 6 other users with department=Finance
	//   max: unusual: held by 0 of the 5 other users with department=Sales, and by 6 of all 17
	//
	// December: tidying.
	//   saves 6: Widens "Finance department", whose next members also gain expenses. Move 1 permission into role "Finance department": all its 7 members hold that directly.
}

func TestTheYearEndsInOrder(t *testing.T) {
	y := newYear(io.Discard, io.Discard)
	if err := y.run(t.Context()); err != nil {
		t.Fatal(err)
	}
	now, err := y.read(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	if err := now.Approved.Verify(now.upa); err != nil {
		t.Error(err)
	}
	if err := now.Approved.VerifyRules(now.td.UserAttributes); err != nil {
		t.Error(err)
	}
	if left, err := y.drift(t.Context()); err != nil || len(left) > 0 {
		t.Errorf("drift is left: %v, %v", left, err)
	}
	if p, err := y.propose(t.Context()); err != nil || len(p.Roles) > 0 {
		t.Errorf("roles are proposed: %v, %v", p, err)
	}
}

func TestApprovalLater(t *testing.T) {
	y := newYear(io.Discard, io.Discard)
	made, err := y.propose(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	stored, err := json.Marshal(made)
	if err != nil {
		t.Fatal(err)
	}
	var p proposal
	if err := json.Unmarshal(stored, &p); err != nil {
		t.Fatal(err)
	}

	for g := range y.firm.grants {
		y.firm.grants[g] = g.User != "bob"
	}
	if err := y.decide(t.Context(), p.Roles, nil); !strings.Contains(fmt.Sprint(err), "out of date") || y.firm.record != nil {
		t.Errorf("a proposal that gives a leaver a role: %v", err)
	}
	y.firm.grant("bob", "mail wiki code build logs")
	if err := y.decide(t.Context(), p.Roles, nil); err != nil || y.firm.record == nil {
		t.Errorf("a proposal that fits: %v", err)
	}
}
