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
	"time"

	"example.com/rolemine/miner"
)

func Example() {
	if err := run(context.Background(), os.Stdout, io.Discard); err != nil {
		log.Fatal(err)
	}
	// Output:
	// First proposal
	// Roles: 2 added, 0 removed, 0 altered.
	// Assignments: 8 to make, 0 to undo.
	// Exceptions: 0 added, 32 removed.
	// Nobody gains or loses a permission.
	//
	// A month later
	// Roles: 0 added, 0 removed, 0 altered.
	// Assignments: 1 to make, 1 to undo.
	// Exceptions: 0 added, 0 removed.
	// Access changes for 2 users: 4 grants gained, 4 lost.
	//
	// Changes of access
	//   gus loses: invoices, ledger, mail, wiki
	//   ivy gains: build, code, mail, wiki
	//
	// Make assignments
	//   "build +3": ivy
	//
	// Undo assignments
	//   "invoices +3": gus
}

func TestApprovalLater(t *testing.T) {
	db := &memory{}
	db.grant([]string{"ann", "bob", "cy"}, "mail", "wiki", "code")
	s := &service{db: db, timeLimit: time.Minute, progress: func(miner.Progress) {}}
	made, err := s.propose(t.Context())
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

	db.revoke("bob")
	if err := s.approve(t.Context(), &p); !strings.Contains(fmt.Sprint(err), "out of date") || db.roles != nil {
		t.Errorf("a proposal that gives a leaver a role: %v", err)
	}
	db.grant([]string{"bob"}, "mail", "wiki", "code")
	if err := s.approve(t.Context(), &p); err != nil || db.roles == nil {
		t.Errorf("a proposal that fits: %v", err)
	}
}
