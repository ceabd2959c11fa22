package mac

import (
	"math"
	"slices"

	"example.com/rolemine/internal/sets"
)

const (
	// sameCost is the rounding error within which an earlier set keeps its place.
	sameCost = 1e-9

	// leastGain is what a move must save, so that rounding cannot make moves go in a circle.
	leastGain = 1e-6

	// maxRecentrings bounds how often one E-step searches around a row's new best
	// set. The next E-step goes on from there.
	maxRecentrings = 4
)

// rank returns the place of a set among the best, or -1 if it is known or too costly.
func (a *assigner) rank(hash uint64, cost float64) int {
	place := 0
	for i := range a.roleSets {
		if a.roleSets[i].hash == hash {
			return -1
		}
		if a.roleSets[i].cost <= cost+sameCost {
			place = i + 1
		}
	}
	if place >= a.breadth {
		return -1
	}
	return place
}

func (a *assigner) insert(place int, o roleSet) {
	a.roleSets = slices.Insert(a.roleSets[:min(len(a.roleSets), a.breadth-1)], place, o)
}

// try returns the change of flipping the role, and records the resulting set.
func (a *assigner) try(role int32) float64 {
	change := a.change(role)
	hash := a.hash ^ hashOf(role)
	cost := a.setCost + change
	if cost < a.roleSets[0].cost+maxCostGap*a.temperature {
		if place := a.rank(hash, cost); place >= 0 {
			roles := flipped(append(make([]int32, 0, len(a.set)+1), a.set...), role)
			a.insert(place, roleSet{roles: sets.Of(roles), hash: hash, cost: cost})
		}
	}
	return change
}

// record moves to a set and keeps it among the best, even beyond maxCostGap.
func (a *assigner) record(roles []int32) {
	a.moveTo(roles)
	if place := a.rank(a.hash, a.setCost); place >= 0 {
		a.insert(place, roleSet{roles: roles, hash: a.hash, cost: a.setCost})
	}
}

// descend adds and drops single roles while that helps.
func (a *assigner) descend() {
	for moved := true; moved; {
		moved = false
		for _, role := range a.candidates {
			if a.in[role] {
				continue
			}
			if change := a.try(role); change < -leastGain {
				a.flip(role, change)
				moved = true
			}
		}
		for i := len(a.set) - 1; i >= 0; i-- {
			if change := a.try(a.set[i]); change < -leastGain {
				a.flip(a.set[i], change)
				moved = true
			}
		}
	}
}

// replace drops a role of the set, and adds the others that best fill the gap.
// In a large set it tries only those that may overlap the dropped one; in a
// small one the price of its size makes any role a rival.
func (a *assigner) replace(dropped int32) {
	gap := ^uint64(0)
	if len(a.set) > 2 {
		gap = a.signatures[dropped]
	}
	a.flip(dropped, a.try(dropped))
	for {
		best, least := int32(-1), -leastGain
		for _, role := range a.candidates {
			if a.signatures[role]&gap != 0 && !a.in[role] && role != dropped {
				if change := a.try(role); change < least {
					best, least = role, change
				}
			}
		}
		if best < 0 {
			return
		}
		a.flip(best, least)
	}
}

// assign returns the best sets among the former ones and those that it
// finds, so the row's free energy is no higher than with the former alone.
func (a *assigner) assign(former []roleSet) []roleSet {
	for _, o := range former {
		a.record(o.roles)
	}
	if len(former) == 0 {
		a.record(nil)
	}
	if len(a.roleSets[0].roles) > 1 { // for a smaller set, searchNeighbours starts afresh anyway
		a.moveTo(nil)
		a.descend()
	}
	for range maxRecentrings {
		best := a.roleSets[0]
		a.searchNeighbours(best.roles)
		if a.roleSets[0].hash == best.hash {
			break
		}
	}
	return a.withShares()
}

// searchNeighbours tries the sets that differ from the given one by a role more or a
// role replaced.
func (a *assigner) searchNeighbours(roles []int32) {
	a.moveTo(roles)
	a.descend()
	for _, role := range roles {
		a.moveTo(roles)
		a.replace(role)
	}
}

// withShares returns a copy of the best sets with their shares, by equation (20).
func (a *assigner) withShares() []roleSet {
	roleSets := slices.Clone(a.roleSets)
	total := 0.0
	for i := range roleSets {
		roleSets[i].share = math.Exp((roleSets[0].cost - roleSets[i].cost) / a.temperature)
		total += roleSets[i].share
	}
	for i := range roleSets {
		roleSets[i].share /= total
	}
	return roleSets
}
