// Package layout has only tests. They hold the module to its design: the
// direction of imports, the recorded API and the samples in the documents.
package layout
