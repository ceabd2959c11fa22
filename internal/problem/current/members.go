package current

import (
	"context"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// usersPerBlock is as many names as stay in a core's cache.
const usersPerBlock = 4096

// numberMembers returns [sets.Number] of each role's Users among the sorted users. It is
// incomplete if ctx has ended.
//
// Finding a name among a million waits for memory at every step. So the large roles, whose
// lists are usually sorted, go through the users together, a block at a time.
func numberMembers(ctx context.Context, roles []miner.Role, users []string) (found [][]int32, unknown [][]string) {
	const stepsPerName = 16 // to find it
	found = make([][]int32, len(roles))
	unknown = make([][]string, len(roles))
	done := make([]int, len(roles)) // role → the members that were looked up
	tasks := search.Workers()
	search.Each(tasks, func(task int) {
		watch := poll.New(ctx)
		var large []int
		for r := task; r < len(roles); r += tasks {
			if len(roles[r].Users) > len(users)/usersPerBlock {
				large = append(large, r)
			}
		}
		for from := 0; from < len(users); from += usersPerBlock {
			block := users[from:min(from+usersPerBlock, len(users))]
			for _, r := range large {
				names := upTo(block[len(block)-1], roles[r].Users[done[r]:])
				done[r] += len(names)
				for i, place := range sets.Places(block, names) {
					if place >= 0 {
						found[r] = append(found[r], int32(from)+place)
					} else if u := sets.Place(users, names[i]); u >= 0 { // the list is not sorted
						found[r] = append(found[r], u)
					} else {
						unknown[r] = append(unknown[r], names[i])
					}
				}
				if watch.Stop(stepsPerName * len(names)) {
					return
				}
			}
		}
	})
	search.Each(len(roles), func(r int) {
		if ctx.Err() == nil {
			rest, others := sets.Number(users, roles[r].Users[done[r]:])
			found[r] = sets.Of(append(found[r], rest...))
			unknown[r] = append(unknown[r], others...)
		}
	})
	return found, unknown
}

// upTo returns the names that stand before the first that is greater than last.
func upTo(last string, names []string) []string {
	for i, name := range names {
		if name > last {
			return names[:i]
		}
	}
	return names
}
