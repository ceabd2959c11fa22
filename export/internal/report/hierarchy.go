package report

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/sets"
)

// A hierarchy is a layered drawing of inheritance, with juniors on the left.
type hierarchy struct {
	Linked, Depth int // roles that inherit or are inherited; roles on the longest chain
	Width, Height int
	Boxes         []box
	Arrows        []arrow
}

type box struct {
	Place int32
	Role  *role
	X, Y  int
	Label string
}

type arrow struct {
	Senior, Junior int32
	Path           string
}

// Sizes in pixels. overview.html repeats those of a box.
const (
	boxWidth, boxHeight = 226, 40
	columnGap, rowGap   = 48, 8
	labelWidth          = 204
)

// More boxes than these, in all, in a column or in a chain, make a tangle.
const mostBoxes, mostInColumn, mostColumns = 36, 14, 5

// A slot is a place in a column: a role's box, or a gap through which the arrows
// to a junior further left pass.
type slot struct {
	role, column int32
	height, y    float64 // y is that of its middle
	left, right  []*slot
}

func (b *builder) drawHierarchy(context.Context) error {
	g := b.graph
	h := &b.Hierarchy
	depths := g.Depths()
	isLinked := sets.NewMarks(len(g.Roles))
	labels := make([]string, len(g.Roles))
	for r, role := range g.Roles {
		labels[r] = phrase.Label(role.Name)
		h.Depth = max(h.Depth, depths[r])
		for _, junior := range role.Juniors {
			for _, linked := range []int32{int32(r), junior} {
				if isLinked.Add(linked) {
					h.Linked++
				}
			}
		}
	}
	l := layers{slots: map[[2]int32]*slot{}, depths: depths}
	for _, r := range b.chooseBoxes(depths) {
		for _, j := range g.Roles[r].Juniors {
			connect(l.slot(j, l.home(r)-1), l.slot(r, l.home(r)))
		}
	}
	h.Width = len(l.columns)*(boxWidth+columnGap) - columnGap
	h.Height = l.arrange()
	fits := func(label string) bool { return textWidth(label) <= labelWidth }
	for _, s := range slices.Concat(l.columns...) {
		if s.column != l.home(s.role) || b.watch.Stop(len(labels)) {
			continue
		}
		h.Boxes = append(h.Boxes, box{
			Place: s.role, Role: &b.Roles[s.role], X: s.x(), Y: int(s.y) - boxHeight/2,
			Label: phrase.Shorten(labels[s.role], labels, fits),
		})
		for _, next := range s.left {
			h.Arrows = append(h.Arrows, arrow{s.role, next.role, l.path(s, next)})
		}
	}
	return nil
}

// chooseBoxes takes the senior roles that give most, each with all that it
// inherits, as far as they fit.
func (b *builder) chooseBoxes(depths []int) []int32 {
	g := b.graph
	w := g.Walker()
	var seniors, shown []int32
	isTooLarge := make([]bool, len(g.Roles))
	for _, r := range g.Order {
		juniors := g.Roles[r].Juniors
		isTooLarge[r] = b.watch.Stop(w.Steps()) || depths[r] > mostColumns ||
			slices.ContainsFunc(juniors, func(j int32) bool { return isTooLarge[j] }) || len(w.Reach(r)) > mostBoxes
		if len(juniors) > 0 && !isTooLarge[r] {
			seniors = append(seniors, r)
		}
	}
	slices.SortFunc(seniors, func(x, y int32) int {
		return cmp.Or(cmp.Compare(b.Roles[y].grants(), b.Roles[x].grants()), cmp.Compare(x, y))
	})
	for _, r := range seniors {
		if b.watch.Stop(w.Steps()) {
			break
		}
		with := w.Reach(append(shown, r)...)
		var inColumn [mostColumns]int
		for _, other := range with {
			inColumn[depths[other]-1]++
		}
		if len(with) <= mostBoxes && slices.Max(inColumn[:]) <= mostInColumn {
			shown = slices.Clone(with)
		}
	}
	return shown
}

// textWidth estimates the pixels that text takes in a box.
func textWidth(text string) float64 {
	width := 0.0
	for _, r := range text {
		switch {
		case r > unicode.MaxLatin1 && !unicode.In(r, unicode.Latin, unicode.Greek, unicode.Cyrillic),
			strings.ContainsRune("mwMW@%", r):
			width += 12
		case strings.ContainsRune(" .,:;-()/fijlrtI", r):
			width += 4.2
		case unicode.IsUpper(r):
			width += 8.7
		default:
			width += 7.1
		}
	}
	return width
}

type layers struct {
	columns [][]*slot
	slots   map[[2]int32]*slot // by role and column
	depths  []int
}

// home returns the column of a role's box.
func (l *layers) home(role int32) int32 { return int32(l.depths[role] - 1) }

// slot returns the role's slot in a column, and makes those that lead to it.
func (l *layers) slot(role, column int32) *slot {
	key := [2]int32{role, column}
	if s := l.slots[key]; s != nil {
		return s
	}
	s := &slot{role: role, column: column, height: boxHeight}
	if column > l.home(role) {
		s.height = 0
		connect(l.slot(role, column-1), s)
	}
	for len(l.columns) <= int(column) {
		l.columns = append(l.columns, nil)
	}
	l.slots[key] = s
	l.columns[column] = append(l.columns[column], s)
	return s
}

func connect(left, right *slot) {
	left.right = append(left.right, right)
	right.left = append(right.left, left)
}

func (s *slot) x() int { return int(s.column) * (boxWidth + columnGap) }

// arrange moves each slot toward the mean of its neighbours, in sweeps from
// either side (the barycentre method), and returns the height of the drawing.
func (l *layers) arrange() int {
	const sweeps = 12
	height := 0.0
	for _, column := range l.columns {
		height = max(height, stack(column, 0))
	}
	for range sweeps {
		for _, column := range slices.Backward(l.columns) {
			follow(column, height, func(s *slot) []*slot { return s.right })
		}
		for _, column := range l.columns {
			follow(column, height, func(s *slot) []*slot { return slices.Concat(s.left, s.right) })
		}
	}
	return int(height)
}

// stack pushes slots down until none overlaps the one before or lies above top,
// and returns where the last ends.
func stack(column []*slot, top float64) float64 {
	for _, s := range column {
		s.y = max(s.y, top+(s.height+rowGap)/2)
		top = s.y + (s.height+rowGap)/2
	}
	return top
}

func follow(column []*slot, height float64, neighbours func(*slot) []*slot) {
	for _, s := range column {
		if near := neighbours(s); len(near) > 0 {
			s.y = 0
			for _, n := range near {
				s.y += n.y / float64(len(near))
			}
		}
	}
	slices.SortStableFunc(column, func(a, b *slot) int { return cmp.Compare(a.y, b.y) })
	stack(column, 0)
	for _, s := range slices.Backward(column) {
		s.y = min(s.y, height-(s.height+rowGap)/2)
		height = s.y - (s.height+rowGap)/2
	}
}

// path returns the SVG path from a senior's box through next to the junior's.
func (l *layers) path(from, next *slot) string {
	var path strings.Builder
	fmt.Fprintf(&path, "M%d %d", from.x(), int(from.y))
	for {
		middle := from.x() - columnGap/2
		fmt.Fprintf(&path, "C%d %d %d %d %d %d",
			middle, int(from.y), middle, int(next.y), next.x()+boxWidth+6, int(next.y))
		if next.column == l.home(next.role) {
			fmt.Fprintf(&path, "h-5")
			return path.String()
		}
		fmt.Fprintf(&path, "H%d", next.x())
		from, next = next, next.left[0]
	}
}
