package directory

import (
	"fmt"

	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// Require returns nil if at least one of the named subjects has an attribute
// value, or if there are attributes and no subject. Otherwise it returns an
// ErrNeedsTopDown that shows a name from each side, since the usual cause is
// two spellings of the same names. field is the part of TopDown in question,
// such as "UserAttributes".
func Require(field string, attributes matrix.Attributes, names []string) error {
	if len(attributes) == 0 {
		return fmt.Errorf("%w: TopDown.%s is empty", miner.ErrNeedsTopDown, field)
	}
	if len(names) == 0 {
		return nil
	}
	listed := -1
	for i, name := range names {
		values, found := attributes[name]
		if found && listed < 0 {
			listed = i
		}
		for _, list := range values {
			if len(list) > 0 {
				return nil
			}
		}
	}
	if listed >= 0 {
		return fmt.Errorf("%w: TopDown.%s has no value for any name in the matrix, such as %q",
			miner.ErrNeedsTopDown, field, names[listed])
	}
	first, found := "", false
	for name := range attributes {
		if !found || name < first {
			first, found = name, true
		}
	}
	return fmt.Errorf("%w: no name in TopDown.%s is in the matrix: it has names such as %q, and the matrix such as %q",
		miner.ErrNeedsTopDown, field, first, names[0])
}
