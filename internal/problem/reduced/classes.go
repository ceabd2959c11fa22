package reduced

import "example.com/rolemine/internal/sets"

// classes sorts the lines of a matrix into classes of equal ones.
type classes struct {
	lines    [][]int32 // class → its line
	of       []int32   // line → class
	distinct sets.Index
	grouped  map[[2]int32]int32 // distinct line and key → class
}

// newClasses returns classes with room for so many lines. The zero value works too.
func newClasses(lines int, grouping Grouping) *classes {
	c := &classes{lines: make([][]int32, 0, lines), of: make([]int32, 0, lines), distinct: sets.NewIndex(lines)}
	if grouping != nil {
		c.grouped = make(map[[2]int32]int32, lines)
	}
	return c
}

// add files the next line, and reports whether it kept the slice.
func (c *classes) add(line []int32, grouping Grouping, index int) bool {
	class, isNew := c.distinct.Adopt(line)
	if grouping != nil {
		if c.grouped == nil {
			c.grouped = map[[2]int32]int32{}
		}
		key := [2]int32{class, grouping(index)}
		_, known := c.grouped[key]
		isNew = !known
		if isNew {
			c.grouped[key] = int32(len(c.lines))
		}
		class = c.grouped[key]
	}
	if isNew {
		c.lines = append(c.lines, line)
	}
	c.of = append(c.of, class)
	return isNew
}

// skip leaves the next line out of every class.
func (c *classes) skip() { c.of = append(c.of, -1) }

// members returns the lines in each class.
func (c *classes) members() [][]int32 {
	sizes := make([]int32, len(c.lines))
	for _, class := range c.of {
		if class >= 0 {
			sizes[class]++
		}
	}
	members := sets.Carve(sizes)
	for line, class := range c.of {
		if class >= 0 {
			members[class] = append(members[class], int32(line))
		}
	}
	return members
}
