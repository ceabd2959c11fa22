package xlsx

import (
	"archive/zip"
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
)

// maxMerges allows two merged cells for every row of a full sheet.
const maxMerges = 2 * maxRows

// A merge is a range of cells that are one.
type merge struct {
	Span
	top, bottom int
	text        string // of its first cell, once that was read
}

var mergeReference = regexp.MustCompile(`^mergeCell\s[^>]*?ref\s*=\s*["']([^"':]*):([^"']*)`)

// readMerges returns the merged ranges by their first row. They follow the
// cells in the part, so it looks for their tags in a pass of its own, which is
// many times as fast as parsing and also proves the checksum.
func readMerges(part *zip.File) ([]merge, error) {
	content, err := part.Open()
	if err != nil {
		return nil, err
	}
	defer func() { _ = content.Close() }()
	var (
		ranges []merge
		blocks = bufio.NewScanner(content)
	)
	blocks.Buffer(nil, maxToken)
	blocks.Split(wholeTags)
	for blocks.Scan() && len(ranges) <= maxMerges {
		ranges = appendMerges(ranges, blocks.Bytes())
	}
	switch {
	case errors.Is(blocks.Err(), bufio.ErrTooLong):
		return nil, errTooLong
	case len(ranges) > maxMerges:
		return nil, fmt.Errorf("it has more than %d merged cells", maxMerges)
	}
	slices.SortFunc(ranges, func(a, b merge) int { return cmp.Compare(a.top, b.top) })
	return ranges, blocks.Err()
}

// wholeTags splits XML into blocks, none of which ends inside a tag.
func wholeTags(data []byte, atEOF bool) (advance int, block []byte, err error) {
	end := bytes.LastIndexByte(data, '<')
	if atEOF {
		end = len(data)
	}
	if end <= 0 {
		return 0, nil, nil
	}
	return end, data[:end], nil
}

func appendMerges(ranges []merge, block []byte) []merge {
	if !bytes.Contains(block, []byte("mergeCell")) {
		return ranges
	}
	for tag := range bytes.SplitSeq(block, []byte("<")) {
		// The name may have a prefix, as in x:mergeCell.
		if at := bytes.IndexAny(tag, ": >"); at >= 0 && tag[at] == ':' {
			tag = tag[at+1:]
		}
		corners := mergeReference.FindSubmatch(tag)
		if corners == nil {
			continue
		}
		var m merge
		m.First, m.top = parseReference(string(corners[1]))
		m.Last, m.bottom = parseReference(string(corners[2]))
		if 0 <= m.First && m.First <= m.Last && m.Last < maxColumns {
			ranges = append(ranges, m)
		}
	}
	return ranges
}

// merges follows the merged ranges down a sheet.
type merges struct{ coming, open []merge }

// apply gives a row the text of the merged cells that reach into it.
func (ms *merges) apply(row *Row) error {
	for ; len(ms.coming) > 0 && ms.coming[0].top <= row.Number; ms.coming = ms.coming[1:] {
		if m := ms.coming[0]; m.top == row.Number && m.First < len(row.Cells) && row.Cells[m.First] != "" {
			m.text = row.Cells[m.First]
			ms.open = append(ms.open, m)
		}
	}
	if len(row.Cells) == 0 {
		return nil
	}
	ms.open = slices.DeleteFunc(ms.open, func(m merge) bool { return m.bottom < row.Number })
	firstOwn := slices.IndexFunc(row.Cells, func(cell string) bool { return cell != "" })
	covered := 0
	for _, m := range ms.open {
		if m.First >= len(row.Cells) || row.Cells[m.First] == "" {
			row.set(m.First, m.text)
			row.Continues = row.Continues || m.First < firstOwn
		}
		if m.Last > m.First {
			row.Spans = append(row.Spans, m.Span)
		}
		covered += m.Last - m.First + 1
	}
	if covered > maxColumns {
		return errors.New("merged cells overlap")
	}
	return nil
}
