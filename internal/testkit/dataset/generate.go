package dataset

import (
	"testing"

	"example.com/rolemine/miner/minertest"
)

// A Generator is one of those in package minertest.
type Generator interface {
	Generate() (*minertest.Data, error)
}

// Generate returns the data of a generator.
func Generate(tb testing.TB, g Generator) *minertest.Data {
	tb.Helper()
	data, err := g.Generate()
	if err != nil {
		tb.Fatal(err)
	}
	return data
}
