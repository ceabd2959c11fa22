package report

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/maintain"
	"example.com/rolemine/miner"
	"example.com/rolemine/outlier"
)

// A finding is an outlier.
type finding struct {
	User, Permission int32
	Kind             string // unexpected, missing or stale
	Score            string
	Reason           int
	score            float64
}

// MarshalJSON gives the fields as a list, since their names would be half of a large page.
func (f finding) MarshalJSON() ([]byte, error) {
	return fmt.Appendf(nil, "[%d,%d,%q,%q,%d]", f.User, f.Permission, f.Kind, f.Score, f.Reason), nil
}

// A correction is the drift of one user that has one reason.
type correction struct {
	User        int32   `json:"user"`
	Role        int32   `json:"role"`
	Revoke      bool    `json:"revoke,omitempty"`
	Known       bool    `json:"known,omitempty"`
	Reason      int     `json:"reason"`
	Permissions []int32 `json:"permissions"`
}

type suggestion struct {
	Reason string  `json:"reason"`
	Saving string  `json:"saving,omitempty"`
	Widens bool    `json:"widens,omitempty"`
	Roles  []int32 `json:"roles,omitempty"` // that it touches
}

// staleScore is the one from which a finding of outlier.Stale rests on the grant itself.
const staleScore = 0.5

func (b *builder) findOutliers(ctx context.Context) error {
	td := b.options.TopDown
	odd, err := outlier.Find(ctx, b.access, td)
	if err != nil {
		return err
	}
	for _, f := range odd {
		b.addFinding(f, either(f.Missing, "missing", "unexpected"))
	}
	if len(td.History)+len(td.LastUse) == 0 {
		return nil
	}
	stale, err := outlier.Stale(ctx, b.access, td)
	if errors.Is(err, miner.ErrNeedsTopDown) { // the logs are about other people
		return nil
	}
	for _, f := range stale {
		if f.Score >= staleScore {
			b.addFinding(f, "stale")
		}
	}
	slices.SortStableFunc(b.Findings, func(x, y finding) int { return cmp.Compare(y.score, x.score) })
	return err
}

func (b *builder) addFinding(f outlier.Finding, kind string) {
	if b.watch.Stop(lookUpSteps) {
		return
	}
	b.Findings = append(b.Findings, finding{
		User: b.users.place(f.User), Permission: b.permissions.place(f.Permission), Kind: kind,
		Score: phrase.Score(f.Score), Reason: b.reason(f.Reason), score: f.Score,
	})
}

// Strongest returns the findings for the plain listing, which would double a large page
// if it had them all.
func (d *data) Strongest() []finding {
	const listed = 1000
	return d.Findings[:min(len(d.Findings), listed)]
}

// findDrift sets today's access and directory against the page's roles.
func (b *builder) findDrift(ctx context.Context) error {
	td := *b.options.TopDown
	td.Current = b.config
	if len(td.UserAttributes) == 0 {
		return nil // it would repeat the gaps and the changes of access
	}
	corrections, err := maintain.Drift(ctx, cmp.Or(b.options.Grants, b.access), &td)
	if errors.Is(err, miner.ErrNeedsTopDown) {
		b.NoDrift = "The attributes do not match these people or these rules, so drift could not be worked out."
		return nil
	}
	groups := map[maintain.Correction]int{}
	for _, c := range corrections {
		if b.watch.Stop(lookUpSteps) {
			break
		}
		permission := b.permissions.place(c.Permission)
		if u := b.graph.User(c.User); c.Known && u >= 0 && sets.Has(b.graph.Users[u].Withheld, permission) {
			continue // it is listed as a gap
		}
		c.Permission = ""
		place, known := groups[c]
		if !known {
			place = len(b.Drift)
			groups[c] = place
			b.Drift = append(b.Drift, correction{
				User: b.users.place(c.User), Role: b.place(c.Role), Revoke: c.Revoke, Known: c.Known,
				Reason: b.reason(c.Reason),
			})
		}
		b.Drift[place].Permissions = append(b.Drift[place].Permissions, permission)
	}
	return err
}

func (b *builder) findSuggestions(ctx context.Context) error {
	suggestions, err := maintain.Suggest(ctx, b.access, b.forProposals())
	if errors.Is(err, miner.ErrNeedsTopDown) { // what is known is about other people
		suggestions, err = maintain.Suggest(ctx, b.access, &miner.TopDown{Current: b.config})
	}
	for _, s := range suggestions {
		if slices.ContainsFunc(s.Plan.Added, func(role miner.Role) bool { return b.wasRejected(role.Permissions) }) {
			continue
		}
		entry := suggestion{Reason: s.Reason, Widens: len(s.Plan.Widened) > 0}
		if s.Saving > 0 {
			entry.Saving = phrase.Cost(s.Saving)
		}
		touch := func(name string) {
			if r, exists := b.places[name]; exists {
				entry.Roles = append(entry.Roles, r)
			}
		}
		for _, role := range s.Plan.Removed {
			touch(role.Name)
		}
		for _, a := range s.Plan.Altered {
			touch(a.Role)
		}
		for _, a := range slices.Concat(s.Plan.Assign, s.Plan.Unassign) {
			touch(a.Role)
		}
		slices.Sort(entry.Roles)
		entry.Roles = slices.Compact(entry.Roles)
		b.Suggestions = append(b.Suggestions, entry)
	}
	return err
}

func either(condition bool, ifSo, otherwise string) string {
	if condition {
		return ifSo
	}
	return otherwise
}
