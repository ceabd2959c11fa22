package outlier

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"
	"sync/atomic"

	"example.com/rolemine/internal/problem/implied"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// A Finding is a grant that looks wrong, or one that looks missing.
type Finding struct {
	User, Permission string
	Missing          bool    // false: held but unexpected; true: expected but not held
	Score            float64 // 0 to 1, and higher is worse; see "The score" in the package overview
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
//   - PermissionAttributes. A grant is more suspect if it is the user's only one
//     with some value, such as an application, of which others hold several, and
//     less so if the user holds more with it.
//   - Implies. Whoever holds a permission counts as holding what it implies, in the
//     reasons too. Only a user's strongest permissions can be findings, and nobody is
//     suspect, or said to miss anything, for holding a lower level than others. A
//     cycle is an error, and implications that multiply the grants by more than 16
//     may give [miner.ErrTooLarge].
//   - Usage. A grant is more suspect if it was never used, as far as the log
//     covers the user and the permission, and so is the lack of one that was. A
//     negative or infinite count, or NaN, is an error.
//
// It compares each user and each permission with a bounded number of others, so
// time and memory grow with the grants. From about a million grants on, it looks for
// like users only where the user's other permissions leave a grant in doubt.
// It works on all cores, and the same input gives the same result.
func Find(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) ([]Finding, error) {
	return search.Do(ctx, "outlier", upa, search.Options{}, func(run *search.Run) ([]Finding, error) {
		run.Report("finding peers", 0, 0)
		e, err := gather(ctx, upa, cmp.Or(td, &miner.TopDown{}))
		if err != nil {
			return nil, err
		}
		return collect(run, len(e.m.Rows), func() func([]Finding, int32) []Finding {
			r := e.newReviewer(ctx)
			return func(findings []Finding, i int32) []Finding {
				return r.review(ctx, findings, e.access.users.order[i])
			}
		}), nil
	})
}

// collect reviews n rows or users on all cores, and returns their findings in order. Each
// goroutine gets its own function, which appends the findings of one.
func collect(run *search.Run, n int, newReview func() func([]Finding, int32) []Finding) []Finding {
	const span = 64 // to a task, and between two reports
	var done atomic.Int64
	found := make([][]Finding, n/span+1)
	search.Spans(n, span, func() func(from, to int) {
		review := newReview()
		return func(from, to int) {
			for i := from; i < to && run.Err() == nil; i++ {
				found[from/span] = review(found[from/span], int32(i))
			}
			run.Report("judging grants", int(done.Add(int64(to-from))), n)
		}
	})
	if run.Err() != nil {
		return nil
	}
	findings := slices.Concat(found...)
	search.Sort(run.Context(), findings, worstFirst)
	return findings
}

func worstFirst(a, b Finding) int {
	if a.Score != b.Score {
		return cmp.Compare(b.Score, a.Score)
	}
	return cmp.Or(cmp.Compare(a.User, b.User), cmp.Compare(a.Permission, b.Permission))
}

// evidence is all that is known. Its parts give their results as suspicion: the
// log-odds of a score, so 0 at the floor of 0.5.
//
// Say that 40 sellers hold mail and crm, 40 clerks hold mail and pay, and ann holds
// all three. The cell (ann, pay) is judged in steps.
//
//  1. Her nearest rows vote (peers.go, access.go). With pay set aside the sellers are
//     just like her, and lack it.
//  2. The nearest columns of pay vote likewise, and the strongest association rules
//     into and out of it are noted. A logistic model weighs these features.
//  3. The row's cells are set against each other (cells.go): one mistake is not
//     reported twice, and many oddities in one row each count for less.
//  4. Her attributes (groups.go, profile.go), those of pay (kinds.go) and her usage
//     (usage.go) move the result.
//
// A cell is never evidence for itself, every count in a reason is exact, and equal
// users get equal findings unless attributes or usage tell them apart.
type evidence struct {
	m      *reduced.Matrix
	access *access
	levels *implied.Placed // nil without implications
	kinds  *kinds          // nil without attributes of permissions
	groups *groups         // nil without attributes of users
	log    *usageLog       // nil without usage
}

func gather(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (e *evidence, err error) {
	e = &evidence{}
	e.m, e.levels, err = reduceWithLevels(ctx, upa, td.Implies)
	if err != nil {
		return nil, err
	}
	e.log, err = newUsageLog(ctx, e.m, td.Usage)
	if err != nil {
		return nil, err
	}
	e.groups, err = newGroups(ctx, e.m, td.UserAttributes)
	if err != nil {
		return nil, err
	}
	e.kinds, err = newKinds(ctx, e.m, td.PermissionAttributes)
	if err != nil {
		return nil, err
	}
	e.access = newAccess(ctx, e.m, e.levels)
	return e, ctx.Err()
}

// An adjustment is what attributes or usage say of one cell. A positive suspicion is a
// ground for a finding by itself, and shift adds to any other.
type adjustment struct {
	suspicion, shift float64
	reason           string // for a positive suspicion or shift
}

// join adds an adjustment to a suspicion.
func (o adjustment) join(suspicion float64) float64 {
	suspicion += o.shift
	if o.suspicion > 0 {
		return max(suspicion, 0) + o.suspicion
	}
	return suspicion
}

// rarity is the suspicion of the few who differ from the many. It is 0 for one
// against eight, and falls fast with their number, since mistakes come singly.
func rarity(few, many int32) float64 {
	const evenAt = 8 // a smaller team with one who differs is no surprise
	return math.Log(float64(many) / (evenAt * float64(few) * float64(few)))
}

// A reviewer has the scratch memory of one goroutine.
type reviewer struct {
	*evidence
	scorer  *scorer
	profile *profile
	holding *holding
	filter  *levelFilter
	cells   []verdict
}

func (e *evidence) newReviewer(ctx context.Context) *reviewer {
	floor := 0.0
	if e.log != nil || e.kinds != nil {
		floor = -usedShift
	}
	return &reviewer{
		evidence: e,
		scorer:   e.access.newScorer(ctx, floor),
		profile:  e.groups.newProfile(),
		holding:  e.kinds.newHolding(),
		filter:   newLevelFilter(e.m, e.levels),
	}
}

// review appends the findings of the users in one row.
func (r *reviewer) review(ctx context.Context, findings []Finding, row int32) []Finding {
	alone := r.groups == nil && r.log == nil && r.kinds == nil
	verdicts := slices.DeleteFunc(r.scorer.row(row), func(v verdict) bool {
		return alone && v.suspicion < 0 || !v.held && v.suspicion < -usedShift
	})
	r.holding.load(row)
	r.filter.load(row)
	for _, user := range r.m.Users[row] {
		if len(verdicts) == 0 || ctx.Err() != nil {
			break
		}
		first := len(findings)
		record := r.log.of(user)
		r.cells = r.profile.load(user, append(r.cells[:0], verdicts...))
		for _, v := range r.cells {
			findings = r.conclude(findings, user, v, record)
		}
		findings = findings[:first+len(capMissing(findings[first:], int(r.access.users.width[row])))]
	}
	return findings
}

// conclude appends a finding for each permission of the verdict's column that
// stays in suspicion.
func (r *reviewer) conclude(findings []Finding, user int32, v verdict, record record) []Finding {
	byGroups := r.profile.adjustment(v)
	byAccess := ""
	for _, permission := range r.m.Permissions[v.column] {
		byLog := record.adjustment(permission, v.held)
		byKind, _ := r.holding.shift(permission, v.held)
		suspicion := byLog.join(byGroups.join(v.suspicion + byKind))
		if suspicion < 0 || r.filter.excuses(permission, v.held) {
			continue
		}
		if byAccess == "" && (v.suspicion >= 0 || byGroups.suspicion <= 0 && byLog.suspicion <= 0) {
			byAccess = r.scorer.reason(r.m.RowOf[user], v)
		}
		reasons := []string{
			byAccess, byGroups.reason, r.holding.reason(permission, v.held), record.reason(permission, v.held),
		}
		reasons = slices.DeleteFunc(reasons, func(s string) bool { return s == "" })
		findings = append(findings, Finding{
			User: r.m.UserNames[user], Permission: r.m.PermissionNames[permission],
			Missing: !v.held, Score: 1 / (1 + math.Exp(-suspicion)), Reason: strings.Join(reasons, "; "),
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
