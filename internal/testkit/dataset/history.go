package dataset

import (
	"encoding/csv"
	"testing"
	"time"

	"example.com/rolemine/matrix"
)

// A Cut is a history as it stood at one New Year, with what came of it.
type Cut struct {
	Date      time.Time
	History   matrix.History // the changes before Date
	UPA       *matrix.UPA    // what they add up to
	YearLater *matrix.UPA
}

// HistoryCuts cuts the history of the Kubernetes teams at each New Year from 2021 to 2025.
func HistoryCuts(tb testing.TB) []Cut {
	tb.Helper()
	all := readHistory(tb)
	var cuts []Cut
	for year := 2021; year <= 2025; year++ {
		c := Cut{Date: time.Date(year, time.January, 1, 0, 0, 0, 0, time.UTC)}
		c.History, c.UPA = replayUntil(all, c.Date)
		_, c.YearLater = replayUntil(all, c.Date.AddDate(1, 0, 0))
		cuts = append(cuts, c)
	}
	return cuts
}

func readHistory(tb testing.TB) matrix.History {
	tb.Helper()
	rows, err := csv.NewReader(Open(tb, "kubernetes-history/history.csv")).ReadAll()
	if err != nil {
		tb.Fatal(err)
	}
	var all matrix.History
	for _, row := range rows[1:] {
		date, err := time.Parse(time.DateOnly, row[0])
		if err != nil {
			tb.Fatal(err)
		}
		all = append(all, matrix.Change{Time: date, User: row[1], Permission: row[2], Revoked: row[3] == "revoke"})
	}
	return all
}

// replayUntil takes a history that is in the order of time.
func replayUntil(all matrix.History, end time.Time) (before matrix.History, upa *matrix.UPA) {
	held := map[matrix.Grant]bool{}
	for _, change := range all {
		if change.Time.Before(end) {
			before = append(before, change)
			held[matrix.Grant{User: change.User, Permission: change.Permission}] = !change.Revoked
		}
	}
	var b matrix.Builder
	for g, isHeld := range held {
		if isHeld {
			b.Add(g.User, g.Permission)
		}
	}
	return before, b.Build()
}

// NewGrants returns the grants that are new a year later, between users and
// permissions that the matrix had.
func (c Cut) NewGrants() []matrix.Grant {
	users, permissions := setOf(c.UPA.Users()), setOf(c.UPA.Permissions())
	var grants []matrix.Grant
	for g := range c.YearLater.All() {
		if users[g.User] && permissions[g.Permission] && !c.UPA.Has(g.User, g.Permission) {
			grants = append(grants, g)
		}
	}
	return grants
}

// Outcomes divides the grants whose permission still has a holder a year later into
// those that are gone by then and the others.
func (c Cut) Outcomes() (revoked, kept []matrix.Grant) {
	inUse := setOf(c.YearLater.Permissions())
	for g := range c.UPA.All() {
		if c.YearLater.Has(g.User, g.Permission) {
			kept = append(kept, g)
		} else if inUse[g.Permission] {
			revoked = append(revoked, g)
		}
	}
	return revoked, kept
}

func setOf(names []string) map[string]bool {
	set := make(map[string]bool, len(names))
	for _, name := range names {
		set[name] = true
	}
	return set
}
