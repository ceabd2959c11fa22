package business

import (
	"cmp"
	"context"
	"slices"

	"example.com/rolemine/business/internal/intent"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/stats/history"
	"example.com/rolemine/matrix"
)

// An event is one day's grants to a user, or one day's revocations.
type event struct {
	day     int64
	revoked bool
}

// batches returns the sets of permissions that changed together for several people, the
// commonest first.
func batches(ctx context.Context, upa *matrix.UPA, h matrix.History, m *reduced.Matrix) ([]intent.Batch, error) {
	// Two people can be given the same two things on the same errand. Three on different
	// days follow a pattern.
	const fewestUsers, fewestDays = 3, 2
	if len(h) == 0 {
		return nil, nil
	}
	log, err := history.Read(ctx, upa, h)
	if err != nil {
		return nil, err
	}
	var (
		distinct sets.Index
		users    [][]int32
		days     []map[int64]bool
	)
	watch := poll.New(ctx)
	held := int32(len(upa.Permissions())) // these are numbered as the columns of m
	for u, periods := range log.Periods {
		const stepsPerPeriod = 50 // it goes through a map
		if watch.Stop(stepsPerPeriod * len(periods)) {
			return nil, ctx.Err()
		}
		for e, permissions := range events(periods, held) {
			if len(permissions) < 2 {
				continue
			}
			b, isNew := distinct.Adopt(permissions)
			if isNew {
				users = append(users, nil)
				days = append(days, map[int64]bool{})
			}
			users[b] = append(users[b], int32(u))
			days[b][e.day] = true
		}
	}
	var common []int
	for b := range users {
		users[b] = sets.Of(users[b])
		if len(users[b]) >= fewestUsers && len(days[b]) >= fewestDays {
			common = append(common, b)
		}
	}
	slices.SortFunc(common, func(a, b int) int {
		return cmp.Or(len(users[b])-len(users[a]), slices.Compare(distinct.Sets[a], distinct.Sets[b]))
	})
	found := make([]intent.Batch, len(common))
	for i, b := range common {
		present := slices.DeleteFunc(users[b], func(u int32) bool { return int(u) >= len(m.RowOf) })
		found[i] = intent.Batch{Permissions: distinct.Sets[b], Users: sets.Map(present, m.RowOf), Days: len(days[b])}
	}
	return found, nil
}

// events groups one user's changes to the first so many permissions.
func events(periods []history.Period, permissions int32) map[event][]int32 {
	changed := map[event][]int32{}
	for _, p := range periods {
		if p.Permission < permissions && p.From != history.Unknown {
			e := event{day: p.From / history.Day}
			changed[e] = append(changed[e], p.Permission)
		}
		if p.Permission < permissions && p.IsRevoked() {
			e := event{day: p.To / history.Day, revoked: true}
			changed[e] = append(changed[e], p.Permission)
		}
	}
	for e := range changed {
		changed[e] = slices.Compact(changed[e])
	}
	return changed
}
