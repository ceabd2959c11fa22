package concepts

import (
	"iter"
	"slices"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/sets"
)

// A splitter finds the distinct intersections of a set of rows with the columns
// of a matrix, in one pass over those rows. It inserts each column into a
// trie of the rows that have it, so equal intersections end at one node.
type splitter struct {
	m       *reduced.Matrix
	nodeOf  []int32 // column → its node; 0, the root, between calls
	touched []int32 // columns that have left the root
	nodes   []node
	rows    []int32 // the intersection that split yields

	// With sparesWide, a row that is far wider than all the others together is read only
	// where they have columns. That changes the order of the intersections.
	sparesWide bool
	shared     []int32 // those columns
}

// A node stands for the rows on its path from the root.
type node struct {
	parent, row int32
	child       int32 // the latest
	columns     int32 // how many end here
}

func newSplitter(m *reduced.Matrix) *splitter {
	return &splitter{m: m, nodeOf: make([]int32, len(m.Columns))}
}

// split yields each distinct non-empty intersection of rows with a column, and
// the number of columns that give it. The slice is reused. It stops early once
// b is exhausted.
func (s *splitter) split(rows []int32, b *budget) iter.Seq2[[]int32, int] {
	return func(yield func([]int32, int) bool) {
		s.insert(rows, b)
		for end := int32(1); int(end) < len(s.nodes) && !b.exhausted(); end++ {
			if s.nodes[end].columns == 0 {
				continue
			}
			s.rows = s.rows[:0]
			for n := end; n != 0; n = s.nodes[n].parent {
				s.rows = append(s.rows, s.nodes[n].row)
			}
			slices.Reverse(s.rows)
			const lookupCost = 20 // of the caller's search for the set among those it has
			b.Spend(len(s.rows) + lookupCost)
			if !yield(s.rows, int(s.nodes[end].columns)) {
				return
			}
		}
	}
}

// insert builds the trie of the given rows.
func (s *splitter) insert(rows []int32, b *budget) {
	nodes := append(s.nodes[:0], node{})
	touched := s.touched[:0]
	wide := s.wideRow(rows, b)
	for _, r := range rows {
		columns := s.m.Rows[r]
		if r == wide {
			columns = s.shared
		}
		b.Spend(len(columns))
		if b.exhausted() {
			break
		}
		first := int32(len(nodes)) // this row's nodes start here
		for _, c := range columns {
			at := s.nodeOf[c]
			if at == 0 {
				touched = append(touched, c)
			}
			if nodes[at].child < first {
				nodes[at].child = int32(len(nodes))
				nodes = append(nodes, node{parent: at, row: r})
			}
			s.nodeOf[c] = nodes[at].child
		}
		if r == wide {
			alone := nodes[0].child // the node of this row by itself
			if alone < first {
				alone = int32(len(nodes))
				nodes = append(nodes, node{row: r})
			}
			nodes[alone].columns += int32(len(s.m.Rows[r]) - len(columns))
		}
	}
	for _, c := range touched {
		nodes[s.nodeOf[c]].columns++
		s.nodeOf[c] = 0
	}
	s.nodes, s.touched = nodes, touched
}

// wideRow returns the row that is to be spared, or -1. It leaves in s.shared the columns
// that this has in common with any other.
func (s *splitter) wideRow(rows []int32, b *budget) int32 {
	const leastWide = 1024 // a pass over fewer columns costs little beside the rest
	if !s.sparesWide {
		return -1
	}
	wide := rows[0]
	cells := 0
	for _, r := range rows {
		cells += len(s.m.Rows[r])
		if len(s.m.Rows[r]) > len(s.m.Rows[wide]) {
			wide = r
		}
	}
	width := len(s.m.Rows[wide])
	if width < leastWide || width <= searchCost*(cells-width) {
		return -1
	}
	s.shared = s.shared[:0]
	for _, r := range rows {
		if r != wide {
			s.shared = append(s.shared, s.m.Rows[r]...)
		}
	}
	s.shared = intersect(sets.Of(s.shared), s.m.Rows[wide], b.Budget)
	return wide
}
