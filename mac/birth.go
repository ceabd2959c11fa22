package mac

import (
	"math"
	"math/rand/v2"
	"slices"

	"example.com/rolemine/internal/sets"
)

// A margin is the rows or the columns of a residue. Either is called a line.
type margin struct {
	weights []float64
	open    [][]int32 // line → the lines across with which it has a grant that no role gives
	given   [][]int32 // line → the lines across with which a role gives it a cell
	tally   []float64 // line → zero between uses
}

// A residue is what crisp roles leave unexplained, and the source of new roles.
type residue struct {
	noise
	rows, columns margin
	users         float64
	linkPrice     float64
	steps         int
}

// A block is a proposed role.
type block struct {
	rows, columns []int32
	gain          float64
}

func (f *fit) residue() *residue {
	open, given := make([][]int32, len(f.options)), make([][]int32, len(f.options))
	r := &residue{noise: f.noise, users: f.part.Users, linkPrice: f.linkPrice}
	marks := sets.NewMarks(len(f.widths))
	for row, options := range f.options {
		marks.Clear()
		for _, role := range options[0].roles {
			for _, l := range f.roles[role] {
				if marks.Add(l.to) {
					given[row] = append(given[row], l.to)
				}
			}
		}
		open[row] = slices.DeleteFunc(slices.Clone(f.part.Rows[row]), marks.Has)
		r.steps += 10 * len(f.part.Rows[row])
	}
	n := len(f.widths)
	r.rows = margin{f.part.Weights, open, given, make([]float64, len(open))}
	r.columns = margin{f.widths, sets.Invert(open, n), sets.Invert(given, n), make([]float64, n)}
	return r
}

// partners returns the lines across that gain more than price from sharing a
// role with the given lines, their weight, and their gain before that price.
func (r *residue) partners(from, across *margin, lines []int32, price float64) (partners []int32, weight, gain float64) {
	size := 0.0
	for _, line := range lines {
		size += from.weights[line]
		for _, x := range from.open[line] {
			if across.tally[x] == 0 {
				partners = append(partners, x)
			}
			across.tally[x] += from.weights[line] * (r.hit + r.miss)
		}
		r.steps += 2*len(from.open[line]) + len(from.given[line])
	}
	for _, line := range lines {
		for _, x := range from.given[line] {
			if across.tally[x] > 0 {
				across.tally[x] += from.weights[line] * r.miss
			}
		}
	}
	partners = slices.DeleteFunc(partners, func(x int32) bool {
		saved := across.tally[x] - size*r.miss
		if across.tally[x] = 0; saved <= price {
			return true
		}
		weight, gain = weight+across.weights[x], gain+saved*across.weights[x]
		return false
	})
	slices.Sort(partners)
	return partners, weight, gain
}

// develop improves a role's columns and rows in turn.
func (r *residue) develop(columns []int32) block {
	best, memberPrice := block{gain: math.Inf(-1)}, 0.0
	for range 5 {
		rows, members, _ := r.partners(&r.columns, &r.rows, columns, memberPrice)
		wider, width, gain := r.partners(&r.rows, &r.columns, rows, min(r.linkPrice, members*r.hit/3))
		if len(wider) == 0 {
			break
		}
		memberPrice = math.Log(r.users / members)
		if gain -= width*r.linkPrice + members*(memberPrice+1-members/r.users); gain <= best.gain {
			break
		}
		best, columns = block{rows, wider, gain}, wider
	}
	return best
}

// seed returns columns to develop: the open ones of the row, those of them
// that another row shares, or one of them.
func (r *residue) seed(row int32, random *rand.Rand) []int32 {
	open := r.rows.open[row]
	column := open[random.IntN(len(open))]
	switch others := r.columns.open[column]; random.IntN(4) {
	case 0:
		return open
	case 1:
		return []int32{column}
	default:
		return sets.Intersect(nil, open, r.rows.open[others[random.IntN(len(others))]])
	}
}

// cover records that a role gives the lines their cells with those across.
func (m *margin) cover(lines, across []int32) {
	for _, line := range lines {
		m.open[line] = sets.Minus(m.open[line][:0], m.open[line], across)
		m.given[line] = sets.Union(nil, sets.Of(m.given[line]), across)
	}
}

// proposals is the number of seeds from which a new role is chosen.
const proposals = 12

// addRoles adds roles for what is unexplained, until there are the given number
// or nothing is left to explain.
func (f *fit) addRoles(total int, random *rand.Rand) {
	if len(f.roles) >= total || f.run.Over() {
		return
	}
	r := f.residue()
	var seeds []int32 // a row for each open cell
	for row, open := range r.rows.open {
		for range open {
			seeds = append(seeds, int32(row))
		}
	}
	roles, options := slices.Clone(f.roles), slices.Clone(f.options)
	for len(roles) < total && !f.run.Over() {
		best := block{gain: math.Inf(-1)}
		for tried := 0; tried < proposals && len(seeds) > 0; {
			i := random.IntN(len(seeds))
			if len(r.rows.open[seeds[i]]) == 0 {
				seeds[i], seeds = seeds[len(seeds)-1], seeds[:len(seeds)-1]
				continue
			}
			if b := r.develop(r.seed(seeds[i], random)); b.gain > best.gain {
				best = b
			}
			tried++
		}
		if best.rows == nil {
			break
		}
		r.rows.cover(best.rows, best.columns)
		r.columns.cover(best.columns, best.rows)
		for _, row := range best.rows {
			options[row] = []option{{roles: append(slices.Clip(options[row][0].roles), int32(len(roles))), share: 1}}
		}
		roles = append(roles, crispRole(best.columns))
	}
	f.setRoles(roles)
	f.options = options
	f.fitPrior()
	f.steps.Add(int64(r.steps))
}
