package cli

import (
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"golang.org/x/term"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/miner"
)

// A bar shows progress on one line of a terminal.
type bar struct {
	terminal io.Writer // nil shows nothing
	columns  int
	drawn    time.Time
	length   int // of the line on show
}

// newBar returns a bar on w, which stays silent unless w is a terminal.
func newBar(w io.Writer) *bar {
	file, ok := w.(*os.File)
	if !ok || !term.IsTerminal(int(file.Fd())) {
		return &bar{}
	}
	columns, _, err := term.GetSize(int(file.Fd()))
	if err != nil || columns <= 0 {
		columns = screenWidth
	}
	return &bar{terminal: w, columns: columns, drawn: time.Now()}
}

// show redraws the bar at most ten times a second, so a quick job shows none.
func (b *bar) show(p miner.Progress) {
	if b.terminal == nil || time.Since(b.drawn) < time.Second/10 {
		return
	}
	const cells = 24
	line := p.Stage + "..."
	if p.Total > 0 {
		share := min(max(float64(p.Done)/float64(p.Total), 0), 1)
		line = fmt.Sprintf("[%-*s] %3.0f%% %s", cells, strings.Repeat("#", int(share*cells)), 100*share, p.Stage)
	}
	line = phrase.Clip(line, max(b.columns-1, 1))
	fmt.Fprintf(b.terminal, "\r%-*s", b.length, line)
	b.drawn, b.length = time.Now(), max(b.length, len([]rune(line)))
}

// clear leaves the line empty for other output.
func (b *bar) clear() {
	if b.length > 0 {
		fmt.Fprintf(b.terminal, "\r%*s\r", b.length, "")
		b.length = 0
	}
}
