package load

import (
	"bytes"
	"io"
	"regexp"
)

// A Format is a kind of input that has an importer of its own.
type Format int

// The formats that [Detect] tells apart.
const (
	OtherFormat        Format = iota // a table, a stored Config, or nothing known
	LDIFFormat                       // for [LDIF]
	SCIMFormat                       // for [SCIM]
	PostgreSQLFormat                 // for [PostgreSQLDump]
	CasbinModelFormat                // the first input of [Casbin]
	CasbinPolicyFormat               // its second input
)

// String names the format for people.
func (f Format) String() string {
	for _, sign := range formatSigns {
		if sign.format == f {
			return sign.name
		}
	}
	return "another format"
}

// formatSigns match the start of each format, after blank lines and comments.
var formatSigns = []struct {
	format Format
	name   string
	start  *regexp.Regexp
}{
	{LDIFFormat, "LDIF", regexp.MustCompile(`(?i)^(version: *1\s*(\n|$)|dn:(: *[a-z0-9+/]{4}| *[a-z][\w-]* *=))`)},
	{SCIMFormat, "SCIM", regexp.MustCompile(`(?is)^(\[\s*)?\{\s*(` +
		`"(resources|totalResults|itemsPerPage|startIndex|userName)"\s*:|.*"schemas"\s*:\s*\[\s*"urn:(ietf:params:)?scim:)`)},
	// psql may print lines above the header.
	{PostgreSQLFormat, "PostgreSQL", regexp.MustCompile(`(?im)^\W*` + postgresFirstColumn + `\b`)},
	{CasbinModelFormat, "a Casbin model", regexp.MustCompile(
		`^\[(request_definition|policy_definition|role_definition|policy_effect|matchers)\]`)},
	{CasbinPolicyFormat, "a Casbin policy", regexp.MustCompile(`^"?[pg]\d?"?,.+,.+\s*(#.*\s*)*("?[pg]\d?"?,|$)`)},
}

// leadingComments also takes the folded lines of a comment in LDIF.
var leadingComments = regexp.MustCompile(`^\x{FEFF}?(\s|[#;].*(\n .*)*)*`)

// Detect tells the format of an input from its first bytes, also in gzip or
// UTF-16. The reader that it returns yields the whole input, those bytes
// included, and any error that came with them.
func Detect(r io.Reader) (Format, io.Reader) {
	if r == nil {
		return OtherFormat, r
	}
	// That is room for the first 4 KiB of text, however it is encoded and compressed.
	const headSize = 64 << 10
	head, err := io.ReadAll(io.LimitReader(r, headSize))
	if err != nil {
		r = failedReader{err}
	}
	whole := io.MultiReader(bytes.NewReader(head), r)
	_, file, err := openDump(bytes.NewReader(head), nil, "")
	if err != nil {
		return OtherFormat, whole
	}
	start := file.Start()
	start = start[len(leadingComments.Find(start)):]
	for _, sign := range formatSigns {
		if sign.start.Match(start) {
			return sign.format, whole
		}
	}
	return OtherFormat, whole
}

type failedReader struct{ err error }

func (f failedReader) Read([]byte) (int, error) { return 0, f.err }
