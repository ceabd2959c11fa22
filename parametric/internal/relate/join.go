package relate

import (
	"cmp"
	"maps"
	"slices"

	"example.com/rolemine/internal/sets"
)

// A join is one match, or two. Its area is worked out when needed, since all joins
// together can be many times the matrix.
type join struct {
	matches   []int32
	singles   []*join // those of its matches, if it has two
	cost      float64
	bound     float64 // on the gain of its rules
	cells     float64 // in all its blocks
	kept      area
	dismissed map[int32]bool // grants that only rules which failed a test explain

	// By side: its values go with the grants beyond chance, or nearly always.
	isProven, isPure [2]bool
}

// A block is the users and permissions that have one value, or one pair of values.
type block struct {
	key      []int32 // the users' conditions that it stands for: one for each match, or more for a set
	number   int32   // among the blocks of the whole join
	subjects [2][]int32
}

func (b block) cells() float64 {
	return float64(len(b.subjects[users])) * float64(len(b.subjects[permissions]))
}

// A grant is a cell of a block that the matrix has.
type grant struct {
	subjects [2]int32
	block    int32
	number   int32 // in the matrix
	isFresh  bool  // no rule explains it yet, and no earlier block has it
}

// An area is the blocks of a join, or what some conditions leave of them.
type area struct {
	blocks []block
	grants []grant
}

// blocks returns the blocks of a join, or nil if they would take more memory than a small
// multiple of the input.
func (f *finder) blocks(matches []int32) []block {
	var (
		keys     sets.Index
		selected [][]int32 // key → permissions
		key      []int32

		heads, tails keyList
	)
	const perInput, anyway = 8, 10_000
	room := perInput*(f.grants+len(f.sides[users].names)+len(f.holders)) + anyway
	first := f.matches[matches[0]]
	for i, e := range f.sources[first.source].entries {
		if i > 0 && f.sources[first.source].entries[i-1].permission == e.permission {
			continue
		}
		seconds := [][]int32{nil}
		if len(matches) > 1 {
			seconds = f.keysOf(&tails, f.matches[matches[1]], e.permission)
		}
		for _, head := range f.keysOf(&heads, first, e.permission) {
			for _, tail := range seconds {
				key = append(append(key[:0], head...), tail...)
				k, isNew := keys.Add(key)
				if isNew {
					selected = append(selected, nil)
				}
				selected[k] = append(selected[k], e.permission)
			}
			room -= len(seconds)
			if room < 0 || f.spend(lookUpSteps*len(seconds)) {
				return nil
			}
		}
	}
	var blocks []block
	for k, key := range keys.Sets {
		members := f.sides[users].meetingAll(key)
		if len(key) > 1 {
			room -= len(members)
		}
		if room < 0 || f.spend(len(key)*len(f.sides[users].meeting[sets.Rarest(key, f.sides[users].meeting)])) {
			return nil
		}
		if len(members) > 0 {
			blocks = append(blocks, block{key, int32(len(blocks)), [2][]int32{members, selected[k]}})
		}
	}
	return blocks
}

// A keyList holds the result of keysOf, so that one call can use the memory of the last.
type keyList struct {
	conditions []int32
	keys       [][]int32
}

// keysOf returns the ways in which a user can match a permission, each as the conditions
// that they must meet. They last until the list is used again.
func (w *World) keysOf(list *keyList, m match, permission int32) [][]int32 {
	list.conditions = list.conditions[:0]
	list.keys = list.keys[:0]
	for _, o := range w.offers[permission] {
		if o.source != m.source {
			continue
		}
		switch c := w.conditionFor(m.attribute, o.value); {
		case c >= 0:
			list.conditions = append(list.conditions, c)
		case m.all:
			return nil
		}
	}
	if m.all && len(list.conditions) > 0 {
		list.keys = append(list.keys, list.conditions)
		return list.keys
	}
	for i := range list.conditions {
		list.keys = append(list.keys, list.conditions[i:i+1])
	}
	return list.keys
}

func (s *side) meetingAll(conditions []int32) []int32 {
	rarest := sets.Rarest(conditions, s.meeting)
	if len(conditions) == 1 {
		return s.meeting[rarest]
	}
	var subjects []int32
	for _, subject := range s.meeting[rarest] {
		if !slices.ContainsFunc(conditions, func(c int32) bool { return c != rarest && !sets.Has(s.met[subject], c) }) {
			subjects = append(subjects, subject)
		}
	}
	return subjects
}

// open returns the area of a join, in which the fresh grants are marked. Areas are kept
// while there is room.
func (f *finder) open(j *join) area {
	a := j.kept
	if a.blocks == nil {
		a = f.layOut(j)
		size := len(a.grants)
		for _, b := range a.blocks {
			const perBlock = 4 // it takes the memory of so many grants
			size += perBlock + (len(b.subjects[users])+len(b.subjects[permissions]))/perBlock
		}
		if size <= f.room {
			j.kept = a
			f.room -= size
		}
	}
	f.seen.Clear()
	for i, g := range a.grants {
		a.grants[i].isFresh = f.explaining[g.number] == 0 && f.seen.Add(g.number) && !j.dismissed[g.number]
	}
	f.spend(4 * len(a.grants))
	return a
}

func (f *finder) layOut(j *join) area {
	blocks := f.blocks(j.matches)
	f.gathered = f.gathered[:0]
	for _, b := range blocks {
		members := b.subjects[users]
		add := func(p int32, i int) {
			number := f.firstCell[p] + int32(i)
			f.gathered = append(f.gathered, grant{subjects: [2]int32{f.holders[p][i], p}, block: b.number, number: number})
		}
		for _, p := range b.subjects[permissions] {
			holders := f.holders[p]
			// The shorter list is looked up in the longer.
			if len(holders) <= len(members) {
				for i, u := range holders {
					if sets.Has(members, u) {
						add(p, i)
					}
				}
			} else {
				for _, u := range members {
					if i, holds := slices.BinarySearch(holders, u); holds {
						add(p, i)
					}
				}
			}
			const searchSteps = 8
			if f.spend(1 + searchSteps*min(len(holders), len(members))) {
				return area{}
			}
		}
	}
	return area{blocks, slices.Clone(f.gathered)}
}

// narrow returns what one more condition leaves of an area.
func (f *finder) narrow(a area, t term) area {
	s, kept := &f.sides[t.side], f.marks[t.side]
	kept.Clear()
	var all []int32
	narrowed := area{blocks: make([]block, 0, len(a.blocks))}
	for _, b := range a.blocks {
		from := len(all)
		for _, subject := range b.subjects[t.side] {
			if sets.Has(s.met[subject], t.condition) {
				all = append(all, subject)
				kept.Add(subject)
			}
		}
		if f.spend(4 * len(b.subjects[t.side])) {
			return area{}
		}
		if len(all) > from {
			b.subjects[t.side] = all[from:len(all):len(all)]
			narrowed.blocks = append(narrowed.blocks, b)
		}
	}
	count := 0
	for _, g := range a.grants {
		if kept.Has(g.subjects[t.side]) {
			count++
		}
	}
	narrowed.grants = make([]grant, 0, count)
	for _, g := range a.grants {
		if kept.Has(g.subjects[t.side]) {
			narrowed.grants = append(narrowed.grants, g)
		}
	}
	f.spend(2 * len(a.grants))
	return narrowed
}

const (
	// So many grants of a join are examined for a second match that they satisfy. A rule
	// with a twentieth of them is then met ten times.
	partnerSample = 200

	// A match is tried with at most so many others, those that it most often holds with.
	mostPartners = 8
)

// partners returns the matches that often hold along with the given one on fresh grants.
func (f *finder) partners(first int32, a area) []int32 {
	counts := map[int32]int{}
	fresh := a.tally().fresh
	stride, met := max(1, int(fresh)/partnerSample), 0
	for _, g := range a.grants {
		if !g.isFresh {
			continue
		}
		if met++; met%stride != 0 {
			continue
		}
		for _, m := range f.holding(g) {
			if f.canPair(f.matches[first], f.matches[m]) {
				counts[m]++
			}
		}
	}
	const rarest = 50 // one in so many: below that, it is as likely to be chance
	maps.DeleteFunc(counts, func(_ int32, n int) bool { return n < max(2, met/stride/rarest) })
	partners := slices.SortedFunc(maps.Keys(counts), func(a, b int32) int {
		return cmp.Or(counts[b]-counts[a], cmp.Compare(f.matches[a].cost, f.matches[b].cost), int(a-b))
	})
	return partners[:min(len(partners), mostPartners)]
}

// holding returns the matches that hold on a grant.
func (f *finder) holding(g grant) []int32 {
	s := &f.sides[users]
	met := s.met[g.subjects[users]]
	var matches []int32
	for _, o := range f.offers[g.subjects[permissions]] {
		if o.value == noValue || f.spend(lookUpSteps) {
			continue
		}
		for _, c := range f.withText[o.value] {
			if sets.Has(met, c) {
				matches = append(matches, f.byPair[[2]int32{s.conditions[c].attribute, o.source}]...)
			}
		}
	}
	var list keyList
	return slices.DeleteFunc(sets.Of(matches), func(m int32) bool {
		if !f.matches[m].all {
			return false
		}
		keys := f.keysOf(&list, f.matches[m], g.subjects[permissions])
		return len(keys) == 0 || !sets.Subset(keys[0], met)
	})
}

// canPair reports whether one template can have both matches.
func (w *World) canPair(a, b match) bool {
	if a.attribute == b.attribute || a.source == b.source || a.all && b.all {
		return false
	}
	x, y := w.sources[a.source].place, w.sources[b.source].place
	return x.layout == given || y.layout == given || x.layout == y.layout && (x.last < y.first || y.last < x.first)
}

// paired returns two matches in the order of a template's parameters, with a set last.
func (w *World) paired(a, b int32) [2]int32 {
	x, y := w.matches[a], w.matches[b]
	if x.all || !y.all && x.attribute > y.attribute {
		return [2]int32{b, a}
	}
	return [2]int32{a, b}
}
