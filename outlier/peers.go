package outlier

import (
	"cmp"
	"context"
	"math"
	"slices"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

const (
	// maxPeers are kept for each row. Votes fall so steeply with distance that further
	// ones would add time, and hardly any weight.
	maxPeers = 24

	// shortlist is the number of rows that are compared exactly with each row. It is
	// larger than maxPeers because the first estimates are rough.
	shortlist = 2 * maxPeers

	// A row meets at least minWindow others in each of its columns, and all rows
	// together meet minVisits, which makes the search exact on ordinary sizes. The time
	// is in proportion to both.
	minWindow = 32
	minVisits = 1 << 25

	// orderings is the number of min-hash orders of the rows. Each costs a sort.
	orderings = 4
)

// A peer is a row that resembles another.
type peer struct {
	row    int32
	common int32 // permissions that the two share
}

// A neighbourhood knows the nearest rows of each row by Jaccard similarity.
// That of the transposed matrix knows the nearest columns.
type neighbourhood struct {
	*reduced.Matrix
	width []int32  // row → permissions held
	peers [][]peer // row → its peers, nearest first
}

// newNeighbourhood takes time linear in the cells of m. A row meets others
// through its columns, and in a long column only those that stand next to it
// in an order that puts like rows together. If ctx ends, the result is incomplete.
func newNeighbourhood(ctx context.Context, m *reduced.Matrix) *neighbourhood {
	n := &neighbourhood{Matrix: m, width: make([]int32, len(m.Rows)), peers: make([][]peer, len(m.Rows))}
	weight := make([]int32, len(m.Columns))
	for c := range weight {
		weight[c] = int32(m.ColumnWeight(int32(c)))
	}
	for r, row := range m.Rows {
		for _, c := range row {
			n.width[r] += weight[c]
		}
	}
	window := max(minWindow, minVisits/max(1, m.Cells()))
	columns, place := likeTogether(ctx, m)
	const span = 16 // rows to a task
	search.Spans(len(m.Rows), span, func() func(from, to int) {
		s := peerSearch{n: n, weight: weight, shared: make([]int32, len(m.Rows)), own: make([]int32, len(m.Columns))}
		return func(from, to int) {
			for r := from; r < to && ctx.Err() == nil; r++ {
				complete := true
				for i, c := range m.Rows[r] {
					holders := columns[c]
					if len(holders) > window {
						first := min(max(0, int(place[r][i])-window/2), len(holders)-window)
						holders = holders[first : first+window]
						complete = false
					}
					s.meet(holders, weight[c])
				}
				n.peers[r] = s.nearest(int32(r), complete)
			}
		}
	})
	return n
}

// likeTogether lists the rows of each column by their min-hash signatures, and
// gives the place of each cell in its list. Columns take turns among several
// signatures, so that like rows which one of them parts still meet.
func likeTogether(ctx context.Context, m *reduced.Matrix) (columns, place [][]int32) {
	columns, place = sets.Carve(lengths(m.Columns)), sets.Carve(lengths(m.Rows))
	search.Each(orderings, func(ordering int) {
		type signed struct {
			signature uint64
			row       int32
		}
		order := make([]signed, len(m.Rows))
		for r, row := range m.Rows {
			if ctx.Err() != nil {
				return
			}
			order[r] = signed{signature(row, ordering), int32(r)}
		}
		slices.SortFunc(order, func(a, b signed) int {
			if a.signature != b.signature {
				return cmp.Compare(a.signature, b.signature)
			}
			return int(a.row - b.row)
		})
		for _, next := range order {
			if ctx.Err() != nil {
				return
			}
			row := m.Rows[next.row]
			places := place[next.row][:len(row)]
			for i, c := range row {
				if int(c)%orderings == ordering {
					places[i] = int32(len(columns[c]))
					columns[c] = append(columns[c], next.row)
				}
			}
		}
	})
	for r, row := range m.Rows {
		place[r] = place[r][:len(row)]
	}
	return columns, place
}

func lengths(lists [][]int32) []int32 {
	sizes := make([]int32, len(lists))
	for i, list := range lists {
		sizes[i] = int32(len(list))
	}
	return sizes
}

// signature joins four min-hashes of 16 bits each.
func signature(row []int32, ordering int) uint64 {
	var a, b, c, d uint16 = math.MaxUint16, math.MaxUint16, math.MaxUint16, math.MaxUint16
	for _, column := range row {
		h := sets.Mix(uint64(column)*orderings + uint64(ordering))
		a = min(a, uint16(h))
		b = min(b, uint16(h>>16))
		c = min(c, uint16(h>>32))
		d = min(d, uint16(h>>48))
	}
	return uint64(a)<<48 | uint64(b)<<32 | uint64(c)<<16 | uint64(d)
}

// A peerSearch is one goroutine's scratch memory.
type peerSearch struct {
	n      *neighbourhood
	weight []int32 // column → permissions in it
	own    []int32 // column → its weight if the present row has it, or 0
	shared []int32 // row → permissions through which it was met
	met    []int32
	best   []candidate
}

type candidate struct {
	peer
	similarity float32
}

func (s *peerSearch) meet(rows []int32, weight int32) {
	for _, r := range rows {
		if s.shared[r] == 0 {
			s.met = append(s.met, r)
		}
		s.shared[r] += weight
	}
}

// nearest picks the peers of row r among the rows met, and forgets those.
// Unless r has met all of every column, the counts so far are only a guide.
func (s *peerSearch) nearest(r int32, complete bool) []peer {
	const longest = 4 // times the row's own length, which bounds the cost of a comparison
	rows := s.n.Rows
	s.best = s.best[:0]
	for _, other := range s.met {
		c := s.rate(r, peer{other, s.shared[other]})
		s.shared[other] = 0
		full := len(s.best) == shortlist
		if other == r || full && c.similarity <= s.best[shortlist-1].similarity {
			continue
		}
		if len(rows[other]) > longest*(len(rows[r])+minWindow) {
			continue
		}
		if !full {
			s.best = append(s.best, c)
		}
		i := len(s.best) - 1
		for ; i > 0 && s.best[i-1].similarity < c.similarity; i-- {
			s.best[i] = s.best[i-1]
		}
		s.best[i] = c
	}
	s.met = s.met[:0]
	if !complete {
		s.recount(r)
	}
	peers := make([]peer, min(maxPeers, len(s.best)))
	for i := range peers {
		peers[i] = s.best[i].peer
	}
	return peers
}

func (s *peerSearch) recount(r int32) {
	for _, c := range s.n.Rows[r] {
		s.own[c] = s.weight[c]
	}
	for i, other := range s.best {
		var common int32
		for _, c := range s.n.Rows[other.row] {
			common += s.own[c]
		}
		s.best[i] = s.rate(r, peer{other.row, common})
	}
	for _, c := range s.n.Rows[r] {
		s.own[c] = 0
	}
	slices.SortStableFunc(s.best, func(a, b candidate) int { return cmp.Compare(b.similarity, a.similarity) })
}

func (s *peerSearch) rate(r int32, p peer) candidate {
	return candidate{p, float32(p.common) / float32(s.n.width[r]+s.n.width[p.row]-p.common)}
}
