package implied

import "example.com/rolemine/internal/sets"

// Placed is an Order over the permissions of a matrix. Implications that pass through
// a permission outside the matrix still hold. It is read-only.
type Placed struct {
	order    *Order
	inOrder  []int32 // permission of the matrix → that of the order, or -1
	inMatrix []int32 // and back
}

// On places o, which is not nil, on a sorted list of permissions.
func (o *Order) On(permissions []string) *Placed {
	return &Placed{order: o, inOrder: sets.Places(o.names, permissions), inMatrix: sets.Places(permissions, o.names)}
}

// Mentions reports whether a permission implies, or is implied by, any other.
func (p *Placed) Mentions(permission int32) bool { return p.inOrder[permission] >= 0 }

// A Walker follows implications for one goroutine.
type Walker struct {
	*Placed
	reached *sets.Marks
	queue   []int32
}

// Walker returns a new Walker.
func (p *Placed) Walker() *Walker {
	return &Walker{Placed: p, reached: sets.NewMarks(len(p.inMatrix))}
}

// Weaker is [Order.Weaker] by index. It reuses the memory of buffer.
func (w *Walker) Weaker(buffer []int32, permissions ...int32) []int32 {
	w.reached.Clear()
	w.queue = w.queue[:0]
	for _, p := range permissions {
		if w.Mentions(p) {
			w.queue = append(w.queue, w.inOrder[p])
		}
	}
	weaker := buffer[:0]
	for i := 0; i < len(w.queue); i++ {
		for _, p := range w.order.weaker[w.queue[i]] {
			if !w.reached.Add(p) {
				continue
			}
			w.queue = append(w.queue, p)
			if w.inMatrix[p] >= 0 {
				weaker = append(weaker, w.inMatrix[p])
			}
		}
	}
	return sets.Of(weaker)
}

// Steps returns about the work of the last call of Weaker.
func (w *Walker) Steps() int { return len(w.queue) }
