package similarity

import (
	"context"
	"slices"
	"sync"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// sweep tallies the matrix that consists of the rows of short and of long. It
// visits each triple of columns p > q > x of each short row, so its time is
// linear in the rows and cubic in their lengths. It returns the tallies of the
// short rows, and, by column, what the short rows add to those of the long.
// Both are nil if the context ends.
func sweep(ctx context.Context, short, long weighted) (cells, added [][]tally) {
	if ctx.Err() != nil {
		return nil, nil
	}
	const span = 8
	var (
		mu       sync.Mutex // guards cells and sweepers
		sweepers []*sweeper
	)
	cells = blank(short.rows)
	search.Spans(len(short.columns), span, func() func(from, to int) {
		s := newSweeper(ctx, short, long)
		mu.Lock()
		sweepers = append(sweepers, s)
		mu.Unlock()
		return func(from, to int) {
			for p := int32(from); p < int32(to) && ctx.Err() == nil; p++ {
				s.column(p)
				mu.Lock()
				s.flush(p, cells)
				mu.Unlock()
			}
		}
	})
	if ctx.Err() != nil {
		return nil, nil
	}
	added = blank(long.columns)
	for _, s := range sweepers {
		addAll(added, s.added)
	}
	return cells, added
}

// A sweeper is one goroutine's state in a sweep. It copies the head of each
// short row that has the column p: its columns up to and including p.
type sweeper struct {
	ctx         context.Context
	short, long weighted

	heads   []int32  // end to end
	tallies []tally  // beside heads
	posts   []post   // by column, in the order of met
	met     []int32  // the columns before p in any head
	end     []int32  // column → where its posts end
	holders []uint64 // column x → N(p, q, x)

	added   [][]tally // column → long row that has it → what short rows add
	sharing []uint64  // long row → its users if it has both p and q, or 0
	triples []uint64  // long row → growth of the weighted squares of the extensions of {p, q}
	seen    *sets.Marks
}

// A post places one column in one head.
type post struct{ first, at, last, users int32 }

func newSweeper(ctx context.Context, short, long weighted) *sweeper {
	n := len(short.columns)
	return &sweeper{
		ctx: ctx, short: short, long: long,
		end: make([]int32, n), holders: make([]uint64, n), added: blank(long.columns), seen: sets.NewMarks(n),
		sharing: make([]uint64, len(long.rows)), triples: make([]uint64, len(long.rows)),
	}
}

// column counts every set of one, two or three columns whose last is p.
func (s *sweeper) column(p int32) {
	heads := s.copyHeads(p)
	var inShort, inLong uint64
	for _, head := range heads {
		inShort += uint64(head.users)
	}
	for _, r := range s.long.columns[p] {
		inLong += s.long.rowWeight[r]
	}
	w, all := s.short.columnWeight[p], inShort+inLong
	for _, head := range heads {
		s.tallies[head.last].add(tally{w * all, w * w * all * all})
	}
	for i := range s.added[p] {
		s.added[p][i].add(tally{w * inShort, w * w * (all*all - inLong*inLong)})
	}

	s.fileByColumn(heads)
	from := int32(0)
	for _, q := range s.met {
		if s.ctx.Err() == nil {
			s.pair(p, q, s.posts[from:s.end[q]])
		}
		from, s.end[q] = s.end[q], 0
	}
}

func (s *sweeper) copyHeads(p int32) []post {
	heads := make([]post, len(s.short.columns[p]))
	s.heads = s.heads[:0]
	for i, r := range s.short.columns[p] {
		at, _ := slices.BinarySearch(s.short.rows[r], p)
		heads[i] = post{first: int32(len(s.heads)), last: int32(len(s.heads) + at), users: int32(s.short.rowWeight[r])}
		s.heads = append(s.heads, s.short.rows[r][:at+1]...)
	}
	s.tallies = append(s.tallies[:0], make([]tally, len(s.heads))...)
	return heads
}

// fileByColumn fills in met, posts and end by a counting sort.
func (s *sweeper) fileByColumn(heads []post) {
	s.met = s.met[:0]
	for _, head := range heads {
		for _, q := range s.heads[head.first:head.last] {
			if s.end[q]++; s.end[q] == 1 {
				s.met = append(s.met, q)
			}
		}
	}
	var total int32
	for _, q := range s.met {
		s.end[q], total = total, total+s.end[q]
	}
	s.posts = slices.Grow(s.posts[:0], int(total))[:total]
	for _, head := range heads {
		for head.at = head.first; head.at < head.last; head.at++ {
			q := s.heads[head.at]
			s.posts[s.end[q]] = head
			s.end[q]++
		}
	}
}

// pair counts the set {p, q}, and its extensions by an earlier column. posts
// are the heads that have q.
func (s *sweeper) pair(p, q int32, posts []post) {
	holders, weight := s.holders, s.short.columnWeight
	var both uint64
	visits := 0
	for _, head := range posts {
		users := uint64(head.users)
		for _, x := range s.heads[head.first:head.at] {
			holders[x] += users
		}
		both, visits = both+users, visits+int(head.at-head.first)
	}
	both += s.joinLong(p, q, posts, both)

	factor := 2 * weight[p] * weight[q]
	for _, head := range posts {
		var triples uint64
		before := s.heads[head.first:head.at]
		tallies := s.tallies[head.first:head.at][:len(before)]
		for i, x := range before {
			square := holders[x] * holders[x]
			triples += square * weight[x]
			tallies[i].pairs += square * factor
		}
		s.tallies[head.last].add(share(weight[p], weight[q], both, both*both, triples))
		s.tallies[head.at].add(share(weight[q], weight[p], both, both*both, triples))
	}

	if int(q) < 4*visits {
		clear(holders[:q])
		return
	}
	for _, head := range posts {
		for _, x := range s.heads[head.first:head.at] {
			holders[x] = 0
		}
	}
}

// share is what one column of a pair gets from it, given the weights of the
// two, the users who hold both, their square, and the weighted squares of the
// pair's extensions.
func share(own, other, both, square, triples uint64) tally {
	return tally{other * both, other * ((other+2*own)*square + 2*triples)}
}

// joinLong adds the long rows that have p and q to the counts of holders, and
// credits them with the squares that the short rows make larger. It returns
// the users in those rows.
func (s *sweeper) joinLong(p, q int32, posts []post, inShort uint64) (inLong uint64) {
	if len(s.long.columns[p]) == 0 {
		return 0
	}
	clear(s.sharing)
	for _, r := range s.long.columns[q] {
		if sets.Has(s.long.columns[p], r) {
			s.sharing[r], s.triples[r], inLong = s.long.rowWeight[r], 0, inLong+s.long.rowWeight[r]
		}
	}
	if inLong == 0 {
		return 0
	}
	weight := s.short.columnWeight
	s.seen.Clear()
	for _, head := range posts {
		for _, x := range s.heads[head.first:head.at] {
			if s.seen.Add(x) {
				s.extendLong(x, 2*weight[p]*weight[q])
			}
		}
	}
	growth := inShort * (inShort + 2*inLong)
	for _, c := range [][2]int32{{p, q}, {q, p}} {
		for i, r := range s.long.columns[c[0]] {
			if s.sharing[r] > 0 {
				s.added[c[0]][i].add(share(weight[c[0]], weight[c[1]], inShort, growth, s.triples[r]))
			}
		}
	}
	return inLong
}

// extendLong does the work of joinLong for the set {p, q, x}.
func (s *sweeper) extendLong(x int32, factor uint64) {
	var inLong uint64
	for _, r := range s.long.columns[x] {
		inLong += s.sharing[r]
	}
	growth := s.holders[x] * (s.holders[x] + 2*inLong)
	s.holders[x] += inLong
	for i, r := range s.long.columns[x] {
		if s.sharing[r] > 0 {
			s.added[x][i].pairs += growth * factor
			s.triples[r] += growth * s.short.columnWeight[x]
		}
	}
}

// flush adds the tallies of the heads of column p to those of their rows.
func (s *sweeper) flush(p int32, cells [][]tally) {
	next := 0
	for _, r := range s.short.columns[p] {
		for i, c := range s.short.rows[r] {
			cells[r][i].add(s.tallies[next])
			if next++; c == p {
				break
			}
		}
	}
}
