package fca

import (
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/engine/concepts"
	"example.com/rolemine/internal/problem/cost"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
)

// relativeRounding is the share of a sum of prices that rounding may have changed.
// Allowing for it keeps a tie one under any prices.
const relativeRounding = 1e-12

// A diagram is a hierarchy of concepts as one graph without implied links, in
// which rows are the most senior vertices and columns the most junior. In these
// terms the three pruning rules are one: replace a role by the links from its
// seniors to its juniors that no other path implies.
//
// If ann holds a and b, and bob holds a and c, the concepts {a, b} and {a, c} both
// inherit from {a}:
//
//	ann → {a, b} → b
//	         ↓
//	        {a}  → a
//	         ↑
//	bob → {a, c} → c
//
// Under weights of one, {a} costs 4 with its three links. Two links from its
// seniors to the column a cost 2, so it goes. The others have both a row and a
// column, and stay.
//
// Each removal keeps these true, so pruning may stop at any time:
//
//   - a row has a path to just its columns, and a role to just those of its concept;
//   - no link is implied by a longer path, and none joins a row to a column;
//   - the WSC is no higher than before.
type diagram struct {
	prices                cost.Weights
	vertices              []vertex // the concepts, the rows, the columns
	firstRow, firstColumn int32
	replacement           []link     // for the role that dispensable last accepted
	poll                  *poll.Poll // told of all work, and obeyed between removals
}

type vertex struct {
	seniors, juniors []int32
	rows, columns    []int32 // all that are above it, and all below it
	weight           float64 // users of a row, permissions of a column
	removed          bool

	// The rows and columns folded into one word each, to rule out most pairs
	// of vertices without reading their lists.
	rowSignature, columnSignature uint64
}

type link struct{ senior, junior int32 }

func newDiagram(m *reduced.Matrix, all []concepts.Concept, prices cost.Weights, p *poll.Poll) *diagram {
	d := &diagram{prices: prices, poll: p, firstRow: int32(len(all)), firstColumn: int32(len(all) + len(m.Rows))}
	d.vertices = make([]vertex, 0, int(d.firstColumn)+len(m.Columns))
	add := func(rows, columns []int32, weight int) {
		d.vertices = append(d.vertices, vertex{
			rows: rows, columns: columns, weight: float64(weight),
			rowSignature: signature(rows), columnSignature: signature(columns),
		})
	}
	for _, c := range all {
		add(c.Rows, c.Columns, 1)
	}
	for r := range int32(len(m.Rows)) {
		add([]int32{r}, m.Rows[r], m.RowWeight(r))
	}
	for c := range int32(len(m.Columns)) {
		add(m.Columns[c], []int32{c}, m.ColumnWeight(c))
	}
	for i, role := range reducedForm(m, all) {
		for _, r := range role.Rows {
			d.connect(link{d.firstRow + r, int32(i)})
		}
		for _, j := range role.Juniors {
			d.connect(link{int32(i), j})
		}
		for _, c := range role.Columns {
			d.connect(link{int32(i), d.firstColumn + c})
		}
	}
	return d
}

// signature has a bit for each member of set, modulo 64.
func signature(set []int32) (bits uint64) {
	for _, x := range set {
		bits |= 1 << (x & 63)
	}
	return bits
}

func (d *diagram) isRole(v int32) bool   { return v < d.firstRow }
func (d *diagram) isColumn(v int32) bool { return v >= d.firstColumn }
func (d *diagram) isRow(v int32) bool    { return !d.isRole(v) && !d.isColumn(v) }

func (d *diagram) connect(l link) {
	senior, junior := &d.vertices[l.senior], &d.vertices[l.junior]
	senior.juniors = append(senior.juniors, l.junior)
	junior.seniors = append(junior.seniors, l.senior)
}

func (d *diagram) price(l link) float64 {
	switch {
	case d.isRow(l.senior):
		return d.prices.User * d.vertices[l.senior].weight
	case d.isColumn(l.junior):
		return d.prices.Permission * d.vertices[l.junior].weight
	}
	return d.prices.Hierarchy
}

// prune applies the rules until none applies or the run is over.
func (d *diagram) prune(run *search.Run) {
	for changed := true; changed; {
		changed = false
		run.Report("pruning the lattice", 0, 0)
		for role := range d.firstRow {
			if d.vertices[role].removed {
				continue
			}
			if d.dispensable(role) {
				d.remove(role)
				changed = true
			}
			if d.poll.Stop(0) {
				return
			}
		}
	}
}

// dispensable reports whether a rule removes the role, and if so leaves the
// links that replace it in d.replacement.
func (d *diagram) dispensable(role int32) bool {
	v := &d.vertices[role]
	if slices.ContainsFunc(v.seniors, d.isRow) && slices.ContainsFunc(v.juniors, d.isColumn) {
		return false
	}
	saved := d.prices.Role
	for _, senior := range v.seniors {
		saved += d.price(link{senior, role})
	}
	for _, junior := range v.juniors {
		saved += d.price(link{role, junior})
	}
	spent := 0.0
	d.replacement = d.replacement[:0]
	for _, senior := range v.seniors {
		for _, junior := range v.juniors {
			if l := (link{senior, junior}); !d.implied(l, role) {
				d.replacement = append(d.replacement, l)
				spent += d.price(l)
			}
			if spent > saved*(1+relativeRounding) || d.poll.Stop(0) {
				return false
			}
		}
	}
	return true
}

// implied reports whether another role than the given one lies between the ends
// of l. It searches the neighbours of the end that has fewer.
func (d *diagram) implied(l link, except int32) bool {
	senior, junior := &d.vertices[l.senior], &d.vertices[l.junior]
	d.poll.Stop(min(len(senior.juniors), len(junior.seniors)))
	if len(junior.seniors) < len(senior.juniors) {
		return slices.ContainsFunc(junior.seniors, func(v int32) bool {
			return v != except && d.isRole(v) && senior.above(&d.vertices[v])
		})
	}
	return slices.ContainsFunc(senior.juniors, func(v int32) bool {
		return v != except && d.isRole(v) && d.vertices[v].above(junior)
	})
}

// above reports whether v carries all that w carries. One of them is a concept.
func (v *vertex) above(w *vertex) bool {
	switch {
	case w.columnSignature&^v.columnSignature != 0 || v.rowSignature&^w.rowSignature != 0:
		return false
	case len(v.columns) < len(w.rows):
		return sets.Subset(w.columns, v.columns)
	}
	return sets.Subset(v.rows, w.rows)
}

// remove replaces a role by d.replacement.
func (d *diagram) remove(role int32) {
	v := &d.vertices[role]
	unlink := func(neighbours *[]int32) {
		list := *neighbours
		list[slices.Index(list, role)] = list[len(list)-1]
		*neighbours = list[:len(list)-1]
		d.poll.Stop(len(list))
	}
	for _, senior := range v.seniors {
		unlink(&d.vertices[senior].juniors)
	}
	for _, junior := range v.juniors {
		unlink(&d.vertices[junior].seniors)
	}
	*v = vertex{removed: true}
	for _, l := range d.replacement {
		d.connect(l)
	}
}

// roles returns the hierarchy that is left.
func (d *diagram) roles() []draft.Role {
	var roles []draft.Role
	place := make([]int32, d.firstRow) // juniors come first, so theirs is known in time
	for i, v := range d.vertices[:d.firstRow] {
		if v.removed {
			continue
		}
		role := draft.Role{Rows: d.members(v)}
		for _, junior := range v.juniors {
			if d.isColumn(junior) {
				role.Columns = append(role.Columns, junior-d.firstColumn)
			} else {
				role.Juniors = append(role.Juniors, place[junior])
			}
		}
		place[i] = int32(len(roles))
		roles = append(roles, role)
	}
	return roles
}

// flatRoles returns the roles that have members, each with all that it carries.
func (d *diagram) flatRoles() []draft.Role {
	var roles []draft.Role
	for _, v := range d.vertices[:d.firstRow] {
		if rows := d.members(v); len(rows) > 0 {
			roles = append(roles, draft.Role{Columns: v.columns, Rows: rows})
		}
	}
	return roles
}

func (d *diagram) members(role vertex) (rows []int32) {
	for _, senior := range role.seniors {
		if d.isRow(senior) {
			rows = append(rows, senior-d.firstRow)
		}
	}
	return rows
}
