// Package problem has no code. The packages below it turn what a caller passes to a
// miner into indices, and each owns the rules of one part:
//
//   - reduced: the matrix, with equal users and equal permissions merged;
//   - directory: users and permissions by attribute value;
//   - current: the roles in force, who is still in them, and who may keep a name;
//   - limits: what each field of miner.Limits means, and whether it makes sense;
//   - cost: weights, and the finite prices that a search uses for them.
package problem
