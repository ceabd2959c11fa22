// Package load reads access data from the files that identity systems and
// spreadsheets export.
//
// [Grants] reads who holds which permission, which is all that most miners need.
// [Attributes], [Usage] and [Roles] read what fills a miner.TopDown, [History]
// and [LastUse] read dated logs, and [Conflicts] reads separation of duty for
// miner.Limits. [Config] reads back what package export wrote.
//
// [LDIF], [SCIM], [PostgreSQL] and [Casbin] read a whole system as a [Snapshot]:
// effective access with nested groups expanded, attributes, and its roles.
// [Detect] tells which of them a file needs.
//
// # Formats
//
// A table may be delimited text, a printed or drawn table, a list such as
// /etc/group, or an .xlsx workbook, plain or in gzip. What is plainly something
// else, such as YAML, is refused by name. The encoding, the format, the header,
// the [Layout] and the columns are worked out from the first rows, and the rest
// is streamed, so memory grows with the result. Only a workbook and JSON are held
// whole. [Options] limit the size of an input, and docs/inputs.md has every limit.
//
// The input may be read from another goroutine, but never after the call returns.
//
// # Questions, warnings and guesses
//
// In access control a wrong guess is worse than a question. So every column gets
// a part: the user, a piece of the permission, a further permission, validity, or
// detail. A column that is not read is followed through every row, in case it
// tells apart rows that would merge. [Options.Inspect] hears of these parts.
//
// Where a file can be read in two ways, the answer is an [*Error] with the line,
// the column, both readings and the option that settles it, and never a partial
// result. Where one reading is probably right, it is taken, and [Options.Notify]
// hears a [Note] that is a warning. Show those to a person. The other notes tell
// of routine guesses and skipped lines.
//
// # Names
//
// Names are text, so 007 keeps its zeros. Space around a name is dropped and
// Unicode is normalised to NFC. Distinguished names are compared as RFC 4514
// says. Two other names that differ only in letter case are an error until
// [Options.Case] says whether they are one. So is the trace of a failed export,
// such as #N/A or 1E+11, until [Options.Verbatim] is set.
package load
