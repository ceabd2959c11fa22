package load

import (
	"hash/maphash"

	"example.com/rolemine/internal/sets"
	"example.com/rolemine/load/internal/table"
)

// A demand is what must hold of a column that is not read. The stronger the
// signs that it is a piece of the permission, the more is demanded.
type demand int

const (
	noDemand      demand = iota
	unexplainable        // as followsPair, but it is never shown to be detail
	followsPair          // rows with the same subject and object agree in it
	followsEither        // rows with the same subject agree in it, or else those with the same object do
	followsObject        // rows with the same object agree in it
)

// An audit follows the unread columns through every row, since the sample can
// suggest that a column is detail but only the whole table can show it.
//
// Most such columns follow the subject or the object, which takes one entry for
// each name to check. Only a column that follows neither keeps a value for each
// row, to be compared pair by pair at the end.
type audit struct {
	*reading
	seed    maphash.Seed
	watches []*watch
	rows    []auditRow // kept if some column must follow the pair

	// question returns the error about a column that fails its demand, or nil to go on.
	question func(column int, c conflict) error
}

// A conflict is two lines with the same object that a column tells apart.
type conflict struct{ first, second, object int32 }

type auditRow struct{ subject, object, line int32 }

// A sighting is a value, by its hash, and a line that has it. Line 0 is none.
type sighting struct {
	hash uint32
	line int32
}

// A watch is the audit of one column.
type watch struct {
	column int
	demand demand
	first  sighting
	varies bool
	alias  bool // its header is one for the subject
	rival  bool // its header is one for the object, so following the subject does not make it detail

	bySubject, byObject dependency
	hashes              []uint32 // by row, once it follows neither
	conflict            conflict // the first, once it does not follow the object
}

// A dependency checks that rows with the same name agree in a column.
type dependency struct {
	firsts   []sighting // by name
	repeated bool       // some name had two rows, so the check is evidence
	broken   bool
}

// see returns the first sighting for a name, and notes whether this one differs.
func (d *dependency) see(name int32, s sighting) sighting {
	if missing := int(name) + 1 - len(d.firsts); missing > 0 {
		d.firsts = append(d.firsts, make([]sighting, missing)...)
	}
	first := &d.firsts[name]
	if first.line == 0 {
		*first = s
	}
	d.repeated = d.repeated || first.line != s.line
	d.broken = d.broken || first.hash != s.hash
	return *first
}

func (a *audit) watch(column int, d demand) *watch {
	a.seed = maphash.MakeSeed()
	header := a.header.Cell(column)
	rival := a.object.words.has(header) && a.word(a.object.words, column).tier <= roleTier
	w := &watch{column: column, demand: d, alias: a.subject.words.has(header), rival: rival}
	a.watches = append(a.watches, w)
	return w
}

func (w *watch) comparesPairs() bool { return w.demand == followsPair || w.demand == unexplainable }

// see takes in one link of a row.
func (a *audit) see(row *table.Row, subject, object int32) error {
	keep := false
	for _, w := range a.watches {
		keep = keep || w.comparesPairs()
		if err := a.check(w, row, subject, object); err != nil {
			return err
		}
	}
	if keep {
		a.rows = append(a.rows, auditRow{subject, object, int32(row.Line)})
	}
	return nil
}

func (a *audit) check(w *watch, row *table.Row, subject, object int32) error {
	cell := row.Cell(w.column)
	s := sighting{uint32(maphash.String(a.seed, cell)), int32(row.Line)}
	if w.bySubject.broken && w.byObject.broken {
		if w.comparesPairs() {
			w.hashes = append(w.hashes, s.hash)
		}
		return nil
	}
	if w.first.line == 0 {
		w.first = s
	}
	w.varies = w.varies || s.hash != w.first.hash
	followedSubject := !w.bySubject.broken
	if followedSubject {
		w.bySubject.see(subject, s)
	}
	if !w.byObject.broken {
		w.conflict = conflict{w.byObject.see(object, s).line, s.line, object}
	}
	switch {
	case !w.byObject.broken:
	case w.demand == followsObject, w.demand == followsEither && w.bySubject.broken:
		return a.question(w.column, w.conflict)
	case w.bySubject.broken && w.comparesPairs():
		a.recall(w, followedSubject)
		w.hashes = append(w.hashes, s.hash)
	}
	return nil
}

// recall works out the values of the rows so far, from the dependency that held for them.
func (a *audit) recall(w *watch, bySubject bool) {
	for _, row := range a.rows {
		if bySubject {
			w.hashes = append(w.hashes, w.bySubject.firsts[row.subject].hash)
		} else {
			w.hashes = append(w.hashes, w.byObject.firsts[row.object].hash)
		}
	}
}

// finish compares the pairs, and gives each column its part.
func (a *audit) finish() error {
	var (
		bySubject [][]int32 // rows
		doubtful  []int
	)
	for _, w := range a.watches {
		if w.hashes != nil {
			if bySubject == nil {
				bySubject = a.rowsBySubject()
			}
			if c, found := a.firstMerge(w, bySubject); found {
				if err := a.question(w.column, c); err != nil {
					return err
				}
			}
		}
		a.parts[w.column] = w.part()
		if w.part() == unexplained && w.demand != noDemand {
			doubtful = append(doubtful, w.column)
		}
	}
	if doubtful != nil {
		a.warn(0, a.object.option, "these columns are not read, though nothing shows them to be mere detail: %s",
			a.labels(doubtful))
	}
	return nil
}

func (w *watch) part() part {
	switch {
	case !w.varies:
		return constantPart
	case w.demand == unexplainable:
		return unexplained
	case w.rival && !w.byObject.broken:
		return objectDetail
	case w.rival:
		return unexplained
	case !w.bySubject.broken && (w.bySubject.repeated || w.alias):
		return subjectDetail
	case !w.byObject.broken && w.byObject.repeated:
		return objectDetail
	}
	return unexplained
}

func (a *audit) rowsBySubject() [][]int32 {
	sizes := make([]int32, len(a.subjects.names))
	for _, row := range a.rows {
		sizes[row.subject]++
	}
	bySubject := sets.Carve(sizes)
	for i, row := range a.rows {
		bySubject[row.subject] = append(bySubject[row.subject], int32(i))
	}
	return bySubject
}

// firstMerge finds two rows with the same subject and object that a column tells apart.
func (a *audit) firstMerge(w *watch, bySubject [][]int32) (conflict, bool) {
	latest := make([]int32, len(a.objects.names)) // by object: the last row that had it, from 1
	for _, rows := range bySubject {
		for _, i := range rows {
			row := a.rows[i]
			before := latest[row.object] - 1
			if before >= 0 && a.rows[before].subject == row.subject && w.hashes[before] != w.hashes[i] {
				return conflict{a.rows[before].line, row.line, row.object}, true
			}
			latest[row.object] = i + 1
		}
	}
	return conflict{}, false
}
