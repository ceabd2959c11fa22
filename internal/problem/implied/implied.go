// Package implied owns what it means that one permission implies another.
package implied

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
)

// An Order is implications without a cycle. In a nil one nothing implies anything. It
// is safe for concurrent use.
type Order struct {
	names  []string  // all that the implications mention, sorted
	weaker [][]int32 // those that each implies directly
}

// New checks TopDown.Implies. It returns nil if there are none.
func New(ctx context.Context, implies matrix.Implications) (*Order, error) {
	var names []string
	for name, weaker := range implies {
		if len(weaker) > 0 {
			names = append(append(names, name), weaker...)
		}
	}
	if len(names) == 0 {
		return nil, nil
	}
	search.Sort(ctx, names, strings.Compare)
	o := &Order{names: slices.Compact(names)}
	o.weaker = make([][]int32, len(o.names))
	watch := poll.New(ctx)
	for i, name := range o.names {
		const stepsPerName = 64 // a binary search among strings
		if watch.Stop(stepsPerName * (1 + len(implies[name]))) {
			return nil, ctx.Err()
		}
		o.weaker[i], _ = sets.Number(o.names, implies[name])
	}
	if cycle := o.cycle(); cycle != nil {
		shown := sets.Names(cycle, o.names)
		for i, name := range shown {
			shown[i] = strconv.Quote(name)
		}
		return nil, fmt.Errorf("TopDown.Implies has a cycle: %s", strings.Join(shown, " → "))
	}
	return o, nil
}

// cycle returns a path that ends where it begins, or nil if there is none.
func (o *Order) cycle() []int32 {
	var (
		path   []int32
		onPath = make([]bool, len(o.names))
		taken  = make([]int, len(o.names)) // how many of its implications have been followed
	)
	for start := range o.names {
		path = append(path, int32(start))
		for len(path) > 0 {
			last := path[len(path)-1]
			onPath[last] = true
			if taken[last] == len(o.weaker[last]) {
				onPath[last] = false
				path = path[:len(path)-1]
				continue
			}
			next := o.weaker[last][taken[last]]
			taken[last]++
			path = append(path, next)
			if onPath[next] {
				return path[slices.Index(path, next):]
			}
		}
	}
	return nil
}

// Weaker returns, sorted, all that the permissions imply, directly or not.
func (o *Order) Weaker(permissions ...string) []string {
	if o == nil {
		return nil
	}
	queue, _ := sets.Number(o.names, permissions)
	given := len(queue)
	reached := map[int32]bool{}
	for i := 0; i < len(queue); i++ {
		for _, p := range o.weaker[queue[i]] {
			if !reached[p] {
				reached[p] = true
				queue = append(queue, p)
			}
		}
	}
	return sets.Names(sets.Of(queue[given:]), o.names)
}

// Closure returns, sorted, the permissions and all that they imply.
func (o *Order) Closure(permissions []string) []string {
	all := slices.Concat(permissions, o.Weaker(permissions...))
	slices.Sort(all)
	return slices.Compact(all)
}

// Strongest returns, in their order, the permissions that no other of them implies.
func (o *Order) Strongest(permissions []string) []string {
	weaker := o.Weaker(permissions...)
	return slices.DeleteFunc(slices.Clone(permissions), func(p string) bool { return sets.Place(weaker, p) >= 0 })
}
