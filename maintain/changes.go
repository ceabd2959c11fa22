package maintain

import (
	"context"
	"math"

	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/maintain/internal/logistic"
	"example.com/rolemine/maintain/internal/peers"
)

// This file has the models that an Adviser learns from the history.

const (
	// The models learn from this many past horizons, each of which overlaps the next by half.
	// Older ones would add cases, but from an organisation that is less like today's.
	rehearsals = 5

	// A larger organisation is wound back with a sample of about this many users.
	mostRehearsed = 20_000

	// Fewer past grants than this cannot fix the weights.
	leastChanges = 50

	// Grants come in batches, which say far less than as many separate cases would. So the model
	// of change is held to its prior, the plain walk, ten times as firmly as the others.
	changeStrength = 10 * priorStrength

	activityWidth = 3
	changeWidth   = 11
)

func (s *snapshot) activityFeatures(u int32) []float64 {
	return []float64{1, math.Log1p(float64(len(s.Rows[u]))), math.Log1p(s.activity[u])}
}

func (s *snapshot) changeFeatures(dst []float64, signs peers.Signs, u, p int32) []float64 {
	const intercept = 10 // a large value, so that the prior has little say in the overall rate
	return append(dst, intercept, logOf(signs.Walk), signs.Likeness, logitOf(signs.Base),
		signs.ByAttribute.Best, logOf(signs.Telling)-logOf(0),
		signs.FreshWalk/(signs.Walk+least), math.Log1p(s.trend[p]), s.lapsed(u, p),
		math.Log1p(float64(len(s.Rows[u]))), math.Log1p(s.activity[u]))
}

// learnChanges winds the history back, and fits the models of who went on to gain what.
func (a *advisory) learnChanges(ctx context.Context, past *timeline) error {
	if past.log == nil {
		return nil
	}
	var activity, changes []logistic.Case
	later := [2][][]int32{a.today.Rows} // the access a horizon after the next two steps back
	for step := int64(1); step <= rehearsals+1; step++ {
		then := past.log.Now - step*past.horizon/2
		if then <= past.log.Start {
			break
		}
		earlier, err := past.at(ctx, then, 1+len(past.log.Periods)/mostRehearsed)
		if err != nil {
			return err
		}
		outcome := later[step%2]
		later[step%2] = earlier.Rows
		if outcome == nil {
			continue
		}
		gains := func(u int32) bool { return earlier.IsPeer(u) && !sets.Subset(outcome[u], earlier.Rows[u]) }
		for _, u := range someUsers(len(outcome), mostTrained, earlier.IsPeer) {
			c := logistic.Case{Features: earlier.activityFeatures(u), Outcome: gains(u), Weight: 1}
			activity = append(activity, c)
		}
		gainers := someUsers(len(outcome), a.trainingUsers()/rehearsals, gains)
		changes = append(changes, study(ctx, earlier, gainers, func(s *peers.Survey, u int32) lesson {
			return lesson{change: earlier.changeCases(s, u, outcome[u])}
		}).change...)
	}
	gained := 0
	for _, c := range changes {
		if c.Outcome {
			gained++
		}
	}
	if gained >= leastChanges {
		a.models.active = logistic.Fit(activity, make(logistic.Model, activityWidth), 1, poll.New(ctx))
		a.models.change = logistic.Fit(changes, priorOf(changeWidth), changeStrength, poll.New(ctx))
	}
	return nil
}

// changeCases returns a case for what the user lacked, by whether they held it later.
func (s *snapshot) changeCases(survey *peers.Survey, u int32, later []int32) (cases []logistic.Case) {
	for _, p := range survey.Candidates {
		signs := survey.Signs(p)
		c := logistic.Case{Outcome: sets.Has(later, p)}
		c.Weight = caseWeight(signs, c.Outcome, u, p)
		if c.Weight > 0 && !sets.Has(s.Rows[u], p) {
			c.Features = s.changeFeatures(make([]float64, 0, changeWidth), signs, u, p)
			cases = append(cases, c)
		}
	}
	return cases
}
