package outlier

import (
	"context"
	"fmt"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/stats/history"
)

// A leftoverFinder finds what users kept from an earlier job, on one goroutine.
//
// Say that ann got ledger, pay and books as a clerk. On moving to Sales she gained crm and
// lost books. Each of her permissions is set against the traits that go with it:
//
//   - With ledger go pay, books and department=Finance. She has had the permissions, so
//     she once had the whole job. She lacks books and the department, so she has left it.
//     That makes ledger a leftover, and pay with it.
//   - With crm goes department=Sales, which she has. What goes with crm is accounted for,
//     and is no leftover even if clerks hold it too.
//   - With a stray grant goes a job that she never had. It says nothing.
type leftoverFinder struct {
	*jobs
	watch          *poll.Poll
	has, accounted *sets.Marks // traits of the present user
	lastHeld       map[int32]history.Period
	shared         map[[2]int32]int32 // two traits → the users who have both
}

// newFinder returns nil, which finds nothing, for nil jobs.
func (j *jobs) newFinder(ctx context.Context) *leftoverFinder {
	if j == nil {
		return nil
	}
	return &leftoverFinder{
		jobs:      j,
		watch:     poll.New(ctx),
		has:       sets.NewMarks(len(j.holders)),
		accounted: sets.NewMarks(len(j.holders)),
		shared:    map[[2]int32]int32{},
	}
}

// The strength of a leftover. A lone permission may as well be an exception that was
// granted on purpose.
const (
	wholeJobStrength = 0.9
	loneStrength     = 0.5
)

// A misfit is a permission of a job that the user seems to have left.
type misfit struct {
	permission int32
	lacked     int32 // the trait that shows it
	strength   float64
}

// leftovers returns a sign for each permission that a user kept from an earlier job.
func (f *leftoverFinder) leftovers(user int32) map[int32]sign {
	if f == nil {
		return nil
	}
	lastChange := f.load(user)
	var (
		fits    []int32
		misfits []misfit
	)
	for _, period := range f.log.Periods[user] {
		if !period.IsHeld() || f.watch.Stop(len(f.goesWith[period.Permission])) {
			continue
		}
		p := period.Permission
		matched, hadJob := f.hadJob(p)
		if !hadJob {
			continue
		}
		switch lacked := f.lacked(user, period); {
		case lacked < 0:
			fits = append(fits, p)
		case dayOf(period.From) >= dayOf(lastChange) || lastChange == history.Unknown:
		case matched > 0:
			misfits = append(misfits, misfit{p, lacked, wholeJobStrength})
		default:
			misfits = append(misfits, misfit{p, lacked, loneStrength})
		}
	}
	if len(misfits) == 0 {
		return nil
	}
	f.account(fits, misfits)
	return f.signs(misfits, lastChange)
}

// account marks what goes with the permissions that fit the user. One that goes with a
// rarer misfit has no say: it may fit only because several jobs share it.
func (f *leftoverFinder) account(fits []int32, misfits []misfit) {
	overruled := map[int32]bool{}
	for _, m := range misfits {
		for _, t := range f.goesWith[m.permission] {
			if len(f.holders[t]) > len(f.holders[m.permission]) {
				overruled[t] = true
			}
		}
	}
	f.accounted.Clear()
	for _, p := range fits {
		if !overruled[p] {
			f.accounted.AddAll(f.goesWith[p])
		}
	}
}

// load turns to a user, and returns when their access last changed.
func (f *leftoverFinder) load(user int32) (lastChange int64) {
	f.has.Clear()
	f.has.AddAll(f.traits[user])
	f.lastHeld = make(map[int32]history.Period, len(f.log.Periods[user]))
	lastChange = history.Unknown
	for _, p := range f.log.Periods[user] {
		f.lastHeld[p.Permission] = p
		lastChange = max(lastChange, p.From)
		if p.IsRevoked() {
			lastChange = max(lastChange, p.To)
		}
	}
	return lastChange
}

// hadJob reports whether the user has held most of the rarest permissions that go with
// one, or whether there are none. It also counts those that they have held.
func (f *leftoverFinder) hadJob(permission int32) (matched int, ok bool) {
	const rarest = 3 // so that one gap, or one chance overlap, does not decide
	seen := 0
	for _, t := range f.goesWith[permission] {
		if t >= f.permissions {
			continue
		}
		_, hasHeld := f.lastHeld[t]
		matched += int(bit(hasHeld))
		seen++
		if seen == rarest {
			break
		}
	}
	return matched, seen == 0 || 2*matched > seen
}

// lacked returns a trait that goes with a grant and shows that the user is not in its job,
// or -1. Attributes decide where they speak, and then what was revoked since the grant. A
// mere gap counts only if it may be a revocation that the log does not show.
func (f *leftoverFinder) lacked(user int32, grant history.Period) int32 {
	const manyGaps = 3 // fewer permissions that were never granted may just be forgotten
	var (
		fitsValue bool
		revoked   = int32(-1)
		gaps      []int32
	)
	for _, t := range f.goesWith[grant.Permission] {
		switch isValue := t >= f.permissions; {
		case f.has.Has(t):
			fitsValue = fitsValue || isValue
		case isValue && f.hasAttributeOf(user, t):
			return t
		case isValue:
		case f.wasRevokedSince(t, grant.From) && revoked < 0:
			revoked = t
		default:
			gaps = append(gaps, t)
		}
	}
	switch {
	case fitsValue:
		return -1
	case revoked < 0 && len(gaps) >= manyGaps && (!f.logRevokes || grant.From == history.Unknown):
		return gaps[0]
	}
	return revoked
}

func (f *leftoverFinder) wasRevokedSince(permission int32, since int64) bool {
	period, hasHeld := f.lastHeld[permission]
	return hasHeld && period.IsRevoked() && period.To > since
}

// signs marks the misfits, and the older grants that go with them, unless the user's
// present job accounts for them.
func (f *leftoverFinder) signs(misfits []misfit, lastChange int64) map[int32]sign {
	signs := map[int32]sign{}
	mark := func(p int32, m misfit) {
		isOlder := dayOf(f.lastHeld[p].From) < dayOf(lastChange)
		if isOlder && !f.accounted.Has(p) && signs[p].strength < m.strength {
			signs[p] = sign{m.strength, f.reason(p, m)}
		}
	}
	for _, m := range misfits {
		mark(m.permission, m)
	}
	for _, m := range misfits {
		for _, t := range f.goesWith[m.permission] {
			if t < f.permissions && f.has.Has(t) && !f.accounted.Has(m.permission) {
				mark(t, m)
			}
		}
	}
	return signs
}

func (f *leftoverFinder) reason(permission int32, m misfit) string {
	pair := [2]int32{m.permission, m.lacked}
	if _, counted := f.shared[pair]; !counted {
		for _, user := range f.holders[m.permission] {
			f.shared[pair] += bit(sets.Has(f.traits[user], m.lacked))
		}
	}
	holders := count{f.shared[pair], int32(len(f.holders[m.permission]))}.String() + " users who hold "
	if permission == m.permission {
		holders += "it"
	} else {
		companion := phrase.Name(f.log.PermissionNames[m.permission])
		holders = "it usually comes with " + companion + ", and " + holders + "that"
	}
	const lead = "it looks left over from an earlier job: "
	if m.lacked >= f.permissions {
		value := conditionName(f.people.Conditions[m.lacked-f.permissions])
		return fmt.Sprintf("%s%s have %s, which this user does not", lead, holders, value)
	}
	fate := "lacks"
	if period := f.lastHeld[m.lacked]; f.wasRevokedSince(m.lacked, history.Unknown) {
		fate = "lost on " + date(period.To)
	}
	return fmt.Sprintf("%s%s also hold %s, which this user %s",
		lead, holders, phrase.Name(f.log.PermissionNames[m.lacked]), fate)
}
