// Package export writes a Config for programs and for people.
//
// [JSON] and [CSV] store it, and load.Config reads both back unchanged.
package export
