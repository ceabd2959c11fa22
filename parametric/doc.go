// Package parametric finds templates: families of roles that differ only in a value.
// Forty courses give one template, "who teaches {course} may grade {course}", and not
// forty roles to review. These are the parameterised roles that Molloy, Chen, Li, Wang,
// Li, Bertino, Calo and Lobo call for in Mining Roles with Semantic Meanings, SACMAT 2008.
//
// A [Template] has one or two parameters, patterns for its permissions, and perhaps a
// binding that says who the members are. Its instances are ordinary roles, so a system
// needs no notion of templates to use them.
//
// # Among the roles that you have
//
// [Find] reads a Config. It sees that most teams are "{name}-admins" or
// "{name}-maintainers", and lists the roles that nearly fit, which are often mistakes.
// It needs only structured names, and uses attributes where there are any.
//
// # In the matrix
//
// [Miner] looks for a value that a user shares with a permission: a nurse's ward is that
// of the record, or a student's name is on the transcript. The user has it in an attribute
// or as their name, and the permission in an attribute or in its name. Attributes may have
// several values. A template may have conditions on either side, and a second match, as in
// "works on {project} and has all the {skills} of the task". All values count as evidence
// together, so one user for each is enough. Another miner gets what the templates leave.
//
// A match must be beyond chance, and must matter: if the nurses can write in every ward,
// that is an ordinary role. On data without such structure there is no template.
//
// Permission attributes tell more than names. For a permission that is an action on a
// resource, give it the resource's attributes and one for the action. Describe also the
// permissions that nobody holds, so that no template selects them.
//
// # For a new value
//
// [Template.Instantiate] proposes the role for a new course or ward. Or put the roles that
// you accept in TopDown.Current and mine again: they stay, and each new value in the matrix
// gets its instance.
//
// # What it is not for
//
// A condition is one value of one attribute. There is no "not", "or" or "greater than":
// "nurses or doctors" gives two templates. A value must be spelled alike on both sides,
// except that a name may have it all in lower or upper case.
package parametric
