// Package scale has only benchmarks. They run every miner, the indices and
// outlier.Find on inputs of up to a million users.
package scale
