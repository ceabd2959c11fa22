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
// kept, since it says that the log covers the user and the permission.
//
// The error is an [*Error].
func Usage(r io.Reader, o *Options) (matrix.Usage, error) {
	var (
		uses     []map[string]float64 // by user
		overflow error
	)
	users, permissions := newRegister("user"), newRegister("permission")
	rel := relation{subject: userPurpose, object: permissionPurpose, subjects: users, objects: permissions}
	rel.counted = true
	rel.link = func(user, permission int32, times float64) {
		for len(uses) <= int(user) {
			uses = append(uses, map[string]float64{})
		}
		if permission >= 0 {
			name := permissions.names[permission]
			uses[user][name] += times
			if times > 1 && math.IsInf(uses[user][name], 0) {
				overflow = &Error{Cause: fmt.Sprintf("the counts of %s for %s are too large to add up",
					quote(users.names[user]), quote(name))}
			}
		}
	}
	if err := rel.read(r, o); err != nil {
		return nil, err
	}
	switch {
	case overflow != nil:
		return nil, overflow
	case len(uses) == 0:
		return nil, noRows()
	}
	usage := make(matrix.Usage, len(uses))
	for user, counts := range uses {
		usage[users.names[user]] = counts
	}
	return usage, nil
}
