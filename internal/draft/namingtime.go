package draft

import "time"

// NamingTime estimates how long two cores take to name so many roles, which have so many
// permissions in all. A search under a time limit must leave that long.
func NamingTime(roles, permissions int) time.Duration {
	const (
		perRole       = 8 * time.Microsecond
		perPermission = time.Microsecond // in the sample from which a name is made
	)
	return time.Duration(roles)*perRole + time.Duration(min(permissions, sampleSize*roles))*perPermission
}
