package maintain

import (
	"context"
	"math"
	"slices"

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
	peers.Past
	trend        []float64 // permission → the freshness of all its grants so far
	activity     []float64 // user → likewise
	recentGrants []int     // permission → its grants within the last horizon
	horizonDays  int
}

// lapsed returns the weight of a permission that the user once held, or 0.
func (s *snapshot) lapsed(u, p int32) float64 {
	i, found := slices.BinarySearchFunc(s.Former[u], p, func(t peers.Trace, p int32) int { return int(t.Item - p) })
	if !found {
		return 0
	}
	return float64(s.Former[u][i].Weight)
}

func (t *timeline) today(ctx context.Context) (*snapshot, error) {
	if t.log != nil {
		return t.at(ctx, t.log.Now, 1)
	}
	index, err := peers.New(ctx, t.org.held, nil, t.words, t.org.directory)
	return &snapshot{Index: index}, err
}

// at returns the snapshot of a time, with one user in stride. The others hold nothing in it.
func (t *timeline) at(ctx context.Context, now int64, stride int) (*snapshot, error) {
	users := len(t.org.UserNames)
	permissions := len(t.org.PermissionNames)
	s := &snapshot{
		Past:         peers.Past{Freshness: make([][]float32, users), Former: make([][]peers.Trace, users)},
		trend:        make([]float64, permissions),
		activity:     make([]float64, users),
		recentGrants: make([]int, permissions),
		horizonDays:  int(t.horizon / history.Day),
	}
	rows := make([][]int32, users)
	stop := poll.New(ctx)
	var last []history.Period
	for logged, periods := range t.log.Periods {
		u := t.users[logged]
		if u < 0 || logged%stride != 0 {
			continue
		}
		if stop.Stop(lookUpSteps * len(periods)) {
			return nil, ctx.Err()
		}
		last = t.lastPeriods(last[:0], periods, now)
		rows[u] = make([]int32, 0, len(last))
		s.Freshness[u] = make([]float32, 0, len(last))
		for _, period := range last {
			p := period.Permission
			fresh := t.freshness(period.From, now)
			s.trend[p] += fresh * float64(stride)
			s.activity[u] += fresh
			if period.From > now-t.horizon {
				s.recentGrants[p] += stride
			}
			if period.To > now {
				rows[u] = append(rows[u], p)
				s.Freshness[u] = append(s.Freshness[u], float32(fresh))
			} else {
				const faintest = 1e-3 // for a grant that ended long ago, or at an unknown time
				weight := max(faintest, t.freshness(period.To, now))
				s.Former[u] = append(s.Former[u], peers.Trace{Item: p, Weight: float32(weight)})
			}
		}
	}
	var err error
	s.Index, err = peers.New(ctx, rows, &s.Past, t.words, t.org.directory)
	return s, err
}

// freshness halves with each horizon.
func (t *timeline) freshness(then, now int64) float64 {
	return math.Exp2(float64(then-now) / float64(t.horizon))
}

// lastPeriods appends, for each permission, the last of one user's periods that had begun by now.
// They are numbered and sorted as in the organisation.
func (t *timeline) lastPeriods(dst, periods []history.Period, now int64) []history.Period {
	for _, period := range periods {
		period.Permission = t.permissions[period.Permission]
		switch n := len(dst); {
		case period.Permission < 0 || period.From > now:
		case n > 0 && dst[n-1].Permission == period.Permission:
			dst[n-1] = period
		default:
			dst = append(dst, period)
		}
	}
	slices.SortFunc(dst, func(a, b history.Period) int { return int(a.Permission - b.Permission) })
	return dst
}
