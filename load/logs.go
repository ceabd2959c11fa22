package load

import (
	"io"
	"slices"
	"time"

	"example.com/rolemine/matrix"
)

// History reads a log of changes to access. A row has a time, a user, a
// permission, and a word such as "grant", "removed" or "Add member to group";
// [Options.Yes] and [Options.No] add words. Or it has the times at which a grant
// began and ended, and gives a change for each. o may be nil.
//
// The changes come in the order of the input, with times in UTC, which is also
// the zone of those that name none. A revocation of what was never granted is
// kept, since a log begins somewhere. Changes from before [Options.LookBack] are
// left out. If no row shows whether 03/04/2026 is in March or April, it takes
// [Options.DateLayout].
//
// The error is an [*Error].
func History(r io.Reader, o *Options) (matrix.History, error) {
	var (
		history matrix.History
		moments []moment // by change
	)
	rel := newAccess(ofChanges)
	add := func(user, permission int32, at moment, revoked bool) {
		moments = append(moments, at)
		history = append(history, matrix.Change{
			User: rel.subjects.names[user], Permission: rel.objects.names[permission], Revoked: revoked,
		})
	}
	rel.link = func(user, permission int32, _ float64) {
		if permission < 0 {
			return
		}
		add(user, permission, rel.log.at, rel.log.revoked)
		if rel.log.end != (moment{}) {
			add(user, permission, rel.log.end, true)
		}
	}
	if err := rel.read(r, o); err != nil {
		return nil, err
	}
	if len(history) == 0 {
		return nil, noRows()
	}
	// The day of a revocation is past, but a last day may be years ahead.
	if log := rel.log; log.in.heads(log.endColumn, revocationHeader) {
		for _, at := range moments {
			log.now = log.now.latest(at)
		}
	}
	w, err := rel.log.window()
	if err != nil {
		return nil, err
	}
	for i := range history {
		history[i].Time = w.time(moments[i])
	}
	now := rel.log.now[w.order]
	return slices.DeleteFunc(history, func(c matrix.Change) bool { return c.Time.IsZero() || c.Time.After(now) }), nil
}

// LastUse reads when each user last used each permission: from a report with a
// column such as "Last used", or from a log with a row for each use. o may be nil.
//
// "Never", or an empty cell in such a report, gives the zero time. So does a last
// use from before [Options.LookBack]. Times are read as for [History].
//
// The error is an [*Error].
func LastUse(r io.Reader, o *Options) (matrix.LastUse, error) {
	latest := map[[2]int32]moment{}
	rel := newAccess(ofLastUses)
	rel.link = func(user, permission int32, times float64) {
		pair, at := [2]int32{user, permission}, rel.log.at
		if times == 0 {
			at = moment{}
		}
		if permission >= 0 {
			latest[pair] = latest[pair].latest(at)
		}
	}
	if err := rel.read(r, o); err != nil {
		return nil, err
	}
	if len(latest) == 0 {
		return nil, noRows()
	}
	w, err := rel.log.window()
	if err != nil {
		return nil, err
	}
	result := make(matrix.LastUse, len(rel.subjects.names))
	for _, user := range rel.subjects.names {
		result[user] = map[string]time.Time{}
	}
	for pair, at := range latest {
		result[rel.subjects.names[pair[0]]][rel.objects.names[pair[1]]] = w.time(at)
	}
	return result, nil
}
