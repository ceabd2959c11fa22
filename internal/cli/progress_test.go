package cli

import (
	"bytes"
	"io"
	"strings"
	"testing"

	"example.com/rolemine/miner"
)

func TestBar(t *testing.T) {
	var terminal bytes.Buffer
	b := &bar{terminal: &terminal, columns: 40}
	b.show(miner.Progress{Stage: "annealing the roles", Done: 1, Total: 2})
	b.show(miner.Progress{Stage: "too soon"})
	b.clear()
	want := "\r[############            ]  50% anneal…\r" + strings.Repeat(" ", 39) + "\r"
	if terminal.String() != want {
		t.Errorf("got %q, want %q", &terminal, want)
	}
	if newBar(io.Discard).terminal != nil {
		t.Error("a bar is drawn on what is no terminal")
	}
}
