package table

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"slices"
)

// DefaultMaxBytes is the limit on the size of an input. The limits below hold
// under it, and a caller who raises it above this lifts them.
const DefaultMaxBytes = 2 << 30

const (
	maxIndex   = 32 << 20  // of a workbook's styles; the 65,490 that Excel allows take about 15 MiB
	maxStrings = 256 << 20 // of a workbook's shared strings, which are held in memory

	// Most exports pack to between a third and a fiftieth. Only a repeated filler
	// comes near the thousandth that deflate can reach.
	maxRatio  = 250
	ratioFrom = 4 << 20 // bytes; less takes under a second, even as XML

	// A wide sheet of mostly zeros may pack to a six-hundredth. Text is streamed, so
	// that costs only time, and is allowed up to a size that takes under two seconds.
	maxSparseRatio = 900
	sparseFrom     = 16 << 20
	sparseUpTo     = 80 << 20
)

func (s Settings) partLimit(usual int64) int64 {
	if s.MaxBytes > DefaultMaxBytes {
		return s.MaxBytes
	}
	return usual
}

// plausible reports whether data could be packed so tightly.
func (s Settings) plausible(packed, unpacked int64) bool {
	return unpacked <= s.partLimit(ratioFrom) || unpacked/maxRatio <= packed
}

// plausibleText is plausible for what gzip holds.
func (s Settings) plausibleText(packed, unpacked int64) bool {
	return s.plausible(packed, unpacked) || unpacked <= sparseFrom ||
		unpacked <= sparseUpTo && unpacked/maxSparseRatio <= packed
}

func pastLimit(cause string) *Error {
	return errorAt(0, "MaxBytes", "%s: raise Options.MaxBytes, to more than 2 GiB, to read it", cause)
}

// capped fails once more than limit bytes have been read.
type capped struct {
	r           io.Reader
	read, limit int64
}

func (c *capped) Read(p []byte) (int, error) {
	n, err := c.r.Read(p)
	c.read += int64(n)
	if c.read > c.limit {
		return 0, errorAt(0, "MaxBytes",
			"the input has more than %d bytes after decompression: raise Options.MaxBytes to read it", c.limit)
	}
	return n, err
}

// An inflater undoes gzip. It reads joined files one after another, passes over
// the zeros with which tapes and block devices pad them, and stops at data that
// is packed too tightly.
type inflater struct {
	settings Settings
	packed   *bufio.Reader
	counter  *capped // of the bytes that packed has taken in
	member   *gzip.Reader
	unpacked int64
}

func (f *inflater) Read(p []byte) (n int, err error) {
	for n == 0 && err == nil && len(p) > 0 {
		f.member.Multistream(false)
		n, err = f.member.Read(p)
		if errors.Is(err, io.EOF) {
			err = f.nextMember()
		}
	}
	f.unpacked += int64(n)
	if !f.settings.plausibleText(f.counter.read, f.unpacked) {
		return 0, pastLimit("the input is packed more tightly than data is")
	}
	return n, err
}

func (f *inflater) nextMember() error {
	for {
		b, err := f.packed.ReadByte()
		if err != nil {
			return err
		}
		if b != 0 {
			_ = f.packed.UnreadByte() // it cannot fail after ReadByte
			return f.member.Reset(f.packed)
		}
	}
}

// largestBlock is the most that is read at once.
const largestBlock = 1 << 20

// Content returns a reader of the content, whose errors are io.EOF or an [*Error]. In text,
// a run of blanks may be no longer than a line, so that a filler is refused before it
// fills the memory.
func (in *Input) Content() io.Reader { return &blankLimit{in: in} }

type blankLimit struct {
	in     *Input
	blanks int64 // at the end of what has been read
}

func (l *blankLimit) Read(block []byte) (int, error) {
	block = block[:min(len(block), largestBlock)]
	n, err := readBlock(l.in.content, block)
	rest := bytes.TrimRight(block[:n], " \t\r\n")
	if len(rest) > 0 {
		l.blanks = 0
	}
	l.blanks += int64(n - len(rest))
	most := l.in.settings.MaxLineBytes
	switch {
	case l.blanks > max(most, largestBlock) && !l.in.workbook:
		return n, errorAt(0, "MaxLineBytes",
			"the input has a run of more than %d blanks: raise Options.MaxLineBytes to read it", most)
	case err != nil && !errors.Is(err, io.EOF):
		return n, readError(0, err)
	}
	return n, err
}

// Bytes returns all of Content.
func (in *Input) Bytes() ([]byte, error) {
	var blocks [][]byte
	content := in.Content()
	for size := blockSize; ; size = min(2*size, largestBlock) {
		block := make([]byte, size)
		n, err := content.Read(block)
		blocks = append(blocks, block[:n])
		if errors.Is(err, io.EOF) {
			return slices.Concat(blocks...), nil
		} else if err != nil {
			return nil, err
		}
	}
}

// readBlock is io.ReadFull, but keeps the reader's own error, and gives up on
// one that makes no progress.
func readBlock(r io.Reader, block []byte) (n int, err error) {
	for idle := 0; n < len(block) && err == nil; {
		var read int
		read, err = r.Read(block[n:])
		n += read
		idle++
		if read > 0 {
			idle = 0
		} else if idle > maxIdleReads {
			err = io.ErrNoProgress
		}
	}
	return n, err
}
