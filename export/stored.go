package export

import (
	"io"

	"example.com/rolemine/internal/stored"
	"example.com/rolemine/miner"
)

// JSON writes c as indented JSON: the fields of [miner.Config] under their own
// tags, and a "version". This and every later release of load.Config reads it
// back unchanged, and so does [encoding/json.Unmarshal]. The version is 2 if c has
// an ID, a label, an Except or an Also, and 1 otherwise.
//
// It writes nothing if c is malformed or has a name that is not valid UTF-8.
func JSON(w io.Writer, c *miner.Config) error {
	return failed("JSON", stored.WriteJSON(w, c))
}

// CSV writes c as one table for a spreadsheet, which load.Config reads back
// unchanged. Each row states one fact, of the kind named in its first cell: a
// role, or its ID, label, rule, junior, permission, member or denied user, or an
// exception. The text is UTF-8 with a byte-order mark, and lines end in CRLF. The
// version is chosen as for [JSON].
//
// A name that a spreadsheet would run as a formula or alter, such as =1+1 or
// 007, gets an apostrophe in front. Only in such a cell are "%" and control
// characters percent-encoded.
//
// It writes nothing if c is malformed or has a name that is not valid UTF-8.
func CSV(w io.Writer, c *miner.Config) error {
	return failed("CSV", stored.WriteCSV(w, c))
}
