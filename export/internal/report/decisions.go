package report

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"

	"example.com/rolemine/internal/stored"
	"example.com/rolemine/miner"
	"example.com/rolemine/review"
)

// decisions has what the script needs to write a decisions file, beside the roles.
type decisions struct {
	Format         string      `json:"format"`
	Version        int         `json:"version"`
	Fingerprint    string      `json:"fingerprint"`
	Current        string      `json:"currentFingerprint,omitempty"`
	RejectedBefore []rejection `json:"rejectedBefore,omitempty"`

	// Key is the one under which the browser keeps the reviewer's work. It differs for
	// other roles, and for another round of review.
	Key string `json:"key"`

	// Refusal says why no file can be written for these roles.
	Refusal string `json:"refusal,omitempty"`
}

type rejection struct {
	Name        string   `json:"name"`
	Permissions []string `json:"permissions"`
}

// beginDecisions marks the roles that are approved already, and gives the others the
// owners whom an earlier round noted.
func (b *builder) beginDecisions(ctx context.Context) error {
	d := &b.Decisions
	*d = decisions{Format: stored.DecisionsFormat, Version: stored.DecisionsVersion}
	d.Fingerprint = stored.Fingerprint(ctx, b.config)
	if current := b.options.TopDown.Current; current != nil {
		d.Current = stored.Fingerprint(ctx, current)
	}
	if err := stored.CheckText(b.config); err != nil {
		d.Refusal = err.Error()
	}
	for _, role := range b.options.Decisions.Rejected {
		d.RejectedBefore = append(d.RejectedBefore, rejection{b.text(role.Name), b.texts(role.Permissions)})
	}
	approved, err := b.approved(ctx)
	if err != nil {
		return err
	}
	noted := map[string]string{}
	for _, role := range b.options.Decisions.Undecided {
		noted[role.Name] = role.Labels[stored.OwnerLabel]
	}
	key := sha256.New()
	for r, role := range b.config.Roles {
		if b.watch.Stop(roleSteps) {
			return nil
		}
		entry := &b.Roles[r]
		entry.Verdict = stored.Undecided
		if approved[r] {
			entry.Verdict = stored.Accept
		}
		if entry.Owner = role.Labels[stored.OwnerLabel]; entry.Owner == "" {
			entry.Owner = noted[role.Name]
		}
		fmt.Fprintf(key, "%q %s %q\n", role.Name, entry.Verdict, entry.Owner)
	}
	err = json.NewEncoder(key).Encode(d)
	d.Key = fmt.Sprintf("rolemine %x", key.Sum(nil))
	return err
}

// approved marks the roles that are as the earlier decisions accepted them or, without
// any, as they are in force.
func (b *builder) approved(ctx context.Context) (_ []bool, err error) {
	marked := make([]bool, len(b.Roles))
	plan := b.Plan
	if accepted := b.options.Decisions.Accepted; accepted != nil {
		if plan, err = review.CompareContext(ctx, definitions(accepted), definitions(b.config)); err != nil {
			return nil, err
		}
	}
	if plan == nil {
		return marked, nil
	}
	for r := range marked {
		marked[r] = true
	}
	for _, role := range plan.Added {
		marked[b.places[role.Name]] = false
	}
	for _, a := range plan.Altered {
		marked[b.places[a.Role]] = !redefines(&a)
	}
	for _, w := range plan.Widened {
		marked[b.places[w.Role]] = false
	}
	return marked, nil
}

// definitions returns the roles of c without their people.
func definitions(c *miner.Config) *miner.Config {
	bare := &miner.Config{}
	for _, role := range c.Roles {
		role.Users = nil
		role.Denied = nil
		bare.Roles = append(bare.Roles, role)
	}
	return bare
}
