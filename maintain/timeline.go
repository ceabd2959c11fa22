package maintain

import (
	"context"
	"math"

	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/stats/history"
	"example.com/rolemine/maintain/internal/peers"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// A timeline gives an organisation's access as it stood at earlier times. It has only
// the users and permissions that the organisation still names.
type timeline struct {
	org   *organisation
	words *peers.Words
	log   *history.Log // nil without a history

	users, permissions []int32 // place in the log → place in the organisation, or -1

	// horizon is how far ahead changes are foretold, in seconds, and also the age at which a
	// grant is half as fresh.
	horizon int64
}

// A horizon is a year, or less where the history is too short to hold this many.
const leastHorizons = 3

func readTimeline(ctx context.Context, o *organisation, upa *matrix.UPA, td *miner.TopDown) (*timeline, error) {
	words, err := peers.NewWords(ctx, o.PermissionNames, td.PermissionAttributes)
	if err != nil {
		return nil, err
	}
	t := &timeline{org: o, words: words}
	if len(td.History) == 0 {
		return t, nil
	}
	log, err := history.Read(ctx, upa, td.History)
	if err != nil {
		return nil, err
	}
	t.horizon = min(history.Year, (log.Now-log.Start)/leastHorizons)
	if t.horizon >= history.Day {
		t.log = log
		t.users = sets.Places(o.UserNames, log.UserNames)
		t.permissions = sets.Places(o.PermissionNames, log.PermissionNames)
	}
	return t, nil
}

// A snapshot is the access at one time and, where there is a history, what led up to it.
type snapshot struct {
	*peers.Index
	former       [][]int32 // user → the permissions that they held once, and no longer do
	trend        []float64 // permission → the freshness of all its grants so far
	activity     []float64 // user → likewise
	recentGrants []int     // permission → its grants within the last horizon
	horizonDays  int
}

func (t *timeline) today(ctx context.Context) (*snapshot, error) {
	if t.log != nil {
		return t.at(ctx, t.log.Now)
	}
	index, err := peers.New(ctx, t.org.held, t.words, t.org.directory)
	return &snapshot{Index: index}, err
}

func (t *timeline) at(ctx context.Context, now int64) (*snapshot, error) {
	users := len(t.org.UserNames)
	permissions := len(t.org.PermissionNames)
	s := &snapshot{
		former:       make([][]int32, users),
		trend:        make([]float64, permissions),
		activity:     make([]float64, users),
		recentGrants: make([]int, permissions),
		horizonDays:  int(t.horizon / history.Day),
	}
	rows := make([][]int32, users)
	freshness := make([][]float32, users)
	freshnessOf := make([]float32, permissions) // for one user at a time
	stop := poll.New(ctx)
	for logged, periods := range t.log.Periods {
		u := t.users[logged]
		if u < 0 {
			continue
		}
		if stop.Stop(lookUpSteps * len(periods)) {
			return nil, ctx.Err()
		}
		rows[u] = make([]int32, 0, len(periods))
		for _, period := range periods {
			p := t.permissions[period.Permission]
			if p < 0 || period.From > now {
				continue
			}
			fresh := math.Exp2(float64(period.From-now) / float64(t.horizon))
			s.trend[p] += fresh
			s.activity[u] += fresh
			if period.From > now-t.horizon {
				s.recentGrants[p]++
			}
			if period.To > now {
				rows[u] = append(rows[u], p)
				freshnessOf[p] = float32(fresh)
			} else {
				s.former[u] = append(s.former[u], p)
			}
		}
		rows[u] = sets.Of(rows[u])
		s.former[u] = sets.Minus(nil, sets.Of(s.former[u]), rows[u])
		freshness[u] = make([]float32, len(rows[u]))
		for i, p := range rows[u] {
			freshness[u][i] = freshnessOf[p]
		}
	}
	var err error
	if s.Index, err = peers.New(ctx, rows, t.words, t.org.directory); err != nil {
		return nil, err
	}
	s.Freshness = freshness
	return s, nil
}
