// Package sets has the small mechanisms on sets of indices that the engines share.
//
// A set is an ascending []int32, whose memory grows with its members and not with
// the universe. Beside the operations on those, the package has:
//
//   - [Place] and [Names], between names and indices;
//   - [Marks], a scratch set, and [Bits], a bit set for hot loops;
//   - [Index], which numbers distinct sets;
//   - [Subsets], which finds the sets of a family that lie inside another;
//   - [Greedy], the queue of a lazy greedy cover, and [Picker], a whole one.
package sets
