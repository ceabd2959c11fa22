// Package metrics measures a matrix or a Config.
package metrics
