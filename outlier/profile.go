package outlier

import (
	"math"
	"slices"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/sets"
)

// explainedShift is the doubt that goes where attributes explain a cell.
const explainedShift = 1.5

// A profile is one user's groups, in the scratch memory of one goroutine. Nil
// has no opinion.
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
			if next := (tally{group, t.holders}); p.typical.Add(t.of) || p.among(next).against(false) > p.among(p.best[t.of]).against(false) {
				p.best[t.of] = next
			}
			if p.listed.Add(t.of) {
				verdicts = append(verdicts, verdict{column: t.of, doubt: math.Inf(-1)})
			}
		}
	}
	return verdicts
}

func (p *profile) among(group tally) count { return count{group.holders, p.size[group.of]} }

func (p *profile) opinion(v verdict) opinion {
	if p == nil || len(p.own) == 0 {
		return opinion{}
	}
	c, typical := v.column, p.typical.Has(v.column)
	unmet := slices.IndexFunc(p.required[c], func(t tally) bool { return p.valueOf(p.attribute[t.of]) >= 0 && !sets.Has(p.own, t.of) })
	switch {
	case v.held && typical, !v.held && unmet >= 0 && p.required[c][unmet].holders+1 >= p.holders[c]:
		return opinion{shift: -explainedShift}
	case !v.held && typical:
		in := p.among(p.best[c])
		return p.ground(rarity(in.all-in.some, in.some), p.best[c])
	case !v.held:
		return opinion{}
	}
	if group := p.valueOf(p.decider[c]); group >= 0 && p.size[group] >= minGroup {
		if doubt := rarity(p.holders[c]-p.explained[c], p.explained[c]); doubt > 0 {
			i, _ := slices.BinarySearchFunc(p.holding[group], c, func(t tally, c int32) int { return int(t.of - c) })
			return p.ground(doubt, tally{group, p.holding[group][i].holders})
		}
	}
	if unmet >= 0 {
		t := p.required[c][unmet]
		if doubt := rarity(p.holders[c]-t.holders, t.holders); doubt > 0 {
			return opinion{doubt: doubt, reason: count{t.holders, p.holders[c]}.String() + " holders of this have " + p.name(t.of) + ", unlike this user"}
		}
	}
	return opinion{}
}

// ground returns a doubt that rests on how many of a group hold the column.
func (p *profile) ground(doubt float64, group tally) opinion {
	if doubt <= 0 {
		return opinion{}
	}
	return opinion{doubt: doubt, reason: p.among(group).sentence("users with "+p.name(group.of), "this")}
}

// valueOf returns the user's first group of an attribute, or -1.
func (p *profile) valueOf(attribute int32) int32 {
	a := p.people.Attributes[attribute]
	if i, _ := slices.BinarySearch(p.own, a.From); i < len(p.own) && p.own[i] < a.To {
		return p.own[i]
	}
	return -1
}

func (p *profile) name(group int32) string {
	condition := p.people.Conditions[group]
	return phrase.Name(condition.Attribute) + "=" + phrase.Name(condition.Value)
}
