package load

import (
	"fmt"
	"io"
	"math"

	"example.com/rolemine/matrix"
)

// Usage reads how often each user used each permission: as a column of counts,
// as one row for each use, or as a wide sheet of counts. o may be nil.
//
// Counts of the same user and permission add up. They may have a decimal comma
// and a separator of thousands, but where the table does not show whether
// "1,234" is more than a thousand, it takes [Options.Decimal]. A count of zero is
// kept, since it says that the log covers the user and the permission. So
// events from before [Options.LookBack] count for zero.
//
// The error is an [*Error].
func Usage(r io.Reader, o *Options) (matrix.Usage, error) {
	type event struct {
		user, permission int32
		times            float64
		at               moment
	}
	var events []event // kept only where the end of the log decides which count
	rel := newAccess(ofUses)
	tally := usageTally{relation: rel}
	rel.link = func(user, permission int32, times float64) {
		if rel.log != nil {
			events = append(events, event{user, permission, times, rel.log.at})
		} else {
			tally.add(user, permission, times)
		}
	}
	if err := rel.read(r, o); err != nil {
		return nil, err
	}
	if rel.log != nil {
		w, err := rel.log.window()
		if err != nil {
			return nil, err
		}
		for _, e := range events {
			if w.time(e.at).IsZero() {
				e.times = 0
			}
			tally.add(e.user, e.permission, e.times)
		}
	}
	return tally.usage()
}

// A usageTally adds up counts.
type usageTally struct {
	*relation
	uses     []map[string]float64 // by user
	overflow error
}

func (t *usageTally) add(user, permission int32, times float64) {
	for len(t.uses) <= int(user) {
		t.uses = append(t.uses, map[string]float64{})
	}
	if permission < 0 {
		return
	}
	name := t.objects.names[permission]
	t.uses[user][name] += times
	if times > 1 && math.IsInf(t.uses[user][name], 0) {
		t.overflow = &Error{Cause: fmt.Sprintf("the counts of %s for %s are too large to add up",
			quote(t.subjects.names[user]), quote(name))}
	}
}

func (t *usageTally) usage() (matrix.Usage, error) {
	switch {
	case t.overflow != nil:
		return nil, t.overflow
	case len(t.uses) == 0:
		return nil, noRows()
	}
	usage := make(matrix.Usage, len(t.uses))
	for user, counts := range t.uses {
		usage[t.subjects.names[user]] = counts
	}
	return usage, nil
}
