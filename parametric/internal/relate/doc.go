// Package relate finds rules in which a value of the user must match one of the permission.
//
// Say that four nurses in two wards each write in the records of their ward, and that
// patients have a ward too. Then:
//
//   - "the user's ward is the permission's ward" is a match, and so is each other pair of a
//     user's attribute, or name, and a permission's attribute, or part of its name, that
//     have two values in common;
//   - a join is one match, or two at once. It has a block for each value: the users and the
//     permissions that have it. Its cells are the pairs within blocks;
//   - a rule is a join with conditions on either side, here position=nurse and action=write.
//     Its cells are grants, but for a few gaps.
//
// Rules are taken greedily, by the description of the matrix that they save. A beam search
// adds conditions to each join. One pass over a rule's grants, users and permissions counts
// the cells and grants of all its refinements, so no step visits users times permissions.
// Rules with the same user side form one template.
//
// A rule must pass five tests, each for one way of being wrong:
//
//   - Its gaps are scattered. If a condition isolates them, the rule is too wide.
//   - It saves more than it costs to state, which allows for the number of rules tried.
//   - Its conditions pick out grants, beyond what chance would in the rest of the join.
//   - Its users hold far fewer of its permissions outside their blocks. Otherwise an
//     ordinary role explains it, and the match is idle.
//   - The values coincide for enough users, and for enough permissions. A hundred colleagues
//     who hold one permission with their department's name are one coincidence.
//
// Nothing is random, and the work is counted in steps.
package relate
