// Package integration has only tests. They hold the importers and exporters to the
// real systems. It is a module of its own, so that the library requires none of them.
package integration
