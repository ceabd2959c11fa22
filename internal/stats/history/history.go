// Package history reads a log of grants and revocations against a matrix, and gives
// the periods in which each user held each permission.
//
// The log may be in any order, and may begin anywhere. The matrix is the truth:
//
//	log                  matrix   period
//	grant 1, revoke 5    -        1 to 5
//	grant 1, grant 3     held     1 to Open
//	revoke 5             -        Unknown to 5
//	nothing              held     Unknown to Open
//	grant 1              -        1 to Unknown
//	grant 1, revoke 5    held     1 to Open
//
// A grant and a revocation at one instant are taken in the order that leaves things as
// they were: a renewal of what was held, and otherwise a period of no length.
package history

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
)

// Times are in seconds since 1970. The two special ones leave room to subtract.
const (
	Unknown = math.MinInt64 / 4 // the log does not say when; it is before every date
	Open    = math.MaxInt64 / 4 // the end of a period that still lasts

	Day  = 24 * 60 * 60
	Year = 365 * Day
)

// A Period is a time in which one user held one permission.
type Period struct {
	Permission int32
	From, To   int64
}

// IsHeld reports whether the grant is in the matrix.
func (p Period) IsHeld() bool { return p.To == Open }

// IsRevoked reports whether the period has ended on a known date.
func (p Period) IsRevoked() bool { return p.To != Open && p.To != Unknown }

// A Log is a history by index. It is read-only.
type Log struct {
	// The names of the matrix come first, in its order. Then follow, sorted, those
	// that only the history has.
	UserNames, PermissionNames []string

	// Periods lists each user's by permission, and then by time. Every grant of the
	// matrix has just one that is held.
	Periods [][]Period

	Start, Now int64 // the earliest and the latest date, or Unknown in an empty history
}

// An event is a change to one user.
type event struct {
	seconds     int64
	nanoseconds int32
	permission  int32
	revoked     bool
}

// Read places h on upa. A change without a date is an error.
func Read(ctx context.Context, upa *matrix.UPA, h matrix.History) (*Log, error) {
	l := &Log{Start: Unknown, Now: Unknown}
	for i, change := range h {
		if change.Time.IsZero() {
			return nil, fmt.Errorf("TopDown.History[%d], on %q of %q, has no Time", i, change.Permission, change.User)
		}
		if i == 0 || change.Time.Unix() < l.Start {
			l.Start = change.Time.Unix()
		}
		l.Now = max(l.Now, change.Time.Unix())
	}
	var users, permissions []int32
	search.Each(2, func(task int) {
		if task == 0 {
			l.UserNames, users = number(ctx, upa.Users(), h, func(c *matrix.Change) string { return c.User })
		} else {
			l.PermissionNames, permissions = number(ctx, upa.Permissions(), h,
				func(c *matrix.Change) string { return c.Permission })
		}
	})
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	changes := byUser(users, len(l.UserNames))
	l.Periods = make([][]Period, len(l.UserNames))
	const span = 256 // users to a task
	search.Spans(len(l.UserNames), span, func() func(from, to int) {
		watch := poll.New(ctx)
		var (
			events []event
			held   []int32
			buffer []Period
		)
		return func(from, to int) {
			for u := from; u < to && !watch.Stop(stepsPerChange*len(changes[u])+len(held)); u++ {
				events = events[:0]
				for _, i := range changes[u] {
					c := &h[i]
					events = append(events, event{c.Time.Unix(), int32(c.Time.Nanosecond()), permissions[i], c.Revoked})
				}
				held = held[:0]
				for p := range upa.Row(u) {
					held = append(held, int32(p))
				}
				buffer = periods(buffer[:0], events, held)
				l.Periods[u] = slices.Clone(buffer)
			}
		}
	})
	return l, ctx.Err()
}

// stepsPerChange is about what it costs to look up a name, or to sort an event.
const stepsPerChange = 32

// number appends to names those that only h has, and gives each change the place of its name.
func number(ctx context.Context, names []string, h matrix.History, of func(*matrix.Change) string) ([]string, []int32) {
	watch := poll.New(ctx)
	known := len(names)
	numbers := make(map[string]int32, known)
	for i := 0; i < known && !watch.Stop(stepsPerChange); i++ {
		numbers[names[i]] = int32(i)
	}
	places := make([]int32, len(h))
	for i := range h {
		if watch.Stop(stepsPerChange) {
			return nil, nil
		}
		name := of(&h[i])
		place, found := numbers[name]
		if !found {
			place = int32(len(names))
			numbers[name] = place
			names = append(names, name)
		}
		places[i] = place
	}
	search.Sort(ctx, names[known:], strings.Compare)
	sorted := make([]int32, len(names)-known) // by order of arrival
	for i, name := range names[known:] {
		sorted[int(numbers[name])-known] = int32(known + i)
	}
	for i, place := range places {
		if int(place) >= known {
			places[i] = sorted[int(place)-known]
		}
	}
	return names, places
}

// byUser lists the changes of each user, given the user of each change.
func byUser(users []int32, n int) [][]int32 {
	sizes := make([]int32, n)
	for _, u := range users {
		sizes[u]++
	}
	changes := sets.Carve(sizes)
	for i, u := range users {
		changes[u] = append(changes[u], int32(i))
	}
	return changes
}

// periods appends those of one user, who holds the given permissions.
func periods(dst []Period, events []event, held []int32) []Period {
	slices.SortFunc(events, func(a, b event) int {
		if a.permission != b.permission {
			return cmp.Compare(a.permission, b.permission)
		}
		return cmp.Or(cmp.Compare(a.seconds, b.seconds), cmp.Compare(a.nanoseconds, b.nanoseconds))
	})
	for len(events)+len(held) > 0 {
		if len(events) == 0 || len(held) > 0 && held[0] < events[0].permission {
			dst = append(dst, Period{held[0], Unknown, Open})
			held = held[1:]
			continue
		}
		permission := events[0].permission
		dst, events = replay(dst, events)
		last := &dst[len(dst)-1]
		if len(held) > 0 && held[0] == permission {
			last.To = Open
			held = held[1:]
		} else if last.IsHeld() {
			last.To = Unknown
		}
	}
	return dst
}

// replay appends the periods, at least one, that the log alone gives to the permission
// of the first event. It returns the events of the other permissions.
func replay(dst []Period, events []event) ([]Period, []event) {
	first := len(dst)
	permission := events[0].permission
	for len(events) > 0 && events[0].permission == permission {
		at := events[0]
		var granted, revoked bool
		for len(events) > 0 && events[0].isAt(at) {
			granted = granted || !events[0].revoked
			revoked = revoked || events[0].revoked
			events = events[1:]
		}
		isHeld := len(dst) > first && dst[len(dst)-1].IsHeld()
		switch {
		case isHeld && !granted:
			dst[len(dst)-1].To = at.seconds
		case isHeld:
		case granted && revoked:
			dst = append(dst, Period{permission, at.seconds, at.seconds})
		case granted:
			dst = append(dst, Period{permission, at.seconds, Open})
		case len(dst) == first:
			dst = append(dst, Period{permission, Unknown, at.seconds})
		}
	}
	return dst, events
}

// isAt reports whether two events concern one permission at one instant.
func (e event) isAt(other event) bool {
	return e.permission == other.permission && e.seconds == other.seconds && e.nanoseconds == other.nanoseconds
}
