package outlier

import (
	"context"
	"math"
	"math/bits"
	"slices"
	"strings"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/stats/history"
)

// trends say where revocations are likelier. The rate of revocation of a grant is taken
// as a product of the organisation's and of four factors, with no weights to fit:
//
//   - the user's revocations, over those expected of their grants;
//   - the same for the permission, which starts from those of about as many holders;
//   - one plus the years since the user last gained anything;
//   - the root of one plus the grant's age in years. It is never less than those years, and
//     at full weight would count them twice.
//
// A revocation, and a day of holding a grant, count e times less for each year of age.
type trends struct {
	log                *history.Log
	users, permissions []factor
}

// A factor multiplies the rate of revocation. It has a reason if anything speaks for that.
type factor struct {
	times  float64
	reason string
}

// losses are the revocations among some grants.
type losses struct {
	recent, exposure float64 // revocations and years of holding, both discounted by age
	count            int
	last             int64 // the date of the latest
}

func (l *losses) add(other losses) {
	if other.count > 0 && (l.count == 0 || other.last > l.last) {
		l.last = other.last
	}
	l.recent += other.recent
	l.exposure += other.exposure
	l.count += other.count
}

// relativeTo returns the ratio of l's rate to the given one. One revocation is added on
// both sides, so that a few grants say little.
func (l losses) relativeTo(rate float64) float64 { return (l.recent + 1) / (l.exposure*rate + 1) }

// newTrends returns nil if no permission that is still held was ever revoked, or if ctx
// ends. held is the number of permissions in the matrix.
func newTrends(ctx context.Context, log *history.Log, held int) *trends {
	var (
		all          losses
		byUser       = make([]losses, len(log.Periods))
		byPermission = make([]losses, held)
		holders      = make([]uint, held) // past and present
		watch        = poll.New(ctx)
	)
	for u, periods := range log.Periods {
		const stepsPerPeriod = 32 // two exponentials
		if watch.Stop(stepsPerPeriod * len(periods)) {
			return nil
		}
		for _, p := range periods {
			if int(p.Permission) < held && p.To != history.Unknown {
				l := lossesOf(log, p)
				byUser[u].add(l)
				byPermission[p.Permission].add(l)
				holders[p.Permission]++
			}
		}
		all.add(byUser[u])
	}
	if all.count == 0 || all.exposure == 0 {
		return nil
	}
	rate := all.recent / all.exposure
	var bySize [bits.UintSize + 1]losses // by the binary digits of the number of holders
	for p, l := range byPermission {
		bySize[bits.Len(holders[p])].add(l)
	}
	t := &trends{log: log, users: make([]factor, len(byUser)), permissions: make([]factor, held)}
	const stepsPerReason = 256
	for p := 0; p < held && !watch.Stop(stepsPerReason); p++ {
		t.permissions[p] = permissionFactor(byPermission[p], bySize[bits.Len(holders[p])], rate)
	}
	for u := 0; u < len(byUser) && !watch.Stop(stepsPerReason); u++ {
		t.users[u] = userFactor(log, log.Periods[u], byUser[u], rate)
	}
	return t
}

func lossesOf(log *history.Log, p history.Period) losses {
	discount := func(at int64) float64 { return math.Exp(-float64(log.Now-at) / history.Year) }
	atEnd := discount(min(p.To, log.Now))
	l := losses{exposure: atEnd - discount(max(p.From, log.Start))}
	if p.IsRevoked() {
		l.recent = atEnd
		l.count = 1
		l.last = p.To
	}
	return l
}

func permissionFactor(own, ofItsSize losses, rate float64) factor {
	bySize := ofItsSize.relativeTo(rate)
	f := factor{times: bySize * own.relativeTo(rate*bySize)}
	switch {
	case own.count > 0:
		f.reason = "it has been revoked " + phrase.Count(own.count, "time") + ", most recently on " + date(own.last)
		if own.count == 1 {
			f.reason = "it has been revoked once, on " + date(own.last)
		}
	case f.times > 1:
		f.reason = "permissions with about as many holders are revoked more often than others"
	}
	return f
}

func userFactor(log *history.Log, periods []history.Period, own losses, rate float64) factor {
	lastGain := log.Start
	for _, p := range periods {
		lastGain = max(lastGain, p.From)
	}
	byLosses := own.relativeTo(rate)
	var reasons []string
	if own.count > 0 {
		lost := phrase.Count(own.count, "grant")
		reasons = append(reasons, "this user has lost "+lost+", most recently on "+date(own.last))
	}
	if log.Now-lastGain >= longAgo {
		reasons = append(reasons, "this user has gained nothing since "+date(lastGain))
	}
	return factor{byLosses * (1 + float64(log.Now-lastGain)/history.Year), strings.Join(reasons, "; ")}
}

// sign is weaker than any that rests on the grant itself. Nil trends give none.
func (t *trends) sign(user int32, grant history.Period) sign {
	const (
		strongest = 0.5
		halfway   = 4 // the factor that gets half of that
	)
	if t == nil {
		return sign{}
	}
	u, p := t.users[user], t.permissions[grant.Permission]
	reasons := slices.DeleteFunc([]string{u.reason, p.reason}, func(reason string) bool { return reason == "" })
	if len(reasons) == 0 {
		return sign{}
	}
	age := float64(t.log.Now-max(grant.From, t.log.Start)) / history.Year
	times := u.times * p.times * math.Sqrt(1+age)
	return sign{strongest * times / (times + halfway), strings.Join(reasons, "; ")}
}
