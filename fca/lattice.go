package fca

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/engine/concepts"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// latticeCap is the most concepts that NewLattice and Hierarchical accept. Their
// number can grow exponentially, so a higher cap would mostly delay the refusal.
const latticeCap = 100_000

// A Lattice holds all the concepts of a matrix. They are numbered from the top,
// which has every user, to the bottom, which has every permission, so that a
// concept's juniors come before it. It is immutable and safe for concurrent use.
type Lattice struct {
	m        *reduced.Matrix
	concepts []concepts.Concept
	reduced  []draft.Role
}

// A Concept is a group of users and the permissions that they share, where
// nobody else holds all those permissions. Its lists are sorted.
type Concept struct {
	Users       []string // the extent
	Permissions []string // the intent

	// The reduced form lists each user and each permission at one concept only.
	OwnUsers       []string // those in no senior: they hold exactly Permissions
	OwnPermissions []string // those in no junior: exactly Users hold them

	// The numbers of the neighbours in the lattice.
	Juniors []int // with fewer permissions and more users
	Seniors []int // with more permissions and fewer users
}

// NewLattice finds the concepts of upa.
//
// There can be exponentially many. It returns [miner.ErrTooLarge] as soon as it
// has met more than 100,000 that have users, or fewer that are so large that
// they take the time or memory of that many ordinary ones.
func NewLattice(ctx context.Context, upa *matrix.UPA) (*Lattice, error) {
	return search.Do(ctx, "fca.NewLattice", upa, search.Options{}, func(run *search.Run) (*Lattice, error) {
		m, err := reduced.New(ctx, upa)
		if err != nil {
			return nil, err
		}
		all, err := conceptsOf(run, m, latticeCap)
		if err != nil {
			return nil, err
		}
		all = withEnds(m, all)
		l := &Lattice{m: m, concepts: all, reduced: reducedForm(m, all)}
		l.reduced[0].Idle = sets.Names(m.Idle, m.UserNames)
		return l, nil
	})
}

// Len returns the number of concepts, top and bottom included.
func (l *Lattice) Len() int { return len(l.concepts) }

// Concept returns a copy of the concept with the given number, from 0 to Len-1.
// A number out of range gives the zero Concept.
func (l *Lattice) Concept(number int) Concept {
	if number < 0 || number >= l.Len() {
		return Concept{}
	}
	m := l.m
	c, own := l.concepts[number], l.reduced[number]
	return Concept{
		Users:          memberNames(c.Rows, m.Users, m.UserNames, own.Idle),
		Permissions:    memberNames(c.Columns, m.Permissions, m.PermissionNames, nil),
		OwnUsers:       memberNames(own.Rows, m.Users, m.UserNames, own.Idle),
		OwnPermissions: memberNames(own.Columns, m.Permissions, m.PermissionNames, nil),
		Juniors:        conceptNumbers(own.Juniors),
		Seniors:        conceptNumbers(c.Seniors),
	}
}

// Reduced returns the reduced lattice as a role hierarchy: a role for each
// concept, with its own users and own permissions, that inherits from its
// juniors. It gives exactly the access in the matrix, with no exceptions. The
// roles are named and ordered as a miner's are.
func (l *Lattice) Reduced(ctx context.Context) (*miner.Config, error) {
	if l.Len() == 0 { // the zero Lattice
		return &miner.Config{}, nil
	}
	return draft.Config(ctx, l.m, nil, l.reduced)
}

// memberNames returns the sorted names of the members of some rows or columns,
// and further names.
func memberNames(classes []int32, members [][]int32, names, further []string) []string {
	all := slices.Clone(further)
	for _, class := range classes {
		for _, member := range members[class] {
			all = append(all, names[member])
		}
	}
	slices.Sort(all)
	return all
}

func conceptNumbers(places []int32) []int {
	var numbers []int
	for _, place := range places {
		numbers = append(numbers, int(place))
	}
	return numbers
}

// conceptsOf returns the concepts of m that have a row, juniors before seniors.
func conceptsOf(run *search.Run, m *reduced.Matrix, maxConcepts int) ([]concepts.Concept, error) {
	// Each row and each column has a concept of its own.
	if max(len(m.Rows), len(m.Columns)) <= maxConcepts && !concepts.Exceeds(run, m, maxConcepts) {
		if all, complete := concepts.All(run, m, maxConcepts); complete {
			return juniorsFirst(all), nil
		}
	}
	if err := run.Err(); err != nil {
		return nil, err
	}
	return nil, fmt.Errorf(
		"%w: the lattice is past the cap of %d concepts, in their number or their size; use fca.Miner",
		miner.ErrTooLarge, maxConcepts)
}

// juniorsFirst renumbers the concepts by their number of columns.
func juniorsFirst(all []concepts.Concept) []concepts.Concept {
	order, place := make([]int32, len(all)), make([]int32, len(all))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortFunc(order, func(a, b int32) int {
		return cmp.Or(len(all[a].Columns)-len(all[b].Columns), int(a-b))
	})
	sorted := make([]concepts.Concept, len(all))
	for i, old := range order {
		sorted[i] = all[old]
		place[old] = int32(i)
	}
	for _, c := range sorted {
		for i, old := range c.Seniors {
			c.Seniors[i] = place[old]
		}
		slices.Sort(c.Seniors)
	}
	return sorted
}

// withEnds adds the two concepts that the rows alone may not show: the top, if
// only users who hold nothing set it apart, and the bottom, if it has no user.
func withEnds(m *reduced.Matrix, all []concepts.Concept) []concepts.Concept {
	if len(all) == 0 {
		return []concepts.Concept{{}}
	}
	if len(m.Idle) > 0 && len(all[0].Columns) > 0 {
		for _, c := range all {
			for i := range c.Seniors {
				c.Seniors[i]++
			}
		}
		all = slices.Insert(all, 0, concepts.Concept{Rows: all[0].Rows, Seniors: []int32{1}})
	}
	if len(all[len(all)-1].Columns) == len(m.Columns) {
		return all
	}
	for i, c := range all {
		if len(c.Seniors) == 0 {
			all[i].Seniors = []int32{int32(len(all))}
		}
	}
	bottom := concepts.Concept{Columns: make([]int32, len(m.Columns))}
	for c := range bottom.Columns {
		bottom.Columns[c] = int32(c)
	}
	return append(all, bottom)
}

// reducedForm returns a role for each concept, with each row and each column in
// the one role from which the others inherit it.
func reducedForm(m *reduced.Matrix, all []concepts.Concept) []draft.Role {
	roles := make([]draft.Role, len(all))
	for i, c := range all {
		for _, r := range c.Rows {
			if len(m.Rows[r]) == len(c.Columns) {
				roles[i].Rows = append(roles[i].Rows, r)
			}
		}
		for _, column := range c.Columns {
			if len(m.Columns[column]) == len(c.Rows) {
				roles[i].Columns = append(roles[i].Columns, column)
			}
		}
		for _, s := range c.Seniors {
			roles[s].Juniors = append(roles[s].Juniors, int32(i))
		}
	}
	return roles
}
