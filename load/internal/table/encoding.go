package table

import (
	"bufio"
	"bytes"
	"cmp"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const byteOrderMark = "\uFEFF"

// decode applies the encoding that a byte-order mark, the caller or the zero
// bytes of UTF-16 declare. Without one, the lines decide as they come.
func (in *Input) decode(start []byte) error {
	name, enc := wideEncoding(start)
	marked := bytes.HasPrefix(start, []byte(byteOrderMark))
	switch given := in.settings.Encoding; {
	case given != "":
		named := encodingCalled(given)
		if named == nil {
			return errorAt(0, "Encoding", "Options.Encoding is %q, which is not a known encoding", given)
		}
		// The plain names "utf-16" and "utf-32" leave the byte order to the file.
		if enc == nil || !strings.EqualFold(given, name[:len("utf-16")]) {
			enc = named
		}
	case enc != nil:
		in.settings.Guessed("Encoding", "the encoding is "+name)
	case !marked:
		return nil
	}
	in.decoded = true
	if enc != nil && enc != unicode.UTF8 {
		in.content = bufio.NewReader(&sticky{r: &faithful{r: enc.NewDecoder().Reader(in.content)}})
	}
	return nil
}

// otherNames are those of Windows and Python that the web's standards lack.
var otherNames = map[string]string{
	"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5", "cp874": "windows-874",
	"utf-8-sig": "utf-8", "latin-1": "latin1",
}

// encodingCalled returns nil if the name is unknown.
func encodingCalled(name string) encoding.Encoding {
	name = strings.ToLower(name)
	switch name {
	case "utf-32", "utf-32le":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case "utf-32be":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	}
	named, err := htmlindex.Get(cmp.Or(otherNames[name], name))
	if err != nil {
		named, _ = ianaindex.IANA.Encoding(name) // nil if unknown
	}
	return named
}

func wideEncoding(start []byte) (string, encoding.Encoding) {
	var zeros [2]int
	for i, b := range start {
		if b == 0 {
			zeros[i%2]++
		}
	}
	mostlyZero := func(side int) bool { return zeros[side] > len(start)/8 && zeros[1-side] <= zeros[side]/8 }
	switch text := string(start[:min(len(start), 4)]); {
	case text == "\xff\xfe\x00\x00":
		return "UTF-32LE", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case text == "\x00\x00\xfe\xff":
		return "UTF-32BE", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case strings.HasPrefix(text, "\xff\xfe"), mostlyZero(1) && len(start)%2 == 0:
		return "UTF-16LE", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case strings.HasPrefix(text, "\xfe\xff"), mostlyZero(0) && len(start)%2 == 0:
		return "UTF-16BE", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return "", nil
}

// faithful fails at the character that a decoder puts for what it cannot
// decode, since two names could become one.
type faithful struct {
	r       io.Reader
	matched int // bytes of the replacement that end what was read
}

func (f *faithful) Read(p []byte) (int, error) {
	const replacement = "\uFFFD"
	n, err := f.r.Read(p)
	for i, b := range p[:n] {
		switch b {
		case replacement[f.matched]:
			f.matched++
			if f.matched == len(replacement) {
				return i, errorAt(0, "Encoding",
					"the text is cut short or is not valid in its encoding: set Options.Encoding if it has another")
			}
		default:
			f.matched = 0
		}
	}
	return n, err
}

// A charset tells UTF-8 from Windows-1252 by the first line that is not ASCII,
// and holds the other lines to it.
type charset struct {
	declared  bool // as UTF-8
	decidedAt int
	legacy    bool
	guessed   func(option, guess string)
}

// convert returns the line in UTF-8.
func (c *charset) convert(number int, line string) (string, error) {
	ascii := true
	for i := range len(line) {
		switch b := line[i]; {
		case b >= utf8.RuneSelf:
			ascii = false
		case b < ' ' && b != '\t' && b != '\f' && b != '\v':
			return "", errorAt(number, "Encoding",
				"byte %#02x is not text: the file is binary, or needs Options.Encoding", b)
		}
	}
	if ascii {
		return line, nil
	}
	valid := utf8.ValidString(line)
	switch {
	case c.declared && !valid:
		return "", errorAt(number, "Encoding",
			"the text is not valid UTF-8, as it was declared to be: set Options.Encoding")
	case c.declared:
	case c.decidedAt == 0:
		c.decidedAt, c.legacy = number, !valid
		if c.legacy {
			c.guessed("Encoding", "the text is not UTF-8, so it is read as Windows-1252")
		}
	case valid == c.legacy:
		return "", errorAt(number, "Encoding",
			"only one of this line and line %d is UTF-8: save the file in one encoding, or set Options.Encoding",
			c.decidedAt)
	}
	if c.legacy {
		line, _ = charmap.Windows1252.NewDecoder().String(line) // it replaces, and never fails
		if strings.ContainsRune(line, utf8.RuneError) {
			return "", errorAt(number, "Encoding",
				"the text is neither UTF-8 nor Windows-1252: the file is binary, or needs Options.Encoding")
		}
	}
	return strings.TrimPrefix(line, byteOrderMark), nil
}
