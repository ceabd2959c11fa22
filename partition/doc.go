// Package partition finds the business attribute that best splits a role
// mining problem, and mines each part alone.
//
// Roles that are mined within one department or one application are easier to
// name and to defend than roles that cut across the company, and the parts can
// be mined side by side. But a split only helps if it follows the access.
// [Rank] scores every attribute of users and of permissions before any mining.
// [Criteria.DrillDown] goes on splitting the parts, and gives a [Tree] to
// print. [Miner] mines the parts of the best split, or of such a tree, and joins
// the results.
//
// The method is that of Colantonio, Di Pietro, Ocello and Verde, A new role
// mining framework to elicit business roles and to mitigate enterprise risk,
// Decision Support Systems. It judges a split by the similarity and the
// minability of the parts, or by the risks that follow from these and from
// each part's importance; package metrics defines all four. Set [Criteria].By
// to choose as the paper does.
//
// By default this package departs from the paper. Any split into tiny groups
// has indices near 1, so the attribute with the most values would win. The
// paper checks its result against one meaningless attribute, the initial of
// the surname. Here that control is the measure: an attribute counts only for
// what it gains over random splits into groups of the same sizes.
//
// Splitting does not make a role set smaller. Access that cuts across the
// parts is found again in each, and only equal roles are joined. For the least
// complexity, mine the whole with fca.Miner.
package partition
