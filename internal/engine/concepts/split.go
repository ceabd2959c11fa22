package concepts

import (
	"iter"
	"slices"

	"example.com/rolemine/internal/problem/reduced"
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
	for _, r := range rows {
		b.Spend(len(s.m.Rows[r]))
		if b.exhausted() {
			break
		}
		first := int32(len(nodes)) // this row's nodes start here
		for _, c := range s.m.Rows[r] {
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
	}
	for _, c := range touched {
		nodes[s.nodeOf[c]].columns++
		s.nodeOf[c] = 0
	}
	s.nodes, s.touched = nodes, touched
}
