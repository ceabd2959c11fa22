package maintain

import (
	"context"
	"math"
	"slices"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/maintain/internal/logistic"
	"example.com/rolemine/maintain/internal/peers"
)

// models holds what an Adviser has learned. No weight is set beforehand but those of priorOf.
type models struct {
	joiner norm // whether someone holds a permission, by their attributes alone
	holder norm // the same, by their attributes and their other permissions

	// These are nil if the history cannot tell.
	active logistic.Model // whether someone gains anything within a horizon
	change logistic.Model // and if so, whether they gain this permission

	approved float64 // the confidence in what a role gives to those who are due it
}

const (
	// The models learn from users who together hold about this many grants. Twice as many take
	// twice as long, and move a confidence by about 0.01.
	trainingGrants = 16_000
	leastTrained   = 400 // users, since the grants of one are not independent cases
	mostTrained    = 1500

	// Most candidates are not held, and have a rate below faintRate in every group. One in
	// faintStride of those stands for the rest.
	faintRate   = 0.15
	faintStride = 16

	// The pull of the prior is that of some dozens of cases, so it decides only in a very small organisation.
	priorStrength = 10

	// What an approved role gives is needed even where many of its members still lack it.
	leastApproved = 0.95
)

// priorOf returns the model that takes the second feature, which is the chief one, at face value.
func priorOf(features int) logistic.Model {
	prior := make(logistic.Model, features)
	prior[1] = 1
	return prior
}

// A norm tells how often people hold a permission, by the signs for it.
type norm struct {
	logistic.Model
	*logistic.Curve
}

func fitNorm(ctx context.Context, cases []logistic.Case, features int) norm {
	model := logistic.Fit(cases, priorOf(features), priorStrength, poll.New(ctx))
	return norm{model, logistic.Calibrate(model, cases)}
}

// gapRate returns the share of needed grants that are missing. Even the surest grants are
// missing that often. If they are missing more often than mostGaps, none is sure.
func (n norm) gapRate() float64 {
	const mostGaps = 0.15
	return min(1-n.Ceiling, mostGaps)
}

// need returns the chance that a permission is needed, without regard to whether it is held.
func (n norm) need(logOdds float64) float64 { return min(1, n.Rate(logOdds)/(1-n.gapRate())) }

// needIfLacking is need for someone known to lack it, by Bayes' rule. Where nearly all peers
// hold it, the lack is an oversight. Where half do, the lack is itself evidence.
func (n norm) needIfLacking(logOdds float64) float64 {
	need := n.need(logOdds)
	if need == 1 {
		return 1
	}
	return need * n.gapRate() / (need*n.gapRate() + 1 - need)
}

// needIfHeld is need for someone known to hold it. Few grants are mistakes, so a little
// support is enough.
func (n norm) needIfHeld(logOdds float64) float64 {
	const strayRate = 0.01 // of people like the user; so rare a grant is as likely a mistake as not
	rate := n.Rate(logOdds)
	return rate / (rate + strayRate*(1-rate))
}

// least stands for a sign of zero under a logarithm. It is below any that a sample can give.
const least = 1e-3

func logOf(x float64) float64 { return math.Log(x + least) }

func logitOf(rate float64) float64 { return logistic.Logit(max(rate, least)) }

// agreementFeatures keeps the sum of many logarithms from outweighing all else, and lets
// disagreement have a weight of its own.
func agreementFeatures(agreement float64) (forIt, against float64) {
	return math.Log1p(max(agreement, 0)), math.Log1p(max(-agreement, 0))
}

// wideScale widens a feature that lies between 0 and 1, so that the prior does not hold its weight back.
const wideScale = 4

// trustedFeature rises steeply toward 1, as the chance does that a rule lies behind a rate.
func trustedFeature(signs peers.Signs) float64 {
	square := signs.Trusted * signs.Trusted
	return wideScale * square * square
}

func joinerFeatures(dst []float64, signs peers.Signs) []float64 {
	rates := signs.ByAttribute
	best := max(rates.Best, signs.Base)
	forIt, against := agreementFeatures(signs.Agreement)
	return append(dst, 1, logitOf(best), best, logitOf(signs.Base), logitOf(rates.Second), logOf(rates.Sum),
		forIt, against, logOf(signs.Telling), trustedFeature(signs))
}

func holderFeatures(dst []float64, s *peers.Survey, signs peers.Signs, u, p int32) []float64 {
	rates := signs.ByAccess
	best := max(rates.Best, signs.ByAttribute.Best, signs.Base)
	others := len(s.Rows[u])
	if sets.Has(s.Rows[u], p) {
		others--
	}
	forIt, against := agreementFeatures(signs.Agreement)
	with, without := s.Companions(p)
	return append(dst, 1, logitOf(best), best, logitOf(signs.Base), logitOf(signs.ByAttribute.Best),
		forIt, against, logitOf(rates.Second), logOf(rates.Sum), logOf(signs.Walk), math.Log1p(float64(others)),
		signs.Likeness, trustedFeature(signs), wideScale*with, wideScale*without)
}

// The lengths of the lists of features.
const (
	joinerWidth = 10
	holderWidth = 15
)

// A lesson is the cases that one user gives.
type lesson struct {
	joiner, holder, change []logistic.Case
	given, givenAndHeld    int // permissions, by the user's roles
}

// study surveys the users side by side, and returns their lessons together.
func study(ctx context.Context, at *snapshot, users []int32, learn func(*peers.Survey, int32) lesson) (all lesson) {
	lessons := make([]lesson, len(users))
	search.EachWith(len(users), func() func(int) {
		survey := at.Survey()
		return func(i int) {
			if ctx.Err() == nil {
				survey.Take(users[i])
				lessons[i] = learn(survey, users[i])
			}
		}
	})
	var joiner, holder, change int
	for _, l := range lessons {
		joiner += len(l.joiner)
		holder += len(l.holder)
		change += len(l.change)
	}
	all.joiner = slices.Grow(all.joiner, joiner)
	all.holder = slices.Grow(all.holder, holder)
	all.change = slices.Grow(all.change, change)
	for _, l := range lessons {
		all.joiner = append(all.joiner, l.joiner...)
		all.holder = append(all.holder, l.holder...)
		all.change = append(all.change, l.change...)
		all.given += l.given
		all.givenAndHeld += l.givenAndHeld
	}
	return all
}

// someUsers returns up to n of the users that fit, spread evenly.
func someUsers(users, n int, fits func(u int32) bool) (sample []int32) {
	var all []int32
	for u := range int32(users) {
		if fits(u) {
			all = append(all, u)
		}
	}
	n = min(n, len(all))
	for k := range n {
		sample = append(sample, all[k*len(all)/n])
	}
	return sample
}

// caseWeight returns how many cases one stands for, or 0 to leave it out.
func caseWeight(signs peers.Signs, outcome bool, u, p int32) float64 {
	switch {
	case outcome || max(signs.ByAttribute.Best, signs.ByAccess.Best) >= faintRate:
		return 1
	case sets.Mix(uint64(u)<<32|uint64(p))%faintStride == 0:
		return faintStride
	}
	return 0
}

// learnNorms fits the models of who holds what. They are asked only about what no role
// gives, so they learn only from that.
func (a *advisory) learnNorms(ctx context.Context) {
	o := a.org
	users := someUsers(len(o.held), a.trainingUsers(), a.today.IsPeer)
	all := study(ctx, a.today, users, func(s *peers.Survey, u int32) (l lesson) {
		roles := o.rolesFitting(u)
		given := o.givenBy(u, roles)
		byRule := o.givenBy(u, sets.Intersect(nil, roles, o.selecting[u]))
		l.given = len(given)
		l.givenAndHeld = sets.Common(given, o.held[u])
		for i, p := range s.Candidates {
			signs := s.Signs(p)
			c := logistic.Case{Outcome: sets.Has(o.held[u], p)}
			c.Weight = caseWeight(signs, c.Outcome, u, p)
			if c.Weight > 0 && !sets.Has(given, p) {
				c.Features = holderFeatures(make([]float64, 0, holderWidth), s, signs, u, p)
				l.holder = append(l.holder, c)
			}
			if c.Weight > 0 && i < s.ByAttributes && o.isListed(u) && !sets.Has(byRule, p) {
				c.Features = joinerFeatures(make([]float64, 0, joinerWidth), signs)
				l.joiner = append(l.joiner, c)
			}
		}
		return l
	})
	a.models.approved = max(leastApproved, float64(all.givenAndHeld)/float64(all.given+1))
	a.models.joiner = fitNorm(ctx, all.joiner, joinerWidth)
	a.models.holder = fitNorm(ctx, all.holder, holderWidth)
}

func (a *advisory) trainingUsers() int {
	return min(mostTrained, max(leastTrained, int(trainingGrants/a.today.MeanRow())))
}
