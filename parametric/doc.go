// Package parametric finds templates: families of roles that differ only in a value.
// Forty courses give one template, "who teaches {course} may grade {course}", and not
// forty roles to review.
package parametric
