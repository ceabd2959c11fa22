package relate

import (
	"context"
	"maps"
	"math"
	"slices"

	"example.com/rolemine/internal/problem/directory"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// The two sides of the matrix, as indices.
const (
	users = iota
	permissions
)

// A World is the input by index. Users and permissions have their numbers in the matrix.
// After those come the permissions that are described and that nobody holds, since no
// rule may give them either.
type World struct {
	sides     [2]side
	holders   [][]int32 // permission → users
	firstCell []int32   // permission → the number of its first grant
	grants    int

	values   map[string]int32 // of users, their names included
	texts    []string         // the reverse
	withText [][]int32        // value → the users' conditions that have it
	self     int32            // the attribute that stands for a user's name

	layouts []layout
	sources []source
	offers  [][]offer // permission → its values that a user has
	matches []match
	byPair  map[[2]int32][]int32 // user's attribute and source → matches
}

// A side is the users or the permissions, with the conditions that they meet.
type side struct {
	names      []string
	conditions []condition
	met        [][]int32 // subject → conditions
	meeting    [][]int32 // condition → subjects
	usable     [][]int32 // met, without the conditions that only one subject meets
	attributes []attribute
	choice     float64 // nats to say which attribute a condition tests
}

type condition struct {
	attribute int32
	text      string
}

// An attribute is one that the caller gave, or a field of the names of one layout.
type attribute struct {
	name   string
	layout int32 // or given
	field  int32
	values int // that several subjects have
}

const given = -1

// lookUpSteps is the work of one look-up in a map, for a poll.
const lookUpSteps = 20

// NewWorld indexes the input, without the ignored attributes of users. Its only error is
// the context's.
func NewWorld(ctx context.Context, upa *matrix.UPA, td *miner.TopDown, ignored []string) (*World, error) {
	w := &World{grants: upa.Len()}
	watch := poll.New(ctx)
	names := upa.Permissions()
	w.holders = make([][]int32, len(names))
	cells := make([]int32, 0, upa.Len())
	for p := range names {
		w.firstCell = append(w.firstCell, int32(len(cells)))
		for u := range upa.Column(p) {
			cells = append(cells, int32(u))
		}
		w.holders[p] = cells[w.firstCell[p]:]
		if watch.Stop(len(w.holders[p])) {
			return nil, ctx.Err()
		}
	}
	var unheld []string
	for name := range maps.Keys(td.PermissionAttributes) {
		if watch.Stop(lookUpSteps) {
			return nil, ctx.Err()
		}
		if sets.Place(names, name) < 0 {
			unheld = append(unheld, name)
		}
	}
	slices.Sort(unheld)
	w.holders = append(w.holders, make([][]int32, len(unheld))...)
	if err := w.sides[users].index(ctx, td.UserAttributes, upa.Users(), ignored); err != nil {
		return nil, err
	}
	if err := w.sides[permissions].index(ctx, td.PermissionAttributes, append(names, unheld...), nil); err != nil {
		return nil, err
	}
	for _, step := range []func(*poll.Poll){
		w.numberValues, w.readPermissions, w.sides[users].complete, w.sides[permissions].complete, w.listMatches,
	} {
		if step(watch); ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	return w, nil
}

// CanBind reports whether any value of the users matches one of the permissions.
func (w *World) CanBind() bool { return len(w.matches) > 0 }

func (s *side) index(ctx context.Context, described matrix.Attributes, names, ignored []string) error {
	x, err := directory.New(ctx, described, names)
	if err != nil {
		return err
	}
	s.names = names
	s.met = x.Met
	for a, found := range x.Attributes {
		s.attributes = append(s.attributes, attribute{name: found.Name, layout: given})
		for _, c := range x.Conditions[found.From:found.To] {
			s.conditions = append(s.conditions, condition{int32(a), c.Value})
		}
	}
	if len(ignored) == 0 {
		return nil
	}
	isIgnored := func(c int32) bool { return slices.Contains(ignored, x.Conditions[c].Attribute) }
	for subject, met := range s.met {
		s.met[subject] = slices.DeleteFunc(met, isIgnored)
	}
	return nil
}

// complete fills in the rest of a side from met.
func (s *side) complete(watch *poll.Poll) {
	s.meeting = sets.Invert(s.met, len(s.conditions))
	for c, subjects := range s.meeting {
		if len(subjects) > 1 {
			s.attributes[s.conditions[c].attribute].values++
		}
	}
	s.usable = make([][]int32, len(s.met))
	most := 0
	for subject, met := range s.met {
		if watch.Stop(len(met)) {
			return
		}
		tested, last := 0, int32(-1)
		usable := make([]int32, 0, len(met))
		for _, c := range met {
			if len(s.meeting[c]) > 1 && len(s.meeting[c]) < len(s.met) {
				usable = append(usable, c)
				if a := s.conditions[c].attribute; a != last {
					tested, last = tested+1, a
				}
			}
		}
		s.usable[subject] = usable
		most = max(most, tested)
	}
	s.choice = math.Log(float64(1 + most))
}

// valueCost is the nats that it takes to say which value a condition tests.
func (s *side) valueCost(c int32) float64 {
	return math.Log(float64(max(1, s.attributes[s.conditions[c].attribute].values)))
}

// cost is the nats that it takes to state a condition.
func (s *side) cost(c int32) float64 {
	cost := s.choice + s.valueCost(c)
	if s.attributes[s.conditions[c].attribute].layout != given {
		cost += nameSurcharge
	}
	return cost
}

// nameSurcharge makes an attribute win against a part of a name that says the same, since
// the caller stated it and we only guessed at the structure of names.
const nameSurcharge = 0.7

// numberValues makes each user's name a condition of theirs, and numbers all their values.
func (w *World) numberValues(watch *poll.Poll) {
	s := &w.sides[users]
	w.self = int32(len(s.attributes))
	s.attributes = append(s.attributes, attribute{layout: given})
	for u, name := range s.names {
		s.met[u] = append(s.met[u], int32(len(s.conditions)))
		s.conditions = append(s.conditions, condition{w.self, name})
	}
	w.values = make(map[string]int32, len(s.conditions))
	for c, condition := range s.conditions {
		if watch.Stop(lookUpSteps) {
			return
		}
		if condition.text == "" {
			continue
		}
		value, isKnown := w.values[condition.text]
		if !isKnown {
			value = int32(len(w.texts))
			w.values[condition.text] = value
			w.texts = append(w.texts, condition.text)
			w.withText = append(w.withText, nil)
		}
		w.withText[value] = append(w.withText[value], int32(c))
	}
}

// conditionFor returns the condition that a user's attribute has a value, or -1.
func (w *World) conditionFor(attribute, value int32) int32 {
	if value == noValue {
		return -1
	}
	s := &w.sides[users]
	i, found := slices.BinarySearchFunc(w.withText[value], attribute, func(c, attribute int32) int {
		return int(s.conditions[c].attribute - attribute)
	})
	if !found || len(s.meeting[w.withText[value][i]]) == 0 {
		return -1
	}
	return w.withText[value][i]
}
