// Package cover finds few roles that give every row of a matrix exactly its
// columns, with a proof of how many are needed, and assigns rows to roles.
//
// Two cells are compatible if one role can grant both, that is, if the other
// two corners of their rectangle are cells as well. Cells that are compatible
// in pairs fit in one role, so the fewest roles are the fewest cliques that
// cover the cells, and cells that are incompatible in pairs are a witness. A
// cell is open while it needs a role, and a line is a row or a column.
//
// # An example
//
//	     a  b  c
//	ann  x  x  .
//	bob  x  x  x
//	cleo .  x  x
//
// The reduction comes first. The cells compatible with (ann, a) are those of ann
// and bob in a and b. They are a rectangle, so some best cover has the role
// {a, b}: the four cells close, and (ann, a) joins the witness. Then (cleo, c)
// forces {b, c} in the same way. Two roles and a witness of two end the search.
//
// Cells that stay open are the kernel. It gets a greedy witness, and a greedy
// role around each cell of that. Then two local searches shrink the cover and a
// third enlarges the witness, until the sizes meet or the budget is spent.
//
// The largest witness can be smaller than the fewest roles. [Prove] then lists the
// maximal roles of the kernel, if they are few enough, and decides by branch and
// bound whether as few as the witness cover it, or else one more, and so on.
//
// # Invariants
//
//   - A closed cell founds a role, or is tied to a cell whose role it can join,
//     whichever that turns out to be. So a cover of the kernel extends to one of
//     the matrix, with one more role for each forced one.
//   - No forced cell is compatible with another, or with an open cell. So a
//     witness of the kernel extends in the same way.
//   - In a search for a cover, each open cell knows how many roles cover it, and
//     each role the weight of the cells that it alone covers.
//   - In a search for a witness, each cell knows how many cells of the witness
//     it is compatible with.
//   - Work is counted in steps, and searches compare results only between
//     rounds. So neither the speed nor the number of cores changes a result.
package cover
