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
	const span = 8 // columns to a task: few, since their costs differ widely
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

// A sweeper is one goroutine's state in a sweep. It copies the prefix of each
// short row that has the column p: its columns up to and including p.
type sweeper struct {
	ctx         context.Context
	short, long weighted

	prefixes []int32   // end to end
	tallies  []tally   // beside prefixes
	postings []posting // by column, in the order of met
	met      []int32   // the columns before p in any prefix
	end      []int32   // column → where its postings end
	holders  []uint64  // column x → N(p, q, x)

	added   [][]tally // column → long row that has it → what short rows add
	sharing []uint64  // long row → its users if it has both p and q, or 0
	triples []uint64  // long row → growth of the weighted squares of the extensions of {p, q}
	seen    *sets.Marks
}

// A posting places one column in one prefix.
type posting struct {
	first, last int32 // the ends of the prefix in sweeper.prefixes
	at          int32 // the column, between them
	users       int32 // the weight of the row
}

func newSweeper(ctx context.Context, short, long weighted) *sweeper {
	n := len(short.columns)
	return &sweeper{
		ctx:     ctx,
		short:   short,
		long:    long,
		end:     make([]int32, n),
		holders: make([]uint64, n),
		added:   blank(long.columns),
		sharing: make([]uint64, len(long.rows)),
		triples: make([]uint64, len(long.rows)),
		seen:    sets.NewMarks(n),
	}
}

// column counts every set of one, two or three columns whose last is p.
func (s *sweeper) column(p int32) {
	prefixes := s.copyPrefixes(p)
	var inShort, inLong uint64
	for _, prefix := range prefixes {
		inShort += uint64(prefix.users)
	}
	for _, r := range s.long.columns[p] {
		inLong += s.long.rowWeight[r]
	}
	w := s.short.columnWeight[p]
	all := inShort + inLong
	for _, prefix := range prefixes {
		s.tallies[prefix.last].add(tally{w * all, w * w * all * all})
	}
	for i := range s.added[p] {
		s.added[p][i].add(tally{w * inShort, w * w * (all*all - inLong*inLong)})
	}

	s.fileByColumn(prefixes)
	from := int32(0)
	for _, q := range s.met {
		if s.ctx.Err() == nil {
			s.pair(p, q, s.postings[from:s.end[q]])
		}
		from = s.end[q]
		s.end[q] = 0
	}
}

func (s *sweeper) copyPrefixes(p int32) []posting {
	prefixes := make([]posting, len(s.short.columns[p]))
	s.prefixes = s.prefixes[:0]
	for i, r := range s.short.columns[p] {
		at, _ := slices.BinarySearch(s.short.rows[r], p)
		first := len(s.prefixes)
		prefixes[i] = posting{first: int32(first), last: int32(first + at), users: int32(s.short.rowWeight[r])}
		s.prefixes = append(s.prefixes, s.short.rows[r][:at+1]...)
	}
	s.tallies = append(s.tallies[:0], make([]tally, len(s.prefixes))...)
	return prefixes
}

// fileByColumn fills in met, postings and end by a counting sort.
func (s *sweeper) fileByColumn(prefixes []posting) {
	s.met = s.met[:0]
	for _, prefix := range prefixes {
		for _, q := range s.prefixes[prefix.first:prefix.last] {
			if s.end[q] == 0 {
				s.met = append(s.met, q)
			}
			s.end[q]++
		}
	}
	var total int32
	for _, q := range s.met {
		count := s.end[q]
		s.end[q] = total
		total += count
	}
	s.postings = slices.Grow(s.postings[:0], int(total))[:total]
	for _, prefix := range prefixes {
		for prefix.at = prefix.first; prefix.at < prefix.last; prefix.at++ {
			q := s.prefixes[prefix.at]
			s.postings[s.end[q]] = prefix
			s.end[q]++
		}
	}
}

// pair counts the set {p, q}, and its extensions by an earlier column. postings
// are the prefixes that have q.
func (s *sweeper) pair(p, q int32, postings []posting) {
	holders := s.holders
	weight := s.short.columnWeight
	var both uint64
	visits := 0
	for _, prefix := range postings {
		users := uint64(prefix.users)
		for _, x := range s.prefixes[prefix.first:prefix.at] {
			holders[x] += users
		}
		both += users
		visits += int(prefix.at - prefix.first)
	}
	both += s.joinLong(p, q, postings, both)

	factor := 2 * weight[p] * weight[q]
	for _, prefix := range postings {
		var triples uint64
		before := s.prefixes[prefix.first:prefix.at]
		tallies := s.tallies[prefix.first:prefix.at][:len(before)]
		for i, x := range before {
			square := holders[x] * holders[x]
			triples += square * weight[x]
			tallies[i].pairs += square * factor
		}
		s.tallies[prefix.last].add(share(weight[p], weight[q], both, both*both, triples))
		s.tallies[prefix.at].add(share(weight[q], weight[p], both, both*both, triples))
	}

	const clearedPerVisit = 4 // clearing a run of counts is about so much faster than visiting each
	if int(q) < clearedPerVisit*visits {
		clear(holders[:q])
		return
	}
	for _, prefix := range postings {
		for _, x := range s.prefixes[prefix.first:prefix.at] {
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
func (s *sweeper) joinLong(p, q int32, postings []posting, inShort uint64) (inLong uint64) {
	if len(s.long.columns[p]) == 0 {
		return 0
	}
	clear(s.sharing)
	for _, r := range s.long.columns[q] {
		if sets.Has(s.long.columns[p], r) {
			s.sharing[r] = s.long.rowWeight[r]
			s.triples[r] = 0
			inLong += s.long.rowWeight[r]
		}
	}
	if inLong == 0 {
		return 0
	}
	weight := s.short.columnWeight
	s.seen.Clear()
	for _, prefix := range postings {
		for _, x := range s.prefixes[prefix.first:prefix.at] {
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

// flush adds the tallies of the prefixes of column p to those of their rows.
func (s *sweeper) flush(p int32, cells [][]tally) {
	next := 0
	for _, r := range s.short.columns[p] {
		for i, c := range s.short.rows[r] {
			cells[r][i].add(s.tallies[next])
			next++
			if c == p {
				break
			}
		}
	}
}
