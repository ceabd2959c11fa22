package outlier

import (
	"context"
	"math"

	"example.com/rolemine/internal/problem/directory"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/matrix"
)

// kinds judges cells by the attributes of permissions. A kind is the permissions that have
// one value, such as those of an application.
//
// A stray grant falls on anyone, so its holder has another of its kind as often as any user
// does. A proper grant comes with another as often as the kind's grants do. The ratio of the
// two is the evidence, and it vanishes for an attribute that has nothing to do with access.
type kinds struct {
	m         *reduced.Matrix
	catalogue *directory.Index
	users     []count      // kind → the users who hold several, of those who hold any
	shifts    [][2]float64 // kind → the shift for a held permission, by whether the user holds others
}

func newKinds(ctx context.Context, m *reduced.Matrix, attributes matrix.Attributes) (*kinds, error) {
	if len(attributes) == 0 {
		return nil, nil
	}
	catalogue, err := directory.New(ctx, attributes, m.PermissionNames)
	if err != nil {
		return nil, err
	}
	n := len(catalogue.Conditions)
	k := &kinds{m: m, catalogue: catalogue, users: make([]count, n), shifts: make([][2]float64, n)}
	const span = 4 // kinds to a task: few, since one may hold everything
	search.Spans(n, span, func() func(from, to int) {
		watch := poll.New(ctx)
		held := make([]int32, len(m.Rows))
		return func(from, to int) {
			for kind := from; kind < to; kind++ {
				k.measure(watch, kind, held)
			}
		}
	})
	return k, ctx.Err()
}

// measure fills in the users and the shifts of one kind. held is zero before and after.
func (k *kinds) measure(watch *poll.Poll, kind int, held []int32) {
	const (
		damping = 2   // like permissions have told part of this already
		largest = 1.0 // shift, so that a kind tips a doubtful cell and never decides alone
	)
	permissions := k.catalogue.Meeting[kind]
	if len(permissions) < 2 {
		return
	}
	var rows []int32
	for _, p := range permissions {
		holders := k.m.Columns[k.m.ColumnOf[p]]
		if watch.Stop(len(holders)) {
			break
		}
		for _, r := range holders {
			if held[r] == 0 {
				rows = append(rows, r)
			}
			held[r]++
		}
	}
	var users count
	grants := 0
	for _, r := range rows {
		weight := int32(k.m.RowWeight(r))
		users = count{users.some + weight*bit(held[r] > 1), users.all + weight}
		grants += int(weight) * int(held[r])
		held[r] = 0
	}
	// Both are the chance of holding no other of the kind, by Laplace's rule. The users who hold
	// just the permission in question hold no other, and are a kind's share of the lone holders.
	lone := float64(users.all - users.some)
	ifProper := (lone + 1) / float64(grants+2)
	everyone := float64(len(k.m.RowOf))
	ifStray := (everyone - float64(users.all) + lone/float64(len(permissions)) + 1) / (everyone + 2)
	k.users[kind] = users
	if ifStray > ifProper {
		k.shifts[kind] = [2]float64{
			min(largest, math.Log(ifStray/ifProper)/damping),
			max(-largest, math.Log((1-ifStray)/(1-ifProper))/damping),
		}
	}
}

// A holding counts one row's permissions by kind, for one goroutine. Nil adjusts nothing.
type holding struct {
	*kinds
	counts  []int32 // by kind
	counted []int32
}

func (k *kinds) newHolding() *holding {
	if k == nil {
		return nil
	}
	return &holding{kinds: k, counts: make([]int32, len(k.users))}
}

// load turns to a row.
func (h *holding) load(row int32) {
	if h == nil {
		return
	}
	for _, kind := range h.counted {
		h.counts[kind] = 0
	}
	h.counted = h.counted[:0]
	for _, c := range h.m.Rows[row] {
		for _, p := range h.m.Permissions[c] {
			for _, kind := range h.catalogue.Met[p] {
				if h.counts[kind] == 0 {
					h.counted = append(h.counted, kind)
				}
				h.counts[kind]++
			}
		}
	}
}

// shift returns how far the most telling kind of a permission moves the suspicion of a
// cell, and that kind. What speaks against holding a permission speaks for lacking it.
func (h *holding) shift(permission int32, held bool) (shift float64, kind int32) {
	if h == nil {
		return 0, -1
	}
	for _, next := range h.catalogue.Met[permission] {
		hasOthers := h.counts[next] > bit(held)
		if s := h.shifts[next][bit(hasOthers)]; math.Abs(s) > math.Abs(shift) {
			shift = s
			kind = next
		}
	}
	if !held {
		shift = min(0, -shift) // having others of a kind is no reason to have all
	}
	return shift, kind
}

func (h *holding) reason(permission int32, held bool) string {
	shift, kind := h.shift(permission, held)
	if shift <= 0 {
		return ""
	}
	return "it is this user's only permission with " + conditionName(h.catalogue.Conditions[kind]) + ", while " +
		h.users[kind].sentence("users who have any", "several")
}
