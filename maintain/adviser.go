package maintain

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/problem/implied"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/maintain/internal/logistic"
	"example.com/rolemine/maintain/internal/peers"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// Advice says how likely it is that a user needs a permission, and why.
type Advice struct {
	Permission string  `json:"permission"`
	Role       string  `json:"role,omitempty"` // an approved role that gives it and fits the user, if any
	Confidence float64 `json:"confidence"`     // 0 to 1
	Reason     string  `json:"reason"`
}

// An Adviser recommends access and judges requests for it, from the approved
// roles, from people with the same attributes or the same access, and from the
// history. It advises, and grants nothing: that peers hold a permission does not
// make it safe.
//
// It learns what each kind of evidence is worth from the organisation itself. It
// tests how well each grant can be told from all the others, and how well the
// last stretch of the history could be told from what came before.
//
// An Adviser is safe for concurrent use. It knows the access of the time when it
// was made, and keeps no reference to its input.
type Adviser struct {
	*advisory
	conflicts map[string][][]string // permission → the conflicts that it is in
}

// advisory is what the Advisers of one call of NewAdviser share.
type advisory struct {
	org     *organisation
	today   *snapshot
	models  models
	implies *implied.Order
	surveys sync.Pool // of *peers.Survey
}

// NewAdviser learns from upa and whichever td has of UserAttributes,
// PermissionAttributes, Current, History and Implies. It needs none of them, and td
// may be nil. A user may be a joiner
// who is only in td.UserAttributes.
func NewAdviser(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (*Adviser, error) {
	a, err := newAdvisory(ctx, upa, cmp.Or(td, &miner.TopDown{}))
	if err != nil {
		return nil, failure(ctx, "NewAdviser", err)
	}
	return &Adviser{advisory: a}, nil
}

func newAdvisory(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (*advisory, error) {
	o, err := newOrganisation(ctx, upa, td)
	if err != nil {
		return nil, err
	}
	a := &advisory{org: o}
	if a.implies, err = implied.New(ctx, td.Implies); err != nil {
		return nil, err
	}
	past, err := readTimeline(ctx, o, upa, td)
	if err != nil {
		return nil, err
	}
	if a.today, err = past.today(ctx); err != nil {
		return nil, err
	}
	a.surveys.New = func() any { return a.today.Survey() }
	a.learnNorms(ctx)
	if err := a.learnChanges(ctx, past); err != nil {
		return nil, err
	}
	return a, ctx.Err()
}

// WithConflicts returns an Adviser that also respects separation of duty: nobody
// is to hold all the permissions of one conflict, as in miner.Limits.Conflicts.
// What td.Implies gives counts as held. It takes next to no time, and a stays as it is.
func (a *Adviser) WithConflicts(conflicts [][]string) *Adviser {
	with := &Adviser{advisory: a.advisory, conflicts: map[string][][]string{}}
	for p, known := range a.conflicts {
		with.conflicts[p] = slices.Clone(known)
	}
	for _, conflict := range conflicts {
		conflict = sorted(conflict)
		for _, p := range conflict {
			with.conflicts[p] = append(with.conflicts[p], conflict)
		}
	}
	return with
}

// Recommend returns up to n permissions that the user lacks and probably needs,
// best first. Read the Confidence: if they lack nothing likely, it is near 0 even
// for the first. Granting the whole list completes no conflict. For a user whom the
// input does not name, Recommend returns nil.
func (a *Adviser) Recommend(user string, n int) []Advice {
	u := a.org.User(user)
	if u < 0 || n <= 0 {
		return nil
	}
	c := a.consult(u)
	defer c.close()
	type candidate struct {
		permission int32
		verdict
	}
	var candidates []candidate
	for _, p := range c.shortlist(n) {
		candidates = append(candidates, candidate{p, c.weigh(p)})
	}
	slices.SortFunc(candidates, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(b.confidence, a.confidence), cmp.Compare(b.logOdds, a.logOdds),
			cmp.Compare(a.permission, b.permission))
	})
	var list []Advice
	granted := c.duties()
	for _, next := range candidates {
		if len(list) == n {
			break
		}
		name := a.org.PermissionNames[next.permission]
		if c.has[name] || a.conflict(granted, name) != nil {
			continue
		}
		list = append(list, c.advice(next.permission, next.confidence))
		for _, p := range a.implies.Closure([]string{name}) {
			granted[p] = true
		}
	}
	return list
}

// Judge says whether the user needs a permission, for an access request or a
// review. One that they hold already gets the benefit of the doubt, unless next to
// nobody like them holds it, or it comes from a role whose rule they no longer meet.
// The Confidence is 0 for a user or a permission that the input does not name, and for
// a permission that completes a conflict.
func (a *Adviser) Judge(user, permission string) Advice {
	refusal := Advice{Permission: permission}
	u := a.org.User(user)
	if u < 0 {
		refusal.Reason = phrase.Name(user) + " is not in the matrix, the directory or any role"
		return refusal
	}
	c := a.consult(u)
	defer c.close()
	if conflict := a.conflict(c.has, permission); conflict != nil {
		refusal.Reason = "it completes a conflict of duties: " + phrase.Names(conflict, " with ")
		return refusal
	}
	p := a.org.Permission(permission)
	if p < 0 {
		refusal.Reason = "nobody holds it, and no role gives it"
		return refusal
	}
	return c.advice(p, c.weigh(p).confidence)
}

// conflict returns a conflict that the permissions complete for someone who has the
// others, or nil.
func (a *Adviser) conflict(has map[string]bool, permissions ...string) []string {
	if len(a.conflicts) == 0 {
		return nil
	}
	gained := sorted(a.implies.Closure(permissions))
	for _, p := range gained {
		for _, conflict := range a.conflicts[p] {
			if !slices.ContainsFunc(conflict, func(q string) bool { return !has[q] && sets.Place(gained, q) < 0 }) {
				return conflict
			}
		}
	}
	return nil
}

// A consultation is the evidence on one user.
type consultation struct {
	*Adviser
	user     int32
	survey   *peers.Survey
	roles    []int32         // that are due to the user, and do not except them
	given    []int32         // what those give
	undue    []int32         // the roles that the user is in, and whose conditions they do not meet
	extra    []int32         // what those carry
	lapsed   []int32         // the same, without the roles that have the user in Also
	has      map[string]bool // the permissions that the user holds, and all that they imply
	activity float64         // the chance that the user gains anything within a horizon
	censuses map[groupKey]*peers.Census
	features []float64 // scratch
}

func (a *Adviser) consult(u int32) *consultation {
	c := &consultation{Adviser: a, user: u, censuses: map[groupKey]*peers.Census{}}
	c.survey, _ = a.surveys.Get().(*peers.Survey)
	c.survey.Take(u)
	c.roles = a.org.rolesFitting(u)
	c.given = a.org.givenBy(u, c.roles)
	if a.org.isListed(u) {
		c.undue = sets.Minus(nil, a.org.Users[u].Roles, a.org.rolesDue(u))
		c.extra = a.org.givenBy(u, c.undue)
		c.lapsed = a.org.givenBy(u, sets.Minus(nil, c.undue, a.org.added[u]))
	}
	c.has = c.duties()
	if a.models.active != nil {
		c.activity = logistic.Probability(a.models.active.LogOdds(a.today.activityFeatures(u)))
	}
	return c
}

// shortlist returns what the user lacks and is worth weighing for n places: what their roles give,
// and the permissions with the strongest signs.
func (c *consultation) shortlist(n int) []int32 {
	const spare = 300 // places by which the models may raise a permission; more would only take longer
	held := c.org.held[c.user]
	var permissions []int32
	var strengths []float64
	for _, p := range c.survey.Candidates {
		if !sets.Has(held, p) {
			signs := c.survey.Signs(p)
			permissions = append(permissions, p)
			strengths = append(strengths, signs.Strength())
		}
	}
	list := sets.Minus(nil, c.given, held)
	weakest := 0.0
	if len(permissions)-spare > n {
		weakest = slices.Sorted(slices.Values(strengths))[len(permissions)-spare-n]
	}
	for i, p := range permissions {
		if strengths[i] >= weakest {
			list = append(list, p)
		}
	}
	return sets.Of(list)
}

func (c *consultation) close() { c.surveys.Put(c.survey) }

// duties returns a new set of the permissions that the user holds, and all that they imply.
func (c *consultation) duties() map[string]bool {
	has := map[string]bool{}
	for _, p := range c.implies.Closure(sets.Names(c.org.held[c.user], c.org.PermissionNames)) {
		has[p] = true
	}
	return has
}

func (o *organisation) rolesFitting(u int32) []int32 {
	return sets.Minus(nil, o.rolesDue(u), o.excepted[u])
}

// givenBy returns what the roles carry, less what the roles that deny the user do.
func (o *organisation) givenBy(u int32, roles []int32) []int32 {
	if len(roles) == 0 {
		return nil
	}
	w := o.Walker()
	return sets.Minus(nil, w.Carried(roles...), w.Carried(o.Users[u].DeniedRoles...))
}

// byRoleFirst is the margin by which what a role gives comes before all else.
const byRoleFirst = 0.001

// A verdict is a confidence, with the log odds by the user's peers to break a tie.
type verdict struct{ confidence, logOdds float64 }

// isOfOldJob reports whether a permission is to be judged by the user's attributes alone, since
// what is left of an earlier job must not vouch for the rest of it.
func (c *consultation) isOfOldJob(p int32) bool {
	return sets.Has(c.lapsed, p) || sets.Has(c.extra, p) && !sets.Has(c.org.held[c.user], p)
}

func (c *consultation) weigh(p int32) verdict {
	signs := c.survey.Signs(p)
	isHeld := sets.Has(c.org.held[c.user], p)
	isJoiner := len(c.org.held[c.user]) == 0
	isOfOldJob := c.isOfOldJob(p)
	model := c.models.holder
	if isJoiner || isOfOldJob {
		model = c.models.joiner
		c.features = joinerFeatures(c.features[:0], signs)
	} else {
		c.features = holderFeatures(c.features[:0], c.survey, signs, c.user, p)
	}
	v := verdict{logOdds: model.LogOdds(c.features)}
	switch {
	case sets.Has(c.given, p):
		v.confidence = c.models.approved
		return v
	case isJoiner || isOfOldJob:
		v.confidence = model.Rate(v.logOdds)
	case isHeld:
		v.confidence = model.needIfHeld(v.logOdds)
	default:
		v.confidence = model.needIfLacking(v.logOdds)
		// Unless the lack looks like an oversight, the history knows better what comes next.
		if c.models.change != nil && v.confidence < 0.5 {
			c.features = c.today.changeFeatures(c.features[:0], signs, c.user, p)
			v.confidence = c.activity * logistic.Probability(c.models.change.LogOdds(c.features))
		}
	}
	v.confidence = min(v.confidence, c.models.approved-byRoleFirst)
	return v
}
