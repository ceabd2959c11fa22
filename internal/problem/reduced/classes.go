package reduced

import "example.com/rolemine/internal/sets"

// classes sorts the lines of a matrix into classes of equal ones.
type classes struct {
	lines    [][]int32 // class → its line
	of       []int32   // line → class
	distinct sets.Index
	grouped  map[[2]int32]int32 // distinct line and key → class
}

// add files the next line, and reports whether it kept the slice.
func (c *classes) add(line []int32, grouping Grouping, index int) bool {
	class, kept := c.distinct.Adopt(line)
	isNew := kept
	if grouping != nil {
		if c.grouped == nil {
			c.grouped = map[[2]int32]int32{}
		}
		key := [2]int32{class, grouping(index)}
		var known bool
		if class, known = c.grouped[key]; !known {
			class = int32(len(c.lines))
			c.grouped[key] = class
		}
		isNew = !known
	}
	if isNew {
		c.lines = append(c.lines, line)
	}
	c.of = append(c.of, class)
	return isNew
}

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
