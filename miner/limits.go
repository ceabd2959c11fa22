package miner

// Limits are requirements on a Config. Only a miner that honours all of them
// has a Limits field. What no role may carry stays as a direct grant.
//
// Zero means no limit.
type Limits struct {
	MinUsersPerRole       int        // members, directly or through a senior role; Keep is exempt
	MaxRolesPerUser       int        // direct assignments
	MaxPermissionsPerRole int        // inherited ones included
	MaxRoles              int        // Keep included
	MaxDepth              int        // roles on the longest chain; 1 is flat
	Conflicts             [][]string // separation of duty: no role carries all of one (non-empty) set
	Exclude               []string   // permissions that no role carries

	// Keep lists roles that stay, even with no member, with their name and what
	// they carry. They inherit only from each other and count toward MaxRoles.
	// Their members are chosen anew.
	Keep []Role
}
