package table

import (
	"errors"
	"io"
	"strings"
)

// text splits lines into cells. It is RFC 4180 with the liberties that
// encoding/csv does not take: any line end, space around quotes, a quote inside
// an unquoted cell, runs of blanks as separator, and a bound on a record.
type text struct {
	lines     *lines
	separator byte
	comment   string
	declared  int // the line that declares the separator, or 0
}

func (t *text) read(row *Row) error {
	line, err := t.lines.next()
	if err != nil {
		return err
	}
	row.Line = t.lines.number
	if row.Line == t.declared {
		return nil
	}
	row.Comment = line != "" && t.comment != "" && (line[0] == t.comment[0] || line[0] <= ' ') &&
		strings.HasPrefix(strings.TrimLeft(line, t.padding()), t.comment)
	if t.separator == Blanks {
		return t.split(row, line)
	}
	cells, start := row.Cells, 0
	for i := range len(line) {
		switch line[i] {
		case t.separator:
			cells = append(cells, Trim(line[start:i]))
			start = i + 1
		case '"':
			if !row.Comment {
				row.Cells = cells
				return t.split(row, line[start:])
			}
		}
	}
	row.Cells = append(cells, Trim(line[start:]))
	return nil
}

// padding returns what may stand between a separator and a quote.
func (t *text) padding() string {
	if t.separator == '\t' {
		return " "
	}
	return " \t"
}

// split adds the cells of a line that may have quotes or runs of blanks.
func (t *text) split(row *Row, line string) error {
	for {
		line = t.skipPadding(line)
		if line == "" && t.separator == Blanks {
			return nil
		}
		var cell string
		if strings.HasPrefix(line, `"`) && !row.Comment {
			var err error
			cell, line, err = t.quoted(row, line[1:])
			if err != nil {
				return err
			}
			end := t.cellEnd(line)
			if stray := Trim(line[:end]); stray != "" {
				e := errorAt(t.lines.number, "Separator",
					"%.20q follows a closing quote: write a quote inside a cell twice, or set Options.Separator", stray)
				e.Line, e.Cell = row.Line, len(row.Cells)+1
				return e
			}
			line = line[end:]
		} else {
			end := t.cellEnd(line)
			cell, line = line[:end], line[end:]
		}
		row.Cells = append(row.Cells, Trim(cell))
		if line == "" {
			return nil
		}
		line = line[1:]
	}
}

func (t *text) skipPadding(line string) string {
	for line != "" && (line[0] == ' ' || line[0] == '\t' && t.separator != '\t') {
		line = line[1:]
	}
	return line
}

func (t *text) cellEnd(line string) int {
	for i := range len(line) {
		if line[i] == t.separator || line[i] == '\t' && t.separator == Blanks {
			return i
		}
	}
	return len(line)
}

// quoted reads a cell from after its opening quote, and returns what follows
// the closing one.
func (t *text) quoted(row *Row, line string) (cell, rest string, err error) {
	var joined strings.Builder
	fail := func(option, format string, args ...any) (string, string, error) {
		e := errorAt(row.Line, option, format, args...)
		e.Cell = len(row.Cells) + 1
		return "", "", e
	}
	for {
		part, rest, closed := strings.Cut(line, `"`)
		if closed && !strings.HasPrefix(rest, `"`) {
			if joined.Len() == 0 {
				return part, rest, nil
			}
			return joined.String() + part, rest, nil
		}
		joined.WriteString(part)
		if closed {
			joined.WriteByte('"')
			line = rest[1:]
			continue
		}
		joined.WriteByte('\n')
		if int64(joined.Len()) > t.lines.limit {
			return fail("MaxLineBytes",
				"a quote is not closed within %d bytes: close it, or raise Options.MaxLineBytes", t.lines.limit)
		}
		line, err = t.lines.next()
		if errors.Is(err, io.EOF) {
			return fail("", "a quote is never closed")
		} else if err != nil {
			return "", "", err
		}
	}
}
