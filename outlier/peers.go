package outlier

import (
	"cmp"
	"context"
	"math"
	"slices"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
)

const (
	// maxPeers are kept for each row. Votes fall so steeply with distance that further
	// ones would add time, and hardly any weight.
	maxPeers = 24

	// A row meets at least minWindow others in each of its columns, and all rows
	// together meet minVisits, which makes the search exact on ordinary sizes. The time
	// is in proportion to both.
	minWindow = 32
	minVisits = 1 << 25

	// Beyond maxVisits in all, which take a few seconds, a row skips some of its columns. It
	// still meets minRowVisits others, which reaches most roles of a user.
	maxVisits    = 1 << 26
	minRowVisits = 8 * minWindow

	// With more rows the search is half as broad. That saves two fifths of the time, and of the
	// stray grants in a generated company it puts about 5 in 100 fewer among the first findings.
	mostRowsInFull = 1 << 19

	// orderings is the number of min-hash orders of the rows. Each costs a sort.
	orderings = 4
)

// A peer is a row that resembles another.
type peer struct {
	row    int32
	common int32 // permissions that the two share
}

// A neighbourhood finds the nearest rows of a row by Jaccard similarity. That of the
// transposed matrix finds the nearest columns.
//
// A row meets others through its columns, and in a long column only those that stand next
// to it in an order that puts like rows together. So a search takes time in proportion to
// the row's length.
type neighbourhood struct {
	*reduced.Matrix
	width  []int32 // row → permissions held
	weight []int32 // column → permissions in it

	window  int  // rows that are met in one column
	isLarge bool // the window is at its least, and the search far from exact

	order   []int32   // the rows with like ones together; searches in this order reuse the cache
	columns [][]int32 // column → its rows, with like ones together
	place   [][]int32 // beside Rows: where the row is in each of its columns
}

// newNeighbourhood is incomplete if ctx ends.
func newNeighbourhood(ctx context.Context, m *reduced.Matrix) *neighbourhood {
	n := &neighbourhood{Matrix: m, width: make([]int32, len(m.Rows)), weight: make([]int32, len(m.Columns))}
	for c := range n.weight {
		n.weight[c] = int32(m.ColumnWeight(int32(c)))
	}
	for r, row := range m.Rows {
		for _, c := range row {
			n.width[r] += n.weight[c]
		}
	}
	n.window = max(minWindow, minVisits/max(1, m.Cells()))
	n.isLarge = n.window == minWindow
	n.order, n.columns, n.place = likeTogether(ctx, m)
	return n
}

// allPeers returns the peers of each row. It is incomplete if ctx ends.
func (n *neighbourhood) allPeers(ctx context.Context) [][]peer {
	const span = 16 // rows to a task
	peers := make([][]peer, len(n.Rows))
	search.Spans(len(n.Rows), span, func() func(from, to int) {
		s := n.newSearch(ctx)
		return func(from, to int) {
			for _, r := range n.order[from:to] {
				peers[r] = s.peers(nil, r)
			}
		}
	})
	return peers
}

// likeTogether lists the rows of each column by their min-hash signatures, and
// gives the place of each cell in its list. Columns take turns among several
// signatures, so that like rows which one of them parts still meet. It also returns
// all rows by the first signature.
func likeTogether(ctx context.Context, m *reduced.Matrix) (first []int32, columns, place [][]int32) {
	first = make([]int32, 0, len(m.Rows))
	columns, place = sets.Carve(lengths(m.Columns)), sets.Carve(lengths(m.Rows))
	search.Each(orderings, func(ordering int) {
		type signed struct {
			signature uint64
			row       int32
		}
		watch := poll.New(ctx)
		order := make([]signed, len(m.Rows))
		for r, row := range m.Rows {
			if watch.Stop(len(row)) {
				return
			}
			order[r] = signed{signature(row, ordering), int32(r)}
		}
		search.Sort(ctx, order, func(a, b signed) int {
			if a.signature != b.signature {
				return cmp.Compare(a.signature, b.signature)
			}
			return int(a.row - b.row)
		})
		for _, next := range order {
			row := m.Rows[next.row]
			if watch.Stop(len(row)) {
				return
			}
			if ordering == 0 {
				first = append(first, next.row)
			}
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
	return first, columns, place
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
	watch  *poll.Poll
	own    []int32 // column → its weight if the present row has it, or 0
	shared []int32 // row → permissions through which it was met
	met    []int32
	rated  []candidate // those met
	best   []candidate
}

type candidate struct {
	peer
	similarity float32
}

func (n *neighbourhood) newSearch(ctx context.Context) *peerSearch {
	return &peerSearch{
		n:      n,
		watch:  poll.New(ctx),
		own:    make([]int32, len(n.Columns)),
		shared: make([]int32, len(n.Rows)),
	}
}

// peers appends those of a row, nearest first. It finds none once the context has ended.
func (s *peerSearch) peers(dst []peer, r int32) []peer {
	n := s.n
	stride := n.stride(r)
	complete := stride == 1
	window, size := n.breadth(stride)
	for i := 0; i < len(n.Rows[r]); i += stride {
		c := n.Rows[r][i]
		holders := n.columns[c]
		if len(holders) > window {
			first := min(max(0, int(n.place[r][i])-window/2), len(holders)-window)
			holders = holders[first : first+window]
			complete = false
		}
		if s.watch.Stop(len(holders)) {
			return dst
		}
		s.meet(holders, n.weight[c])
	}
	s.shortlist(r, size)
	if !complete {
		s.recount(r)
	}
	for _, c := range s.best[:min(maxPeers, len(s.best))] {
		dst = append(dst, c.peer)
	}
	return dst
}

// breadth returns how many rows to meet in one column, and how many of all those to compare
// exactly. That is more than maxPeers, because the first estimates are rough, but among very many
// rows it matters less which are taken.
func (n *neighbourhood) breadth(stride int) (window, size int) {
	switch {
	case stride == 1:
		return n.window, 2 * maxPeers
	case len(n.Rows) <= mostRowsInFull:
		return n.window, maxPeers + maxPeers/4
	}
	return n.window / 2, maxPeers / 2
}

// stride returns every how many of its columns a row uses to meet others. Where rows are
// very many, a few columns bring nearly the same as all do, since a role has several.
func (n *neighbourhood) stride(r int32) int {
	const longest = 16 // so that a long row keeps a fair sample
	meetings := 0
	for _, c := range n.Rows[r] {
		meetings += min(len(n.columns[c]), n.window)
	}
	return min(max(1, meetings/max(minRowVisits, maxVisits/len(n.Rows))), longest)
}

func (s *peerSearch) meet(rows []int32, weight int32) {
	for _, r := range rows {
		if s.shared[r] == 0 {
			s.met = append(s.met, r)
		}
		s.shared[r] += weight
	}
}

// shortlist picks the nearest to row r among the rows met, and forgets those.
// Unless r has met all of every column, the counts so far are only a guide.
func (s *peerSearch) shortlist(r int32, size int) {
	const longest = 4 // times the row's own length, which bounds the cost of a comparison
	rows := s.n.Rows
	s.best = s.best[:0]
	// The rows lie far apart in memory. Read in a loop of their own, they are waited for together.
	s.rated = s.rated[:0]
	for _, other := range s.met {
		s.rated = append(s.rated, s.rate(r, peer{other, s.shared[other]}))
		s.shared[other] = 0
	}
	for _, c := range s.rated {
		other := c.row
		full := len(s.best) == size
		if other == r || full && c.similarity <= s.best[size-1].similarity {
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
}

func (s *peerSearch) recount(r int32) {
	for _, c := range s.n.Rows[r] {
		s.own[c] = s.n.weight[c]
	}
	for i, other := range s.best {
		if s.watch.Stop(len(s.n.Rows[other.row])) {
			break
		}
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
