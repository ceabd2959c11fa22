// Package similarity computes the similarity and the minability of the parts of a
// matrix, exactly or by sampling, for packages metrics and partition.
//
// # An example
//
//	     p  q  r
//	ann  1  1  .
//	bob  1  1  .
//	cyd  1  .  1
//
// Similarity is the mean Jaccard coefficient of the pairs of users. Here they are 1,
// 1/3 and 1/3, which gives 5/9. The pairs are not visited one by one: ann and bob
// become one row of weight 2, and each row is set against a histogram of the later
// users by their size and their overlap with it (overlaps.go). The permissions of one
// role change that histogram together, for the cost of one (bundles.go).
//
// Two grants can share a role if each user holds the other's permission too. The
// grant (ann, p) can share one with (ann, q), (bob, p), (bob, q) and (cyd, p). Of the
// six pairs among those, four can share one with each other, so its local minability
// is 4/6. Minability is the mean over the grants. The counts follow from the number
// of holders of each set of up to three permissions (minability.go), and a sweep
// lists those sets by their last column (sweep.go).
//
// # Invariants
//
//   - Merging equal users or equal permissions changes no result, nor does
//     transposing the matrix change its minability.
//   - No result depends on the number of cores. Tallies are whole numbers, and other
//     sums are taken over fixed spans and added in order.
//   - The scratch memory of a [Meter] is zero between calls.
//   - A function whose context ends returns soon, with a result that means nothing,
//     so its caller must check the context.
package similarity
