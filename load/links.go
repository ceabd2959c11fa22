package load

import (
	"io"
	"iter"
	"slices"
)

// links holds subjects and their objects by number, in blocks that are never copied.
type links struct {
	full [][][2]int32
	last [][2]int32
}

func (l *links) add(subject, object int32) {
	if len(l.last) == cap(l.last) {
		const smallest, largest = 64, 1 << 16 // of a block; the last one is partly wasted
		l.full = append(l.full, l.last)
		l.last = make([][2]int32, 0, min(2*cap(l.last)+smallest, largest))
	}
	l.last = append(l.last, [2]int32{subject, object})
}

func (l *links) blocks() [][][2]int32 { return append(slices.Clip(l.full), l.last) }

func (l *links) all() iter.Seq2[int32, int32] {
	return func(yield func(subject, object int32) bool) {
		for _, block := range l.blocks() {
			for _, link := range block {
				if !yield(link[0], link[1]) {
					return
				}
			}
		}
	}
}

// readState reads a relation of what is in force into rel.held.
func (rel *relation) readState(r io.Reader, o *Options) error {
	rel.link = func(subject, object int32, _ float64) {
		if object >= 0 {
			rel.held.add(subject, object)
		}
	}
	return rel.read(r, o)
}

// A denial is a row that forbids a link, whatever other rows allow.
type denial struct {
	subject, object string
	line            int
}

// applyDenials takes out what is both allowed and denied. A denial to a group
// holds for its members, once those are known.
func (rd *reading) applyDenials() {
	if len(rd.denials) == 0 {
		return
	}
	denied := map[[2]int32]int{} // to a line
	members := rd.membersOfDenied()
	for _, d := range rd.denials {
		object, ok := rd.objects.lookUp(rd.input, d.object)
		if !ok {
			continue
		}
		if subject, ok := rd.subjects.lookUp(rd.input, d.subject); ok {
			denied[[2]int32{subject, object}] = d.line
		}
		for _, member := range members[d.subject] {
			denied[[2]int32{member, object}] = d.line
		}
	}
	var kept links
	for subject, object := range rd.held.all() {
		if line, ok := denied[[2]int32{subject, object}]; ok {
			rd.warnOnce(line, "HeldColumn",
				"this denies %s to %s, and overrides the row that allows it, as any such denial does",
				quote(rd.objects.names[object]), quote(rd.subjects.names[subject]))
		} else {
			kept.add(subject, object)
		}
	}
	rd.held = kept
}

// membersOfDenied returns the members of each expanded group that a denial names.
func (rd *reading) membersOfDenied() map[string][]int32 {
	if rd.Nesting != ExpandNesting {
		return nil
	}
	named := map[int32]string{}
	for _, d := range rd.denials {
		if group, ok := rd.objects.lookUp(rd.input, d.subject); ok {
			named[group] = d.subject
		}
	}
	members := map[string][]int32{}
	for subject, object := range rd.held.all() {
		if name, ok := named[object]; ok {
			members[name] = append(members[name], subject)
		}
	}
	return members
}
