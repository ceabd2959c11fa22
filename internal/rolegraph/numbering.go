package rolegraph

import (
	"slices"
	"strings"

	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
)

// A numbering gives names their places in sorted order, with one look-up for each
// mention: it numbers them as they arrive, and sort then says how to renumber. Its
// results mean nothing once watch has stopped.
type numbering struct {
	watch   *poll.Poll
	numbers map[string]int32
	names   []string
	place   []int32 // number of arrival → place in sorted order
}

// lookUpSteps is the work of one look-up in a large map, or of comparing two names.
const lookUpSteps = 8

// newNumbering makes room for so many names, since a growing map hashes them all again.
func newNumbering(watch *poll.Poll, room int) *numbering {
	return &numbering{watch: watch, numbers: make(map[string]int32, room)}
}

func (n *numbering) one(name string) int32 {
	if n.watch.Stop(lookUpSteps) {
		return 0
	}
	number, known := n.numbers[name]
	if !known {
		number = int32(len(n.names))
		n.numbers[name] = number
		n.names = append(n.names, name)
	}
	return number
}

func (n *numbering) all(names []string) []int32 {
	numbers := make([]int32, len(names))
	for i, name := range names {
		numbers[i] = n.one(name)
	}
	return numbers
}

// sort returns the names in order.
func (n *numbering) sort() []string {
	type arrival struct {
		name   string
		number int32
	}
	all := make([]arrival, len(n.names))
	for number, name := range n.names {
		all[number] = arrival{name, int32(number)}
	}
	slices.SortFunc(all, func(a, b arrival) int {
		if n.watch.Stop(lookUpSteps) {
			return 0
		}
		return strings.Compare(a.name, b.name)
	})
	n.place = make([]int32, len(all))
	for place, a := range all {
		n.names[place] = a.name
		n.place[a.number] = int32(place)
	}
	return n.names
}

// renumber turns numbers of arrival into a set of places, in the same memory.
func (n *numbering) renumber(numbers []int32) []int32 {
	if n.watch.Stop(len(numbers)) {
		return nil
	}
	for i, number := range numbers {
		numbers[i] = n.place[number]
	}
	return sets.Of(numbers)
}

// SortNames sorts names, or soon leaves them in any order once watch has stopped.
func SortNames(watch *poll.Poll, names []string) {
	slices.SortFunc(names, func(a, b string) int {
		if watch.Stop(lookUpSteps) {
			return 0
		}
		return strings.Compare(a, b)
	})
}
