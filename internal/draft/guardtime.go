package draft

import (
	"time"

	"example.com/rolemine/miner"
)

// GuardTime estimates how long it takes to check new names against the current roles of td,
// which may be nil. A search that does not read those roles itself must leave that long.
func GuardTime(td *miner.TopDown) time.Duration {
	const perRole = 4 * time.Microsecond // measured on 200,000 small roles
	if td == nil || td.Current == nil {
		return 0
	}
	return time.Duration(len(td.Current.Roles)) * perRole
}
