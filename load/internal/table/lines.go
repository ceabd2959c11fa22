package table

import (
	"errors"
	"io"
	"math"
	"strings"
)

const (
	blockSize    = 64 << 10 // fits the processor's cache, and makes the cost of a read small
	maxIdleReads = 100      // in a row that return nothing, as in package bufio
)

// lines splits text at LF, CRLF or CR. It makes one string of each block that
// it reads, so that lines and cells cost no allocation.
type lines struct {
	r       io.Reader
	charset charset
	limit   int64 // on the bytes of a line

	ahead  []string // lines that were looked at, and come first
	number int      // of the latest line
	buffer []byte
	rest   string
	plain  bool  // rest is printable ASCII, tabs and line ends
	hasCR  bool  // rest may hold a CR
	err    error // what follows rest
}

func (in *Input) lines() *lines {
	s := in.settings
	return &lines{r: in.content, limit: s.MaxLineBytes, charset: charset{declared: in.decoded, guessed: s.Guessed}}
}

// replay yields lines that were read before.
func replay(seen []string) *lines { return &lines{ahead: seen, limit: math.MaxInt64, err: io.EOF} }

func (l *lines) next() (string, error) {
	if len(l.ahead) > 0 {
		line := l.ahead[0]
		l.ahead = l.ahead[1:]
		l.number++
		return line, nil
	}
	end, size := l.lineEnd()
	for size == 0 && l.err == nil && int64(end) <= l.limit {
		l.fill()
		end, size = l.lineEnd()
	}
	line := l.rest[:end]
	if size == 0 && l.err != nil {
		if !errors.Is(l.err, io.EOF) {
			return "", readError(l.number+1, l.err)
		}
		// DOS ended a file with Ctrl-Z.
		line = strings.TrimSuffix(line, "\x1a")
		if line == "" {
			return "", io.EOF
		}
	}
	l.rest = l.rest[end+size:]
	l.number++
	if !l.plain {
		var err error
		line, err = l.charset.convert(l.number, line)
		if err != nil {
			return "", err
		}
	}
	if int64(end) > l.limit {
		return "", errorAt(l.number, "MaxLineBytes",
			"the line has more than %d bytes: raise Options.MaxLineBytes to read it", l.limit)
	}
	return line, nil
}

// lineEnd returns the place and size of the first line end, or a size of 0.
func (l *lines) lineEnd() (end, size int) {
	s := l.rest
	if !l.hasCR {
		end = strings.IndexByte(s, '\n')
		if end < 0 {
			return len(s), 0
		}
		return end, 1
	}
	for end < len(s) && (s[end] > '\r' || s[end] != '\r' && s[end] != '\n') {
		end++
	}
	switch {
	case end == len(s), s[end:] == "\r" && l.err == nil: // an LF may follow
		return end, 0
	case strings.HasPrefix(s[end:], "\r\n"):
		return end, 2
	}
	return end, 1
}

func (l *lines) fill() {
	size := len(l.rest) + max(len(l.rest), blockSize)
	if cap(l.buffer) < size {
		l.buffer = make([]byte, size+blockSize/8)
	}
	n := copy(l.buffer, l.rest)
	read, err := readBlock(l.r, l.buffer[n:size])
	n += read
	l.err = err
	l.rest = string(l.buffer[:n])
	l.plain = isPlain(l.buffer[:n])
	l.hasCR = strings.IndexByte(l.rest, '\r') >= 0
}

var unusual = func() (set [256]byte) {
	for b := range set {
		if b >= 0x80 || b < ' ' && b != '\t' && b != '\n' && b != '\r' {
			set[b] = 1
		}
	}
	return set
}()

func isPlain(text []byte) bool {
	var found byte
	for ; len(text) >= 4; text = text[4:] {
		found |= unusual[text[0]] | unusual[text[1]] | unusual[text[2]] | unusual[text[3]]
	}
	for _, b := range text {
		found |= unusual[b]
	}
	return found == 0
}

// peek returns the first lines, which next then yields again.
func (l *lines) peek() ([]string, error) {
	const maxBlank = 100 * maxSampleRows
	var seen []string
	for rows, size := 0, 0; wantsMore(rows, size) && len(seen) < maxBlank; {
		line, err := l.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		seen = append(seen, line)
		if line != "" && line[0] != '#' {
			rows++
		}
		size += len(line)
	}
	l.ahead = seen
	l.number = 0
	return seen, nil
}

// EachLine visits the lines of a text in UTF-8, without their ends and numbered
// from 1, until visit returns an error. A line shares memory with many others,
// so clone what is kept.
func (in *Input) EachLine(visit func(number int, line string) error) error {
	for source := in.lines(); ; {
		line, err := source.next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if err := visit(source.number, line); err != nil {
			return err
		}
	}
}
