package outlier

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/stats/history"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// Stale returns the grants that look left over, worst first, and among equals by user
// and permission. None is Missing. It needs td.History or td.LastUse, and without both
// the error is [miner.ErrNeedsTopDown].
//
// A Score of 0.5 or more rests on the grant itself:
//
//   - It was kept through a change of job. The user's access has changed since they got
//     it, and most of its holders have something that the user lacks: permissions that
//     came with it and have been revoked, or a value in td.UserAttributes. It scores
//     0.9 or more where the user has kept a whole set of such permissions.
//   - Most of what was granted on the same day has been revoked.
//   - It has not been used for 90 days, and is not newer than that. The longer, the
//     higher the score. Use within those days halves the other evidence.
//
// A lower Score only says where revocations are likelier, and suits the order of a
// periodic review: the user or the permission has lately lost more grants than others,
// or the user has gained nothing for long. An older grant then ranks higher. Most
// grants are listed so, unless the history revokes nothing. A permission that has no
// holder left was retired, and its revocations do not count here.
//
// "Now" is the latest date in the input, so the same input gives the same result. Dates
// in reasons are in UTC. A change without a Time is an error. Time and memory grow with
// the grants and the changes.
func Stale(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) ([]Finding, error) {
	return search.Do(ctx, "outlier", upa, search.Options{}, func(run *search.Run) ([]Finding, error) {
		if td == nil || len(td.History) == 0 && len(td.LastUse) == 0 {
			return nil, fmt.Errorf("%w: Stale needs TopDown.History or TopDown.LastUse", miner.ErrNeedsTopDown)
		}
		run.Report("reading the history", 0, 0)
		p, err := newPast(ctx, upa, td)
		if err != nil {
			return nil, err
		}
		return collect(run, p.users, func() func([]Finding, int32) []Finding {
			finder := p.jobs.newFinder(ctx)
			return func(findings []Finding, user int32) []Finding {
				return p.review(findings, user, finder.leftovers(user))
			}
		}), nil
	})
}

// longAgo is a quarter, so that quarterly duties do not look abandoned.
const longAgo = 90 * history.Day

// past is all that Stale knows.
type past struct {
	log     *history.Log
	users   int // in the matrix
	trends  *trends
	jobs    *jobs
	lastUse matrix.LastUse
	now     int64
}

func newPast(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (*past, error) {
	log, err := history.Read(ctx, upa, td.History)
	if err != nil {
		return nil, err
	}
	users, permissions := upa.Users(), upa.Permissions()
	if err := checkNamesMeet(log, len(users), td); err != nil {
		return nil, err
	}
	p := &past{log: log, users: len(users), lastUse: td.LastUse, now: log.Now}
	for _, uses := range td.LastUse {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for _, at := range uses {
			if !at.IsZero() {
				p.now = max(p.now, at.Unix())
			}
		}
	}
	if len(td.History) > 0 {
		p.trends = newTrends(ctx, log, len(permissions))
		p.jobs, err = newJobs(ctx, log, users, len(permissions), td.UserAttributes)
	}
	return p, err
}

// checkNamesMeet refuses logs that name no user of the matrix. The usual cause is two
// spellings of the same names, and an empty result would read as a clean bill.
func checkNamesMeet(log *history.Log, users int, td *miner.TopDown) error {
	isDated := func(p history.Period) bool { return p.From != history.Unknown || p.IsRevoked() }
	for u, name := range log.UserNames[:users] {
		if _, named := td.LastUse[name]; named || slices.ContainsFunc(log.Periods[u], isDated) {
			return nil
		}
	}
	if users == 0 {
		return nil
	}
	return fmt.Errorf("%w: TopDown.History and TopDown.LastUse date nothing of any user in the matrix, such as %q",
		miner.ErrNeedsTopDown, log.UserNames[0])
}

// A sign is one ground for calling a grant stale. Its strength is from 0, for none, to 1.
type sign struct {
	strength float64
	reason   string
}

// review appends the findings of one user. Signs count as independent: the score is
// the chance that at least one is right.
func (p *past) review(findings []Finding, user int32, leftovers map[int32]sign) []Finding {
	periods := p.log.Periods[user]
	uses := p.lastUse[p.log.UserNames[user]]
	batches := revokedBatches(periods)
	for _, period := range periods {
		if !period.IsHeld() {
			continue
		}
		name := p.log.PermissionNames[period.Permission]
		disuse, inUse := p.disuse(uses, name, period.From)
		signs := [...]sign{leftovers[period.Permission], batches[dayOf(period.From)].sign(period.From), disuse, {}}
		if !inUse {
			signs[len(signs)-1] = p.trends.sign(user, period)
		}
		doubt := 1.0
		var reasons []string
		for _, s := range signs {
			if s.strength > 0 {
				doubt *= 1 - s.strength
				reasons = append(reasons, s.reason)
			}
		}
		if reasons == nil {
			continue
		}
		f := Finding{User: p.log.UserNames[user], Permission: name, Score: 1 - doubt}
		f.Reason = strings.Join(reasons, "; ")
		if inUse {
			f.Score /= 2
			f.Reason += "; but this user used it on " + date(uses[name].Unix())
		}
		findings = append(findings, f)
	}
	return findings
}

// disuse judges a grant by its last use, and reports whether that is recent.
func (p *past) disuse(uses map[string]time.Time, permission string, granted int64) (s sign, inUse bool) {
	const (
		weakest   = 0.5
		strongest = 0.85 // under a leftover's, since some duties are rare
	)
	at, known := uses[permission]
	if !known {
		return sign{}, false
	}
	used := int64(history.Unknown)
	if !at.IsZero() {
		used = at.Unix()
	}
	if used == history.Unknown && granted == history.Unknown {
		return sign{strongest, "this user has never used it"}, false
	}
	idle := p.now - max(used, granted)
	if idle < longAgo {
		return sign{}, p.now-used < longAgo
	}
	s.strength = weakest + (strongest-weakest)*float64(idle)/float64(idle+history.Year)
	s.reason = "this user has never used it since getting it on " + date(granted)
	if used != history.Unknown {
		days := phrase.Count(int((p.now-used)/history.Day), "day")
		s.reason = "this user last used it on " + date(used) + ", " + days + " before the logs end"
	}
	return s, false
}

// A batch counts what one user was granted on one day.
type batch struct{ granted, revoked int }

// revokedBatches returns a user's batches by day, or nil if nothing of them was revoked.
func revokedBatches(periods []history.Period) map[int64]batch {
	if !slices.ContainsFunc(periods, history.Period.IsRevoked) {
		return nil
	}
	batches := map[int64]batch{}
	for _, p := range periods {
		if p.From != history.Unknown {
			b := batches[dayOf(p.From)]
			b.granted++
			b.revoked += int(bit(p.IsRevoked()))
			batches[dayOf(p.From)] = b
		}
	}
	return batches
}

// sign speaks against what is left of a batch once most of it has gone.
func (b batch) sign(granted int64) sign {
	const strength = 0.5 // what is left may be just what everyone needs
	if 2*b.revoked <= b.granted {
		return sign{}
	}
	return sign{strength, fmt.Sprintf("this user got it on %s with %s, and has since lost %s of those",
		date(granted), phrase.Count(b.granted-1, "other permission"), phrase.Number(b.revoked))}
}

func dayOf(seconds int64) int64 { return seconds / history.Day }

func date(seconds int64) string { return time.Unix(seconds, 0).UTC().Format(time.DateOnly) }
