package outlier

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"
	"sync/atomic"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// A Finding is a grant that looks wrong, or one that looks missing.
type Finding struct {
	User, Permission string
	Missing          bool    // false: held but unexpected; true: expected but not held
	Score            float64 // 0 to 1; it orders the findings, and is not a probability
	Reason           string  // one sentence for an access reviewer
}

// Find returns the grants that look wrong or missing, worst first, and among
// equals by user and permission. It leaves out scores under 0.5, and finds no
// more missing for a user than they hold, so its result grows no faster than the
// grants.
//
// Of td, which may be nil, it uses:
//
//   - UserAttributes. A grant is less suspect if nearly all who share a value
//     with the user hold it, and more so if attributes account for nearly all its
//     other holders. This finds the user who has moved and kept a whole job's
//     access, which looks normal by access alone.
//   - Usage. A grant is more suspect if it was never used, as far as the log
//     covers the user and the permission, and so is the lack of one that was. A
//     negative or infinite count, or NaN, is an error.
//
// It compares each user and each permission with a bounded number of others, so
// time and memory grow with the grants. It works on all cores, and the same
// input gives the same result.
func Find(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) ([]Finding, error) {
	return search.Do(ctx, "outlier", upa, search.Options{}, func(run *search.Run) ([]Finding, error) {
		run.Report("finding peers", 0, 0)
		e, err := gather(ctx, upa, cmp.Or(td, &miner.TopDown{}))
		if err != nil {
			return nil, err
		}
		const span = 64
		var done atomic.Int64
		found := make([][]Finding, len(e.m.Rows)/span+1)
		search.Spans(len(e.m.Rows), span, func() func(from, to int) {
			r := e.newReviewer()
			return func(from, to int) {
				for row := from; row < to && ctx.Err() == nil; row++ {
					found[from/span] = r.review(ctx, found[from/span], int32(row))
				}
				run.Report("judging grants", int(done.Add(int64(to-from))), len(e.m.Rows))
			}
		})
		findings := slices.Concat(found...)
		search.Sort(ctx, findings, worstFirst)
		return findings, nil
	})
}

func worstFirst(a, b Finding) int {
	if a.Score != b.Score {
		return cmp.Compare(b.Score, a.Score)
	}
	return cmp.Or(cmp.Compare(a.User, b.User), cmp.Compare(a.Permission, b.Permission))
}

// evidence is all that is known. Each part speaks in doubt: log-odds that are
// 0 at the floor of the scores.
type evidence struct {
	m      *reduced.Matrix
	access *access
	groups *groups // nil without attributes
	log    *log    // nil without usage
}

func gather(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (e *evidence, err error) {
	e = &evidence{}
	if e.m, err = reduced.New(ctx, upa); err != nil {
		return nil, err
	}
	if e.log, err = newLog(ctx, e.m, td.Usage); err != nil {
		return nil, err
	}
	if e.groups, err = newGroups(ctx, e.m, td.UserAttributes); err != nil {
		return nil, err
	}
	e.access = newAccess(ctx, e.m)
	return e, ctx.Err()
}

// An opinion is what attributes or usage say of one cell. A positive doubt is a
// ground for a finding by itself, and shift adds to any other.
type opinion struct {
	doubt, shift float64
	reason       string // for a positive doubt or shift
}

// join adds an opinion to a doubt.
func (o opinion) join(doubt float64) float64 {
	if doubt += o.shift; o.doubt > 0 {
		return max(doubt, 0) + o.doubt
	}
	return doubt
}

// rarity is the doubt in the few who differ from the many. It is 0 for one
// against eight, and falls fast with their number, since mistakes come singly.
func rarity(few, many int32) float64 {
	return math.Log(float64(many) / (8 * float64(few) * float64(few)))
}

// A reviewer has the scratch memory of one goroutine.
type reviewer struct {
	*evidence
	judge   *judge
	profile *profile
	cells   []verdict
}

func (e *evidence) newReviewer() *reviewer {
	return &reviewer{evidence: e, judge: e.access.newJudge(), profile: e.groups.newProfile()}
}

// review appends the findings of the users in one row.
func (r *reviewer) review(ctx context.Context, findings []Finding, row int32) []Finding {
	verdicts := slices.DeleteFunc(r.judge.row(row), func(v verdict) bool {
		alone := r.groups == nil && r.log == nil
		return alone && v.doubt < 0 || !v.held && v.doubt < -usedShift
	})
	for _, user := range r.m.Users[row] {
		if len(verdicts) == 0 || ctx.Err() != nil {
			break
		}
		first, record := len(findings), r.log.of(user)
		r.cells = r.profile.load(user, append(r.cells[:0], verdicts...))
		for _, v := range r.cells {
			findings = r.conclude(findings, user, v, record)
		}
		findings = findings[:first+len(capMissing(findings[first:], int(r.access.users.width[row])))]
	}
	return findings
}

// conclude appends a finding for each permission of the verdict's column that
// stays in doubt.
func (r *reviewer) conclude(findings []Finding, user int32, v verdict, record record) []Finding {
	byGroups, byAccess := r.profile.opinion(v), ""
	for _, permission := range r.m.Permissions[v.column] {
		byLog := record.opinion(permission, v.held)
		doubt := byLog.join(byGroups.join(v.doubt))
		if doubt < 0 {
			continue
		}
		if byAccess == "" && (v.doubt >= 0 || byGroups.doubt <= 0 && byLog.doubt <= 0) {
			byAccess = r.judge.reason(r.m.RowOf[user], v)
		}
		reasons := slices.DeleteFunc([]string{byAccess, byGroups.reason, record.reason(permission, v.held)}, func(s string) bool { return s == "" })
		findings = append(findings, Finding{
			User: r.m.UserNames[user], Permission: r.m.PermissionNames[permission],
			Missing: !v.held, Score: 1 / (1 + math.Exp(-doubt)), Reason: strings.Join(reasons, "; "),
		})
	}
	return findings
}

// capMissing keeps no more than the worst n of one user's missing grants.
func capMissing(findings []Finding, n int) []Finding {
	if len(findings) <= n {
		return findings
	}
	slices.SortFunc(findings, worstFirst)
	return slices.DeleteFunc(findings, func(f Finding) bool {
		if f.Missing {
			n--
		}
		return f.Missing && n < 0
	})
}
