package outlier

import (
	"math"
	"slices"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/problem/directory"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// explainedShift is the suspicion that goes where attributes explain a cell. It clears
// a moderate finding, and leaves one that access alone makes glaring.
const explainedShift = 1.5

// A profile is one user's groups, in the scratch memory of one goroutine. Nil
// adjusts nothing.
type profile struct {
	*groups
	own             []int32
	typical, listed *sets.Marks // columns
	best            []tally     // typical column → the user's group in which it is most so
}

func (g *groups) newProfile() *profile {
	if g == nil {
		return nil
	}
	n := len(g.holders)
	return &profile{groups: g, typical: sets.NewMarks(n), listed: sets.NewMarks(n), best: make([]tally, n)}
}

// load turns to a user, and adds to the verdicts on their row the typical
// columns that are not among them.
func (p *profile) load(user int32, verdicts []verdict) []verdict {
	if p == nil {
		return verdicts
	}
	p.own = p.people.Met[user]
	p.typical.Clear()
	p.listed.Clear()
	for _, v := range verdicts {
		p.listed.Add(v.column)
	}
	for _, group := range p.own {
		for _, t := range p.groups.typical[group] {
			next := tally{group, t.holders}
			isNew := p.typical.Add(t.of)
			if isNew || p.among(next).against(false) > p.among(p.best[t.of]).against(false) {
				p.best[t.of] = next
			}
			if p.listed.Add(t.of) {
				verdicts = append(verdicts, verdict{column: t.of, suspicion: math.Inf(-1)})
			}
		}
	}
	return verdicts
}

func (p *profile) among(group tally) count { return count{group.holders, p.size[group.of]} }

func (p *profile) adjustment(v verdict) adjustment {
	if p == nil || len(p.own) == 0 {
		return adjustment{}
	}
	c := v.column
	typical := p.typical.Has(c)
	unmet := slices.IndexFunc(p.required[c], func(t tally) bool {
		return p.valueOf(p.attribute[t.of]) >= 0 && !sets.Has(p.own, t.of)
	})
	switch {
	case v.held && typical, !v.held && unmet >= 0 && p.required[c][unmet].holders+1 >= p.holders[c]:
		return adjustment{shift: -explainedShift}
	case !v.held && typical:
		in := p.among(p.best[c])
		return p.ground(rarity(in.all-in.some, in.some), p.best[c], false)
	case !v.held:
		return adjustment{}
	}
	if group := p.valueOf(p.decider[c]); group >= 0 && p.size[group] >= minGroup {
		if suspicion := rarity(p.holders[c]-p.explained[c], p.explained[c]); suspicion > 0 {
			i, _ := slices.BinarySearchFunc(p.holding[group], c, func(t tally, c int32) int { return int(t.of - c) })
			return p.ground(suspicion, tally{group, p.holding[group][i].holders}, true)
		}
	}
	if unmet >= 0 {
		t := p.required[c][unmet]
		if suspicion := rarity(p.holders[c]-t.holders, t.holders); suspicion > 0 {
			reason := count{t.holders, p.holders[c]}.String() + " holders of this permission have " + p.name(t.of)
			return adjustment{suspicion: suspicion, reason: reason + ", unlike this user"}
		}
	}
	return adjustment{}
}

// ground returns a suspicion that rests on how many of a group hold the column.
func (p *profile) ground(suspicion float64, group tally, held bool) adjustment {
	if suspicion <= 0 {
		return adjustment{}
	}
	return adjustment{suspicion: suspicion, reason: p.among(group).holding("users with "+p.name(group.of), held)}
}

// valueOf returns the user's first group of an attribute, or -1.
func (p *profile) valueOf(attribute int32) int32 {
	return firstValue(p.own, p.people.Attributes[attribute])
}

// firstValue returns the first of some conditions that is a value of a, or -1.
func firstValue(conditions []int32, a directory.Attribute) int32 {
	if i, _ := slices.BinarySearch(conditions, a.From); i < len(conditions) && conditions[i] < a.To {
		return conditions[i]
	}
	return -1
}

func (p *profile) name(group int32) string { return conditionName(p.people.Conditions[group]) }

func conditionName(c miner.Condition) string {
	return phrase.Name(c.Attribute) + "=" + phrase.Name(c.Value)
}
